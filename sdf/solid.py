"""A compiled model that can be asked for distances."""

import numpy as np
from numpy.typing import ArrayLike

from sdf import loading, runtime
from sdf.buffers import Buffer
from sdf.grid import LOCK, Grid
from sdf.layout import SAMPLING_ROOT
from sdf.tape import Floats, Tape

WORK_A_LAUNCH = 1 << 28  # points times instructions; a launch cannot be interrupted
MOST_POINTS = 1 << 20
KEPT_GRIDS = 3


class Solid:
    """A tape on the device. Points and distances are in millimetres."""

    def __init__(self, tape: Tape, grid: Grid | None = None) -> None:
        self.tape, self.grid = tape, grid or Grid(tape)

    def distance(self, points: ArrayLike) -> Floats:
        """The field, from the whole tape."""
        batch = min(MOST_POINTS, max(1024, WORK_A_LAUNCH // len(self.tape.rows)))
        with self.grid.holding(self.tape):
            return self._evaluate(points, -1, batch)

    def sample(self, points: ArrayLike, band: float | None = None) -> Floats:
        """The field through the pruned grid: quick when neighbouring points are close together.

        It is true within `band` of the surface (by default 1% of the model). Beyond that it has the
        right sign, and a size from `band` up to the distance. A new band prunes anew.
        """
        tape = self.tape
        loading.prefetch(loading.PRUNE, loading.SAMPLE)
        with self.grid.holding(tape):
            self.grid.build_for_sampling(tape.size / 100 if band is None else band / tape.unit)
            return self._evaluate(points, SAMPLING_ROOT, MOST_POINTS)

    def _evaluate(self, points: ArrayLike, root: int, batch: int) -> Floats:
        tape, world = self.tape, np.asarray(points, np.float64).reshape(-1, 3)
        values = np.empty(len(world))
        for first in range(0, len(world), batch):
            part = world[first : first + batch]
            local = np.empty(part.shape, np.float32)
            np.subtract(part, tape.centre, out=local, casting="same_kind")
            local *= np.float32(1 / tape.unit)
            found = Buffer.empty(len(part), np.float32)
            packets = -(-len(part) // runtime.device().lanes)
            arguments = root, Buffer.of(local).array, len(part), found.array
            self.grid.launch(loading.SAMPLE, packets, *arguments, batch=32)
            values[first : first + batch] = found.read()
        values *= tape.unit
        return values


_recent: list[Grid] = []


def solid_for(tape: Tape) -> Solid:
    """A solid for this tape, which reuses the grid of the same tape or of an earlier edit of it."""
    with LOCK:
        grid = next((each for each in _recent if each.tape is tape), None)
        grid = grid or next((each for each in _recent if each.follow(tape)), None) or Grid(tape)
        _recent[:] = [grid, *(each for each in _recent if each is not grid)][:KEPT_GRIDS]
    return Solid(tape, grid)
