"""The tree panel. It draws only the rows in view, so its cost does not grow with the model."""

import dearpygui.dearpygui as dpg

from app.editor.editing import edits
from app.editor.editing.outline import OutlineRow
from app.editor.editing.paths import NodePath, cuts, node_at, within
from app.editor.session import Session
from app.editor.ui.toolkit import theme, widgets
from app.editor.ui.toolkit.icons import icon
from app.editor.ui.toolkit.inputs import LEFT, RIGHT, Inputs
from app.editor.ui.toolkit.theme import Item, px
from csg.nodes import Operation

INDENT = 16
TOP = 42  # the height of the filter above the rows
SCROLLBAR = 10
REMARK = (118, 125, 138)

Drop = tuple[NodePath, int, float | None]  # parent, index, and the row boundary unless it is "into"


class Tree:
    def __init__(
        self, session: Session, inputs: Inputs, show_context_menu: widgets.Action, parent: Item
    ) -> None:
        self.session, self.inputs, self._show_context_menu = session, inputs, show_context_menu
        self.panel = widgets.panel("bare", parent=parent)
        self.filter = widgets.text_input(
            hint=icon("search", "Filter by name"), pos=(px(8), px(8)), parent=self.panel
        )
        holder = dpg.add_group(pos=(0, px(TOP)), parent=self.panel)
        self.canvas = dpg.add_drawlist(1, 1, parent=holder)
        self._name = widgets.text_input(show=False, auto_select_all=True, parent=self.panel)
        self._width = self._height = 1
        self._scroll = 0.0  # in rows
        self._renaming: NodePath | None = None
        self._name_is_active = False
        self._grabbed: NodePath | None = None
        self._scrolling = False
        self._filtered: object = None
        self._revealed: object = None
        self._drawn: object = None
        self._skipped_depth = 0  # levels of indent left out, so that a deep tree fits

    @property
    def is_renaming(self) -> bool:
        return self._renaming is not None

    def place(self, x: int, y: int, width: int, height: int) -> None:
        widgets.place(self.panel, x, y, width, height)
        self._width, self._height = width, max(1, height - px(TOP))
        dpg.configure_item(self.filter, width=width - px(16))
        dpg.configure_item(self.canvas, width=width, height=self._height)

    def find(self) -> None:
        widgets.focus(self.filter)

    def rename(self) -> None:
        if (path := self.session.active) is not None:
            self._renaming, self._name_is_active, self._revealed = path, False, None
            dpg.set_value(self._name, node_at(self.session.scene.model, path).name or "")

    def middle_of(self, index: int) -> float:
        """The height of a row's middle on the canvas."""
        return (index - self._scroll + 0.5) * px(theme.ROW)

    def update(self, takes_keys: bool) -> None:
        session, inputs = self.session, self.inputs
        if (session.outline, text := dpg.get_value(self.filter)) != self._filtered:
            self._filtered, self._scroll = (session.outline, text), 0
            session.outline.filter(text)
        x, y = inputs.within(self.canvas)
        at = y / px(theme.ROW) + self._scroll
        hovered = bool(dpg.is_item_hovered(self.canvas))
        self._rename()
        if hovered:
            self._scroll -= 3 * inputs.wheel
            if inputs.pressed:
                self._press(x, int(at))
        if takes_keys:
            self._walk()
        drop = self._drag(x, y, at)
        session.outline.follow(session.scene.model)
        self._reveal()
        rows = session.outline.rows
        self._scroll = max(0, min(self._scroll, len(rows) + 1 - self._visible))
        under = int(at) if hovered and self._grabbed is None else None
        frame = (self._scroll, self._width, self._height)
        state = (id(rows), session.selection, session.isolated, under, drop, frame)
        if state != self._drawn:
            self._drawn, self._rows_drawn = state, rows  # Holding the list keeps its id unique.
            self._draw(rows, under, drop)

    @property
    def _visible(self) -> float:
        return self._height / px(theme.ROW)

    def _left(self, path: NodePath) -> int:
        return px(4 + INDENT * max(0, len(path) - self._skipped_depth))

    def _reveal(self) -> None:
        active = self.session.active
        if (self.session.outline, active) != self._revealed:
            self._revealed = self.session.outline, active
            if active is not None and (index := self.session.outline.reveal(active)) is not None:
                self._scroll = min(index, max(self._scroll, index + 1 - self._visible))

    def _press(self, x: float, index: int) -> None:
        session, inputs, outline = self.session, self.inputs, self.session.outline
        if x > self._width - px(SCROLLBAR) and len(outline.rows) + 1 > self._visible:
            self._scrolling = True
            return
        if not 0 <= index < len(outline.rows):
            session.select(None)
            return
        path, node, _ = outline.rows[index]
        if LEFT not in inputs.pressed:
            if path not in session.selection:
                session.select(path)
        elif node.children and 0 <= x - self._left(path) < px(20):
            outline.fold(path, not outline.is_folded(path))
        elif x > self._width - px(SCROLLBAR + 26):
            session.toggle_hidden([path])
        elif "Ctrl" in inputs.modifiers:
            session.select(path, toggle=True)
        elif "Shift" in inputs.modifiers:
            self._select_range(index)
        elif inputs.double_click and session.selection == (path,):
            self.rename()
        else:
            self._grabbed = path
            if path not in session.selection:
                session.select(path)

    def _select_range(self, last: int) -> None:
        outline, selection = self.session.outline, self.session.selection
        first = outline.index(selection[0]) if selection else None
        first = last if first is None else first
        step = 1 if last >= first else -1
        paths = [outline.rows[index].path for index in range(first, last + step, step)]
        # An operation that lies between the two ends would swallow the end that is inside it.
        ends = (paths[0], paths[-1])
        inner = [path for path in paths if path in ends or not any(within(e, path) for e in ends)]
        self.session.document.select(inner)

    def _walk(self) -> None:
        outline, active = self.session.outline, self.session.active
        step = self.inputs.chord("Down", repeat=True) - self.inputs.chord("Up", repeat=True)
        if step and outline.rows:
            index = None if active is None else outline.index(active)
            index = 0 if index is None else min(len(outline.rows) - 1, max(0, index + step))
            self.session.select(outline.rows[index].path)
        elif active is not None and self.inputs.chord("Right"):
            outline.fold(active, False)
        elif active is not None and self.inputs.chord("Left"):
            if outline.is_folded(active) or not node_at(self.session.scene.model, active).children:
                self.session.select(active[:-1])
            else:
                outline.fold(active, True)

    def _drag(self, x: float, y: float, at: float) -> Drop | None:
        session, inputs = self.session, self.inputs
        if RIGHT in inputs.released and dpg.is_item_hovered(self.canvas):
            self._show_context_menu()
        if self._scrolling:
            self._scroll = y / self._height * (len(session.outline.rows) + 1) - self._visible / 2
            self._scrolling = LEFT in inputs.buttons
        if "Esc" in inputs.struck:
            self._grabbed = None
        if (grabbed := self._grabbed) is None:
            return None
        drop = self._drop_at(at) if inputs.dragged and 0 <= x <= self._width else None
        if LEFT in inputs.buttons:
            if drop:
                self._scroll += (min(0, y - px(12)) + max(0, y - self._height + px(12))) / px(40)
            return drop
        self._grabbed = None
        if drop:
            session.edit("Move in the tree", edits.move, *drop[:2], session.document.time)
        elif not inputs.dragged:
            session.select(grabbed)
        return None

    def _drop_at(self, at: float) -> Drop | None:
        outline, root = self.session.outline, self.session.scene.model
        index = max(0, int(at))
        if index >= len(outline.rows):
            return (), len(root.children), len(outline.rows)
        path, node, _ = outline.rows[index]
        if any(within(path, moved) for moved in self.session.selection):
            return None
        part = at - index
        if isinstance(node, Operation) and (not path or 0.25 < part < 0.75):
            return path, len(node.children), None
        if part < 0.5:
            return path[:-1], path[-1], index
        if node.children and not outline.is_folded(path):
            return path, 0, index + 1
        return path[:-1], path[-1] + 1, index + 1

    def _rename(self) -> None:
        if (path := self._renaming) is None:
            return
        index = self.session.outline.index(path)
        active = bool(dpg.is_item_active(self._name))
        if index is None or (self._name_is_active and not active):
            self._renaming = None
            dpg.hide_item(self._name)
            if index is not None and "Esc" not in self.inputs.struck:
                name = dpg.get_value(self._name).strip() or None
                self.session.write("Rename", ("model", *path, "name"), name)
            return
        left, top = self._left(path) + px(40), self.middle_of(index) + px(TOP - theme.ROW / 2)
        width = self._width - left - px(8)
        dpg.configure_item(self._name, show=True, pos=(left, int(top)), width=width)
        self._name_is_active = active
        if not (active or widgets.is_focusing()):
            widgets.focus(self._name)

    def _draw(self, rows: list[OutlineRow], under: int | None, drop: Drop | None) -> None:
        canvas, width = self.canvas, self._width
        widgets.clear(canvas)
        indices = range(int(self._scroll), min(len(rows), int(self._scroll + self._visible) + 1))
        deepest = max((len(rows[index].path) for index in indices), default=0)
        self._skipped_depth = max(0, deepest - max(2, (width - px(130)) // px(INDENT)))
        selected = set(self.session.selection)
        for index in indices:
            row = rows[index]
            into = drop is not None and drop[2] is None and drop[0] == row.path
            self._draw_row(row, self.middle_of(index), row.path in selected, index == under or into)
        if drop and drop[2] is not None:
            y = (drop[2] - self._scroll) * px(theme.ROW)
            ends = (self._left((*drop[0], 0)) + px(20), y), (width - px(12), y)
            dpg.draw_line(*ends, color=theme.ACCENT, thickness=px(2), parent=canvas)
        if not rows:
            widgets.draw_text(canvas, px(14), px(14), "Nothing has that name.", theme.DIM)
        if (total := len(rows) + 1) > self._visible:
            length = max(px(24), self._height * self._visible / total)
            top = (self._height - length) * self._scroll / (total - self._visible)
            widgets.draw_box(
                canvas, (width - px(8), top), (width - px(2), top + length), theme.HOVER
            )

    def _draw_row(self, row: OutlineRow, y: float, selected: bool, hovered: bool) -> None:
        canvas, (path, node, dimmed) = self.canvas, row
        left, right, half = self._left(path), self._width - px(SCROLLBAR), px(theme.ROW) / 2
        ground = theme.ACCENT_WASH if selected else theme.FIELD if hovered else theme.PANEL
        widgets.draw_box(canvas, (px(4), y - half + 1), (right, y + half - 1), ground)
        for guide in range(px(13), left, px(INDENT)):
            ends = (guide, y - half), (guide, y + half)
            dpg.draw_line(*ends, color=(*theme.FAINT, 70), parent=canvas)
        if node.children:
            arrow = icon("folded" if self.session.outline.is_folded(path) else "unfolded")
            widgets.draw_text(canvas, left, y, arrow, theme.DIM)
        dimmed = dimmed or not self.session.is_in_sight(path)
        cutter = cuts(self.session.scene.model, path)
        tone = theme.FORMULA if isinstance(node, Operation) else theme.DIM
        tone = theme.ERROR if cutter else tone
        widgets.draw_text(
            canvas, left + px(19), y, icon(node.type), theme.FAINT if dimmed else tone
        )
        title = widgets.ellipsized(edits.title(node), right - left - px(47))
        color = theme.FAINT if dimmed else theme.TEXT
        widgets.draw_text(canvas, left + px(43), y, title, color)
        remark = node.type if title != node.type and node.children else "cuts" * cutter
        x = left + px(51) + theme.text_width(title)
        if x + theme.text_width(remark) * 0.9 < right - px(26):
            widgets.draw_text(canvas, x, y, remark, theme.DIM if selected else REMARK, 0.9)
        if hovered or node.hidden:
            widgets.draw_box(canvas, (right - px(27), y - half + 1), (right, y + half - 1), ground)
            eye = icon("hidden" if node.hidden is True else "shown")
            widgets.draw_text(canvas, right - px(22), y, eye, theme.DIM)
