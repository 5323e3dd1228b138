"""Evaluating a tape's distance field at given points."""

import numpy as np
from numpy.typing import ArrayLike

from sdf import runtime
from sdf.grid.pruned import LOCK, PrunedGrid
from sdf.runtime import loading
from sdf.runtime.buffers import Buffer
from sdf.runtime.fallback import retried_on_cpu
from sdf.runtime.layout import SAMPLING_ROOT
from sdf.tape import Floats, Tape

MAX_LAUNCH_WORK = 1 << 28  # points times instructions; a launch cannot be interrupted
MAX_POINTS = 1 << 20
KEPT_GRIDS = 3


class Evaluator:
    """A tape on the device. Points and distances are in millimetres."""

    def __init__(self, tape: Tape, grid: PrunedGrid | None = None) -> None:
        self.tape, self.grid = tape, grid or PrunedGrid(tape)

    @retried_on_cpu
    def distance(self, points: ArrayLike) -> Floats:
        """The SDF, from the whole tape."""
        batch = min(MAX_POINTS, max(1024, MAX_LAUNCH_WORK // len(self.tape.rows)))
        with self.grid.holding(self.tape):
            return self._evaluate(points, -1, batch)

    @retried_on_cpu
    def sample(self, points: ArrayLike, band: float | None = None) -> Floats:
        """The SDF through the pruned grid: quick when neighbouring points are close together.

        It is true within `band` of the surface (by default 1% of the model). Beyond that it has the
        right sign, and a size from `band` up to the distance. A new band prunes anew.
        """
        tape = self.tape
        loading.prefetch(loading.PRUNE, loading.SAMPLE)
        with self.grid.holding(tape):
            self.grid.build_for_sampling(tape.size / 100 if band is None else band / tape.unit)
            return self._evaluate(points, SAMPLING_ROOT, MAX_POINTS)

    def _evaluate(self, points: ArrayLike, root: int, batch: int) -> Floats:
        tape, positions = self.tape, np.asarray(points, np.float64).reshape(-1, 3)
        values = np.empty(len(positions))
        for first in range(0, len(positions), batch):
            part = positions[first : first + batch]
            local = np.empty(part.shape, np.float32)
            for axis, centre in enumerate(tape.centre):  # NumPy is slow along rows of three
                np.subtract(part[:, axis], centre, out=local[:, axis], casting="same_kind")
            local *= np.float32(1 / tape.unit)
            found = Buffer.empty(len(part), np.float32)
            packets = -(-len(part) // runtime.device().lanes)
            arguments = root, Buffer.of(local).array, len(part), found.array
            self.grid.launch(loading.SAMPLE, packets, *arguments, batch=32)
            values[first : first + batch] = found.read()
        values *= tape.unit
        return values


_recent: list[PrunedGrid] = []


def evaluator_for(tape: Tape) -> Evaluator:
    """An evaluator for this tape. It reuses the grid of the same tape, or of an earlier edit."""
    with LOCK:
        grid = next((each for each in _recent if each.tape is tape), None)
        grid = (
            grid or next((each for each in _recent if each.follow(tape)), None) or PrunedGrid(tape)
        )
        _recent[:] = [grid, *(each for each in _recent if each is not grid)][:KEPT_GRIDS]
    return Evaluator(tape, grid)
