"""The inspector panel: its tabs, and keeping its rows in step with the scene."""

import operator
from functools import partial

import dearpygui.dearpygui as dpg

from app.editor.session import Session
from app.editor.ui.commands.registry import Commands
from app.editor.ui.dialogs.dialog import Dialogs
from app.editor.ui.dialogs.files import Files
from app.editor.ui.inspector.pages import Pages
from app.editor.ui.inspector.rows import FieldRow, InspectorRow, RowContext
from app.editor.ui.toolkit import widgets
from app.editor.ui.toolkit.inputs import Inputs
from app.editor.ui.toolkit.theme import Item, px, set_style
from app.editor.ui.toolkit.value_box import ValueBox

TABS = ("Shape", "Params", "Materials", "Lights", "Scene")
TOP = 38


class Inspector:
    def __init__(
        self,
        session: Session,
        inputs: Inputs,
        dialogs: Dialogs,
        files: Files,
        commands: Commands,
        parent: Item,
    ) -> None:
        self.session, self.inputs = session, inputs
        self._context = RowContext(session, inputs, dialogs.popup, files)
        self.panel = widgets.panel("bare", parent=parent)
        self.tab = TABS[0]
        self.rows: list[InspectorRow] = []
        with dpg.group(horizontal=True, pos=(px(8), px(7)), parent=self.panel):
            self.tabs = {n: widgets.button(n, partial(setattr, self, "tab", n)) for n in TABS}
        self._body = widgets.panel(
            "padded", no_scrollbar=False, no_scroll_with_mouse=False, parent=self.panel
        )
        self._pages = Pages(session, dialogs, files, commands)
        self._width = self._built_width = 0
        self._shown: tuple[object, ...] = ()
        self._selection = self.session.selection

    @property
    def boxes(self) -> list[ValueBox]:
        return [box for row in self.rows for box in row.boxes]

    def place(self, x: int, y: int, width: int, height: int) -> None:
        widgets.place(self.panel, x, y, width, height)
        widgets.place(self._body, 0, px(TOP), width, height - px(TOP))
        self._width = width - px(24)

    def field_hint(self) -> str:
        """The status line's hint for the field under the pointer. Empty if there is none."""
        idle = (box for box in self.boxes if not box.is_editing)
        return next((box.status_hint for box in idle if dpg.is_item_hovered(box.face)), "")

    def finish(self) -> None:
        """Commit any text being typed, before the selection or the scene changes."""
        for row in self.rows:
            row.finish()

    def update(self) -> None:
        boxes = self.boxes
        editing = next((box for box in boxes if box.is_editing), None)
        if editing and "Tab" in self.inputs.struck:
            editing.finish()
            way = -1 if "Shift" in self.inputs.modifiers else 1
            boxes[(boxes.index(editing) + way) % len(boxes)].edit()
        else:
            for box in boxes:
                box.update(self.inputs)
        for row in self.rows:
            row.update()
            row.make_room()

    def draw(self) -> None:
        session, frame = self.session, self.session.viewer.frame
        if session.selection != self._selection:
            self._selection = session.selection
            self.tab = TABS[0] if session.selection else self.tab
        same = (session.scene, session.document.resolved, frame and frame.fault)
        equal = (session.selection, self.tab, self._width, set(self._pages.opened))
        if equal == self._shown[3:] and all(map(operator.is_, same, self._shown)):
            return
        self._shown = (*same, *equal)
        for name, item in self.tabs.items():
            set_style(item, "on" if name == self.tab else "dim")
        rows = list(getattr(self._pages, self.tab.lower())())
        # Rebuilding would end a drag, so new rows wait until the button is released.
        changed = rows != self.rows or self._width != self._built_width
        if changed and self.inputs.buttons and self._can_defer_rebuild(rows):
            self._shown = ()
        elif changed:
            self._rebuild(rows)
            return
        for row in self.rows:
            row.refresh()

    def _rebuild(self, rows: list[InspectorRow]) -> None:
        """A box that is being edited stays so, or the keys meant for it would be shortcuts."""
        edited = [
            (row, index, box.draft)
            for row in self.rows
            for index, box in enumerate(row.boxes)
            if box.is_editing and row in rows
        ]
        widgets.clear(self._body)
        self.rows, self._built_width = rows, self._width
        for row in rows:
            row.build(self._context, self._body, self._width)
        for row in rows:
            row.refresh()
        for row, index, draft in edited:
            rows[rows.index(row)].boxes[index].edit(draft)

    def _can_defer_rebuild(self, rows: list[InspectorRow]) -> bool:
        fields = [row for row in self.rows if isinstance(row, FieldRow)]
        return (
            self._width == self._built_width and all(row in rows for row in fields) and bool(fields)
        )
