"""Pruning: give each child of a cell the part of its tape that can matter there.

A packet's lanes are sibling cells. A forward run of the tape notes, for each joint, which lanes
need which operand. A backward run follows those notes from the result to the primitives. This is
Lipschitz pruning (Barbier et al., 2025), with one more rule: only values within a band of the
surface are wanted, so an operand that stays outside the band can go.
"""

from typing import Any

from sdf.kernels.cells import Cell
from sdf.kernels.concavity import concavity_of, is_one_convex_shape
from sdf.kernels.interpreter import Observer, evaluate
from sdf.kernels.lanes import (
    LANES,
    Expr,
    FloatArray,
    IntArray,
    PacketArray,
    Record,
    Static,
    Vec,
    absolute,
    assign,
    broadcast,
    by_lane,
    func,
    item,
    let,
    maximum,
    minimum,
    reduce_sum,
    select,
    ti,
)
from sdf.kernels.stretches import has_closed_form
from sdf.kernels.worker import WORKERS_PER_BLOCK, Worker
from sdf.runtime.layout import (
    AIR,
    BALL,
    BRANCH,
    CHILDREN,
    CLOSED_FORM,
    ROOTS,
    THIN_BAND,
    Control,
    Space,
    Span,
)
from sdf.tape import (
    FAR,
    MODE_MASK,
    OP_MASK,
    OP_SHIFT,
    Column,
    Joint,
    Keep,
    Mode,
    is_cheap,
    is_shape,
    is_warp,
    ops,
)

ALL_LANES = (1 << LANES) - 1
MAX_LEAF_COST = 3  # a tape that costs no more is not worth splitting
CROWDED_COST = 40  # a tape that costs more is split beyond the finest size, while that helps
SLOW_OP_COST = 3  # what a slow opcode costs, where a box costs 1
LANES_COST = 48  # what a local opcode costs besides, when its lanes are far apart
# A cell is split only if it is this many times the finest size. A crowded one has a lower limit.
MIN_OVERSIZE, MIN_CROWDED_OVERSIZE = 1.5, 0.3
# Beyond FOCUS tape units from the origin, the finest size is COARSENING times the distance beyond.
FOCUS, COARSENING = 1.2, 0.1
# Where `prune_packet` spills what it knows of each child.
SPILLED_BALL, SPILLED_INSIDE, SPILLED_TO_EDIT, SPILLED_OVERSIZE = 0, 4, 5, 6


def lane_bits(mask: Expr) -> Expr:
    return let(ti.cast(reduce_sum(select(mask, by_lane(lambda lane: 1 << lane), 0.0)), ti.i32))


class Pruner(Observer):
    """Notes in `marks` which lanes need the left operand (high bits) and which the right."""

    pruning = needs_every_shape = True

    def __init__(self, marks: Any, first: Expr, radius: Expr, space: Record) -> None:
        self.marks, self.first = marks, first
        self.band, self.inner = space[Space.BAND], space[Space.INNER_BAND]
        self.radius = broadcast(radius)
        self.room = broadcast(FAR)  # how far every body's surface is beyond the wanted band

    @func
    def combine(self, step: Expr, row: Any, mode: Expr, a: Expr, b: Expr) -> None:
        side, band_margin = row[Column.SIDE], row[Column.BAND_MARGIN]
        left, right = a * side, b * side
        margin = self.radius + self.radius
        beyond = self.radius + (
            band_margin + select(side > 0 or band_margin > 0, self.band, self.inner)
        )
        clear = broadcast(-FAR)
        if mode == Mode.JOINT:
            if row[Column.JOINT] == Joint.CORNER:
                clear = self.radius
            else:
                margin += row[Column.LENGTH]
        keep = row[Column.KEEP]
        if keep == Keep.BOTH_IN_LARGE_CELLS:
            clear = select(self.radius > row[Column.LENGTH], FAR, clear)
        keeps_left = (left <= right) | (left <= maximum(minimum(right + margin, beyond), clear))
        keeps_right = (right < left) | (right <= maximum(minimum(left + margin, beyond), clear))
        always_left = keep == Keep.LEFT or keep == Keep.LEFT_PAINT
        high = select(always_left, ALL_LANES, lane_bits(keeps_left))
        low = lane_bits(keeps_right)
        self.marks[self.first + step] = high << 16 | low

    def body(self, step: Expr, number: Expr, value: Expr) -> None:
        assign(item(self.marks, self.first + step), lane_bits(value - self.band <= self.radius))
        assign(self.room, minimum(self.room, maximum(value - self.band, -self.inner - value)))


