"""The pruned grid: a tree of cells, each with the few instructions that matter in it.

Three trees share the same arrays. Rays march through the surface tree, which keeps only what shapes
the surface. Occlusion reads true distances some way out, from a tree of its own, and sampling for
meshes reads them on both sides.
"""

import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from sdf import runtime
from sdf.runtime import loading
from sdf.runtime.buffers import Buffer
from sdf.runtime.fallback import retried_on_cpu
from sdf.runtime.layout import (
    ANCHOR,
    BALL,
    BRANCH,
    CHILDREN,
    FRAME,
    LATTICES,
    MAX_BVH_DEPTH,
    MEMOS,
    OCCLUSION_ROOT,
    PAINTS,
    ROOTS,
    SAMPLING_ROOT,
    SPARE,
    SURFACE_ROOT,
    THIN_BAND,
    Control,
    Lattice,
    Memo,
    Space,
    Span,
)
from sdf.tape import FAR, MAX_ROWS, Column, Floats, Tape

HORIZON_LEVELS = 6  # an endless model is drawn out to some 4^6 times the size of its focus
GPU_WORKERS = 1 << 16
GPU_SCRATCH = 1 << 25  # floats of scratch memory for all of a GPU's workers
LOCK = threading.RLock()  # threads take turns at the grids and the kernels
EVERYWHERE = np.array([[-FAR] * 3, [FAR] * 3])


def _snapped(length: float) -> float:
    """Rounded up to about a power of the square root of 2, so that small edits leave it alone.

    The result has few bits, so float32 holds the centres of cells of that size with no rounding.
    """
    power, is_odd = divmod(math.ceil(2 * math.log2(length)), 2)
    return math.ldexp(23 / 16 if is_odd else 1, power)


def _plan(tape: Tape) -> tuple[float, float, bool]:
    """The finest cell, the occlusion band, and whether the grid must reach the horizon."""
    across = min(max(5 * math.sqrt(len(tape.rows)), 40), 100)  # a short tape needs few cells
    finest = min(max(0.4 * tape.feature, tape.size / across), tape.size / 40)
    return _snapped(finest), _snapped(tape.occlusion_reach), tape.endless


