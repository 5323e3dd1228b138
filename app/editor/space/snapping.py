"""The place on the model, or on the ground, that the pointer means."""

import math
from dataclasses import dataclass, replace

import numpy as np

from app.editor.space.affine import Array, unit
from app.editor.space.orbit import Orbit, Pixel
from app.editor.space.survey import GROUND, Face, Hit, Survey

_SQUARE = math.cos(math.radians(8))  # a curve that is this near to facing along an axis snaps to it
_EDGE_ON = 0.02  # the sine of the shallowest angle at which a ray still meets a plane
_PICTURE_PIXELS = 2.5  # how far the picture's depth may be from the true surface


@dataclass(frozen=True, eq=False)
class Spot:
    point: Array
    face: Face
    name: str = ""  # of what it has snapped to
    flush: tuple[int, int] = (0, 0)  # which of the face's sides a shape here lines up with
    is_on_model: bool = True
    error: float = 0.0  # how far it may be from the surface


@dataclass(frozen=True, eq=False)
class Snapper:
    view: Orbit
    survey: Survey | None  # None if the model has none, and then the picture's depth serves
    depth: Array | None  # of a picture of the model from this view
    step: float  # of the grid, in millimetres. With 0, nothing snaps
    reach: float  # pixels

    def spot(self, pixel: Pixel, half: tuple[float, float] = (0, 0)) -> Spot:
        """`half` is half the width and the depth of a shape that is to stand there."""
        hit = self.survey.cast(*self.view.ray(pixel)) if self.survey else None
        if (seen := self._seen(pixel, hit)) is not None:
            return seen
        if hit is None or self.survey is None:
            ground = replace(self.on_face(GROUND, pixel), is_on_model=False)
            return self._mark(pixel, None) or ground
        if (number := int(self.survey.flat_face[hit.triangle])) < 0:
            return self._mark(pixel, None) or self._on_curve(self.survey, hit, pixel)
        face = self.survey.faces[number]
        spot, mark = self.on_face(face, pixel, half), self._mark(pixel, face)
        if mark and any(spot.flush) and spot.name:  # Both have a claim.
            return min(mark, spot, key=lambda each: self._gap(each.point, pixel))
        return mark or spot

    def in_plane(self, face: Face, pixel: Pixel) -> Spot:
        """The place in a face's plane, beyond the face too, whatever stands in front of it."""
        return self._mark(pixel, face, only=True) or self.on_face(face, pixel, guided=False)

    def under(self, face: Face, pixel: Pixel) -> Array:
        """The point of a face's plane at a pixel, or beside the view's target if it is edge on."""
        origin, direction = self.view.ray(pixel)
        if abs(slope := float(direction @ face.axes[2])) > _EDGE_ON:
            distance = (face.centre - origin) @ face.axes[2] / slope
            if distance > 0 or self.view.ortho:
                return np.asarray(origin + direction * distance)
        return self.view.beside(pixel, self.view.target)

    def on_face(
        self, face: Face, pixel: Pixel, half: tuple[float, float] = (0, 0), guided: bool = True
    ) -> Spot:
        """Each coordinate snaps to the face's middle, to lie flush with a side, or to the grid."""
        flat = face.flat(point := self.under(face, pixel))
        step = self.step or self.view.fine_step(point)
        snapped, sides = np.round(flat / step) * step, {}
        for axis in range(2 * bool(self.step and guided)):
            guides = {0: 0.0, -1: face.low[axis] + half[axis], 1: face.high[axis] - half[axis]}
            guides = guides if half[axis] else {0: 0.0}
            side = min(guides, key=lambda side: abs(guides[side] - flat[axis]))
            on_guide = np.where(np.arange(2) == axis, guides[side], flat)
            if (
                self._gap(face.point(on_guide), self.view.project(face.point(flat)))
                < self.reach * 0.7
            ):
                snapped[axis], sides[axis] = guides[side], side
        flush = sides.get(0, 0), sides.get(1, 0)
        names = ("origin" if face is GROUND else "centre of the face", "flush, in the middle")
        name = (*names, "flush in the corner")[np.count_nonzero(flush)] if len(sides) == 2 else ""
        return Spot(face.point(snapped), face, name, flush)

    def _gap(self, point: Array, pixel: Pixel | Array) -> float:
        return float(np.nan_to_num(np.linalg.norm(self.view.project(point) - pixel), nan=np.inf))

    def _mark(self, pixel: Pixel, under: Face | None, only: bool = False) -> Spot | None:
        """The nearest snap point that shows. Those in the plane of the face `under` come first."""
        if not (survey := self.survey) or not self.step:
            return None
        marks, (_, direction) = survey.marks, self.view.ray(pixel)
        gaps = np.linalg.norm(self.view.project(marks.points) - pixel, axis=1)
        found = []
        for index in np.flatnonzero(gaps < self.reach):
            face, point = survey.faces[marks.faces[index]], marks.points[index]
            is_under = under is not None and face.axes[2] @ under.axes[2] > 1 - 1e-6
            if under is not None and (is_under or only):
                is_under = abs((point - under.centre) @ under.axes[2]) < 1e-4
            if is_under or (not only and face.axes[2] @ direction < 0):
                spot = Spot(point, under if under and only else face, marks.names[index])
                found.append((not is_under, round(gaps[index], 3), index, spot))
        shown = (
            spot for *_, spot in sorted(found)[:8] if only or survey.shows(self.view, spot.point)
        )
        return next(shown, None)

    def _on_curve(self, survey: Survey, hit: Hit, pixel: Pixel) -> Spot:
        """Where a curved face looks along an axis, as a rod's side does, it has a middle too."""
        axis = int(np.abs(hit.normal).argmax())
        if self.step and abs(hit.normal[axis]) > _SQUARE:
            normal = np.eye(3)[axis] * np.sign(hit.normal[axis])
            whole = survey.corners[survey.smooth_face == survey.smooth_face[hit.triangle]]
            face = Face.round(whole.reshape(-1, 3), normal)
            face = face._replace(centre=face.centre + normal * ((hit.point - face.centre) @ normal))
            spot = self.on_face(face, pixel)
            lift = 4 * self.reach * self.view.pixel_size(hit.point) + self.step
            if (below := survey.cast(spot.point + normal * lift, -normal)) is not None:
                return replace(spot, point=below.point, flush=(0, 0))
        return _loose(hit.point, hit.normal, 0.0)

    def _seen(self, pixel: Pixel, hit: Hit | None) -> Spot | None:
        """The surface in the picture, if the survey does not have it."""
        if self.depth is None or (self.survey and not self.survey.is_rough):
            return None
        height, width = self.depth.shape
        scale = np.divide(self.view.size, (width, height))
        x, y = np.clip(pixel / scale, 1, (width - 2, height - 2)).astype(int)
        places = [(x, y), (x - 1, y), (x + 1, y), (x, y - 1), (x, y + 1)]
        if not np.isfinite(depths := [self.depth[row, column] for column, row in places]).all():
            return None
        rays = [self.view.ray(tuple(np.add(place, 0.5) * scale)) for place in places]
        point, left, right, up, down = (o + d * t for (o, d), t in zip(rays, depths, strict=True))
        error = _PICTURE_PIXELS * float(self.view.pixel_size(point))
        if hit and abs((point - hit.point) @ hit.normal) < error / 2:
            return None
        normal = unit(np.cross(down - up, right - left))
        if abs(normal).max() > math.cos(math.radians(2)):
            normal = np.round(normal)
        return _loose(point, normal, error / 4)


def _loose(point: Array, normal: Array, error: float) -> Spot:
    face = Face.round(point[None], normal)._replace(low=GROUND.low, high=GROUND.high)
    return Spot(point, face, error=error)
