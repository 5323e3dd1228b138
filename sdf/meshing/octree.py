"""An octree round the surface, with the crossings on the shortest edges between its cells.

Positions on the lattice are whole numbers. A cell keeps its number when it is split, and so does a
crossing when its edge is.
"""

from dataclasses import dataclass, fields

import numpy as np

from sdf.meshing.arrays import Floats, Ints, Mask, length, morton
from sdf.meshing.crossings import Segments, isolate, solve
from sdf.meshing.sampling import ImplicitSolid, Probe

SIDE = 1 << 19  # of the root, on the lattice
LARGEST = SIDE >> 5  # the cells that meshing starts from

_BATCH = 1 << 15  # cells that are split at once
_KEY = np.array([1 << 42, 1 << 21, 1])  # packs a position, or the sum of an edge's two ends
_OCTANTS = np.indices((2, 2, 2)).reshape(3, -1)
# A cell's twelve edges, by the corners at their ends.
_EDGES = np.array([(a, a | bit) for bit in (4, 2, 1) for a in range(8) if not a & bit]).T
# Round dimensions put no face on a plane of a lattice that is shifted by these shares of a cell.
_SHIFT = np.array([0.3819660, 0.4142136, 0.3660254])
# By axis: the four cells round an edge, counter-clockwise seen from its upper end.
_AROUND = np.array(
    [np.roll([[0, 0, 0, 0], [-1, 0, 0, -1], [-1, -1, 0, 0]], a, 0) for a in range(3)]
)


@dataclass
class Crossings:
    axis: Ints
    size: Ints  # of the edge; 0 once the edge has been split
    node: Ints  # [3, n]: the edge's lower end
    entering: Mask  # whether going up the axis leads into the solid
    point: Floats
    normal: Floats
    slope: Floats  # the size of the SDF's gradient
    cells: Ints  # [4, n], counter-clockwise seen from outside the solid


def _joined(parts: list[Crossings]) -> Crossings:
    names = [each.name for each in fields(Crossings)]
    return Crossings(*(np.concatenate([getattr(p, name) for p in parts], -1) for name in names))


