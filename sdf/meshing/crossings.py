"""Where the lattice's edges pass through the surface.

Only a change of sign is a surface. A flush cut, or two solids that touch, leaves a sheet where
the field falls to zero and rises again; nothing here mistakes that for a crossing.
"""

from dataclasses import dataclass, fields

import numpy as np

from sdf.meshing.arrays import Floats, Ints, Mask, length
from sdf.meshing.grid import BRICK, Grid, node_keys

_SIDE = BRICK + 1
_NODES = np.indices((_SIDE,) * 3).reshape(3, -1)
_NODES = np.pad(_NODES, ((0, 0), (0, -_NODES.shape[1] % 16)), "edge")  # whole packets
_SHORTEST_SPAN = 1 / 12  # of an edge; shorter ones are not searched for hidden crossings
_SEARCH_ROUNDS = 6
_SOLVER_ROUNDS = 24

# Opposite pairs of directions, none in a plane that a modeller would choose.
_SPOKES = np.array([[7, 3, 2], [-2, 7, 3], [3, -2, 7], [5, -6, -3]]).T / 8
_SPOKES = np.concatenate([np.zeros((3, 1)), _SPOKES, -_SPOKES], axis=1)


@dataclass(frozen=True)
class Crossings:
    node: Ints  # the key of the edge's lower end
    axis: Ints
    entering: Mask  # whether going up the axis leads into the solid
    along: Floats  # from 0 to 1
    point: Floats
    normal: Floats
    slope: Floats  # the size of the field's gradient

    def __len__(self) -> int:
        return len(self.node)

    def take(self, indices: Ints) -> "Crossings":
        return Crossings(*(getattr(self, f.name).take(indices, axis=-1) for f in fields(self)))

    def joined(self, other: "Crossings") -> "Crossings":
        pairs = ((getattr(self, f.name), getattr(other, f.name)) for f in fields(self))
        return Crossings(*(np.concatenate(pair, axis=-1) for pair in pairs))


@dataclass(frozen=True)
class Bricks:
    """The field at the nodes of some bricks."""

    low: Ints  # [3, n]
    values: Floats  # [5, 5, 5, n]
    slope: Floats  # [n]: a generous estimate of how fast the field changes in each brick


def sample_bricks(grid: Grid, low: Ints) -> Bricks:
    nodes = low.astype(float)[:, :, None] + _NODES[:, None, :]
    values = grid.values(nodes)
    unsure = np.abs(values) < 2 * grid.noise
    if unsure.any():
        values[unsure] = _settled(grid, nodes[:, unsure])
    values = np.ascontiguousarray(values[:, : _SIDE**3].T).reshape(_SIDE, _SIDE, _SIDE, -1)
    # A brick that is far from the surface after all needs no more work.
    near = np.abs(values).min(axis=(0, 1, 2)) < 0.9
    near |= (values.min(axis=(0, 1, 2)) < 0) & (values.max(axis=(0, 1, 2)) >= 0)
    values = values.compress(near, axis=-1)
    rises = np.stack([np.abs(np.diff(values, axis=a)).max(axis=(0, 1, 2)) for a in range(3)])
    return Bricks(low[:, near].astype(np.int64), values, np.minimum(1.25 * length(rises), 1))


def _settled(grid: Grid, nodes: Floats) -> Floats:
    """Values for nodes where the field is noise, with the sign of their surroundings.

    Each node fills a packet of its own, so every brick that shares it gets the same answer.
    """
    spokes = np.pad(_SPOKES, ((0, 0), (0, 16 - _SPOKES.shape[1]))) * 4 * grid.step
    values = grid.values(nodes[:, :, None] + spokes[:, None, :])
    around = values[:, 1 : _SPOKES.shape[1]].mean(axis=1)
    return np.where(np.abs(values[:, 0]) >= grid.noise, values[:, 0], around)


def find_crossings(grid: Grid, bricks: Bricks) -> Crossings:
    """Every crossing on the edges that lead up from the bricks' own nodes."""
    node, axis, first, last, slope = _suspect_edges(bricks)
    edges = _Edges(grid, node, axis)
    spans = np.stack([np.zeros(len(axis)), np.ones(len(axis)), first, last])
    edge, spans = _isolate(edges, spans, slope)
    order = np.argsort(edge, kind="stable")  # neighbours together, for the sampler's sake
    edge, spans = edge[order], spans.take(order, axis=1)
    along = _solve(edges, edge, spans)
    point = edges.points(edge, along)
    entering = spans[3] < 0
    gradient = grid.gradients(point)
    size = length(gradient)
    lost = np.flatnonzero(size < 1e-6)
    gradient[axis[edge[lost]], lost] = np.where(entering[lost], -1, 1)
    size[lost] = 1
    keys = node_keys(node)[edge]
    return Crossings(keys, axis[edge], entering, along, point, gradient / size, size)


