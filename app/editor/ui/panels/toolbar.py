"""The row of command buttons under the menu bar."""

import dearpygui.dearpygui as dpg

from app.editor.ui.commands.registry import CommandButtons, Commands
from app.editor.ui.panels.menus import sections
from app.editor.ui.toolkit import theme, widgets
from app.editor.ui.toolkit.icons import icon
from app.editor.ui.toolkit.theme import Item, px

TOOLBAR = (
    "Add, box, cylinder, sphere, text | Sketch, Hole, Fillet | Union, Subtract, Intersect "
    "| Move, Rotate, Resize, Align, Snap | Section, Ruler | Undo, Redo"
)


class Toolbar(CommandButtons):
    # As the window narrows, each group of buttons in turn drops its labels and keeps its icons.
    WORDS = (
        ("box", "cylinder", "sphere", "text"),
        ("Snap", "Section", "Ruler"),
        ("Union", "Intersect"),
        ("Move", "Rotate", "Resize", "Align"),
        ("Subtract",),
        ("Sketch", "Hole", "Fillet"),
        ("Add",),
    )

    def __init__(self, commands: Commands, parent: Item) -> None:
        super().__init__(commands)
        self.panel = widgets.panel("bar", parent=parent)
        line = dpg.add_group(horizontal=True, parent=self.panel)
        for index, names in enumerate(sections(TOOLBAR)):
            if index:
                rule = dpg.add_drawlist(px(13), px(30), parent=line)
                dpg.draw_line((px(6), px(4)), (px(6), px(26)), color=theme.LINE, parent=rule)
            for name in names:
                self.add(name, line, height=px(30))

    def place(self, x: int, y: int, width: int, height: int) -> None:
        widgets.place(self.panel, x, y, width, height)
        room = width - px(12 + 17 * TOOLBAR.count("|") + 18 * len(self.items))
        for bare in range(len(self.WORDS) + 1):
            worded = {name for names in self.WORDS[bare:] for name in names}
            labels = [
                icon(self.commands[name].icon, name.capitalize() * (name in worded))
                for name in self.items
            ]
            if sum(map(theme.text_width, labels)) <= room:
                break
        for item, label in zip(self.items.values(), labels, strict=True):
            dpg.set_item_label(item, label)
