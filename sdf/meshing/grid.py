"""The sampling lattice, and the search for the bricks of it that lie near the surface.

Positions and distances are in cells from here on, and nodes are at whole coordinates.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sdf.meshing.arrays import Floats, Ints, length, unit

BRICK = 4  # cells along a brick's side
KEY_BITS = 20
KEY_STEP = np.array([1 << 2 * KEY_BITS, 1 << KEY_BITS, 1])  # a step along X, Y, Z in a node's key
MAX_BRICKS = 40_000_000

_BAND = 2  # cells
_BATCH = 1 << 18  # points in one call of the sampler
_OCTANTS = np.array([[i >> 2 & 1, i >> 1 & 1, i & 1] for i in range(8)], np.int32).T
_TETRAHEDRON = np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]], float).T
# Round dimensions put no face on a plane of nodes that is shifted by these fractions of a cell.
_SHIFT = np.array([0.3819660, 0.4142136, 0.3660254])


class TooFine(ValueError):
    """The cell is so small that the mesh would be past a limit. The message says which."""


@dataclass(frozen=True)
class ImplicitSolid:
    """A solid, as the mesher needs it."""

    # From points [n, 3] and a band to values: negative inside, never overstated,
    # and not cut short within that band either side of the surface.
    sample: Callable[[Floats, float], Floats]
    low: Floats
    high: Floats
    tolerance: float  # values smaller than this are rounding noise

    @property
    def size(self) -> float:
        return float(np.max(self.high - self.low))


class Grid:
    """A field seen through a lattice that covers its bounds."""

    def __init__(self, field: ImplicitSolid, cell: float) -> None:
        self._sample = field.sample
        self.cell = cell
        self.noise = field.tolerance / cell
        self.step = min(max(1 / 256, 2 * self.noise), 1 / 8)  # of finite differences
        extent = field.high - field.low
        half = np.ceil(extent / cell / 2) + 2
        # A plane of nodes passes through the bounds however flat they are.
        shift = _SHIFT * np.minimum(cell, extent / 8)
        self.origin: Floats = (field.low + field.high) / 2 + shift - half * cell
        self.shape: Ints = 2 * half.astype(np.int64)

    def to_world(self, points: Floats) -> Floats:
        world = points * self.cell
        world += self.origin[:, None]
        return world

    def values(self, points: Floats) -> Floats:
        """The field at points [3, ...]."""
        flat = points.reshape(3, -1)
        values = np.empty(flat.shape[1])
        for start in range(0, len(values), _BATCH):
            part = slice(start, start + _BATCH)
            found = self._sample(self.to_world(flat[:, part]).T, _BAND * self.cell)
            np.divide(found, self.cell, out=values[part])
        return values.reshape(points.shape[1:])

    def gradients(self, points: Floats) -> Floats:
        stencil = np.empty((*points.shape, 4))
        for corner in range(4):
            np.add(points, self.step * _TETRAHEDRON[:, corner, None], out=stencil[..., corner])
        gradients: Floats = (_TETRAHEDRON / (4 * self.step)) @ self.values(stencil).T
        return gradients

    def projected(self, points: Floats, reach: float) -> Floats:
        """One Newton step towards the surface, no longer than `reach`."""
        gradient = self.gradients(points)
        slope = np.maximum(length(gradient), 1e-9)
        step: Floats = np.clip(self.values(points) / slope, -reach, reach)
        return points - step * unit(gradient)

    def near_bricks(self) -> Ints:
        """The lowest nodes [3, n] of the bricks that may hold surface, in rising Morton order."""
        side = max(BRICK, 1 << int(self.shape.max() - 1).bit_length())
        boxes: Ints = np.zeros((3, 1), np.int32)
        while side > BRICK and boxes.size:
            side //= 2
            batches = range(0, boxes.shape[1], _BATCH // 8)
            kept = [self._near_octants(boxes[:, i : i + _BATCH // 8], side) for i in batches]
            boxes = np.concatenate(kept, axis=1)
            if boxes.shape[1] * (4 if side > BRICK else 1) > MAX_BRICKS:
                raise TooFine(f"its surface would take over {MAX_BRICKS * 8:,} cells")
        return boxes

    def _near_octants(self, boxes: Ints, side: int) -> Ints:
        octants = (boxes[:, :, None] + side * _OCTANTS[:, None, :]).reshape(3, -1)
        octants = octants[:, (octants < self.shape[:, None]).all(axis=0)]
        radius = side * 3**0.5 / 2
        near = np.abs(self.values(octants + side / 2)) <= 1.02 * radius + 4 * self.noise
        return octants.compress(near, axis=1)


def node_keys(nodes: Ints) -> Ints:
    keys: Ints = nodes[0] * KEY_STEP[0] + nodes[1] * KEY_STEP[1] + nodes[2]
    return keys


def key_nodes(keys: Ints) -> Ints:
    mask = (1 << KEY_BITS) - 1
    return np.stack([keys >> 2 * KEY_BITS, keys >> KEY_BITS & mask, keys & mask])


def brick_ranks(nodes: Ints) -> Ints:
    """The Morton code of each node's brick. It never falls along any axis."""
    bits = nodes.astype(np.int64) // BRICK
    for shift, mask in (
        (32, 0x1F00000000FFFF),
        (16, 0x1F0000FF0000FF),
        (8, 0x100F00F00F00F00F),
        (4, 0x10C30C30C30C30C3),
        (2, 0x1249249249249249),
    ):
        bits = (bits | bits << shift) & mask
    ranks: Ints = bits[0] << 2 | bits[1] << 1 | bits[2]
    return ranks
