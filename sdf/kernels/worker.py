"""A worker: one thread of a kernel, with its view of the model, the grid and scratch memory."""

from typing import Any

from sdf.kernels.lanes import (
    LANES,
    Expr,
    Record,
    bounded_index,
    broadcast,
    func,
    item,
    let,
    ti,
)
from sdf.runtime.layout import LATTICES, MEMOS, PAINTS, SPARE, Control, Lattice, Memo
from sdf.tape import ROW_SHIFT, Column

SCRATCH_BITS = 26
WORKERS_PER_BLOCK = 64 if LANES == 1 else 1
KEPT_LATTICES = 0 if LANES == 1 else LATTICES


class Worker:
    """The arrays that every kernel gets, and this thread's share of the scratch memory.

    That share holds, in order: `spare` packets for `spill`, the `paints`, the memos of meshes, the
    `extra` packets that the kernel asked for, the interpreter's stack of `values`, and its stack of
    `warps`, which grows downwards, and on the CPU the `lattice` cells of noise.
    """

    _data_oriented = True

    def __init__(self, index: Expr, control: Any, scratch: Any, *grid: Any) -> None:
        self.control, self.scratch, self.index = control, scratch, index
        self.rows, self.facets, space, self.links, self.balls, self.spans, self.entries = grid
        self.space = Record(space)
        stride = let(item(control, Control.STRIDE))
        self.spare = bounded_index(index * stride, SCRATCH_BITS)
        self.extra = let(self.spare + (SPARE + PAINTS + MEMOS * Memo.SIZE))
        self.values = let(self.extra + item(control, Control.EXTRA))
        self.warps = let(self.spare + stride - KEPT_LATTICES * Lattice.SIZE)
        for octave in range(KEPT_LATTICES):
            self.lattice(octave).store(broadcast(0.5))  # no cell has this coordinate
        self.forget()

    def use(self, tracer: Any, mesh: Any) -> None:
        """Take what finds rays' hits, and the array of the mesh that it may cast them at."""
        self.tracer, self.mesh = tracer, Record(mesh)

    def lattice(self, octave: Expr) -> Record:
        return self.slot(self.warps + octave * Lattice.SIZE)

    def row(self, entry: Expr) -> Record:
        return Record(self.rows, bounded_index(entry >> ROW_SHIFT, 23) * Column.COUNT)

    def slot(self, index: Expr) -> Record:
        return Record(self.scratch, bounded_index(index, SCRATCH_BITS))

    def paints(self) -> Record:
        return self.slot(self.spare + SPARE)

    def memo(self, number: Expr) -> Record:
        return self.slot(self.spare + (SPARE + PAINTS) + number * Memo.SIZE)

    def forget(self) -> None:
        """Clear the memos, so that no packet's rounding depends on which one came before it."""
        for number in range(MEMOS):
            self.memo(number).at(Memo.TREE).store(broadcast(-1))

    def first_packet(self) -> Expr:
        return let(self.index * item(self.control, Control.BATCH))

    @func
    def next_packet(self, packet: Expr) -> Expr:
        """The worker's next packet: one more of its batch, or the first of a new one."""
        batch = self.control[Control.BATCH]  # a power of two
        following = packet + 1
        self.forget()
        if ti.static(LANES == 1):
            # Some GPU drivers end every loop at once after a thread has made so many iterations,
            # as Mesa's software Vulkan does after 65,535. A loop of known length reveals that.
            laps = 0
            while laps < batch + 2:
                laps += 1
            if laps < batch + 2:
                self.control[Control.CUT_SHORT] = 1
        if following & (batch - 1) == 0:
            following = ti.atomic_add(self.control[Control.NEXT_PACKET], batch)
        return following

    def spill(self, *packets: Expr) -> None:
        """Put packets in memory, where `lane` can index them by a variable."""
        self.slot(self.spare).store(*packets)

    def lane(self, which: Expr, lane: Expr) -> Expr:
        """One lane of the `which`th packet that was spilled."""
        return item(item(self.scratch, self.spare + which), lane)
