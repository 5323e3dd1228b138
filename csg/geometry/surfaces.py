"""The endless surfaces that faces lie on. Each kind but `other` is turned about an axis."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from csg.geometry.triangles import Floats, unit

_EVEN = 1e-5  # scales that differ by less than this share keep circles round


@dataclass(frozen=True, eq=False)
class Surface:
    """A plane, cylinder, cone, sphere, torus or other. It does not say which side is solid.

    A plane's `axis` is its normal. A cone has `radius` at its origin, and widens by `slope` for
    each unit along its axis. A torus's `radius` reaches the middle of its `tube`.
    """

    kind: str = "other"
    origin: Floats = field(default_factory=lambda: np.zeros(3))
    axis: Floats = field(default_factory=lambda: np.array([0.0, 0.0, 1.0]))
    radius: float = 0.0
    slope: float = 0.0
    tube: float = 0.0

    def heights(self, points: Floats) -> Floats:
        """The signed distances of some points: along a plane's axis, and else outwards."""
        along, spokes = self._split(points)
        if self.kind == "plane":
            return along
        out = np.linalg.norm(spokes, axis=-1)
        if self.kind == "sphere":
            return np.asarray(np.hypot(out, along) - self.radius)
        if self.kind == "torus":
            return np.asarray(np.hypot(out - self.radius, along) - self.tube)
        if self.kind == "other":
            return np.full(along.shape, np.inf)
        return np.asarray((out - self.radius - self.slope * along) / math.hypot(1, self.slope))

    def normals(self, points: Floats) -> Floats:
        """The direction in which `heights` grows at each point."""
        if self.kind == "plane":
            return np.broadcast_to(self.axis, points.shape)
        if self.kind == "sphere":
            return unit(points - self.origin)
        outward = unit(self._split(points)[1])
        if self.kind == "torus":
            return unit(points - self.origin - self.radius * outward)
        return unit(outward - self.slope * self.axis)

    def _split(self, points: Floats) -> tuple[Floats, Floats]:
        along = (points - self.origin) @ self.axis
        return along, points - self.origin - along[..., None] * self.axis

    def offset(self, distance: float) -> Surface:
        """The surface on which `heights` is `distance`."""
        if self.kind == "plane":
            return replace(self, origin=self.origin + distance * self.axis)
        if self.kind == "torus":
            return replace(self, tube=self.tube + distance)
        return replace(self, radius=self.radius + distance * math.hypot(1, self.slope))

    def moved(self, matrix: Floats) -> Surface:
        """Under an affine map [3, 4]. A circle that becomes an ellipse makes it `other`."""
        if self.kind == "other":
            return self
        linear, origin = matrix[:, :3], matrix[:, :3] @ self.origin + matrix[:, 3]
        if self.kind == "plane":
            return Surface(
                "plane", origin, unit(np.asarray(np.linalg.solve(linear.T, self.axis), float))
            )
        squares, length = linear.T @ linear, float(np.linalg.norm(linear @ self.axis))
        width = math.sqrt(max(np.trace(squares) - length**2, 0) / 2)
        even = width**2 * np.eye(3) + (length**2 - width**2) * np.outer(self.axis, self.axis)
        is_ball = self.kind in ("sphere", "torus")
        if np.abs(squares - even).max() > _EVEN * width**2 or (
            is_ball and abs(length - width) > _EVEN * width
        ):
            return OTHER
        sizes = self.radius * width, self.slope * width / length, self.tube * width
        return Surface(self.kind, origin, linear @ self.axis / length, *sizes)


OTHER = Surface()
_ORIGIN, _UP = (0, 0, 0), (0, 0, 1)


def plane(normal: ArrayLike, origin: ArrayLike = _ORIGIN) -> Surface:
    return Surface("plane", np.array(origin, float), unit(np.array(normal, float)))


def cone(
    radius: float, slope: float, origin: ArrayLike = _ORIGIN, axis: ArrayLike = _UP
) -> Surface:
    """With no slope, it is a cylinder."""
    kind = "cone" if abs(slope) > 1e-9 else "cylinder"
    return Surface(kind, np.array(origin, float), unit(np.array(axis, float)), radius, slope)


def cylinder(radius: float, origin: ArrayLike = _ORIGIN, axis: ArrayLike = _UP) -> Surface:
    return cone(radius, 0.0, origin, axis)


def sphere(radius: float, origin: ArrayLike = _ORIGIN) -> Surface:
    return Surface("sphere", np.array(origin, float), radius=radius)


def torus(
    radius: float, tube: float, origin: ArrayLike = _ORIGIN, axis: ArrayLike = _UP
) -> Surface:
    """With no radius, it is a sphere."""
    if abs(radius) < 1e-9 * tube:
        return sphere(tube, origin)
    return Surface("torus", np.array(origin, float), unit(np.array(axis, float)), radius, tube=tube)


def turned(side: Surface) -> Surface:
    """What the side of a flat shape makes when it is revolved, with its Y for the axis."""
    x, y, _ = side.origin.tolist()
    if side.kind == "cylinder":
        return torus(x, side.radius, (0, 0, y))
    if side.kind != "plane":
        return OTHER
    out, up, _ = side.axis.tolist()
    return plane(_UP, (0, 0, y)) if abs(out) < 1e-9 else cone(x, -up / out, (0, 0, y))