@func
def trace_back(worker: Any, marks: Static, start: Expr, length: Expr, lanes: Expr) -> Expr:
    """List the entries that any of `lanes` needs, last first, each with the lanes that do.

    A worker's marks hold the notes, then the list, then a stack. Returns the list's length.
    """
    rows = worker.control[Control.ROWS]
    notes = worker.index * rows * 4
    listed, stack_top = notes + rows, notes + 3 * rows
    active = 0
    for back in range(length):
        step = length - 1 - back
        entry, note = worker.entries[start + step], marks[notes + step]
        op = entry >> OP_SHIFT & OP_MASK
        left, right = note >> 16 & ALL_LANES, note & ALL_LANES
        # `first` marks the lanes that lose this shape's left operand, so that it becomes a PUSH.
        needed, first = active, 0
        if op == ops.Body.code or op == ops.Leave.code:
            if op == ops.Body.code:
                active = right & lanes
            needed = marks[stack_top] = active
            stack_top += 1
        elif is_warp(op) or (is_shape(op) and entry & MODE_MASK == Mode.PUSH):
            stack_top -= 1
            active = marks[stack_top]
        elif op == ops.Join.code:
            needed = active & left & right
            marks[stack_top] = active & left
            stack_top += 1
            active &= right
        elif is_shape(op):
            needed, first = active & right, ~left
            active &= left
        marks[listed], marks[listed + 1] = entry, first << 16 | needed
        listed += select(needed != 0, 2, 0)
    return (listed - notes - rows) >> 1


@func
def write_tape(worker: Any, marks: Static, count: Expr, lane: Expr, cell: Expr) -> Expr:
    """Give a cell its lane's entries, unless it has them already. Returns their cost."""
    listed = worker.control[Control.ROWS] * (worker.index * 4 + 1)
    span = cell * Span.SIZE
    length, cost = 0, 0
    for k in range(count):
        op = marks[listed + 2 * k] >> OP_SHIFT & OP_MASK
        needed = marks[listed + 2 * k + 1] >> lane & 1
        length += needed
        cost += needed * select(is_cheap(op), 1, SLOW_OP_COST)
    if length < worker.spans[span + Span.LENGTH]:
        room = worker.control[Control.MAX_ENTRIES] - length - 1
        start = room
        if worker.control[Control.ENTRIES] < room:
            start = ti.atomic_add(worker.control[Control.ENTRIES], length + 1)
        if start < room:
            # Every entry is written and only the needed ones stay; the spare slot takes the rest.
            end = start + length
            for k in range(count):
                entry, who = marks[listed + 2 * k], marks[listed + 2 * k + 1] >> lane
                worker.entries[end] = select(who & 0x10000 != 0, entry & ~MODE_MASK, entry)
                end -= who & 1
            worker.spans[span + Span.START], worker.spans[span + Span.LENGTH] = start + 1, length
        else:
            cost = 0  # with no room left, the cell keeps its parent's tape, which is only slower
    return cost


@func
def describe_tape(worker: Any, index: Expr) -> None:
    """Note what a marcher asks of a cell's tape: what it costs, and how far a ray may step."""
    cell = Cell(worker, index)
    cell.enter(index)
    cost, closed_form = 0, True
    for step in range(cell.length):
        entry = worker.entries[cell.start + step]
        op = entry >> OP_SHIFT & OP_MASK
        cost += select(is_cheap(op), 1, SLOW_OP_COST) + select(ops.is_local(op), LANES_COST, 0)
        closed_form &= has_closed_form(entry)
    concavity = CLOSED_FORM
    if not closed_form:
        concavity = ti.bit_cast(concavity_of(worker, cell), ti.i32)
    cell.span().at(Span.SCATTER_COST).store(cost, concavity)


@func
def split(worker: Any, queue: Static, cell: Expr, links: Expr) -> None:
    """Queue a cell for the next level. Its old children, at `links`, are kept where they hold."""
    fresh = 0
    if links == 0:
        fresh = 1
        room = worker.control[Control.MAX_CELLS] - CHILDREN
        if worker.control[Control.CELLS] <= room:
            links = ti.atomic_add(worker.control[Control.CELLS], CHILDREN)
            links = select(links <= room, links, 0)
    if links > 0:
        worker.links[cell] = links
        queue[ti.atomic_add(worker.control[Control.QUEUED], 1)] = cell << 1 | fresh


def child_offsets(number: Expr, size: Expr) -> Vec:
    """The way from a cell's centre to the centres of the children with these numbers."""
    x, y = let(ti.floor(number * (1 / BRANCH**2))), let(ti.floor(number * (1 / BRANCH)))
    return (Vec(x, y - x * BRANCH, number - y * BRANCH) - (BRANCH - 1) / 2) * size


