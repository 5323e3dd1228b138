"""Finding what the lattice is too coarse for, and how thick it is.

A thin wall is kept wherever edges pass through it. What can go wrong is its rim, which falls
between edges, and a wire or a speck that no edge meets. Wedges and cusps do not count: they are
thinner than any cell somewhere, and the mesh follows them to their tips.
"""

from dataclasses import dataclass

import numpy as np

from sdf.meshing.arrays import Floats, Ints, Mask, dot, length, unit
from sdf.meshing.crossings import Bricks, Crossings
from sdf.meshing.grid import BRICK, KEY_STEP, Grid, brick_ranks, node_keys

_LONGEST_TAPER = 12  # cells; sides that meet further off than this are a wall's, not a wedge's
_MAX_PROBES = 4000  # in one batch
_AROUND = KEY_STEP @ (np.indices((3, 3, 3)).reshape(3, -1) - 1)


@dataclass(frozen=True)
class ThinFeature:
    """Solid or gap, in the model's units."""

    position: tuple[float, float, float]
    thickness: float
    sightings: int  # how many cells show a feature about this thick


def blunt_rims(grid: Grid, crossings: Crossings, twin: Ints) -> list[ThinFeature]:
    """Arcs that turn right round between two parallel sides."""
    sides = np.flatnonzero(twin > np.arange(len(twin)))
    a, b = sides >> 2, twin[sides] >> 2
    turning = dot(crossings.normal.take(a, axis=1), crossings.normal.take(b, axis=1)) < -0.99
    a, b = a[turning], b[turning]
    m, n = crossings.normal[:, a], crossings.normal[:, b]
    thickness = np.abs(dot(crossings.point[:, a] - crossings.point[:, b], m - n)) / 2
    blunt = (thickness > _LONGEST_TAPER * length(m + n)) & (thickness > 4 * grid.noise)
    return _features(grid, crossings.point[:, a[blunt]], thickness[blunt])


def unseen(grid: Grid, bricks: Bricks, meshed: Ints, floor: int) -> list[ThinFeature]:
    """Features within cells that have no vertex.

    `meshed` holds the keys of the cells that have one; it is complete from brick rank `floor` up.
    """
    centre, sign = _dented_cells(grid, bricks)
    if not len(sign):
        return []
    meshed = np.append(np.sort(meshed, axis=None), np.iinfo(np.int64).max)

    def has_vertex(keys: Ints) -> Mask:
        found: Mask = meshed[np.searchsorted(meshed, keys)] == keys
        return found

    bare = np.flatnonzero(~has_vertex(node_keys(centre.astype(np.int64))))
    bare = bare[:: len(bare) // _MAX_PROBES + 1]
    point, sign = centre[:, bare], sign[bare]
    for _ in range(3):
        point = grid.projected(point, 0.6)
    inward = -sign * unit(grid.gradients(point))
    thickness, parallel = _chords(grid, point, inward, sign)
    cell = np.maximum(np.floor(point + inward * thickness / 2).astype(np.int64), 1)
    alone = ~has_vertex(node_keys(cell)[:, None] + _AROUND).any(axis=1)
    lost = (thickness > 0) & ~has_vertex(node_keys(cell)) & (parallel | alone)
    lost &= (np.abs(cell - centre[:, bare]) < 1).all(axis=0) | alone
    lost &= brick_ranks(cell - 1) >= floor
    lost &= brick_ranks(cell) <= brick_ranks(bricks.low[:, -1:])
    return _features(grid, point[:, lost], thickness[lost])


def _dented_cells(grid: Grid, bricks: Bricks) -> tuple[Floats, Floats]:
    """The centres and signs of cells whose middle is nearer the surface than their corners say."""
    total, inside = bricks.values, (bricks.values < 0).astype(np.int8)
    for axis in range(3):
        lower = (slice(None),) * axis + (slice(BRICK),)
        upper = (slice(None),) * axis + (slice(1, None),)
        total, inside = total[lower] + total[upper], inside[lower] + inside[upper]
    suspect = (inside & 7 == 0) & (np.abs(total) < 8 * 1.2 * bricks.slope)
    brick, *offset = np.nonzero(np.moveaxis(suspect, 3, 0))
    expected = total[offset[0], offset[1], offset[2], brick] / 8
    centre = bricks.low.take(brick, axis=1) + offset + 0.5
    sign = np.sign(expected)
    dented = sign * (expected - grid.values(centre)) > 0.08 * bricks.slope[brick]
    return centre[:, dented], sign[dented]


def _chords(grid: Grid, start: Floats, inward: Floats, sign: Floats) -> tuple[Floats, Mask]:
    """How far it is through the feature (0 if over two cells), and if its sides are parallel."""
    depths = np.geomspace(max(2 * grid.noise, 1e-4), 2, 96)
    values = sign[:, None] * grid.values(start[:, :, None] + inward[:, :, None] * depths)
    entered = np.maximum.accumulate(values < -grid.noise, axis=1)
    left = entered & (values > grid.noise)
    thickness = np.where(left.any(axis=1), depths[left.argmax(axis=1) - 1], 0)
    outward = sign * unit(grid.gradients(start + inward * thickness))
    return thickness, thickness > _LONGEST_TAPER / 4 * length(outward - inward)


def _features(grid: Grid, points: Floats, thickness: Floats) -> list[ThinFeature]:
    """One feature, the thinnest, for each doubling of thickness."""
    features = []
    octave = np.floor(np.log2(thickness))
    for level in np.unique(octave):
        alike = np.flatnonzero(octave == level)
        thinnest = alike[thickness[alike].argmin()]
        x, y, z = grid.to_world(points[:, [thinnest]])[:, 0].tolist()
        features.append(ThinFeature((x, y, z), float(thickness[thinnest] * grid.cell), len(alike)))
    return features
