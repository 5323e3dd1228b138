"""Marching rays that go their own ways.

The smallest cell would serve such rays one at a time. So a packet takes a larger cell, whose tape
is longer but serves more lanes. A long tape is seldom convex as a whole, so each convex shape in it
proves a clear run of its own: it stays above the line through its last two samples. Boxes, spheres
and cylinders give their runs in closed form. A union is clear for the least of its operands' runs,
and an intersection for the greatest.
"""

from typing import Any

from sdf.kernels.cells import Cell, child_number, grid_place
from sdf.kernels.concavity import RayObserver, is_convex_shape
from sdf.kernels.hulls import Chord
from sdf.kernels.lanes import (
    Expr,
    Record,
    Vec,
    argmin_lane,
    assign,
    broadcast,
    func,
    let,
    maximum,
    minimum,
    reduce_sum,
    select,
    ti,
)
from sdf.kernels.march import MAX_OVERSHOOT, Marcher, Step
from sdf.runtime.layout import AIR, BRANCH_BITS, SURFACE_ROOT, PhotoScratch
from sdf.tape import FAR, OP_MASK, OP_SHIFT, Column, Mode, is_blend, is_cheap, ops

MAX_PROVEN = PhotoScratch.STAGING - PhotoScratch.HISTORY  # later instructions prove no run
PENETRATION = 4.0  # times the noise floor: how deep into a shape a proven run may end
# What a step costs beyond its tape, a slow opcode, and each lane of a mesh or of noise, in boxes.
STEP_COST, SLOW_OP_COST, LANE_COST = 12.0, 4.0, 3.0
PLAIN_LENGTH = 14
MIN_STEP = 2e-4  # tape units; bounced light cannot leak through a wall that is thicker


def count_lanes(mask: Expr) -> Expr:
    return reduce_sum(select(mask, 1.0, 0.0))


class SharedCell(Cell):
    """A cell that is chosen, among those that hold one lane, to cost each lane the least."""

    def __init__(self, worker: Any) -> None:
        super().__init__(worker, SURFACE_ROOT)
        self.too_few = let(0.0)  # with only so many lanes left, another cell may be cheaper

    def is_spent(self, served: Expr) -> Expr:
        return count_lanes(served) <= self.too_few

    @func
    def cost(self) -> Any:
        """What one step costs in this cell, for the packet and for each lane besides, in boxes.

        Also says whether the tape is so short and plain that a smaller cell would gain nothing.
        """
        shared, each = ti.cast(self.length, ti.f32) * SLOW_OP_COST, 0.0
        if self.length <= MAX_PROVEN:
            shared = 0.0
            for step in range(self.length):
                op = self.worker.entries[self.start + step] >> OP_SHIFT & OP_MASK
                shared += select(is_cheap(op), 1.0, SLOW_OP_COST)
                each += select(ops.is_local(op), LANE_COST, 0.0)
        else:
            each = shared * 0.1
        return shared, each, shared == self.length and self.length <= PLAIN_LENGTH

    @func
    def move_to(self, p: Any, rank: Expr) -> None:
        """Go to a cell that holds the lane of least rank. Lanes of rank FAR need no cell."""
        worker = self.worker
        x, y, z, shift = grid_place(worker, p, argmin_lane(rank))
        index, best, least = self.root, self.root, FAR
        while True:
            self.enter(index)
            lanes = maximum(count_lanes((rank < FAR) & (self.room(p)[1] > 0.0)), 1.0)
            shared, each, is_plain = self.cost()
            is_last = worker.links[index] <= 0 or is_plain
            cost = (STEP_COST + shared) / lanes + each
            if cost < least or self.length == 0:
                best, least, self.too_few = index, cost, select(is_last, 0.0, lanes * 0.5)
            if is_last:
                break
            shift -= BRANCH_BITS
            index = worker.links[index] + child_number(x, y, z, shift)
        self.enter(best)