def _suspect_edges(bricks: Bricks) -> tuple[Ints, Ints, Floats, Floats, Floats]:
    """Edges whose ends differ in sign, or are near enough to the surface to hide a thin wall."""
    values = bricks.values
    first = values[:-1, :-1, :-1]
    last = np.stack([values[1:, :-1, :-1], values[:-1, 1:, :-1], values[:-1, :-1, 1:]])
    suspect = ((first < 0) != (last < 0)) | (np.abs(first + last) < bricks.slope)
    found = np.flatnonzero(suspect.reshape(3 * BRICK**3, len(bricks.slope)).T)
    brick, place = np.divmod(found, 3 * BRICK**3)
    axis, *offset = np.indices((3, BRICK, BRICK, BRICK)).reshape(4, -1).take(place, axis=1)
    node = bricks.low.take(brick, axis=1) + offset
    index = place * len(bricks.slope) + brick
    return node, axis, first.ravel().take(index, mode="wrap"), last.take(index), bricks.slope[brick]


class _Edges:
    def __init__(self, grid: Grid, node: Ints, axis: Ints) -> None:
        self.grid = grid
        self._start = node.astype(float)
        self._axis = axis

    def points(self, edge: Ints, along: Floats) -> Floats:
        points = self._start.take(edge, axis=1)
        points.reshape(-1)[self._axis[edge] * len(edge) + np.arange(len(edge))] += along
        return points

    def values(self, edge: Ints, along: Floats) -> Floats:
        return self.grid.values(self.points(edge, along))

    def settled(self, edge: Ints, along: Floats) -> Floats:
        return _settled(self.grid, self.points(edge, along)) if len(edge) else along


def _isolate(edges: _Edges, spans: Floats, slope: Floats) -> tuple[Ints, Floats]:
    """Cut edges into spans that cross the surface once.

    The rows of `spans` are: start, end, the value at the start, the value at the end.
    """
    edge = np.arange(spans.shape[1])
    found_edges, found_spans = [], []
    for rounds_left in reversed(range(_SEARCH_ROUNDS)):
        start, end, first, last = spans
        crossed = (first < 0) != (last < 0)
        # With equal signs, aim for the bottom of a V: that finds a wall however thin it is.
        share = np.where(crossed, 0.5, np.abs(first) / (np.abs(first + last) + 1e-30))
        middle = start + (end - start) * np.clip(share, 0.02, 0.98)
        value = edges.values(edge, middle)
        unsure = np.flatnonzero(np.abs(value) < edges.grid.noise)
        value[unsure] = np.copysign(np.abs(value[unsure]) + 1e-30, first[unsure])
        unsure = unsure[crossed[unsure]]
        value[unsure] = edges.settled(edge[unsure], middle[unsure])
        steepest = slope[edge]
        bent = np.abs(2 * value - first - last) > 0.1 * steepest * (end - start)
        searching = (bent | ~crossed) & (rounds_left > 0)
        next_edges, next_spans = [], []
        for half in (start, middle, first, value), (middle, end, value, last):
            width = half[1] - half[0]
            changes = (half[2] < 0) != (half[3] < 0)
            may_hide = np.abs(half[2] + half[3]) < steepest * width
            again = searching & (width > _SHORTEST_SPAN) & (changes | may_hide)
            done, more = np.flatnonzero(changes & ~again), np.flatnonzero(again)
            found_edges.append(edge[done])
            found_spans.append(np.stack([row[done] for row in half]))
            next_edges.append(edge[more])
            next_spans.append(np.stack([row[more] for row in half]))
        edge, spans = np.concatenate(next_edges), np.concatenate(next_spans, axis=1)
    return np.concatenate(found_edges), np.concatenate(found_spans, axis=1)


def _solve(edges: _Edges, edge: Ints, spans: Floats) -> Floats:
    """The crossing in each span, strictly between its ends.

    A guess is tested just either side. A small value alone would not tell a surface from a sheet.
    """
    margin = 1e-6 * (spans[1] - spans[0])
    least, most = spans[0] + margin, spans[1] - margin
    along = np.empty(len(edge))
    live = np.arange(len(edge))
    step = edges.grid.step
    start, end, first, last = spans
    for count in range(_SOLVER_ROUNDS):
        guess = _secant(start, end, first, last) if count % 3 < 2 else (start + end) / 2
        before, after = np.maximum(guess - step, start), np.minimum(guess + step, end)
        low, high = edges.values(edge[live], before), edges.values(edge[live], after)
        flat = np.flatnonzero(np.abs(low) + np.abs(high) < edges.grid.noise / 2)  # along a sheet
        low[flat] = edges.settled(edge[live[flat]], before[flat])
        high[flat] = edges.settled(edge[live[flat]], after[flat])
        # The ends keep the signs that they were given.
        low, high = np.where(before == start, first, low), np.where(after == end, last, high)
        earlier = (low < 0) != (first < 0)
        later = ~earlier & ((high < 0) == (first < 0))
        along[live] = _secant(before, after, low, high)
        more = np.flatnonzero(earlier | later)
        if not len(more):
            break
        live, earlier = live[more], earlier[more]
        start, first = (
            np.where(earlier, a[more], b[more]) for a, b in ((start, after), (first, high))
        )
        end, last = (np.where(earlier, a[more], b[more]) for a, b in ((before, end), (low, last)))
    return np.clip(along, least, most)


def _secant(start: Floats, end: Floats, first: Floats, last: Floats) -> Floats:
    share: Floats = np.abs(first) / (np.abs(first) + np.abs(last) + 1e-300)
    return start + (end - start) * share
