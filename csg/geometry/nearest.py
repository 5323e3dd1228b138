"""The nearest of many triangles, or of many lines, to each of many points."""

from __future__ import annotations

from functools import reduce

import numpy as np

from csg.geometry.triangles import Floats, Indices, unit

_LEAF = 4  # triangles
_BATCH = 4096  # points
_FIRST_REACH, _GROWTH = 1e-4, 4  # a share of the whole box, and how it grows
_FEW_PAIRS = 3000  # up to this many, trying every pair is quicker than the tree


class Nearest:
    """A tree of boxes over `corners` [n, 3, xyz], or over lines [n, 2, xyz].

    The tree is complete, so each level is one array, and all the points descend it together.
    """

    def __init__(self, corners: Floats) -> None:
        self._corners = corners
        self._order: Indices = np.empty(0, np.int64)
        self._planes: Floats | None = None
        self._levels: list[tuple[Floats, Floats]] = []

    def _build(self) -> None:
        depth = ((len(self._corners) - 1) // _LEAF).bit_length()
        order = np.arange(_LEAF << depth) * len(self._corners) // (_LEAF << depth)
        middles = _folded(np.add, self._corners) / self._corners.shape[1]
        coordinates = middles.T.copy()
        for level in range(depth):
            groups = order.reshape(1 << level, -1)
            places = coordinates.take(groups, axis=1)
            keys = places[np.ptp(places, axis=2).argmax(axis=0), np.arange(len(groups))]
            order = np.take_along_axis(groups, keys.argpartition(keys.shape[1] // 2), 1).ravel()
        self._order = order.reshape(-1, _LEAF)
        leaves = self._corners.take(self._order, axis=0)
        self._noise = 1e-24 * float(_squares(middles).max()) + 1e-200
        self._middles = middles.take(order, axis=0)
        self._boxes = _folded(np.minimum, leaves), _folded(np.maximum, leaves)
        self._levels = [(_folded(np.minimum, self._boxes[0]), _folded(np.maximum, self._boxes[1]))]
        if leaves.shape[2] == 3:
            first, second, third = leaves.transpose(2, 0, 1, 3)
            normals = unit(np.cross(second - first, third - first))
            self._planes = np.dstack([normals, -(normals * first).sum(axis=2)])
        while len((below := self._levels[0])[0]) > 1:
            low, high = (side.reshape(-1, 2, 3) for side in below)
            self._levels.insert(0, (_folded(np.minimum, low), _folded(np.maximum, high)))

    def find(self, points: Floats) -> tuple[Indices, Floats]:
        """For each point, which triangle or line is nearest, and the nearest point of that."""
        count = len(self._corners)
        if len(points) * count <= _FEW_PAIRS:
            return self._best(points, *np.divmod(np.arange(len(points) * count), count))
        if not self._levels:
            self._build()
        found = [self._search(points[k : k + _BATCH]) for k in range(0, len(points), _BATCH)]
        return np.concatenate([each[0] for each in found]), np.concatenate([e[1] for e in found])

    def _search(self, points: Floats) -> tuple[Indices, Floats]:
        """Each point looks ever further, or as far as the nearest that it has seen."""
        (low,), (high,) = self._levels[0]
        reach = _gaps(low, high, points) + _FIRST_REACH**2 * _squares(high - low) + self._noise
        found, feet = np.zeros(len(points), np.int64), points.copy()
        live: Indices = np.arange(len(points))
        while len(live):
            point, item = self._candidates(points[live], reach[live])
            seen, point = np.unique(point, return_inverse=True)
            seen = live[seen]
            found[seen], feet[seen] = self._best(points[seen], point, item)
            squares = np.full(len(points), np.inf)
            squares[seen] = _squares(feet[seen] - points[seen])
            live = live[squares[live] > reach[live]]
            reach = np.minimum(_GROWTH**2 * reach, squares * (1 + 1e-6))
        return found, feet

    def _candidates(self, points: Floats, reach: Floats) -> tuple[Indices, Indices]:
        """Pairs of a point and a triangle or line that may be within the root of its `reach`."""
        point: Indices = np.arange(len(points))
        box: Indices = 0 * point
        for low, high in self._levels[1:]:
            pair = [side.reshape(-1, 2, 3).take(box, axis=0) for side in (low, high)]
            here = points.take(point, axis=0)
            # The middle of any one triangle in a box bounds how far the point need look.
            sample = self._middles.take((2 * box + 1) * (len(self._middles) // len(low)), axis=0)
            np.minimum.at(reach, point, _squares(sample - here) * (1 + 1e-6) + self._noise)
            gaps = _gaps(pair[0], pair[1], here[:, None])
            row, second = np.nonzero(gaps <= reach[point, None])
            point, box = point[row], 2 * box[row] + second
        here, (low, high) = points.take(point, axis=0)[:, None], self._boxes
        gaps = _gaps(low.take(box, axis=0), high.take(box, axis=0), here)
        if self._planes is not None:
            planes = self._planes.take(box, axis=0)
            gaps = np.maximum(gaps, ((planes[..., :3] * here).sum(axis=2) + planes[..., 3]) ** 2)
        samples = self._middles.reshape(-1, _LEAF, 3).take(box, axis=0)
        np.minimum.at(reach, point, _squares(samples - here).min(axis=1) * (1 + 1e-6) + self._noise)
        row, slot = np.nonzero(gaps <= reach[point, None])
        return point[row], self._order[box[row], slot]

    def _best(self, points: Floats, point: Indices, item: Indices) -> tuple[Indices, Floats]:
        """The nearest among some pairs, which are in the order of their points."""
        if not len(points):
            return item, points
        feet = closest_points(self._corners[item], points[point])
        squares = _squares(feet - points[point])
        starts = np.searchsorted(point, np.arange(len(points)))
        least = np.flatnonzero(squares == np.minimum.reduceat(squares, starts)[point])
        best = least[np.searchsorted(least, starts)]
        return item[best], feet[best]


def closest_points(corners: Floats, points: Floats) -> Floats:
    """The point of each triangle or line that is nearest to the point that goes with it."""
    starts = corners if corners.shape[1] == 3 else corners[:, :1]
    sides = (np.roll(corners, -1, axis=1) - corners)[:, : starts.shape[1]]
    offsets = points[:, None] - starts
    shares = np.einsum("ijk,ijk->ij", offsets, sides) / np.maximum(_squares(sides), 1e-300)
    ways = sides * np.clip(shares, 0, 1)[..., None] - offsets
    way = ways[np.arange(len(points)), _squares(ways).argmin(axis=1)]
    if corners.shape[1] == 3:
        normals = np.cross(sides[:, 0], sides[:, 1])
        over = (np.einsum("ijk,ik->ij", np.cross(sides, offsets), normals) > 0).all(axis=1)
        heights = np.einsum("ij,ij->i", offsets[over, 0], normals[over]) / _squares(normals[over])
        way[over] = -heights[:, None] * normals[over]
    return np.asarray(points + way)


def _folded(operation: np.ufunc, points: Floats) -> Floats:
    """Points [..., few, xyz] made into one. NumPy's own reductions are slow on so short an axis."""
    return np.asarray(reduce(operation, np.moveaxis(points, -2, 0)))


def _gaps(low: Floats, high: Floats, points: Floats) -> Floats:
    """The squared distances from points to boxes."""
    return _squares(np.maximum(np.maximum(low - points, points - high), 0))


def _squares(vectors: Floats) -> Floats:
    return np.asarray(np.einsum("...i,...i->...", vectors, vectors))
