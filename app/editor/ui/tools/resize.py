"""The resize tool: handles on a shape's faces, which change its lengths in millimetres."""

import math
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from app.editor.editing import sizing
from app.editor.editing.paths import NodePath, Refused
from app.editor.editing.quantities import Quantity, parse_number
from app.editor.editing.sizing import Dimension
from app.editor.session import Session
from app.editor.space.affine import Array, unit
from app.editor.space.gizmo import EDGE_ON
from app.editor.space.orbit import Orbit, Pixel
from app.editor.ui.toolkit.theme import AXES, HOT, Item, px
from app.editor.ui.tools import marks
from app.editor.ui.tools.entry import NUMBER
from app.editor.ui.tools.select import SelectTool
from app.editor.ui.tools.tool import REACH
from csg import ModelError, Scene


class FaceHandle(NamedTuple):
    dimension: Dimension
    side: int
    point: Array
    normal: Array


@dataclass(eq=False)
class _Drag:
    handle: FaceHandle
    path: NodePath
    before: Scene
    start: float  # where the pointer took hold, along the normal
    is_set: bool = False  # whether Enter has ended it, though the button may still be down


class ResizeTool(SelectTool):
    def __init__(self, session: Session) -> None:
        super().__init__(session, measures_anything=True)
        self._drag: _Drag | None = None

    def handles(self, view: Orbit) -> list[FaceHandle]:
        """One for each face that can be seen to move."""
        found = []
        for dimension in extent.dimensions if (extent := self.dimensions.extent) else ():
            for side in (-1, 1) if extent and dimension.address else ():
                assert extent is not None
                point = extent.point(np.eye(3)[dimension.axis] * side)
                normal = unit(extent.frame[:3, dimension.axis]) * side
                if np.isfinite(pixel := view.project(point)).all():
                    sight = view.ray(tuple(pixel))[1]
                    if np.linalg.norm(np.cross(sight, normal)) > EDGE_ON:
                        found.append(FaceHandle(dimension, side, point, normal))
        return found

    def hint(self) -> str:
        if self._drag:
            return "Drag, or type the length and Enter     Shift: about the anchor     Esc: cancel"
        if self.editing or self.is_new:
            return super().hint()
        if self.handles(self.session.orbit):
            return "Drag a face's handle, or click a length and type it     Esc: put Resize away"
        return "Click a shape to resize it     Esc: put Resize away"

    def begin_drag(self, pixel: Pixel, modifiers: set[str]) -> bool:
        session = self.session
        if (handle := self._handle_at(pixel)) is None or session.active is None:
            return False
        self.submit()
        start = session.orbit.along(handle.point, handle.normal, pixel)
        self._drag = _Drag(handle, session.active, session.scene, start)
        return True

    def drag(self, pixel: Pixel, modifiers: set[str]) -> None:
        drag, view = self._drag, self.session.orbit
        if drag is None or drag.is_set or self.entry.text:
            return
        handle = drag.handle
        gain = view.along(handle.point, handle.normal, pixel) - drag.start
        length = handle.dimension.length + gain * (2 if handle.dimension.is_round else 1)
        step = self.step() or view.fine_step(handle.point)
        self._resize(drag, max(round(length / step), 1) * step)

    def end_drag(self, cancelled: bool) -> None:
        try:
            if self._drag and cancelled:
                self.session.document.abandon(self._drag)
            elif self._drag:
                self.submit()
        finally:
            self._drag = None
            self.entry.clear()

    def openers(self) -> str | None:
        return NUMBER if self._drag else super().openers()

    def typed(self) -> None:
        if self._drag and self.entry.value:
            with suppress(ModelError, Refused):  # It may be half typed.
                self._resize(self._drag, parse_number(self.entry.value))

    def submit(self) -> bool:
        if not self._drag:
            return super().submit()
        if self.entry.value:
            self._resize(self._drag, parse_number(self.entry.value))
        self._drag.is_set = True
        self.entry.clear()
        return True

    def draw_state(self) -> object:
        return super().draw_state(), self._drag

    def draw(self, layer: Item, view: Orbit, pixel: Pixel, hovering: bool) -> None:
        hot = self._drag.handle if self._drag else self._handle_at(pixel) if hovering else None
        if self._drag:
            self.dimensions.draw(layer, view, self._drag.handle.dimension, self.entry.text or None)
        else:
            super().draw(layer, view, pixel, hovering)
        for handle in self.handles(view):
            axis, place = handle.dimension.axis, view.project(handle.point)
            is_hot = hot is not None and (hot.dimension.axis, hot.side) == (axis, handle.side)
            faces_away = view.ray(tuple(place))[1] @ handle.normal > 0
            marks.draw_square(layer, place, HOT if is_hot else AXES[axis], 4 if faces_away else 6)

    def _handle_at(self, pixel: Pixel) -> FaceHandle | None:
        view = self.session.orbit
        gaps = [(math.dist(view.project(each.point), pixel), each) for each in self.handles(view)]
        gap, handle = min(gaps, key=lambda pair: pair[0], default=(math.inf, None))
        return handle if gap <= px(REACH) else None

    def _resize(self, drag: _Drag, length: Quantity) -> None:
        document, handle = self.session.document, drag.handle
        held = 0 if "Shift" in self.modifiers else -handle.side
        scene = sizing.resized(
            drag.before, drag.path, handle.dimension.axis, length, held, document.time
        )
        document.apply("Resize", scene, gesture=drag)
