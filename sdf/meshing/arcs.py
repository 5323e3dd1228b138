"""Arcs: how the surface runs from one crossing to another, across a face between two cells.

Going round a crossing, *side* k leads from its cell k to the next one, through a face. Sides are
numbered 4 * crossing + k. An arc joins a side that leads one way through a face to a side that
leads back. Any pairing in which arcs do not cross gives a closed, oriented surface, so the geometry
only picks the likeliest.
"""

from dataclasses import dataclass

import numpy as np

from sdf.meshing.arrays import Floats, Ints, Mask, cross, dot, length, unit
from sdf.meshing.octree import Crossings, Octree
from sdf.meshing.sampling import Probe

SHARP = 0.99  # normals with a smaller cosine between them may have an edge between them
INSET = 1e-4  # of a cell: how far within its face or cell a vertex stays


@dataclass
class Arcs:
    sides: Ints  # [2, n]
    bend: Floats  # an arc is two straight lines, which meet here
    is_sharp: Mask  # whether it bends where its tangents meet
    is_creased: Mask  # whether the solid has an edge there, and not just a curve
    error: Floats  # how far it strays from the surface
    crosses: Mask  # whether it crosses another arc


def find_arcs(tree: Octree, sides: Ints, source: Ints, target: Ints) -> Arcs:
    """Pair up all the sides of some faces. Each leads from the cell `source` to `target`."""
    face = np.minimum(source, target).astype(np.int64) << 32 | np.maximum(source, target)
    order = np.argsort(face)
    sides, face = sides[order], face[order]
    if len(sides) % 2 or (face[::2] != face[1::2]).any():
        raise RuntimeError("the SDF overstates distance, so its surface does not close")
    face = face[::2]
    (low, high), (other_low, other_high) = tree.box(face >> 32), tree.box(face & 0xFFFFFFFF)
    low, high = np.maximum(low, other_low), np.minimum(high, other_high)
    axis = (high - low).argmin(axis=0)

    starts = np.flatnonzero(np.diff(face, prepend=-1))
    counts = np.diff(starts, append=len(face))
    crowded = [starts[counts == n, None] + np.arange(n) for n in np.unique(counts[counts > 1])]
    pairs = sides.reshape(-1, 2)
    for arcs in crowded:
        centre, up = (low + high)[:, arcs[:, :1]] / 2, axis[arcs[:, :1]]
        ring = _in_order(tree.crossings, pairs[arcs].reshape(len(arcs), -1), centre, up)
        pairs[arcs] = _paired(tree.crossings, ring)

    ends = pairs.T >> 2
    inset = INSET * (high - low)
    bend, is_sharp, error = _bends(
        tree.probe, tree.crossings, ends, axis, low + inset, high - inset
    )
    crosses = np.zeros(len(axis), bool)
    for arcs in crowded:
        start, end = (tree.crossings.point[:, row[arcs]] for row in ends)
        crosses[arcs] = _any_cross(start, bend[:, arcs], end, axis[arcs[:, 0]])[:, None]
    is_creased = is_sharp.copy()
    is_creased[is_sharp] = _are_creased(tree, ends[:, is_sharp], bend[:, is_sharp])
    return Arcs(pairs.T, bend, is_sharp, is_creased, error, crosses)


def _are_creased(tree: Octree, ends: Ints, bend: Floats) -> Mask:
    """Whether the normal makes much of its turn along each arc at the bend."""
    beside = []
    for row in ends:
        back = tree.crossings.point[:, row] - bend
        beside.append(unit(tree.probe.linearised(bend + back / 5, length(back) / 40)[1]))
    m, n = (tree.crossings.normal[:, row] for row in ends)
    return length(beside[0] - beside[1]) > 0.45 * length(m - n)


def _in_order(crossings: Crossings, sides: Ints, centre: Floats, axis: Ints) -> Ints:
    """Each row of sides, in order round its face."""
    offset = crossings.point[:, sides >> 2] - centre
    x, y = (np.take_along_axis(offset, (axis[None] + k) % 3, axis=0)[0] for k in (1, 2))
    return np.take_along_axis(sides, np.argsort(np.arctan2(y, x), axis=1), axis=1)


def _paired(crossings: Crossings, ring: Ints) -> Ints:
    """Pair neighbours in each row of sides, likeliest first. Returns [row, arc, 2]."""
    rows, pairs = np.arange(len(ring))[:, None], []
    while (count := ring.shape[1]) > 2:
        cost = _mismatch(crossings, ring >> 2, np.roll(ring, -1, axis=1) >> 2)
        if count == 4:  # one pair settles the other
            cost += np.roll(cost, 2, axis=1)
        ring = ring[rows, (cost.argmin(axis=1)[:, None] + np.arange(count)) % count]
        pairs.append(ring[:, :2])
        ring = ring[:, 2:]
    return np.stack([*pairs, ring], axis=1)


