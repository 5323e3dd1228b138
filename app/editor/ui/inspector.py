"""The inspector panel: its tabs, and keeping its rows in step with the scene."""

import operator
from functools import partial
from typing import TYPE_CHECKING

import dearpygui.dearpygui as dpg

from app.editor.editing.paths import node_at
from app.editor.ui import widgets
from app.editor.ui.box import Box
from app.editor.ui.pages import Pages
from app.editor.ui.rows import FieldRow, Row
from app.editor.ui.theme import Item, look, px
from csg.nodes import NODE_TYPES, Operation

if TYPE_CHECKING:
    from app.editor.ui.window import Window

TABS = ("Shape", "Params", "Materials", "Lights", "Scene")
TOP = 38


class Inspector:
    def __init__(self, window: "Window", parent: Item) -> None:
        self.window, self.session, self.inputs = window, window.session, window.inputs
        self.panel = widgets.panel("bare", parent=parent)
        self.tab = TABS[0]
        self.rows: list[Row] = []
        with dpg.group(horizontal=True, pos=(px(8), px(7)), parent=self.panel):
            self.tabs = {n: widgets.button(n, partial(setattr, self, "tab", n)) for n in TABS}
        self._body = widgets.panel(
            "padded", no_scrollbar=False, no_scroll_with_mouse=False, parent=self.panel
        )
        self._pages = Pages(window)
        self._width = self._built_width = 0
        self._shown: tuple[object, ...] = ()
        self._selection = self.session.selection

    @property
    def boxes(self) -> list[Box]:
        return [box for row in self.rows for box in row.boxes]

    def place(self, x: int, y: int, width: int, height: int) -> None:
        widgets.place(self.panel, x, y, width, height)
        widgets.place(self._body, 0, px(TOP), width, height - px(TOP))
        self._width = width - px(24)

    def hovered_box(self) -> Box | None:
        idle = (box for box in self.boxes if not box.is_editing)
        return next((box for box in idle if dpg.is_item_hovered(box.face)), None)

    def other_types(self) -> tuple[str, ...]:
        """The types that the active node can take in place."""
        if (path := self.session.active) is None:
            return ()
        node = node_at(self.session.scene.model, path)
        if not isinstance(node, Operation):
            return ()
        # It must take the same children, and give what its parent expects.
        gives_flat = node_at(self.session.document.resolved.model, path).flat
        takes = ["flat"] if node.takes == "flat" else ["either"] + ["solid"] * (not gives_flat)
        return tuple(kind for kind, cls in NODE_TYPES.items() if getattr(cls, "takes", "") in takes)

    def finish(self) -> None:
        """Take whatever is being typed, before the selection or the scene changes under it."""
        for row in self.rows:
            row.finish()

    def update(self) -> None:
        boxes = self.boxes
        editing = next((box for box in boxes if box.is_editing), None)
        if editing and "Tab" in self.inputs.struck:
            editing.finish()
            way = -1 if "Shift" in self.inputs.modifiers else 1
            boxes[(boxes.index(editing) + way) % len(boxes)].edit()
            return
        for box in boxes:
            box.update(self.inputs)
        for row in self.rows:
            row.update()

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
            look(item, "on" if name == self.tab else "dim")
        rows = list(getattr(self._pages, self.tab.lower())())
        # A row that is being dragged must last, even if the drag gives its record more to show.
        changed = rows != self.rows or self._width != self._built_width
        if changed and self.inputs.buttons and self._holds_on(rows):
            self._shown = ()
        elif changed:
            widgets.clear(self._body)
            self.rows, self._built_width = rows, self._width
            for row in rows:
                row.build(self.window, self._body, self._width)
        for row in self.rows:
            row.refresh()

    def _holds_on(self, rows: list[Row]) -> bool:
        fields = [row for row in self.rows if isinstance(row, FieldRow)]
        return (
            self._width == self._built_width and all(row in rows for row in fields) and bool(fields)
        )
