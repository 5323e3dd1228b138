"""Where each vertex goes: where the tangent planes of its crossings meet."""

import numpy as np

from sdf.meshing.arrays import Floats, Ints, cross, dot, length
from sdf.meshing.crossings import Crossings
from sdf.meshing.grid import Grid

_LOOSE, _STIFF = 0.01, 0.5  # the pull towards the crossings' mean, against 1 for each plane
_ON_SURFACE = 0.02  # cells
_REACH = 1.5  # cells that a vertex may lie outside its own, to reach an edge or a corner


def place_vertices(
    grid: Grid, crossings: Crossings, member: Ints, vertex: Ints, cell: Ints
) -> tuple[Floats, Floats]:
    """Positions [3, n], and how far each would miss the surface for its curvature.

    Crossing `member[i]` belongs to `vertex[i]`; `cell` is the lowest node of each vertex's cell.
    """
    count = cell.shape[1]

    def total(values: Floats) -> Floats:
        return np.bincount(vertex, values.take(member), count).astype(float, copy=False)

    def totals(vectors: Floats) -> Floats:
        return np.stack([total(row) for row in vectors])

    n, valence = crossings.normal, np.bincount(vertex, minlength=count)
    mean = totals(crossings.point) / valence
    facing = totals(n) / valence
    slope = total(crossings.slope) / valence
    planes = np.empty((3, 3, count))
    for i in range(3):
        for j in range(i + 1):
            planes[i, j] = planes[j, i] = total(n[i] * n[j])
    pull = totals(n * dot(n, crossings.point)) - dot(planes, mean[:, None])

    position = mean + least_squares(planes, pull, _LOOSE)
    miss = grid.values(position) / slope
    outside = np.abs(position - cell - 0.5).max(axis=0) - 0.5
    smooth = (length(facing) > 0.92) & (outside < 0.25) & (np.abs(miss) < 0.15)
    # Tangent planes meet beyond a curved surface, and flat facets cut back two thirds of that.
    # Giving up the last third leaves the volume right.
    position -= facing * np.where(smooth, miss / 3, 0)

    astray = np.flatnonzero(~smooth & ((np.abs(miss) > _ON_SURFACE) | (outside > _REACH)))
    if len(astray):
        retry = mean[:, astray] + least_squares(planes[..., astray], pull[:, astray], _STIFF)
        close = outside[astray] < 0.5
        retry[:, close] = position[:, astray[close]]
        retry = np.clip(retry, cell[:, astray] - 0.5, cell[:, astray] + 1.5)
        for reach in 0.5, 0.3, 0.2:
            retry = grid.projected(retry, reach)
        position[:, astray] = retry
    return position, np.minimum(np.abs(miss), 0.25)


def least_squares(planes: Floats, pull: Floats, damping: float) -> Floats:
    """Least squares by iterated Tikhonov: exact where the planes decide, zero where they don't."""
    a, b, c = planes + damping * np.eye(3)[:, :, None]
    inverse = np.stack([cross(b, c), cross(c, a), cross(a, b)])
    inverse /= dot(a, inverse[0])
    offset = np.zeros_like(pull)
    for _ in range(3):
        offset = dot(inverse, (pull + damping * offset)[:, None])
    return offset
