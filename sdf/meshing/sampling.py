"""The SDF as the mesher reads it. Points are in millimetres, from a corner of the octree."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from sdf.meshing.arrays import Floats, Mask, length

_BATCH = 1 << 18  # points in one call of the sampler
_TETRAHEDRON = np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]], float).T
# Opposite pairs of directions, none in a plane that a modeller would choose.
_SPOKES = np.array([[7, 3, 2], [-2, 7, 3], [3, -2, 7], [5, -6, -3]]).T / 8
_SPOKES = np.concatenate([_SPOKES, -_SPOKES], axis=1)


@dataclass(frozen=True)
class Needed:
    """Where a mesh must be true. The rest of it will be cut away, so it need only be sound."""

    box: Floats  # its two corners
    limits: Sequence[Callable[[Floats], Floats]]  # SDFs at points [n, 3]: it is within them all
    margin: float  # by which it reaches beyond the box and the limits

    def locate(self, low: Floats, high: Floats) -> tuple[Mask, Mask]:
        """Which boxes, by their corners [3, n], are outside it, and which a limit may cut."""
        start, end = self.box[:, :, None]
        outside = ((high < start - self.margin) | (low > end + self.margin)).any(axis=0)
        is_cut, reach = np.zeros(low.shape[1], bool), length(high - low) / 2 + self.margin
        for limit in self.limits:
            distance = limit((low + high).T / 2)
            outside |= distance > reach
            is_cut |= np.abs(distance) <= reach
        return np.asarray(outside), is_cut


@dataclass(frozen=True)
class ImplicitSolid:
    """A solid, as the mesher needs it."""

    # From points [n, 3] and a band to values: negative inside, never overstated,
    # and not cut short within that band either side of the surface.
    sample: Callable[[Floats, float], Floats]
    low: Floats
    high: Floats
    noise: float  # values smaller than this are rounding errors
    needed: Needed | None = None  # by default, the mesh must be true everywhere

    @property
    def size(self) -> float:
        return float(np.max(self.high - self.low))


class Probe:
    """Reads a solid's SDF at points [3, ...] that are measured from `origin`."""

    def __init__(self, solid: ImplicitSolid, origin: Floats, band: float) -> None:
        self._sample, self._band = solid.sample, band
        self.origin, self.noise = origin, solid.noise
        self._needed = solid.needed

    def locate(self, low: Floats, high: Floats) -> tuple[Mask, Mask]:
        """Which boxes are *spare*, or beyond what is needed, and which may be cut through."""
        if self._needed is None:
            return np.zeros(low.shape[1], bool), np.zeros(low.shape[1], bool)
        return self._needed.locate(low + self.origin[:, None], high + self.origin[:, None])

    def are_spare(self, low: Floats, high: Floats) -> Mask:
        return self.locate(low, high)[0]

    def values(self, points: Floats) -> Floats:
        flat = points.reshape(3, -1)
        values = np.empty(flat.shape[1])
        for start in range(0, len(values), _BATCH):
            part = slice(start, start + _BATCH)
            values[part] = self._sample((flat[:, part] + self.origin[:, None]).T, self._band)
        return values.reshape(points.shape[1:])

    def linearised(self, points: Floats, step: Floats) -> tuple[Floats, Floats]:
        """The values and gradients, from samples `step` away."""
        step = np.maximum(step, self.noise)
        stencil = np.empty((*points.shape, 4))
        for corner in range(4):
            np.add(points, step * _TETRAHEDRON[:, corner, None], out=stencil[..., corner])
        values = self.values(stencil).T
        return values.sum(axis=0) / 4, _TETRAHEDRON @ values / (4 * step)

    def signed(self, points: Floats) -> Floats:
        """The values, with the mean of the surroundings in place of any that is only noise.

        A flush cut, or two solids that touch, leaves a sheet where the SDF falls to zero and
        rises again. Only a change of sign is a surface.
        """
        values = self.values(points)
        unsure = np.flatnonzero(np.abs(values) < self.noise)
        values[unsure] = self.surroundings(points[:, unsure])
        return values

    def surroundings(self, points: Floats) -> Floats:
        around = points[:, :, None] + _SPOKES[:, None, :] * 4 * self.noise
        mean: Floats = self.values(around).mean(axis=1)
        return mean
