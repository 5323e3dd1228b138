"""Witnesses: points of the true surface, which show up what the octree's edges have missed."""

import numpy as np

from sdf.meshing.arrays import Floats, Ints, Mask, cross, dot, greatest, length, ranges, unit
from sdf.meshing.crossings import Segments, solve
from sdf.meshing.octree import LARGEST, Octree
from sdf.meshing.patches import Blades
from sdf.meshing.sampling import Probe

_SEARCH_STEPS = 20


class Witnesses:
    """Points of the surface near a *proxy*: triangles that have the solid's small features."""

    def __init__(self, tree: Octree, proxy: Floats, step: float) -> None:
        """`proxy` is [triangle, corner, xyz]. The search for the surface starts with `step`."""
        self.tree = tree
        points, normals = _scattered((proxy - tree.probe.origin).T, LARGEST * tree.unit)
        self.points = _onto_surface(tree.probe, points, normals, step)
        self._places = np.floor(self.points / tree.unit).astype(np.int64)
        self._cell = tree.leaf_at(self._places)

    def misses(self, cells: Ints, blades: Blades) -> tuple[Floats, Floats]:
        """For each cell, the furthest that one of its witnesses is from its patches, and the
        furthest that one is from the smooth curve that the SDF has over them."""
        tree = self.tree
        if not len(self._cell):
            return np.zeros(len(cells)), np.zeros(len(cells))
        moved = np.flatnonzero((self._cell >= 0) & ~tree.is_leaf[self._cell])
        self._cell[moved] = tree.leaf_at(self._places[:, moved])
        some = np.flatnonzero(np.isin(self._cell, cells))
        cell = self._cell[some]
        first, end = (np.searchsorted(blades.cell, cell, side) for side in ("left", "right"))
        owner, blade = ranges(first, end - first)
        owner, blade, crossing = owner.repeat(2), blade.repeat(2), blades.ends.T[blade].ravel()
        point = self.points[:, some[owner]]
        corners = blades.hub[:, blade], blades.bend[:, blade], tree.crossings.point[:, crossing]
        distances, nearest = _to_triangles(point, *corners), tree.lengths(tree.size[cell])
        np.minimum.at(nearest, owner, distances)

        best, bumps = np.flatnonzero(distances == nearest[owner]), nearest.copy()
        triangles = np.stack([corner[:, best] for corner in corners], axis=1)
        bumps[owner[best]] = _off_curve(tree, point[:, best], triangles, crossing[best])
        slot = np.searchsorted(cells, cell)
        return greatest(slot, nearest, len(cells)), greatest(slot, bumps, len(cells))


def _off_curve(tree: Octree, point: Floats, corners: Floats, crossing: Ints) -> Floats:
    """How far points are from the quadratic that fits the SDF over triangles [xyz, corner, n]."""
    a, b, c = corners.transpose(1, 0, 2)
    normal = cross(b - a, c - a)
    weights = np.stack(
        [dot(cross(p - point, q - point), normal) for p, q in ((b, c), (c, a), (a, b))]
    )
    weights = np.maximum(weights, 1e-300)
    weights /= weights.sum(axis=0)
    at_corners = tree.probe.values(corners)
    at_middles = tree.probe.values((corners + np.roll(corners, -1, axis=1)) / 2)
    fitted = dot(weights * (2 * weights - 1), at_corners)
    fitted += 4 * dot(weights * np.roll(weights, -1, axis=0), at_middles)
    distance = length(point - np.einsum("ikn,kn->in", corners, weights))
    side = np.sign(dot(point - a, normal) * dot(normal, tree.crossings.normal[:, crossing]))
    off: Floats = np.abs(side * distance + fitted / tree.crossings.slope[crossing])
    return off


def hide_surface(tree: Octree, cells: Ints) -> Mask:
    """Which of some cells that have no crossings are seen to have surface within them."""
    low, high = tree.box(cells)
    centre, half = (low + high) / 2, (high - low)[0] / 2
    value, gradient = tree.probe.linearised(centre, half / 64)
    step = unit(gradient) * value / np.maximum(length(gradient), 1e-9)
    some = np.flatnonzero(np.abs(step).max(axis=0) < half)
    found = np.zeros(len(cells), bool)
    for overshoot in 1.02, 1.3:
        point = np.clip((centre - overshoot * step)[:, some], low[:, some], high[:, some])
        found[some] |= tree.probe.values(point) * np.sign(value[some]) < -tree.probe.noise
    return found


def _scattered(corners: Floats, spacing: float) -> tuple[Floats, Floats]:
    """Points down the length of each triangle [xyz, corner, n], and its normal at each."""
    a, b, c = corners.transpose(1, 0, 2)
    sides = np.stack([length(b - c), length(c - a), length(a - b)])
    tip = np.take_along_axis(corners, sides.argmin(axis=0)[None, None], axis=1)[:, 0]
    counts = np.ceil(sides.max(axis=0) / spacing).astype(np.int64)
    owner, index = ranges(np.zeros_like(counts), counts)
    spine = (a + b + c - 3 * tip) / 2
    points = tip[:, owner] + spine[:, owner] * (index + 2 / 3) / counts[owner]
    return points, unit(cross(b - a, c - a))[:, owner]


def _onto_surface(probe: Probe, points: Floats, normals: Floats, step: float) -> Floats:
    """Where the sign changes along each normal, if it does so nearby."""
    above, below = probe.signed(points + step * normals), probe.signed(points - step * normals)
    inward = above >= 0
    ways = np.where(inward, -normals, normals)
    lines = Segments(points, ways, np.ones(len(above)))
    ends = np.full(len(above), step)
    spans = np.stack([-ends, ends, np.where(inward, above, below), np.where(inward, below, above)])
    for _ in range(_SEARCH_STEPS):
        live = np.flatnonzero((spans[2] < 0) == (spans[3] < 0))
        _, start, _, value = spans[:, live]
        end = start + np.maximum(1.1 * np.abs(value), 0.5 * start)
        spans[:, live] = start, end, value, probe.signed(lines.points(live, end))
    found = np.flatnonzero((spans[2] < 0) != (spans[3] < 0))
    return lines.points(found, solve(probe, lines, found, spans[:, found]))


def _to_triangles(point: Floats, a: Floats, b: Floats, c: Floats) -> Floats:
    normal = unit(cross(b - a, c - a))
    over, nearest = np.ones(point.shape[1], bool), np.full(point.shape[1], np.inf)
    for start, end in (a, b), (b, c), (c, a):
        side, offset = end - start, point - start
        over &= dot(cross(side, offset), normal) > 0
        share = np.clip(dot(offset, side) / np.maximum(dot(side, side), 1e-300), 0, 1)
        nearest = np.minimum(nearest, length(offset - side * share))
    return np.where(over, np.abs(dot(point - a, normal)), nearest)
