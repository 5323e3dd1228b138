"""The viewport's camera: it looks at a target from a bearing and a distance."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from app.editor.space.affine import Array, Triple, triple, unit

Size = tuple[int, int]
Pixel = tuple[float, float]

MIN_DISTANCE, MAX_DISTANCE = 1e-5, 1e9  # mm from the target

# Where the eye stands: (yaw counter-clockwise from +X, pitch above the ground), in degrees.
VIEWS = {
    "iso": (-55.0, 28.0),
    "front": (-90.0, 0.0),
    "back": (90.0, 0.0),
    "right": (0.0, 0.0),
    "left": (180.0, 0.0),
    "top": (-90.0, 90.0),
    "bottom": (-90.0, -90.0),
}


@dataclass(frozen=True)
class Orbit:
    """Pixels count from the top left corner of a viewport of `size`."""

    target: Triple = (0.0, 0.0, 0.0)
    yaw: float = VIEWS["iso"][0]
    pitch: float = VIEWS["iso"][1]
    distance: float = 120.0
    fov: float = 35.0
    ortho: bool = False
    standoff: float = 0.0  # mm that an orthographic eye keeps back, so that zooming never clips
    size: Size = (800, 600)

    @cached_property
    def axes(self) -> Array:
        """Rows: right, up and forward."""
        yaw, pitch = math.radians(self.yaw), math.radians(self.pitch)
        level = math.cos(pitch)
        forward = -np.array([level * math.cos(yaw), level * math.sin(yaw), math.sin(pitch)])
        right = np.array([-math.sin(yaw), math.cos(yaw), 0.0])
        return np.array([right, np.cross(right, forward), forward])

    @cached_property
    def eye(self) -> Array:
        back = self.distance + (self.standoff if self.ortho else 0.0)
        return np.asarray(self.target - self.axes[2] * back)

    @property
    def height(self) -> float:
        """Millimetres from the bottom of the view to its top, at the target."""
        return 2 * self.distance * math.tan(math.radians(self.fov) / 2)

    def pixel_size(self, points: ArrayLike) -> Array:
        """Millimetres that a pixel covers at each point; negative behind a perspective eye."""
        ahead = (np.asarray(points, float) - self.eye) @ self.axes[2]
        factor = np.ones_like(ahead) if self.ortho else ahead / self.distance
        return np.asarray(factor * self.height / self.size[1])

    def fine_step(self, point: ArrayLike) -> float:
        """A short decimal that is just finer than a pixel there: the step when nothing snaps."""
        return float(10 ** math.floor(math.log10(abs(self.pixel_size(point)) + 1e-12)))

    def project(self, points: ArrayLike) -> Array:
        """The pixel of each point; NaN for those behind a perspective eye."""
        across = (np.asarray(points, float) - self.eye) @ self.axes[:2].T
        step = self.pixel_size(points)
        step = np.where(step > 0, step, np.nan)[..., None]
        return np.asarray(across / step * (1, -1) + np.divide(self.size, 2))

    def depth(self, points: ArrayLike) -> Array:
        """What the depth pass would hold if each point were a surface."""
        offsets = np.asarray(points, float) - self.eye
        return np.asarray(
            offsets @ self.axes[2] if self.ortho else np.linalg.norm(offsets, axis=-1)
        )

    def ray(self, pixel: Pixel) -> tuple[Array, Array]:
        """The origin and the unit direction of the ray through a pixel."""
        offset = (np.subtract(pixel, np.divide(self.size, 2)) * (1, -1)) @ self.axes[:2]
        offset = offset * self.height / self.size[1]
        if self.ortho:
            return self.eye + offset, self.axes[2]
        return self.eye, unit(offset + self.axes[2] * self.distance)

    def beside(self, pixel: Pixel, point: ArrayLike) -> Array:
        """The place under a pixel that is as far ahead as `point`."""
        origin, direction = self.ray(pixel)
        ahead = (np.asarray(point, float) - origin) @ self.axes[2]
        return np.asarray(origin + direction * ahead / (direction @ self.axes[2]))

    def along(self, start: Array, way: Array, pixel: Pixel) -> float:
        """Millimetres along a line to the point of it that shows nearest to a pixel."""
        first, last = self.project([start, start + way * self.pixel_size(start)])
        line = unit(last - first)
        origin, direction = self.ray(tuple(first + line * ((pixel - first) @ line)))
        offset, cosine = origin - start, float(direction @ way)
        return float((offset @ way - cosine * (offset @ direction)) / max(1 - cosine**2, 1e-4))

    def turned(self, yaw: float, pitch: float) -> "Orbit":
        return replace(self, yaw=self.yaw + yaw, pitch=min(90.0, max(-90.0, self.pitch + pitch)))

    def panned(self, across: float, down: float) -> "Orbit":
        """The view after dragging the scene by so many pixels."""
        step = self.height / self.size[1]
        shift = (self.axes[1] * down - self.axes[0] * across) * step
        return replace(self, target=triple(self.target + shift))

    def zoomed(self, factor: float, point: ArrayLike) -> "Orbit":
        """Nearer (factor < 1) or farther, with `point` staying under its pixel."""
        distance = min(MAX_DISTANCE, max(MIN_DISTANCE, self.distance * factor))
        point = np.asarray(point, float)
        target = point + (self.target - point) * distance / self.distance
        return replace(self, target=triple(target), distance=distance)

    def flown(self, right: float, up: float, ahead: float) -> "Orbit":
        """Moved by fractions of the distance to the target. Up is the world's."""
        shift = self.axes[0] * right + np.array([0, 0, up])
        if self.ortho:  # Flying along parallel rays would change nothing in the picture.
            moved = replace(self, target=triple(self.target + shift * self.distance))
            return moved.zoomed(math.exp(-ahead), moved.target)
        shift = shift + self.axes[2] * ahead
        return replace(self, target=triple(self.target + shift * self.distance))

    def facing(self, view: str) -> "Orbit":
        return replace(self, yaw=VIEWS[view][0], pitch=VIEWS[view][1])

    def framing(self, low: ArrayLike, high: ArrayLike) -> "Orbit":
        """The same bearing, at the distance where the box fits however the view then turns."""
        radius = float(np.linalg.norm(np.subtract(high, low))) / 2
        slope = math.tan(math.radians(self.fov) / 2) * min(1.0, self.size[0] / self.size[1])
        distance = max(MIN_DISTANCE, 1.12 * radius / math.sin(math.atan(slope)))
        return replace(self, target=triple(np.add(low, high) / 2), distance=distance)

    def placed(self, eye: ArrayLike, target: ArrayLike, fov: float, ortho: float | None) -> "Orbit":
        """Standing where a scene's camera stands. Any roll is dropped."""
        x, y, z = back = np.subtract(eye, target)
        level = math.hypot(x, y)
        distance = float(np.linalg.norm(back))
        return replace(
            self,
            target=triple(target),
            yaw=math.degrees(math.atan2(y, x)) if level > 1e-9 * distance else -90.0,
            pitch=math.degrees(math.atan2(z, level)),
            distance=ortho / 2 / math.tan(math.radians(fov) / 2) if ortho else distance,
            fov=fov,
            ortho=bool(ortho),
        )
