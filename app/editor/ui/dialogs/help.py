"""The list of shortcuts."""

import dearpygui.dearpygui as dpg

from app.editor.ui.dialogs.dialog import Dialog, Dialogs
from app.editor.ui.shortcuts import GESTURES, GROUPS
from app.editor.ui.toolkit import theme, widgets
from app.editor.ui.toolkit.theme import px

COLUMNS = (("Mouse", "Files"), ("Edit", "Time"), ("Model", "Tools"), ("View",))


def show_shortcuts(dialogs: Dialogs) -> None:
    dialog = Dialog(dialogs, "Shortcuts", width=980)
    groups = {
        title: {name.rstrip("…"): keys[0] for name, keys in group.items()}
        for title, group in GROUPS.items()
    } | {"Mouse": GESTURES}
    line = dpg.add_group(horizontal=True, horizontal_spacing=px(26), parent=dialog.body)
    for titles in COLUMNS:
        column = dpg.add_group(parent=line)
        widest = max(theme.text_width(name) for title in titles for name in groups[title])
        for title in titles:
            theme.font(dpg.add_text(title, color=theme.ACCENT, parent=column), "bold")
            with dpg.group(horizontal=True, parent=column):
                with dpg.group():
                    dpg.add_text("\n".join(groups[title]), color=theme.DIM)
                    dpg.add_spacer(width=int(widest) + px(6))
                dpg.add_text(widgets.key_names("\n".join(groups[title].values())))
    dialog.offer([("Close", None)])