def distance_to_edit(space: Record, centre: Vec) -> Expr:
    """How far each point is from the box in which the tree is out of date."""
    below, above = space.vec(Space.DIRTY_LOW) - centre, centre - space.vec(Space.DIRTY_HIGH)
    return below.map(maximum, above).map(maximum, broadcast(0)).length()


def finest_size(space: Record, centre: Vec) -> Expr:
    """The side of the smallest cells that are wanted at each point."""
    beyond_focus = centre.map(absolute).max_component() - FOCUS
    return maximum(beyond_focus * COARSENING, space.lanes(Space.FINEST))


@func
def is_worth_splitting(cost: Expr, length: Expr, parent_length: Expr, oversize: Expr) -> Expr:
    """Whether to split a cell with such a tape, which is `oversize` times the finest size."""
    helps = cost > CROWDED_COST and length * 2 < parent_length and oversize > MIN_CROWDED_OVERSIZE
    return (cost > MAX_LEAF_COST and oversize > MIN_OVERSIZE) or helps


@func
def prune_packet(worker: Any, marks: Static, queue: Static, job: Expr) -> None:
    """Prune a queued cell's tape for one packet of its children, and store those children."""
    packets = ti.static(CHILDREN // LANES)
    queued = queue[worker.control[Control.FIRST_QUEUED] + job // packets]
    parent, fresh, child = queued >> 1, queued & 1, job % packets * LANES
    span, ball = Record(worker.spans, parent * Span.SIZE), Record(worker.balls, parent * 4)
    start, length = span[Span.START], span[Span.LENGTH]
    size = worker.space[Space.CELL]
    radius = size * BALL + THIN_BAND / 2
    number = by_lane(int) + ti.cast(child, ti.f32)
    offset = child_offsets(number, size)
    centre = ball.vec(0) + offset

    if parent < len(ROOTS) and child == 0:
        describe_tape(worker, parent)

    # Run the parent's tape forwards at the children's centres.
    notes = let(worker.index * worker.control[Control.ROWS] * 4)
    pruner = Pruner(marks, notes, radius, worker.space)
    _, inside = evaluate(worker, start, length, centre, number >= 0.0, broadcast(AIR), pruner)
    clear = pruner.room > radius
    # A clear cell's ball is as large as the distance allows, within its parent's.
    radii = select(clear, maximum(minimum(pruner.room, ball[3] - offset.length()), radius), radius)
    to_edit, oversize = (
        distance_to_edit(worker.space, centre),
        size / finest_size(worker.space, centre),
    )
    worker.spill(centre, radii, inside, to_edit, oversize)

    # Run it backwards for the children that a surface may pass through.
    occupied = ALL_LANES & ~lane_bits(clear)
    count = 0
    if occupied != 0:
        count = trace_back(worker, marks, start, length, occupied)

    # Store each child that is new, or that an edit has reached.
    for lane in range(LANES):
        cell = worker.links[parent] + child + lane
        if fresh or worker.lane(SPILLED_TO_EDIT, lane) <= worker.balls[cell * 4 + 3]:
            links = select(fresh, 0, worker.links[cell])
            worker.links[cell] = 0
            for k in ti.static(range(4)):
                worker.balls[cell * 4 + k] = worker.lane(SPILLED_BALL + k, lane)
            own = Record(worker.spans, cell * Span.SIZE)
            if occupied >> lane & 1:
                own.store(start, length)
                cost = write_tape(worker, marks, count, lane, cell)
                describe_tape(worker, cell)
                own_oversize = worker.lane(SPILLED_OVERSIZE, lane)
                if is_worth_splitting(cost, own[Span.LENGTH], length, own_oversize):
                    if not is_one_convex_shape(worker, own[Span.START], own[Span.LENGTH]):
                        split(worker, queue, cell, links)
            else:
                body = ti.cast(worker.lane(SPILLED_INSIDE, lane), ti.i32)
                own.store(body, 0, 0, select(body == AIR, CLOSED_FORM, 0))


@ti.kernel
def prune(
    control: IntArray, scratch: PacketArray, rows: FloatArray, facets: FloatArray,
    space: FloatArray, links: IntArray, balls: FloatArray, spans: IntArray, entries: IntArray,
    marks: IntArray, queue: IntArray,
):  # fmt: skip
    """Work out the children of every queued cell."""
    ti.loop_config(block_dim=WORKERS_PER_BLOCK)
    for index in range(control[Control.WORKERS]):
        worker = Worker(index, control, scratch, rows, facets, space, links, balls, spans, entries)
        packet = worker.first_packet()
        while packet < control[Control.PACKETS]:
            prune_packet(worker, marks, queue, packet)
            packet = worker.next_packet(packet)
