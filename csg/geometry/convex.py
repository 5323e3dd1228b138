"""The convex hull of a shape, as the Minkowski sum of a few points and one ball or disc.

The ball or disc is called the brush. Hulls of equal balls, or of equal parallel cylinders, stay
true this way. Where the brushes of two children differ, each is replaced by points on its surface.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np
from manifold3d import CrossSection, Manifold

from csg.geometry.arcs import DRAWN_SAG, chords_in_circle
from csg.geometry.outlines import rings_of
from csg.geometry.triangles import Floats, Triangles

MIN_CHORDS, MAX_CHORDS = 96, 512  # in a full circle
NO_BRUSH = np.zeros((3, 3))
BALL = np.eye(3)
DISC = np.diag([1.0, 1.0, 0.0])
SAME = 1e-9


class Convex(NamedTuple):
    points: Floats
    brush: Floats = NO_BRUSH  # The matrix that takes the unit ball to the brush.

    def placed(self, matrix: Floats) -> Convex:
        linear = matrix[:, :3]
        return Convex(self.points @ linear.T + matrix[:, 3], linear @ self.brush)

    def grown(self, distance: float, brush: Floats) -> Convex:
        """The hull swept by `brush`, a unit ball or disc, of this radius."""
        radius = float(np.linalg.norm(self.brush[0]))
        if _same_brush(self.brush, brush * radius):
            return Convex(self.points, brush * (radius + distance))
        return Convex(self.surface_points(), brush * distance)

    def bounds(self) -> tuple[Floats, Floats]:
        reach = np.linalg.norm(self.brush, axis=1)
        return self.points.min(axis=0) - reach, self.points.max(axis=0) + reach

    def surface_points(self) -> Floats:
        axes, radii, _ = np.linalg.svd(self.brush)
        rank = int((radii > SAME * radii[0]).sum())
        if not rank:
            return self.points
        sides = min(max(chords_in_circle(radii[0], DRAWN_SAG), MIN_CHORDS), MAX_CHORDS)
        # A disc's own frame keeps its corners on the axes that it was drawn with.
        dabs = (
            _ball_points(sides) @ (axes * radii).T
            if rank == 3
            else _disc_points(sides) @ self.brush.T
        )
        return outermost((self.points[:, None] + dabs).reshape(-1, 3))


def same_hull(hull: Convex) -> Convex:
    return hull


def corners(*halves: float) -> Floats:
    """The distinct corners of a centred box with these half sizes, any of which may be 0."""
    return np.unique(list(product(*((-half, half) for half in halves))), axis=0)


def merged(parts: Sequence[Convex]) -> Convex:
    parts = [part for part in parts if len(part.points)]
    if not parts:
        return Convex(np.empty((0, 3)))
    if all(_same_brush(part.brush, parts[0].brush) for part in parts[1:]):
        return Convex(outermost(np.concatenate([part.points for part in parts])), parts[0].brush)
    return Convex(outermost(np.concatenate([part.surface_points() for part in parts])))


def _same_brush(first: Floats, second: Floats) -> bool:
    a, b = first @ first.T, second @ second.T
    return bool(np.abs(a - b).max() <= SAME * np.trace(a))


def outermost(points: Floats) -> Floats:
    """The vertices of the points' convex hull, even if the points lie in a plane or on a line."""
    if len(points) < 3:
        return points
    centre, axes, rank = frame_of(points)
    if rank == 3:
        return Triangles.of(Manifold.hull_points(np.ascontiguousarray(points))).vertices
    local = (points - centre) @ axes[:, :2]
    if rank < 2:
        return points[[local[:, 0].argmin(), local[:, 0].argmax()]]
    return np.asarray(centre + rings_of(CrossSection.hull_points(local))[0] @ axes[:, :2].T)


def frame_of(points: Floats) -> tuple[Floats, Floats, int]:
    """The points' mean, their principal axes (right-handed, widest first), and their rank."""
    centre = points.mean(axis=0)
    axes = np.linalg.eigh((points - centre).T @ (points - centre))[1][:, ::-1].copy()
    axes[:, 2] = np.cross(axes[:, 0], axes[:, 1])
    spreads = np.ptp((points - centre) @ axes, axis=0)
    return centre, axes, int((spreads > 1e-7 * spreads.max() + 1e-14 * np.abs(centre).max()).sum())


@lru_cache(maxsize=8)
def _ball_points(sides: int) -> Floats:
    return Triangles.of(Manifold.sphere(1, sides)).vertices


@lru_cache(maxsize=8)
def _disc_points(sides: int) -> Floats:
    angles = np.arange(sides) * 2 * np.pi / sides
    return np.column_stack([np.cos(angles), np.sin(angles), np.zeros(sides)])
