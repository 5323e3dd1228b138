"""The ruler tool: the distance between two points clicked on the model."""

import math

import numpy as np

from app.editor.session import Session
from app.editor.space.affine import Triple
from app.editor.space.orbit import Orbit, Pixel
from app.editor.ui.toolkit import widgets
from app.editor.ui.toolkit.theme import HOT, Item, px
from app.editor.ui.tools import marks
from app.editor.ui.tools.tool import Click, Tool


class RulerTool(Tool):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.points: tuple[Triple, ...] = ()

    def hint(self) -> str:
        if len(self.points) < 2:
            return "Click two points on the model. Esc puts the ruler away."
        gaps = (abs(b - a) for a, b in zip(*self.points, strict=True))
        digits = 3 - int(f"{self.session.orbit.height:e}".split("e")[1])
        return "     ".join(
            f"Δ{axis} {round(gap, digits):g} mm" for axis, gap in zip("XYZ", gaps, strict=True)
        )

    def click(self, click: Click) -> None:
        if click.point:  # A third point starts a new measurement.
            self.points = (*self.points[: len(self.points) % 2], click.point)

    def draw_state(self) -> object:
        return self.points

    def draw(self, layer: Item, view: Orbit, pixel: Pixel, hovering: bool) -> None:
        if self.points:
            _draw_ruler(layer, view, self.points)


def _draw_ruler(layer: Item, view: Orbit, points: tuple[Triple, ...]) -> None:
    pixels = view.project(points)
    if not np.isfinite(pixels).all():
        return
    if len(points) == 2:
        marks.draw_path(layer, pixels, HOT)
        x, y = pixels.mean(axis=0)
        widgets.draw_tag(layer, x, y - px(22), f"{math.dist(*points):.4g} mm", HOT)
    for pixel in pixels:
        marks.draw_dot(layer, pixel, HOT)
