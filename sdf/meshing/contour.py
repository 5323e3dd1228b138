"""The surface, a batch of bricks at a time, so that memory holds one batch's work.

Batches go in falling Morton order. A cell's edges start in its own brick or in higher ones, so
they are all known when its turn comes. A quad waits until its four cells have had theirs. No
crossing is computed twice, and so batches cannot disagree along their seams.
"""

from dataclasses import dataclass

import numpy as np

from sdf.meshing import thin
from sdf.meshing.arcs import corner_cells, following, join_corners, pair_sides
from sdf.meshing.arrays import Floats, Ints, Mask, cross, dot, repeated
from sdf.meshing.crossings import Crossings, find_crossings, sample_bricks
from sdf.meshing.grid import Grid, brick_ranks, key_nodes
from sdf.meshing.vertices import place_vertices

_UNSET = -1


@dataclass
class Patch:
    """Triangles, and the vertices that they use. Rows, as the simplifier and the writers want."""

    ids: Ints  # each vertex's number in the whole surface, rising
    vertices: Floats  # [n, 3]
    faces: Ints  # [m, 3], indices into `vertices`
    facing: Floats  # [m, 3]: the surface's outward normal at each triangle


class Contour:
    """Give `add` every near brick, highest first. The patches it returns make a closed surface."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self.thin: list[thin.ThinFeature] = []
        self.roughness = 0.0  # cubic cells between the surface and its tangent planes
        self.area = self.volume = 0.0  # estimates, in cells
        self._vertex_count = 0
        # The waiting quads, and the vertices that they use.
        self._crossings: Crossings | None = None
        self._corners = np.empty((0, 4), np.int64)
        self._splits = np.empty((0, 4), np.int64)  # a vertex in the middle of a side
        self._ids = np.empty(0, np.int64)
        self._positions = np.empty((3, 0))

    def add(self, low: Ints, last: bool) -> Patch:
        bricks = sample_bricks(self.grid, low)
        crossings = find_crossings(self.grid, bricks)
        # Each line of the lattice stands for a column one cell square, and there are three sets.
        height = crossings.point[crossings.axis, np.arange(len(crossings))]
        self.volume += float(np.where(crossings.entering, -height, height).sum()) / 3
        self.area += float((1 / np.abs(crossings.normal).sum(axis=0)).sum())
        fresh = np.full((len(crossings), 4), _UNSET)
        if self._crossings is not None:
            crossings = self._crossings.joined(crossings)
        corners = np.concatenate([self._corners, fresh])
        splits = np.concatenate([self._splits, fresh])

        floor = 0 if last else int(brick_ranks(low[:, :1])[0])
        cells = corner_cells(crossings)
        waiting = np.flatnonzero(brick_ranks(key_nodes(cells[:, 0])) < floor)
        due = corners == _UNSET
        due[waiting] &= brick_ranks(key_nodes(cells[waiting])) >= floor

        twin, crowded = pair_sides(self.grid, crossings, due | np.roll(due, -1, axis=1))
        placed = np.flatnonzero(due)
        vertex, leaders = join_corners(twin, placed)
        home = key_nodes(cells.take(leaders))
        positions, misses = place_vertices(self.grid, crossings, placed >> 2, vertex, home)
        corners.reshape(-1)[placed] = self._keep(positions)[vertex]
        self.roughness += float(misses.sum())
        self._split_doubled_sides(crossings, cells, corners, splits, twin, crowded)
        self.thin += thin.blunt_rims(self.grid, crossings, twin)
        self.thin += thin.unseen(self.grid, bricks, cells, floor)

        ready = np.ones(len(crossings), bool)
        ready[waiting] = False
        patch = self._triangulate(crossings, corners, splits, ready)
        self._crossings = crossings.take(waiting)
        self._corners, self._splits = corners[waiting], splits[waiting]
        needed = np.isin(self._ids, np.concatenate([self._corners, self._splits]))
        self._ids, self._positions = self._ids[needed], self._positions[:, needed]
        return patch

    @property
    def seam(self) -> Ints:
        """The vertices that later patches will use."""
        return self._ids

    def _keep(self, positions: Floats) -> Ints:
        ids = self._vertex_count + np.arange(positions.shape[1])
        self._vertex_count += len(ids)
        self._ids = np.concatenate([self._ids, ids])
        self._positions = np.concatenate([self._positions, positions], axis=1)
        return ids

    def _rows(self, ids: Ints) -> Ints:
        """Where vertices are kept. The newest are a run of numbers at the end."""
        rows = ids - (self._vertex_count - len(self._ids))
        old = (rows < 0) | (self._ids.take(rows, mode="clip") != ids)
        rows[old] = np.searchsorted(self._ids, ids[old])
        return rows

    def _split_doubled_sides(
        self,
        crossings: Crossings,
        cells: Ints,
        corners: Ints,
        splits: Ints,
        twin: Ints,
        sides: Ints,
    ) -> None:
        """Where two arcs of a face join the same two vertices, put a vertex on each arc."""
        start, end = corners.take(sides), corners.take(following(sides))
        known = (start != _UNSET) & (start < end)
        sides = sides[known][repeated(start[known] << 32 | end[known])]
        if len(sides):
            members = np.concatenate([sides, twin[sides]])
            vertex = np.tile(np.arange(len(sides)), 2)
            home = key_nodes(cells.take(sides))
            positions, _ = place_vertices(self.grid, crossings, members >> 2, vertex, home)
            splits.reshape(-1)[members] = self._keep(positions)[vertex]

    def _triangulate(self, crossings: Crossings, corners: Ints, splits: Ints, ready: Mask) -> Patch:
        """Two triangles a quad, or a fan round its crossing where a diagonal would not do."""
        fanned = ready & ((splits.max(axis=1) != _UNSET) | _share_diagonals(corners))
        plain, fans = np.flatnonzero(ready & ~fanned), np.flatnonzero(fanned)
        hub = np.repeat(self._keep(crossings.point[:, fans]), 4)
        start, split = corners[fans].ravel(), splits[fans].ravel()
        end, halved = np.roll(corners[fans], -1, axis=1).ravel(), split != _UNSET
        blades = np.stack([hub, start, np.where(halved, split, end)], axis=1)
        halves = np.stack([hub, split, end], axis=1)[halved]
        quads = self._rows(corners[plain])
        pairs = _halve(quads, self._positions, crossings.normal.take(plain, axis=1))
        faces = np.concatenate([pairs, self._rows(blades), self._rows(halves)])
        owner = np.concatenate([plain.repeat(2), fans.repeat(4), fans.repeat(4)[halved]])
        facing = np.ascontiguousarray(crossings.normal.T).take(owner, axis=0)
        return Patch(self._ids, self._positions.T.copy(), faces, facing)


def _share_diagonals(corners: Ints) -> Mask:
    """Quads with a diagonal in common, as the two sides of a thin rim may have."""
    a, b = corners[:, :2], corners[:, 2:]
    diagonals = np.minimum(a, b) << 32 | np.maximum(a, b)
    ordered = np.sort(diagonals, axis=None)
    doubled = ordered[1:][(ordered[1:] == ordered[:-1]) & (ordered[1:] >= 0)]
    if not len(doubled):
        return np.zeros(len(corners), bool)
    found = doubled.take(np.searchsorted(doubled, diagonals), mode="clip") == diagonals
    shared: Mask = found[:, 0] | found[:, 1]
    return shared


def _halve(quads: Ints, positions: Floats, normal: Floats) -> Ints:
    """Cut each quad along the diagonal that leaves its worse triangle the better."""
    a, b, c, d = (positions.take(quads[:, k], axis=1) for k in range(4))
    b, c, d = b - a, c - a, d - a
    abc, acd, abd = (dot(cross(p, q), normal) for p, q in ((b, c), (c, d), (b, d)))
    turned = np.minimum(abd, abc + acd - abd) > np.minimum(abc, acd)
    halves = np.where(turned[:, None], quads[:, [1, 2, 3, 1, 3, 0]], quads[:, [0, 1, 2, 0, 2, 3]])
    return halves.reshape(-1, 3)