class PrunedGrid:
    """A tape and its trees on the device. Each tree is built when it is first needed."""

    def __init__(self, tape: Tape, pruned: bool = True) -> None:
        self._pruned, self._sampling_band = pruned, 0.0
        self._allocate(tape)

    @retried_on_cpu
    def _allocate(self, tape: Tape) -> None:
        self._device = runtime.device()
        self.tile_budgets: dict[object, float] = {}  # pixels per launch, by the kind of picture
        self._control = np.zeros(Control.SIZE, np.int32)
        self._space = np.zeros(Space.SIZE, np.float32)
        self._scratch = Buffer.empty(1, np.float32, packets=True)
        count = len(tape.rows)
        cells = min(1 << 22, (1 << 19) + 64 * count)
        self._links, self._queue = (
            Buffer.empty(cells, np.int32),
            Buffer.empty(cells // 16, np.int32),
        )
        self._balls, self._spans = (
            Buffer.empty(cells * 4, np.float32),
            Buffer.empty(cells * Span.SIZE, np.int32),
        )
        self._entries = Buffer.empty(min(1 << 26, (1 << 23) + 3000 * count), np.int32)
        self._load(tape)
        self._clear()

    def _load(self, tape: Tape) -> None:
        self.tape = tape
        self._rows, self._facets = Buffer.of(tape.rows), Buffer.of(tape.facets)

    def _clear(self) -> None:
        tape = self.tape
        self._finest, self._band, endless = _plan(tape)
        levels = math.ceil(math.log(3 / self._finest, BRANCH))
        side, corner = self._finest * BRANCH**levels, ANCHOR
        if endless:
            levels, wider = levels + HORIZON_LEVELS, side * BRANCH**HORIZON_LEVELS
            side, corner = wider, corner - wider / 2
        density = BRANCH / self._finest  # crowded cells may split once more
        first, end = (round((each - ANCHOR) * density) for each in (corner, corner + side))
        last = np.nextafter(np.float32(end), np.float32(0))
        self._space[[Space.DENSITY, Space.FIRST, Space.LAST]] = density, first, last
        self.extent: Floats = np.array([[corner] * 3, [corner + side] * 3])
        self._control[Control.LEVELS] = levels + 1
        self._control[Control.ROWS] = self._control[Control.ENTRIES] = len(tape.rows)
        self._control[Control.CELLS] = CHILDREN * (1 + len(ROOTS))  # the roots and their children
        self._entries.write(0, tape.entries)
        self._links.write(0, [0] * len(ROOTS))
        self._balls.write(0, ([corner + side / 2] * 3 + [side * BALL * 2]) * len(ROOTS))
        unbounded = int(np.float32(FAR).view(np.int32))
        self._spans.write(0, [0, len(tape.rows), MAX_ROWS, unbounded] * len(ROOTS))
        self._dirty: dict[int, Floats | None] = {}

    @contextmanager
    def holding(self, tape: Tape) -> Iterator[None]:
        """Lock the grid, and switch it to `tape`, which it must hold or once have held."""
        with LOCK:
            self.follow(tape)
            yield

    @retried_on_cpu
    def follow(self, tape: Tape) -> bool:
        """Switch to an edit of the same program, and mark the region to be pruned again.

        Returns False, and changes nothing, if `tape` has different instructions.
        """
        old = self.tape
        if self._device is not runtime.device():  # the GPU has failed, and holds the buffers
            self._allocate(old)
        if old is tape:
            return True
        if not np.array_equal(old.entries, tape.entries):
            return False
        self._load(tape)
        differs = old.rows != tape.rows
        differs[:, [Column.ID, Column.MATERIAL]] = False
        changed = np.flatnonzero(differs.any(axis=1))
        has_room = (
            self._control[Control.CELLS] < 0.8 * self._links.count
            and self._control[Control.ENTRIES] < 0.8 * self._entries.count
        )
        same = _plan(old) == _plan(tape) and np.array_equal(old.facets, tape.facets)
        reaches = [each.reach_of(changed) for each in (old, tape)] if len(changed) else []
        boxes = [box for box in reaches if box is not None]
        if not (same and has_room) or len(boxes) < len(reaches):
            self._clear()
        elif boxes:
            for root, dirty in self._dirty.items():
                both = np.array(boxes if dirty is None else [*boxes, dirty])
                self._dirty[root] = np.array([both[:, 0].min(axis=0), both[:, 1].max(axis=0)])
        return True

    def has(self, root: int) -> bool:
        """Whether a tree has been built. Edits may since have put parts of it out of date."""
        return root in self._dirty

    def build_for_sampling(self, band: float) -> None:
        """Bring the sampling tree up to date, true to `band` tape units from the surface."""
        band = max(band, THIN_BAND)
        if band != self._sampling_band and SAMPLING_ROOT in self._dirty:
            self._clear()
        self._sampling_band = band
        self.build(SAMPLING_ROOT)

    def build(self, root: int) -> None:
        """Bring one tree up to date."""
        fresh = root not in self._dirty
        dirty = self._dirty.get(root, EVERYWHERE)
        band, inner = {
            SURFACE_ROOT: (THIN_BAND, THIN_BAND),
            OCCLUSION_ROOT: (self._band, THIN_BAND),
            SAMPLING_ROOT: (self._sampling_band, self._sampling_band),
        }[root]
        self._space[[Space.BAND, Space.INNER_BAND]] = band, inner
        if dirty is None or not self._pruned:
            return
        self._space[Space.FINEST] = max(self._finest, band / 2)
        self._space[Space.DIRTY_LOW :] = *(dirty[0] - band), *(dirty[1] + band)
        if fresh:
            self._links.write(root, CHILDREN * (1 + root))
        # A tree that runs out of room is only slower, so a new one leaves a third for the others.
        room = np.array([self._links.count, self._entries.count])
        free = np.maximum(room - self._control[[Control.CELLS, Control.ENTRIES]], 0)
        self._control[[Control.MAX_CELLS, Control.MAX_ENTRIES]] = room - free * fresh // 3
        self._queue.write(0, root << 1 | fresh)
        packets = CHILDREN // runtime.device().lanes
        first, end = 0, 1
        self._space[Space.CELL] = np.ptp(self.extent)
        while first < end:
            self._space[Space.CELL] /= BRANCH
            self._control[[Control.FIRST_QUEUED, Control.QUEUED]] = first, end
            jobs, rows = (end - first) * packets, len(self.tape.rows)
            marks = Buffer.empty(self._workers(jobs, 4 * rows) * 4 * rows + 2, np.int32)
            self.launch(loading.PRUNE, jobs, marks.array, self._queue.array, memory=4 * rows)
            first, end = end, self._control[Control.QUEUED]
        self._dirty[root] = None

    def _workers(self, jobs: int, memory: int) -> int:
        device = runtime.device()
        memory = max(memory, self.tape.depth * FRAME)
        limit = device.threads if device.is_cpu else min(GPU_WORKERS, GPU_SCRATCH // memory)
        return max(1, min(jobs, limit))

    def launch(
        self, name: str, packets: int, *arguments: Any, batch: int = 1, extra: int = 0,
        memory: int = 0, **at: int,
    ) -> int:  # fmt: skip
        """Run a kernel on so many packets, which a CPU thread takes `batch` at a time.

        A worker needs `extra` packets of scratch, and `memory` numbers elsewhere. `at` sets more of
        `Control`. Returns 1 if a render kernel's camera rays hit anything, or else 0.
        """
        batch = batch if runtime.device().is_cpu else 1
        stride = SPARE + PAINTS + MEMOS * Memo.SIZE + extra
        stride += max((self.tape.depth + 1) * FRAME, MAX_BVH_DEPTH * (name in loading.CASTING))
        stride += LATTICES * Lattice.SIZE * (runtime.device().lanes > 1)
        workers = self._workers(-(-packets // batch), memory or stride)
        if self._scratch.count < workers * stride:
            self._scratch = Buffer.empty(workers * stride, np.float32, packets=True)
        at.update(WORKERS=workers, PACKETS=packets, BATCH=batch, NEXT_PACKET=workers * batch)
        at.update(STRIDE=stride, EXTRA=extra, HITS=0, CUT_SHORT=0)
        for field, value in at.items():
            self._control[getattr(Control, field)] = value
        control, space = Buffer.of(self._control), Buffer.of(self._space)
        buffers = (control, self._scratch, self._rows, self._facets, space)
        trees = (self._links, self._balls, self._spans, self._entries)
        loading.kernel(name)(*(buffer.array for buffer in buffers + trees), *arguments)
        self._control[:] = control.read()
        if self._control[Control.CUT_SHORT]:
            raise runtime.EngineError("its driver cut a long loop short")
        return int(self._control[Control.HITS])
