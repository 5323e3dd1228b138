"""The pieces from which nodes build their shapes."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from manifold3d import CrossSection, Manifold, OpType

from csg.geometry.triangles import Floats, Triangles
from csg.tessellation.detail import Detail

AnyShape = Any  # a Manifold for a solid, and a CrossSection for a flat shape


def placed(shape: AnyShape, matrix: Floats) -> AnyShape:
    rows = matrix[:2, [0, 1, 3]] if isinstance(shape, CrossSection) else matrix
    return shape.transform(np.ascontiguousarray(rows))


def combined(shapes: Sequence[AnyShape], operation: OpType = OpType.Add) -> AnyShape:
    return shapes[0] if len(shapes) == 1 else type(shapes[0]).batch_boolean(shapes, operation)


def size_of(shape: AnyShape) -> int:
    """About how many triangles it has, or a prism of it would have."""
    return int(4 * shape.num_vert() if isinstance(shape, CrossSection) else shape.num_tri())


def ball(radii: Sequence[float], detail: Detail) -> Manifold:
    sides = detail.sides(max(radii))
    detail.spend(sides * sides / 2)
    return _unit_ball(sides).scale((radii[0], radii[1], radii[2]))


@lru_cache(maxsize=64)
def _unit_ball(sides: int) -> Manifold:
    return Manifold.sphere(1, sides)


def rectangle(size: Sequence[float], radius: float, detail: Detail) -> CrossSection:
    if not radius:
        return CrossSection.square((size[0], size[1]), center=True)
    quarter = detail.sides(radius) // 4
    arc = radius * np.exp(0.5j * np.pi * np.arange(quarter + 1) / quarter)
    x, y = np.maximum(np.divide(size, 2) - radius, 0)
    centres = np.array([x + 1j * y, 1j * y - x, -x - 1j * y, x - 1j * y])
    ring = (centres[:, None] + 1j ** np.arange(4)[:, None] * arc).ravel()
    return CrossSection.hull_points(np.column_stack([ring.real, ring.imag]))


def revolved(
    profile: CrossSection, detail: Detail, sides: int | None = None, degrees: float = 360.0
) -> Manifold:
    if profile.is_empty() or profile.bounds()[2] <= 0:
        return Manifold()
    sides = sides or detail.sides(profile.bounds()[2])
    detail.spend(2 * sides * profile.num_vert() * degrees / 360)
    return profile.revolve(sides, degrees)


def rounded(core: Floats, radius: float, detail: Detail, normals: Floats | None = None) -> Manifold:
    """The hull of some points, grown by a ball. Faces with these normals are exactly in place."""
    spokes = Triangles.of(ball([radius] * 3, detail)).vertices
    spokes = spokes if normals is None else np.concatenate([spokes, radius * normals])
    # A point needs only the spokes along which it is about the furthest of all.
    detail.spend(len(core) * len(spokes) / 50)
    heights = core @ spokes.T
    point, spoke = np.nonzero(heights >= heights.max(axis=0) - 1e-9 * np.abs(heights).max())
    return Manifold.hull_points(core[point] + spokes[spoke])


def rounded_prism(
    radius: float, height: float, sides: int, round: float, detail: Detail
) -> Manifold:
    """`radius` is to where its corners would be if they were sharp."""
    inward = np.cos(np.pi / sides)
    round = min(round, radius * inward)
    turns = np.exp(2j * np.pi * np.arange(sides) / sides)
    corners, facing = turns * (radius - round / inward), turns * np.exp(1j * np.pi / sides)
    ends = [np.full(sides, way * (height / 2 - round)) for way in (-1, 1)]
    core = np.concatenate([np.column_stack([corners.real, corners.imag, z]) for z in ends])
    # The rounding of each top and bottom edge runs straight along it.
    tilts = np.exp(1j * np.pi * np.linspace(-0.5, 0.5, detail.sides(round) // 2 + 1))[1:-1, None]
    level = facing * tilts.real
    normals = np.dstack([level.real, level.imag, np.broadcast_to(tilts.imag, level.shape)])
    return rounded(core, round, detail, normals.reshape(-1, 3))


def half_space(normal: Sequence[float], offset: float, detail: Detail) -> Manifold:
    """As much as is needed of what lies behind a plane."""
    low, high = detail.span()
    x, y, z = normal
    return Manifold.cube(high - low).translate(low).trim_by_plane((-x, -y, -z), -offset)
