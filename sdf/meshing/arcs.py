"""Which crossings the surface joins within each face of the lattice.

Every crossing becomes a quad, with a corner in each of the four cells round its edge and a side
through each of the four faces. Corners and sides are numbered 4 * crossing + k, counter-clockwise
seen from outside the solid; side k runs from corner k to the next. An arc of surface across a face
glues two sides together, and the corners that this brings together are one vertex. Any pairing in
which arcs do not cross gives a closed, oriented surface: the geometry only picks the likeliest.
"""

import numpy as np

from sdf.meshing.arrays import Floats, Ints, Mask, cross, dot, length
from sdf.meshing.crossings import Crossings
from sdf.meshing.grid import KEY_STEP, Grid, key_nodes

_PLAINLY_SMOOTH = 0.1  # a pairing with no more mismatch needs no look at the field


def _tables() -> tuple[Ints, Ints, Ints]:
    """By 2 * axis + entering, and k: a corner's cell, a side's face, a side's place on that face.

    A face's key is 4 * (its lowest node's key) + its normal's axis. Places count its edges.
    """
    cells, faces, places = [], [], []
    for axis in range(3):
        u, v = (axis + 1) % 3, (axis + 2) % 3
        du, dv = KEY_STEP[u], KEY_STEP[v]
        cell = np.array([-du - dv, -dv, 0, -du])
        face = np.array([-4 * dv + u, v, u, -4 * du + v])
        place = np.array([1, 0, 3, 2])
        cells += [cell, cell[[0, 3, 2, 1]]]
        faces += [face, face[::-1]]
        places += [place, place[::-1]]
    return np.array(cells), np.array(faces), np.array(places)


_CELLS, _FACES, _PLACES = _tables()


def corner_cells(crossings: Crossings) -> Ints:
    """The keys [n, 4] of the cells that hold each quad's corners."""
    return crossings.node[:, None] + _CELLS.take(2 * crossings.axis + crossings.entering, axis=0)


def following(sides: Ints) -> Ints:
    """The next side of the same quad, which is also the corner that a side ends at."""
    return sides & ~3 | (sides + 1) & 3


def pair_sides(grid: Grid, crossings: Crossings, wanted: Mask) -> tuple[Ints, Ints]:
    """Each wanted side's twin, and the sides whose face holds more than one arc."""
    kind = 2 * crossings.axis + crossings.entering
    sides = np.flatnonzero(wanted)
    face = (4 * crossings.node[:, None] + _FACES.take(kind, axis=0)).take(sides)
    order = np.argsort(face)
    sides, face = sides[order], face[order]
    if len(sides) % 2 or (face[::2] != face[1::2]).any():
        raise RuntimeError("the field overstates distance, so its surface does not close")
    twin = np.arange(wanted.size)
    twin[sides[::2]], twin[sides[1::2]] = sides[1::2], sides[::2]

    starts = 2 * np.flatnonzero(np.diff(face[::2], prepend=-1))
    counts = np.diff(starts, append=len(sides))
    crowded = [np.empty(0, np.int64)]
    for count in np.unique(counts[counts > 2]):
        ring = sides[starts[counts == count, None] + np.arange(count)]
        place, along = _PLACES[kind[ring >> 2], ring & 3], crossings.along[ring >> 2]
        order = np.argsort(2 * place + np.where(place < 2, along, 1 - along), axis=1)
        faces = face[starts[counts == count]]
        _pair_rings(grid, crossings, faces, np.take_along_axis(ring, order, axis=1), twin)
        crowded.append(ring.ravel())
    return twin, np.concatenate(crowded)


def _pair_rings(grid: Grid, crossings: Crossings, face: Ints, ring: Ints, twin: Ints) -> None:
    """Pair neighbours in each row of sides, likeliest first."""
    rows = np.arange(len(ring))[:, None]
    while count := ring.shape[1]:
        if count > 2:
            a, b = ring >> 2, np.roll(ring, -1, axis=1) >> 2
            cost = _whole_cost(_mismatch(crossings, a, b))
            doubtful = np.flatnonzero(cost.min(axis=1) > _PLAINLY_SMOOTH)
            if len(doubtful):
                detours = _detour(grid, crossings, face[doubtful, None], a[doubtful], b[doubtful])
                cost[doubtful] = cost[doubtful] / 50 + _whole_cost(detours)
            ring = ring[rows, (cost.argmin(axis=1)[:, None] + np.arange(count)) % count]
        twin[ring[:, 0]], twin[ring[:, 1]] = ring[:, 1], ring[:, 0]
        ring = ring[:, 2:]


def _whole_cost(cost: Floats) -> Floats:
    """Of four crossings, one pair settles the other."""
    return cost + np.roll(cost, 2, axis=1) if cost.shape[1] == 4 else cost


def _mismatch(crossings: Crossings, a: Ints, b: Ints) -> Floats:
    """How far two crossings are from lying on one plane."""
    chord = crossings.point[:, a] - crossings.point[:, b]
    m, n = crossings.normal[:, a], crossings.normal[:, b]
    cost: Floats = np.abs(dot(m, chord)) + np.abs(dot(n, chord)) + (1 - dot(m, n)) / 2
    return cost


def _detour(grid: Grid, crossings: Crossings, face: Ints, a: Ints, b: Ints) -> Floats:
    """How far the way from a to b, along their tangents, strays from the surface and the face.

    Each way fills a packet of its own, so two batches that share a face get the same answer.
    """
    start, end = crossings.point[:, a], crossings.point[:, b]
    m, n = crossings.normal[:, a], crossings.normal[:, b]
    up, low = np.eye(3)[:, face & 3], key_nodes(face >> 2)
    tangent = cross(up, m)
    sine = dot(n, tangent)
    bend = start + tangent * dot(n, end - start) / np.where(np.abs(sine) < 1e-6, 1e-6, sine)
    bend = np.where(dot(m, n) > 0.9, (start + end) / 2, bend)
    beyond = length(bend - np.clip(bend, low, low + 1))
    bend = np.where(beyond > 0.5, (start + end) / 2, bend)
    share = np.linspace(1, 0, 8, endpoint=False)
    legs = [tip[..., None] + (bend - tip)[..., None] * share for tip in (start, end)]
    off_surface = np.abs(grid.values(np.concatenate(legs, axis=-1))).max(axis=-1)
    cost: Floats = off_surface / np.minimum(crossings.slope[a], crossings.slope[b])
    return cost + 0.3 * np.minimum(beyond, 1)


def join_corners(twin: Ints, corners: Ints) -> tuple[Ints, Ints]:
    """Number the vertices: the vertex of each of `corners`, and one corner of each vertex."""
    step = np.arange(len(twin))
    step[corners] = following(twin[corners])
    least = np.arange(len(twin))
    while True:  # each round doubles how far a corner has looked round its vertex
        lower = np.minimum(least, least[step])
        if np.array_equal(lower, least):
            break
        least, step = lower, step[step]
    least = least[corners]
    leaders = corners[least == corners]
    number = np.empty(len(twin), np.int64)
    number[leaders] = np.arange(len(leaders))
    return number[least], leaders
