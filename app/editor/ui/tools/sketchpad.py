"""A sketch's plane on the screen: what the pointer means there, and how the sketch is drawn."""

import math
from contextlib import suppress

import numpy as np
from numpy.typing import ArrayLike

from app.editor.editing.paths import Refused
from app.editor.editing.sketches import Grip, Sketch
from app.editor.space.affine import Array, unit
from app.editor.space.orbit import Orbit, Pixel
from app.editor.space.snapping import Snapper
from app.editor.space.survey import GROUND, Face
from app.editor.ui.toolkit import theme
from app.editor.ui.toolkit.theme import HOT, Item, px
from app.editor.ui.tools import marks
from app.editor.ui.tools.tool import REACH
from csg.geometry.curves import Path

ARROW = 70  # pixels
_HALO = (255, 255, 255, 170)


class Sketchpad:
    """`matrix` takes the sketch's plane to the world. Its points are complex numbers."""

    def __init__(self, matrix: Array) -> None:
        self.matrix, self._inverse = matrix, np.linalg.inv(matrix)
        across, normal = unit(matrix[:3, 0]), unit(np.cross(matrix[:3, 0], matrix[:3, 1]))
        axes = np.array([across, np.cross(normal, across), normal])
        self._face = GROUND._replace(centre=matrix[:3, 3], axes=axes)

    @classmethod
    def on(cls, face: Face) -> "Sketchpad":
        matrix = np.eye(4)
        matrix[:3, :3], matrix[:3, 3] = face.axes.T, face.centre
        return cls(matrix)

    def flat(self, point: Array) -> complex:
        x, y = self._inverse[:2] @ np.append(point, 1)
        return complex(x, y)

    def in_space(self, places: ArrayLike, height: float = 0.0) -> Array:
        flat = np.asarray(places, complex)[..., None]
        x, y, z, origin = self.matrix[:3].T
        return np.asarray(origin + flat.real * x + flat.imag * y + height * z)

    def snapped(
        self, snapper: Snapper, pixel: Pixel, sketch: Sketch, grip: Grip | None = None
    ) -> complex:
        """The place under the pointer. It snaps to the sketch, then to the model, then to the grid.

        `grip` is what is being moved there, and is None for a new point.
        """
        view = snapper.view

        def gap(place: complex, to: Array | Pixel = pixel) -> float:
            return math.dist(view.project(self.in_space(place)), to)

        others = [place for each, place in sketch.grips() if each.kind == "point" and each != grip]
        wanted = others[:1] if grip is None else []
        if grip and grip.kind == "middle":  # A straight edge, or a half circle on either side.
            start, end = (sketch.edges(grip.ring)[grip.index + k].to for k in (-1, 0))
            wanted = [(start + end) / 2 + way * (end - start) / 2 for way in (0, 1j, -1j)]
        if wanted and gap(nearest := min(wanted, key=gap)) < snapper.reach:
            return nearest
        if (spot := snapper.in_plane(self._face, pixel)).name:
            return self.flat(spot.point)
        free = self.flat(snapper.under(self._face, pixel))
        step = snapper.step or view.fine_step(spot.point)
        parts = []
        for axis in (1, 1j):
            along = (free / axis).real
            lines = [(other / axis).real for other in others] if snapper.step else []
            level = min(lines, key=lambda line: abs(line - along), default=math.inf)
            is_near = lines and gap(free + (level - along) * axis) < snapper.reach / 2
            parts.append(level if is_near else round(along / step) * step)
        return complex(*parts)

    def grip_at(self, view: Orbit, sketch: Sketch, pixel: Pixel) -> Grip | None:
        grips, places = zip(*sketch.grips(), strict=True)
        gaps = np.linalg.norm(view.project(self.in_space(np.array(places))) - pixel, axis=1)
        gaps = np.nan_to_num(gaps, nan=np.inf)
        nearest: Grip = grips[gaps.argmin()]
        return nearest if gaps.min() <= px(REACH) else None

    def arrow(self, view: Orbit, sketch: Sketch, height: float = 0.0) -> Array:
        """The pixels of the two ends of the arrow that pulls the outline."""
        foot = self.in_space(self._middle(sketch), height)
        ends = view.project([foot, foot + self._face.axes[2] * px(ARROW) * view.pixel_size(foot)])
        if math.dist(*ends) < px(ARROW) / 4:  # Seen from the front, it points up the screen.
            ends[1] = ends[0] - (0, px(ARROW))
        return ends

    def is_on_arrow(self, view: Orbit, sketch: Sketch, pixel: Pixel) -> bool:
        foot, tip = self.arrow(view, sketch)
        shaft = foot + (tip - foot) * np.linspace(0.3, 1.1, 12)[:, None]
        return bool(np.linalg.norm(shaft - pixel, axis=1).min() <= px(REACH))

    def height_at(self, view: Orbit, sketch: Sketch, pixel: Pixel) -> float:
        foot, normal = self.in_space(self._middle(sketch)), self._face.axes[2]
        if np.linalg.norm(np.cross(view.ray(tuple(view.project(foot)))[1], normal)) < 1 / 4:
            return -pixel[1] * float(view.pixel_size(foot))
        return view.along(foot, normal, pixel)

    def draw_open(self, layer: Item, view: Orbit, sketch: Sketch, aim: complex | None) -> None:
        """`aim` is where the next point would go."""
        points = [edge.to for edge in sketch.edges()]
        for index in range(1, len(points)):
            self._draw_curve(layer, view, sketch.curve(0, index), marks.ADDS)
        if aim is not None:
            self._draw_curve(layer, view, np.array([points[-1], aim]), (*marks.ADDS, 150))
        for point in points:
            marks.draw_dot(layer, view.project(self.in_space(point)), theme.TEXT, 4)
        if aim is not None:
            pixel, span = view.project(self.in_space(aim)), aim - points[-1]
            marks.draw_dot(layer, pixel, HOT)
            text = f"{abs(span):.4g} mm   {math.degrees(np.angle(span)):.4g}°" * bool(span)
            marks.draw_label(layer, view, pixel, "close" if span and aim == points[0] else text)

    def draw_closed(
        self, layer: Item, view: Orbit, sketch: Sketch, hot: Grip | None, chosen: Grip | None
    ) -> None:
        for ring, points in enumerate(sketch.rings):
            for index in range(len(points)):
                self._draw_curve(layer, view, sketch.curve(ring, index), (*marks.ADDS, 110), 1)
            with suppress(Refused):
                outline = sketch.outline(ring)
                self._draw_curve(layer, view, np.append(outline, outline[0]), marks.ADDS)
        for grip, place in sketch.grips():
            pixel, color = (
                view.project(self.in_space(place)),
                HOT if grip in (hot, chosen) else None,
            )
            if grip.kind == "point" and np.isfinite(pixel).all():
                marks.draw_square(layer, pixel, color or theme.TEXT, 4.5)
                continue
            if grip.kind == "control":
                end = sketch.edges(grip.ring)[grip.index - (not grip.control)].to
                marks.draw_lines(
                    layer, view.project(self.in_space(np.array([[end, place]]))), marks.RIM, 1
                )
            marks.draw_dot(layer, pixel, color or marks.ADDS, 4)
        if hot and hot.kind == "point":
            place = sketch.edges(hot.ring)[hot.index].to
            text = f"{place.real:.5g}, {place.imag:.5g}"
            marks.draw_label(layer, view, view.project(self.in_space(place)), text)

    def draw_pull(
        self, layer: Item, view: Orbit, sketch: Sketch, height: float, can_cut: bool
    ) -> None:
        color = marks.CUTS if height < 0 and can_cut else marks.ADDS
        with suppress(Refused):
            if height:
                outline, corners = sketch.outline(), np.array([e.to for e in sketch.edges()])
                sides = np.stack([self.in_space(corners), self.in_space(corners, height)], axis=1)
                marks.draw_lines(layer, view.project(sides), color, 1.5)
                top = self.in_space(np.append(outline, outline[0]), height)
                marks.draw_path(layer, view.project(top), color, rim=_HALO)
        if np.isfinite(ends := self.arrow(view, sketch, height)).all():
            marks.draw_path(layer, ends, theme.ACCENT, 3)
            marks.draw_arrowhead(layer, ends[0], ends[1], theme.ACCENT)
            verb = "Cut " if color is marks.CUTS else ""
            marks.draw_label(layer, view, ends[1], f"{verb}{abs(height):g} mm" * bool(height))

    def _draw_curve(
        self, layer: Item, view: Orbit, points: Path, color: theme.Color, width: float = 2
    ) -> None:
        marks.draw_path(layer, view.project(self.in_space(points)), color, width, _HALO)

    def _middle(self, sketch: Sketch) -> complex:
        points = np.array([edge.to for edge in sketch.edges()])
        return (
            complex(points.real.min() + points.real.max(), points.imag.min() + points.imag.max())
            / 2
        )