def _mismatch(crossings: Crossings, a: Ints, b: Ints) -> Floats:
    """How far two crossings are from lying on one plane."""
    chord = unit(crossings.point[:, a] - crossings.point[:, b])
    m, n = crossings.normal[:, a], crossings.normal[:, b]
    cost: Floats = np.abs(dot(m, chord)) + np.abs(dot(n, chord)) + (1 - dot(m, n)) / 2
    return cost


def _bends(
    probe: Probe, crossings: Crossings, ends: Ints, axis: Ints, low: Floats, high: Floats
) -> tuple[Floats, Mask, Floats]:
    """The better of two bends for each arc: on the surface half way, or where its tangents meet."""
    start, end = (crossings.point.take(row, axis=1) for row in ends)
    m, n = (crossings.normal.take(row, axis=1) for row in ends)
    slopes, up = crossings.slope[ends], np.eye(3).take(axis, axis=1)
    slope, chord = slopes.min(axis=0), length(end - start)

    facing = unit(m + n) * (1 - up)
    downhill = facing / (np.maximum(dot(facing, facing), 0.02) * slopes.mean(axis=0))
    bend = middle = (start + end) / 2
    for _ in range(2):
        bend = np.clip(bend - downhill * probe.values(bend), middle - chord / 2, middle + chord / 2)
        bend = np.clip(bend, low, high)
    error = _straying(probe, start, bend, end) / slope

    some = np.flatnonzero(dot(m, n) < SHARP)
    start, end, m, n, up, low, high = (x[:, some] for x in (start, end, m, n, up, low, high))
    reach, corner = 2 * length(high - low), middle[:, some]
    tangents = (start, m), (end, n)
    for refined in False, True:
        if refined:
            tangents = nearer_plane(probe, start, m, corner), nearer_plane(probe, end, n, corner)
        corner = _meeting(*tangents[0], *tangents[1], up, start, reach)
    within = np.clip(corner, low, high)
    off_surface, clipped = np.abs(probe.values(corner)) / slope[some], length(corner - within)
    straying = np.maximum(_straying(probe, start, within, end) / slope[some], off_surface)
    better = straying < error[some]
    is_sharp = np.zeros(len(axis), bool)
    is_sharp[some] = better
    bend[:, is_sharp] = within[:, better]
    error[some] = with_corner(error[some], straying, off_surface, clipped)
    return bend, is_sharp, error


def with_corner(smooth: Floats, sharp: Floats, off_surface: Floats, clipped: Floats) -> Floats:
    """The error of the better of two fits, where the sharp one had to be `clipped` into its cell.

    The SDF is small all through a thin wedge, so it does not show how much of the tip is lost.
    """
    is_real = (sharp < smooth) | (off_surface < 0.05 * clipped)
    return np.maximum(np.minimum(smooth, sharp), clipped * is_real)


def _straying(probe: Probe, start: Floats, bend: Floats, end: Floats) -> Floats:
    halves = np.stack([start + bend, bend + end], axis=2) / 2
    values = np.abs(probe.values(halves))
    return np.maximum(values[:, 0], values[:, 1])


def nearer_plane(
    probe: Probe, point: Floats, normal: Floats, target: Floats
) -> tuple[Floats, Floats]:
    """A point and a normal of the same face of the solid, most of the way to `target`."""
    nearer, step = point + 0.8 * (target - point), length(target - point) / 40
    value, gradient = probe.linearised(nearer, step)
    slope = np.maximum(length(gradient), 1e-9)
    found, height = gradient / slope, value / slope
    # A point that is further from the surface than from the edge may be nearer to the other face.
    same_face = (dot(found, normal) > 0.9) & (np.abs(height) < 4 * step) & (step > probe.noise / 2)
    return np.where(same_face, nearer - found * height, point), np.where(same_face, found, normal)


def _meeting(
    p: Floats, m: Floats, q: Floats, n: Floats, up: Floats, start: Floats, reach: Floats
) -> Floats:
    """Where two tangent planes meet in the face through `start`, or a point within `reach`."""
    along_m, along_n = cross(m, up), cross(up, n)
    sine = dot(m, along_n)
    offset = along_n * dot(m, p - start) + along_m * dot(n, q - start)
    offset /= np.where(np.abs(sine) < 1e-9, 1e-9, sine)
    meeting: Floats = start + np.clip(offset, -reach, reach)
    return meeting


def _any_cross(start: Floats, bend: Floats, end: Floats, axis: Ints) -> Mask:
    """For each face, whether any two lines of its arcs [3, face, arc] cross."""
    a, b = np.concatenate([start, end], axis=2), np.concatenate([bend, bend], axis=2)
    inward = cross(np.eye(3)[:, axis, None], b - a)[..., None]
    heights = [dot(inward, ends[:, :, None] - a[..., None]) for ends in (a, b)]
    straddles = heights[0] * heights[1] < 0
    arc = np.arange(a.shape[2]) % start.shape[2]
    crossing: Mask = (straddles & straddles.transpose(0, 2, 1) & (arc != arc[:, None])).any((1, 2))
    return crossing
