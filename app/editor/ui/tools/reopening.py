"""Which tool made the selected node, so that it can be opened in that tool again."""

from collections.abc import Callable
from functools import partial

from app.editor.editing.paths import node_at
from app.editor.editing.sketches import polygon_at
from app.editor.editing.traits import has_picked_edges
from app.editor.session import Session
from app.editor.ui.tools.fillet import FilletTool
from app.editor.ui.tools.sketch import SketchTool
from app.editor.ui.tools.tool import Tool


def reopener(session: Session) -> Callable[[Session], Tool] | None:
    if len(session.selection) != 1:
        return None
    root, (path,) = session.scene.model, session.selection
    node = node_at(root, path)
    if (
        has_picked_edges(node)
        and node.children
        and not node_at(session.document.resolved.model, path).flat
    ):
        return partial(FilletTool, path=path)
    polygon = polygon_at(root, path)
    return None if polygon is None else partial(SketchTool, path=polygon)
