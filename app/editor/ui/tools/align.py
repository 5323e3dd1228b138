"""The align tool: dots round the first selected shape line the others up with it."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from app.editor.editing import arranging
from app.editor.editing.edits import Edit
from app.editor.editing.sizing import Extent
from app.editor.session import Session
from app.editor.space.affine import Array
from app.editor.space.orbit import Orbit, Pixel
from app.editor.ui.toolkit.theme import AXES, HOT, Item, px
from app.editor.ui.tools import marks
from app.editor.ui.tools.dimensions import OFFSET, outer_edge
from app.editor.ui.tools.select import SelectTool
from app.editor.ui.tools.tool import REACH, Option
from csg.attributes.anchors import words_of


class Dot(NamedTuple):
    axis: int
    side: int
    pixel: Array
    foot: Array  # the pixel on the box that it stands for


class AlignTool(SelectTool):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._measured: tuple[object, Extent | None] = None, None

    def dots(self, view: Orbit) -> list[Dot]:
        found = []
        for axis in range(3):
            if (extent := self._reference()) and (outer := outer_edge(view, extent, axis)):
                (start, end), out = outer
                # On a small shape the dots spread out, and stand off to clear the other rows.
                length = math.dist(start, end)
                span = max(length, px(5 * REACH))
                middle, half = (start + end) / 2, (end - start) / 2
                row = middle + out * (px(OFFSET) + span - length)
                for side in (-1, 0, 1):
                    pixel = row + half * side * span / length
                    found.append(Dot(axis, side, pixel, middle + half * side))
        return found

    def hint(self) -> str:
        if self._reference():
            return "Click a dot to line the others up with the first shape     Esc: put Align away"
        return "Click the shape that stays, then Shift+click the others     Esc: put Align away"

    def options(self) -> list[Option]:
        session = self.session

        def edit(label: str, change: Callable[..., Edit], *arguments: int) -> None:
            session.edit(label, change, *arguments, session.document.time)

        spacing = [
            Option(f"Space along {name}", partial(edit, "Distribute", arranging.distributed, axis))
            for axis, name in enumerate("XYZ" if len(session.selection) > 2 else "")
        ]
        return [*spacing, Option("Drop", partial(edit, "Drop to the floor", arranging.dropped))]

    def tap(self, pixel: Pixel) -> bool:
        if dot := self._dot_at(pixel):
            session = self.session
            session.edit("Align", arranging.aligned, dot.axis, dot.side, session.document.time)
        return dot is not None or super().tap(pixel)

    def draw(self, layer: Item, view: Orbit, pixel: Pixel, hovering: bool) -> None:
        super().draw(layer, view, pixel, hovering)
        hot = self._dot_at(pixel) if hovering else None
        for dot in self.dots(view):
            is_hot = hot is not None and hot[:2] == dot[:2]
            marks.draw_lines(layer, np.array([[dot.foot, dot.pixel]]), AXES[dot.axis], 1.5)
            marks.draw_dot(layer, dot.pixel, HOT if is_hot else AXES[dot.axis], 7)
        if hot:
            side = words_of(np.eye(3, dtype=int)[hot.axis] * hot.side)
            marks.draw_label(
                layer, view, hot.pixel, side if hot.side else f"middle in {'XYZ'[hot.axis]}"
            )

    def _dot_at(self, pixel: Pixel) -> Dot | None:
        dots = self.dots(self.session.orbit)
        dot = min(dots, key=lambda dot: math.dist(dot.pixel, pixel), default=None)
        return dot if dot and math.dist(dot.pixel, pixel) <= px(REACH) else None

    def _reference(self) -> Extent | None:
        """The box of the shape that the others line up with."""
        session = self.session
        if self._measured[0] is not session.document.step:
            self._measured = session.document.step, None
            if len(session.selection) > 1:
                with session.reporting():
                    _, (box,) = arranging.measured(
                        session.scene, session.selection[:1], session.document.time
                    )
                    self._measured = session.document.step, Extent(box, np.eye(4), ())
        return self._measured[1]
