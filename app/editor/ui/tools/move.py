"""The move tool: a gizmo whose handles move, rotate or scale the selection."""

from contextlib import suppress
from dataclasses import replace

import dearpygui.dearpygui as dpg
import numpy as np

from app.editor.editing.paths import Refused, cuts, node_at
from app.editor.editing.placement import dragged, parent_world, world
from app.editor.editing.quantities import parse_number, parse_numbers
from app.editor.session import Session
from app.editor.space.affine import unit
from app.editor.space.gizmo import Drag, Gizmo, Handle, Motion
from app.editor.space.orbit import Orbit, Pixel
from app.editor.ui.toolkit import theme
from app.editor.ui.toolkit.theme import AXES, HOT, Item, px
from app.editor.ui.tools import marks
from app.editor.ui.tools.entry import NUMBER
from app.editor.ui.tools.reopening import reopener
from app.editor.ui.tools.select import SelectTool
from csg import ModelError, Scene
from csg.document.anchoring import written

ARM = 104  # the gizmo's size in pixels


class MoveTool(SelectTool):
    """`Session.gizmo_mode` chooses the handles. A click selects, as it does with no gizmo."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._drag: tuple[Drag, Scene] | None = None  # with the scene from before the drag
        self._label = ""
        self._pointer: Pixel = (0, 0)  # where the drag last was
        self._is_set = False  # whether Enter has ended the drag, though the button may be down

    def gizmo(self) -> Gizmo | None:
        session, root = self.session, self.session.document.resolved.model
        if (path := session.active) is None:
            return None
        node, frame = node_at(root, path), world(root, path)
        axes = np.eye(3)
        if session.gizmo_mode == "scale":
            axes = np.array([unit(column) for column in frame[:3, :3].T])
        elif node.flat:  # A flat shape can only move within its parent's plane.
            x, y, _ = parent_world(root, path)[:3, :3].T
            normal = unit(np.cross(x, y))
            axes = np.array([unit(x), np.cross(normal, unit(x)), normal])
        if session.gizmo_mode == "move":
            # An operation's own origin may be far from any of its shapes.
            stored = node_at(session.scene.model, path)
            while stored.children and not {"translate", "anchor", "mount"} & stored.given().keys():
                stored, path = stored.children[0], (*path, 0)
            frame = world(root, path)
        # An anchor is the point that `translate` places, and the node's origin may be far from it.
        pivot = (frame @ (*written(node_at(root, path)).anchor, 1))[:3]
        return Gizmo(session.gizmo_mode, pivot, axes, session.orbit, px(ARM), bool(node.flat))

    def hint(self) -> str:
        session = self.session
        if self._drag:
            return "Drag, or type the amount and Enter     Ctrl: snap or not     Esc: cancel"
        if (
            len(session.selection) > 1
            or self.editing
            or self.is_new
            or not (path := session.active)
        ):
            return super().hint()
        if reopener(session):
            key = "Enter: reopen it"
        else:
            key = "U: add it instead" if cuts(session.scene.model, path) else "X: use it to cut"
        return f"Drag a handle to {session.gizmo_mode}     Shift+click: select more     {key}"

    def begin_drag(self, pixel: Pixel, modifiers: set[str]) -> bool:
        if "Shift" in modifiers:  # Shift+click must reach what is behind a handle.
            return False
        if self.dimensions.at(pixel) or not (gizmo := self.gizmo()) or not gizmo.handle_at(pixel):
            return False
        self.submit()  # A size that was being typed may move the handles.
        if not (gizmo := self.gizmo()) or not (handle := gizmo.handle_at(pixel)):
            return False
        self._drag, self._label = (Drag(gizmo, handle, pixel), self.session.scene), ""
        self._pointer, self._is_set = pixel, False
        self.session.playing = False
        return True

    def drag(self, pixel: Pixel, modifiers: set[str]) -> None:
        if self._drag and not (self._is_set or self.entry.text):
            self._pointer = pixel
            self._apply(self._drag[0].to(pixel, self.session.snaps if self.step() else None))

    def end_drag(self, cancelled: bool) -> None:
        try:
            if self._drag and cancelled:
                self.session.document.abandon(self._drag[0])
            elif self._drag:
                self.submit()
        finally:
            self._drag = None
            self.entry.clear()

    def tap(self, pixel: Pixel) -> bool:
        return bool(self._drag and (self._is_set or self.entry.text)) or super().tap(pixel)

    def openers(self) -> str | None:
        return NUMBER if self._drag else super().openers()

    def typed(self) -> None:
        with suppress(ModelError, Refused):  # It may be half typed.
            self._apply_typed()

    def submit(self) -> bool:
        if not self._drag:
            return super().submit()
        self._apply_typed()
        self._is_set = True
        self.entry.clear()
        return True

    def draw_state(self) -> object:
        return super().draw_state(), self.session.gizmo_mode, self._drag

    def draw(self, layer: Item, view: Orbit, pixel: Pixel, hovering: bool) -> None:
        if gizmo := self.gizmo():
            if self._drag:
                _draw_gizmo(layer, gizmo, self._drag[0].handle)
                marks.draw_label(layer, view, pixel, self._label)
                return
            hot = gizmo.handle_at(pixel) if hovering else None
            _draw_gizmo(layer, replace(gizmo, view=view), hot)
        super().draw(layer, view, pixel, hovering)

    def _apply_typed(self) -> None:
        if not (self._drag and (text := self.entry.value)):
            return
        drag, mode = self._drag[0], self.session.gizmo_mode
        if mode == "move":
            typed = parse_numbers(text, {"arrow": 1, "plane": 2}.get(drag.handle.kind, 3))
        else:
            typed = (parse_number(text, "degrees" if mode == "rotate" else ""),)
        numbers = [self.session.evaluate(each) for each in typed]
        if mode == "scale" and not numbers[0]:
            raise Refused("A scale of 0 would flatten it away.")
        self._apply(drag.typed(numbers, text[0] in "+-", self._pointer))

    def _apply(self, motion: Motion) -> None:
        assert self._drag is not None
        session, (drag, before) = self.session, self._drag
        self._label = motion.label
        scene = dragged(before, session.selection, motion, session.document.time)
        session.document.apply(session.gizmo_mode.capitalize(), scene, gesture=drag)


def _draw_gizmo(layer: Item, gizmo: Gizmo, hot: Handle | None) -> None:
    for handle in gizmo.handles():
        is_hot = hot is not None and (hot.kind, hot.axis) == (handle.kind, handle.axis)
        color = HOT if is_hot else theme.TEXT if handle.kind == "centre" else AXES[handle.axis]
        points, tip = handle.pixels.tolist(), handle.pixels[-1]
        if handle.kind == "centre":
            dpg.draw_circle(points[0], px(6), color=theme.BASE, fill=color, parent=layer)
        elif handle.kind == "plane":
            dpg.draw_quad(*points, color=marks.RIM, fill=(*color, 190), parent=layer)
        else:
            marks.draw_path(layer, handle.pixels, color, 3)
        if handle.kind == "knob":
            marks.draw_square(layer, tip, color)
        elif handle.kind == "arrow":
            marks.draw_arrowhead(layer, handle.pixels[0], tip, color)
