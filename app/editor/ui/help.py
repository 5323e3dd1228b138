"""The list of shortcuts."""

import dearpygui.dearpygui as dpg

from app.editor.ui import theme
from app.editor.ui.commands import SHORTCUTS
from app.editor.ui.dialogs import Dialog, Dialogs

GESTURES = {
    "Select": "Click",
    "Select more": "Shift+click",
    "Orbit": "Drag",
    "Pan": "Shift+drag, middle drag",
    "Zoom": "Wheel",
    "Fly": "W A S D, Q E",
    "Drag a value finely": "Shift",
    "Cancel a drag": "Esc",
    "Walk the tree": "Arrow keys",
}
COLUMNS = 3


def show_shortcuts(dialogs: Dialogs) -> None:
    dialog = Dialog(dialogs, "Shortcuts", width=960)
    entries = [
        *GESTURES.items(),
        *((name.rstrip("…"), keys[0]) for name, keys in SHORTCUTS.items()),
    ]
    length = -(-len(entries) // COLUMNS)
    line = dpg.add_group(horizontal=True, horizontal_spacing=theme.px(20), parent=dialog.body)
    for start in range(0, len(entries), length):
        names, keys = zip(*entries[start : start + length], strict=True)
        dpg.add_text("\n".join(names), color=theme.DIM, parent=line)
        dpg.add_text("\n".join(f"{key}      " for key in keys), parent=line)
    dialog.offer([("Close", None)])