class Octree:
    """Every cell that the surface may pass through is a leaf, or has been split."""

    def __init__(self, solid: ImplicitSolid) -> None:
        cell = solid.size / (SIDE // LARGEST - 2)
        self.unit = cell / LARGEST  # millimetres to one step of the lattice
        # A plane of nodes passes through the bounds however flat they are.
        shift = _SHIFT * np.minimum(cell, (solid.high - solid.low) / 2)
        self.probe = Probe(solid, (solid.low + solid.high - self.unit * SIDE) / 2 + shift, cell)
        self.low: Ints = np.zeros((3, 0), np.int64)
        self.size: Ints = np.zeros(0, np.int64)
        self.is_leaf: Mask = np.zeros(0, bool)
        self._slope = np.zeros(0)  # a generous estimate of the SDF's gradient in each cell
        self._node_keys, self._node_values = np.array([-1]), np.zeros(1)
        self._edge_keys = np.array([-1])
        self._codes, self._leaves = np.zeros(0, np.int64), np.zeros(0, np.int64)

        low, size = np.zeros((3, 1), np.int64), np.array([SIDE])
        while len(size) and size[0] > LARGEST:
            low, size, _ = self._near_children(low, size)
        self.crossings = self._add_cells(low, size, np.ones(len(size)))
        self._sort_leaves(np.arange(len(size)))
        self._find_cells(np.arange(len(self.crossings.axis)))

    def split(self, cells: Ints) -> Ints:
        """Split some leaves. Returns the leaves that are new, or whose crossings have changed."""
        first_cell, first_crossing = len(self.size), len(self.crossings.axis)
        self.is_leaf[cells] = False
        parts = [self.crossings]
        for start in range(0, len(cells), _BATCH):
            some = cells[start : start + _BATCH]
            low, size, parent = self._near_children(self.low[:, some], self.size[some])
            parts.append(self._add_cells(low, size, 0.75 * self._slope[some[parent]]))
        old, self.crossings = self.crossings, _joined(parts)
        self._sort_leaves(np.arange(first_cell, len(self.size)))

        touched = np.flatnonzero((old.size > 0) & ~self.is_leaf[old.cells].all(axis=0))
        around = old.cells[:, touched]
        halved = (~self.is_leaf[around] & (self.size[around] == old.size[touched])).any(axis=0)
        self.crossings.size[touched[halved]] = 0
        moved = np.r_[touched[~halved], np.arange(first_crossing, len(self.crossings.axis))]
        self._find_cells(moved)
        changed = np.arange(len(self.size)) >= first_cell
        changed[around] = changed[self.crossings.cells[:, moved]] = True
        return np.flatnonzero(changed & self.is_leaf)

    def leaf_at(self, places: Ints) -> Ints:
        """The leaf that holds each of these steps of the lattice [3, n], or -1."""
        if not len(self._leaves):
            return np.full(places.shape[1], -1)
        codes = morton(np.clip(places, 0, SIDE - 1))
        index = np.searchsorted(self._codes, codes, side="right") - 1
        leaf, beyond = self._leaves[index], codes - self._codes[index]
        return np.where((beyond >= 0) & (beyond < self.size[leaf] ** 3), leaf, -1)

    def box(self, cells: Ints) -> tuple[Floats, Floats]:
        low = self.lengths(self.low.take(cells, axis=1))
        return low, low + self.lengths(self.size[cells])

    def lengths(self, steps: Ints) -> Floats:
        """Steps of the lattice in millimetres."""
        return np.multiply(steps, self.unit, dtype=np.float64)

    def _near_children(self, low: Ints, size: Ints) -> tuple[Ints, Ints, Ints]:
        """The children that the Lipschitz bound does not prove empty, and each one's parent."""
        half = np.repeat(size // 2, 8)
        children = np.repeat(low, 8, axis=1) + half * np.tile(_OCTANTS, len(size))
        values = self.probe.values((children + half / 2) * self.unit)
        radius = half * self.unit * 3**0.5 / 2
        near = np.flatnonzero(np.abs(values) <= 1.02 * radius + 8 * self.probe.noise)
        return children.take(near, axis=1), half[near], near // 8

    def _add_cells(self, low: Ints, size: Ints, least_slope: Floats) -> Crossings:
        """Add leaves, and find the crossings on those of their edges that are new."""
        keys = (_KEY @ low)[:, None] + size[:, None] * (_KEY @ _OCTANTS)
        values = self._values_at(keys.ravel()).reshape(-1, 8).T
        first, last = values[_EDGES[0]], values[_EDGES[1]]
        rises = np.abs(last - first).reshape(3, 4, -1).max(axis=1)
        slope = np.clip(1.25 * length(rises) / (size * self.unit), least_slope, 1.05)
        self.low, self.size = np.c_[self.low, low], np.r_[self.size, size]
        self.is_leaf = np.r_[self.is_leaf, np.ones(len(size), bool)]
        self._slope = np.r_[self._slope, slope]

        middles, index = np.unique(keys[:, _EDGES[0]] + keys[:, _EDGES[1]], return_index=True)
        place, known = _look_up(self._edge_keys, middles)
        self._edge_keys = np.insert(self._edge_keys, place[~known], middles[~known])
        cell, edge = np.divmod(np.sort(index[~known]), 12)
        node = low.take(cell, axis=1) + size[cell] * _OCTANTS.take(_EDGES[0, edge], axis=1)
        ends = first[edge, cell], last[edge, cell]
        return self._cross(node, edge // 4, size[cell], *ends, slope[cell])

    def _values_at(self, keys: Ints) -> Floats:
        """The SDF at nodes. Each is sampled once, so that its cells agree on its sign."""
        distinct, index, inverse = np.unique(keys, return_index=True, return_inverse=True)
        place, known = _look_up(self._node_keys, distinct)
        values = self._node_values.take(place, mode="clip")
        new = np.flatnonzero(~known)
        nearby = new[np.argsort(index[new])]
        nodes = distinct[nearby] // _KEY[:, None] & (1 << 21) - 1
        values[nearby] = self.probe.signed(nodes * self.unit)
        self._node_keys = np.insert(self._node_keys, place[new], distinct[new])
        self._node_values = np.insert(self._node_values, place[new], values[new])
        return values[inverse]

    def _cross(
        self, node: Ints, axis: Ints, size: Ints, first: Floats, last: Floats, slope: Floats
    ) -> Crossings:
        long = self.lengths(size)
        edges = Segments(self.lengths(node), np.eye(3).take(axis, axis=1) * long, long)
        edge, spans = isolate(self.probe, edges, first, last, slope)
        point = edges.points(edge, solve(self.probe, edges, edge, spans))
        axis, entering = axis[edge], spans[3] < 0
        step = long[edge] / 128
        value, gradient = self.probe.linearised(point, step)
        # The samples' mean is not 0 if they reach round an edge or through a thin wall.
        again = np.flatnonzero(np.abs(value) > 0.02 * step * length(gradient))
        _, gradient[:, again] = self.probe.linearised(point[:, again], step[again] / 32)
        lost = np.flatnonzero(length(gradient) < 1e-6)
        gradient[axis[lost], lost] = np.where(entering[lost], -1, 1)
        steepness, cells = length(gradient), np.zeros((4, len(edge)), np.int32)
        where = axis.astype(np.int8), size[edge].astype(np.int32), node[:, edge].astype(np.int32)
        return Crossings(*where, entering, point, gradient / steepness, steepness, cells)

    def _sort_leaves(self, new: Ints) -> None:
        kept = self.is_leaf[self._leaves]
        codes = np.r_[self._codes[kept], morton(self.low[:, new])]
        order = np.argsort(codes, kind="stable")
        self._codes, self._leaves = codes[order], np.r_[self._leaves[kept], new][order]

    def _find_cells(self, which: Ints) -> None:
        crossings = self.crossings
        node, around = crossings.node[:, which], _AROUND[crossings.axis[which]]
        cells = np.stack([self.leaf_at(node + around[:, :, k].T) for k in range(4)])
        if (cells < 0).any():
            raise RuntimeError("the SDF overstates distance, so its surface does not close")
        crossings.cells[:, which] = np.where(crossings.entering[which], cells[::-1], cells)


def _look_up(table: Ints, keys: Ints) -> tuple[Ints, Mask]:
    """Where keys belong in a sorted table, and whether they are there."""
    place = np.searchsorted(table, keys)
    return place, table.take(place, mode="clip") == keys
