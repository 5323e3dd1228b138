"""What one worker of a kernel can see: the model, its grid, and its own scratch memory."""

from typing import Any

from sdf.kernels.lanes import (
    LANES,
    Expr,
    Record,
    Vec,
    anyone,
    assign,
    func,
    item,
    leader,
    let,
    select,
    spread,
    tame,
    ti,
)
from sdf.layout import BRANCH_BITS, SPARE, Control, Space, Span
from sdf.tape import ROW_SHIFT, Column

SCRATCH_BITS = 26
WORKERS_A_BLOCK = 64 if LANES == 1 else 1


class World:
    """Its scratch holds spare packets, what the kernel asked for, and then two stacks."""

    _data_oriented = True

    def __init__(self, worker: Expr, control: Any, scratch: Any, *grid: Any) -> None:
        self.control, self.scratch, self.worker = control, scratch, worker
        self.rows, self.facets, space, self.links, self.balls, self.spans, self.entries = grid
        self.space = Record(space)
        stride = let(item(control, Control.STRIDE))
        self.spare = tame(worker * stride, SCRATCH_BITS)
        self.extra = let(self.spare + SPARE)
        self.values = let(self.extra + item(control, Control.EXTRA))
        self.warps = let(self.spare + stride)

    def row(self, entry: Expr) -> Record:
        return Record(self.rows, tame(entry >> ROW_SHIFT, 23) * Column.COUNT)

    def slot(self, index: Expr) -> Record:
        return Record(self.scratch, tame(index, SCRATCH_BITS))

    def first_packet(self) -> Expr:
        return let(self.worker * item(self.control, Control.BATCH))

    @func
    def next_packet(self, packet: Expr) -> Expr:
        """The worker's next packet: one more of its batch, or the first of a new one."""
        batch = self.control[Control.BATCH]  # a power of two
        following = packet + 1
        if following & (batch - 1) == 0:
            following = ti.atomic_add(self.control[Control.NEXT_PACKET], batch)
        return following

    def lay_out(self, *packets: Expr) -> None:
        """Put packets in memory, where `lane` can index them by a variable."""
        self.slot(self.spare).store(*packets)

    def lane(self, which: Expr, lane: Expr) -> Expr:
        return item(item(self.scratch, self.spare + which), lane)


@func
def descend(world: Any, root: Expr, lane: Expr) -> Expr:
    """The smallest cell that holds one lane of the point that was laid out."""
    shift = world.control[Control.LEVELS] * BRANCH_BITS
    steps = ti.cast(1 << shift, ti.f32)
    density = steps / world.space[Space.SIDE]
    x, y, z = [
        ti.cast(
            ti.math.clamp(
                (world.lane(axis, lane) - world.space[Space.CORNER + axis]) * density, 0, steps - 1
            ),
            ti.i32,
        )
        for axis in ti.static(range(3))
    ]
    cell = root
    while world.links[cell] > 0:
        shift -= BRANCH_BITS
        cell = world.links[cell] + ((x >> shift & 3) << 4 | (y >> shift & 3) << 2 | z >> shift & 3)
    return cell


class Cell:
    """The cell that a packet is working in. Its tape holds throughout its ball."""

    _data_oriented = True

    def __init__(self, world: World, root: Expr) -> None:
        self.world, self.root = world, root
        self.centre, self.radius_squared = Vec.all(0.0), spread(-1.0)
        self.start, self.length = let(0), let(0)

    def room(self, p: Vec) -> tuple[Vec, Expr]:
        """Each point's offset from the centre, and a number that is positive within the ball."""
        offset = p - self.centre
        return offset, let(self.radius_squared - offset.dot(offset))

    def move_to(self, p: Vec, rank: Expr) -> None:
        """Go to the cell that holds the lane of least rank."""
        self.world.lay_out(p)
        index = descend(self.world, self.root, leader(rank))
        ball, span = (
            Record(self.world.balls, index * 4),
            Record(self.world.spans, index * Span.SIZE),
        )
        radius = ball[3]
        assign(self.centre, ball.vec(0))
        assign(self.radius_squared, spread(radius * radius))
        assign(self.start, span[Span.START])
        assign(self.length, span[Span.LENGTH])


@func
def serve(cell: Any, p: Any, waiting: Expr) -> Expr:
    """The waiting lanes that one cell can answer for. There is always at least one."""
    served = waiting & (cell.room(p)[1] > 0.0)
    if not anyone(served):
        cell.move_to(p, select(waiting, 0.0, 1.0))
        served = waiting & (cell.room(p)[1] > 0.0)
        if not anyone(served):  # beyond the grid, where its last cell must do
            served = waiting
    return served
