"""A model that is already a mesh, on the device, for rays to be cast at.

The mesh gives hits and normals. Occlusion reads a dense lattice of distances to it. Ids and
materials come from a tape, whose surface need only be near the mesh's.
"""

import math

import numpy as np
from numpy.typing import NDArray

from sdf import runtime
from sdf.grid.bvh import hierarchy
from sdf.runtime import loading
from sdf.runtime.buffers import Buffer
from sdf.runtime.layout import BRICK, Branch, Cast
from sdf.tape import NOISE_FLOOR, Floats, Tape
from sdf.tape import facets as at

_CELLS_IN_REACH = 8  # of the lattice, within the reach of occlusion
_MAX_POINTS = 1 << 21  # in the lattice
_POINTS_A_LAUNCH = 1 << 16  # so that each of a GPU's workers has one


class CastMesh:
    """Triangles [n, 3, xyz] in millimetres, in the frame of a tape that stands for the same model.

    `normals` are those of the true surface at the corners, which is within `error` of the mesh.
    """

    def __init__(self, tape: Tape, corners: Floats, normals: Floats, error: float) -> None:
        self.points = corners.reshape(-1, 3)
        self.box = np.array([self.points.min(axis=0), self.points.max(axis=0)])
        local = (corners - tape.centre) / tape.unit
        records, kept = at.triangle_records(local, normals)
        rounding = 2 * NOISE_FLOOR * max(float(np.abs(local).max()), 1)
        branches, listed = hierarchy(local[kept], 2 * rounding)
        low, high = (self.box - tape.centre) / tape.unit
        reach = tape.occlusion_reach
        size = high - low + 2.2 * reach
        cell = max(reach / _CELLS_IN_REACH, (size.prod() / _MAX_POINTS) ** (1 / 3))
        counts = np.ceil((size / cell + 2) / BRICK).astype(int) * BRICK
        self._points = int(counts.prod())
        listed = np.pad(listed, (0, -len(listed) % Branch.SIZE))
        parts = [np.zeros(Cast.SIZE, np.float32), branches.ravel(), records.ravel(), listed]
        starts = np.cumsum([len(part) for part in parts]) // Branch.SIZE
        parts[0][: Cast.UNUSED] = [
            *starts[1:],
            rounding,
            error / tape.unit,
            *((low + high - cell * (counts - 1)) / 2),
            cell,
            *counts,
            reach + 2 * cell,
        ]
        self._numbers: NDArray[np.float32] = np.concatenate(
            [*parts, np.zeros(self._points, np.float32)]
        )
        self._device, self._buffer = runtime.device(), Buffer.of(self._numbers)
        self.has_distances = False

    @property
    def buffer(self) -> Buffer:
        if self._device is not runtime.device():  # the GPU has failed, and holds the buffer
            self._device, self._buffer = runtime.device(), Buffer.of(self._numbers)
            self.has_distances = False
        return self._buffer

    def distance_launches(self) -> list[range]:
        """The packets of each launch of the kernel that fills the lattice, if that is yet to do."""
        lanes = runtime.device().lanes
        total, step = self._points // lanes, _POINTS_A_LAUNCH // lanes
        loading.prefetch(loading.DISTANCES)
        launches = range(0 if self.has_distances else math.ceil(total / step))
        return [range(k * step, min((k + 1) * step, total)) for k in launches]