class RunObserver(RayObserver):
    """Proves how far along its ray each lane stays outside every body, and keeps that in `clear`.

    `history` holds each shape's distance at the last sample, which was `since` back along the ray
    in the lanes where it is `known`. `held` and `operand` are the runs that go with the
    interpreter's accumulator and operand. Where nothing better is proven they are 0.
    """

    needs_every_shape = True

    def __init__(
        self, history: Record, since: Expr, step: Step, direction: Vec, clear: Expr
    ) -> None:
        super().__init__()
        self.history, self.since, self.known = history, since, let(since > 0.0)
        self.point, self.direction, self.rounding = step.point, direction, step.noise
        self.held, self.operand, self.clear = broadcast(0), broadcast(0), clear
        assign(clear, broadcast(FAR))

    @func
    def distance(self, step: Expr, row: Any, op: Expr, value: Expr) -> None:
        self.operand, depth = broadcast(0), self.rounding * PENETRATION
        if row[Column.FRAMED] > 0:
            if ops.has_hull(op) and row[Column.SCALE] > 0:
                self.operand = Chord(row, op, self.point, self.direction, depth).run_to_hull()
            if step < MAX_PROVEN and not ops.is_own_hull(op) and is_convex_shape(row, op):
                fall = maximum(self.history[step] - value + self.rounding, 1e-9)
                run = (value + depth) * maximum(self.since / fall, 1.0)
                run = select(self.known & (value + self.rounding > 0.0), run, 0.0)
                self.operand = maximum(self.operand, run)
                self.history.at(step).store(value)

    def reshape(self) -> None:
        assign(self.held, broadcast(0))

    def pop(self, frame: Record) -> None:
        assign(self.operand, self.held)
        assign(self.held, frame[1])

    def push(self, frame: Record) -> None:
        frame.at(1).store(self.held)
        assign(self.held, self.operand)

    @func
    def combine(self, step: Expr, row: Any, mode: Expr, a: Expr, b: Expr) -> None:
        left, right = maximum(self.held, a), maximum(self.operand, b)
        if row[Column.SIDE] < 0:
            self.held = maximum(left, right)
        elif mode == Mode.JOINT and is_blend(row[Column.JOINT]):
            self.held = broadcast(0)  # a blend adds material outside both operands
        else:
            self.held = minimum(left, right)

    def body(self, step: Expr, number: Expr, value: Expr) -> None:
        assign(self.clear, minimum(self.clear, maximum(self.held, value)))


class PathMarcher(Marcher):
    """A marcher that shares cells, and steps as far as a `RunObserver` can prove.

    `sampled_at` is where each lane last ran the tape at `sampled_tape`, or FAR if it did not.
    A lane meets no surface before `proven_until`.
    """

    def __init__(self, worker: Any, ray: Any, entry: Expr, end: Expr, active: Expr) -> None:
        super().__init__(worker, ray, entry, end, active)
        self.cell = SharedCell(worker)
        assign(self.near_gap, broadcast(MIN_STEP))
        self.sampled_at, self.sampled_tape = broadcast(FAR), let(-1)
        self.clear, self.proven_until = broadcast(0), broadcast(-1)
        self.is_proven = let(self.t < 0.0)

    def near_field_gap(self, step: Step, d: Expr) -> Expr:
        """Only a step that would be shorter than the gap is lengthened, and only to that."""
        overshoot = maximum(step.noise * 3.0, MAX_OVERSHOOT)
        return maximum(super().near_field_gap(step, d) - d, overshoot)

    def observer(self, step: Step) -> RunObserver:
        since = let(select(self.cell.start == self.sampled_tape, self.t - self.sampled_at, 0.0))
        assign(self.sampled_at, select(step.served, self.t, FAR))
        assign(self.sampled_tape, self.cell.start)
        history = self.worker.slot(self.worker.extra + PhotoScratch.HISTORY)
        return RunObserver(history, since, step, self.direction, self.clear)

    def distance_ahead(self, step: Step, d: Expr) -> Expr:
        run = select(self.cell.length > 0, self.clear, 0.0)
        proven = let(step.served & (self.medium == AIR) & (run > d + step.noise * 2.0))
        proven = let(proven & (d + step.noise > 0.0))
        ahead = minimum(run, step.exit + step.noise)
        assign(self.is_proven, self.t <= self.proven_until)
        assign(self.proven_until, select(proven, self.t + ahead + step.noise, self.proven_until))
        return let(select(proven, ahead, super().distance_ahead(step, d)))

    def distance_behind(self, d: Expr) -> Expr:
        """A proven run ends on the surface, and its two samples may be of different shapes."""
        return let(select(self.is_proven, 0.0, super().distance_behind(d)))
