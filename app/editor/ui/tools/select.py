"""The select tool: a click selects the node under the pointer."""

from app.editor.ui.tools.tool import Click, Tool


class SelectTool(Tool):
    def hint(self) -> str:
        if len(self.session.selection) > 1:
            return "U: union     X: subtract the others from the first     I: intersect"
        return "Click: select     Drag: orbit     Shift+drag: pan     Wheel: zoom     F1: shortcuts"

    def click(self, click: Click) -> None:
        if not click.is_stale:
            self.session.select(click.path, toggle=click.extends)
