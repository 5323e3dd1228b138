"""Pruning: give each child of a cell the part of its tape that can matter there.

A packet's lanes are sibling cells. A forward run of the tape notes, for each joint, which lanes
need which operand. A backward run follows those notes from the result to the primitives. This is
Lipschitz pruning (Barbier et al., 2025), with one more rule: only values within a band of the
surface are wanted, so an operand that stays outside the band can go.
"""

from typing import Any

from sdf.kernels.interpreter import Observer, evaluate
from sdf.kernels.lanes import (
    LANES,
    Expr,
    Floats,
    Ints,
    Packets,
    Record,
    Static,
    Vec,
    absolute,
    assign,
    by_lane,
    func,
    item,
    least,
    let,
    most,
    select,
    spread,
    ti,
    total,
)
from sdf.kernels.world import WORKERS_A_BLOCK, World
from sdf.layout import AIR, BALL, BRANCH, CHILDREN, THIN_BAND, Control, Space, Span
from sdf.tape import FAR, MODE_MASK, OP_MASK, OP_SHIFT, Column, Joint, Keep, Mode, Op

ALL = (1 << LANES) - 1
CHEAP_ENOUGH = 3  # a tape that costs no more is not worth splitting
CROWDED = 40  # a tape that costs more is split beyond the finest size, while that helps
COSTLY = 3  # what a slow opcode costs, where a box costs 1
FOCUS, GROWTH = 1.2, 0.1  # beyond so many tape units, the finest cells grow with their distance


def bits(mask: Expr) -> Expr:
    return let(ti.cast(total(select(mask, by_lane(lambda lane: 1 << lane), 0.0)), ti.i32))


class Pruner(Observer):
    """Notes in `marks` which lanes need the left operand (high bits) and which the right."""

    pruning = True

    def __init__(self, marks: Any, first: Expr, radius: Expr, space: Record) -> None:
        self.marks, self.first = marks, first
        self.band, self.inner = space[Space.BAND], space[Space.INNER_BAND]
        self.radius = spread(radius)
        self.room = spread(FAR)  # how far every body's surface is beyond the wanted band

    @func
    def combine(self, step: Expr, row: Any, mode: Expr, a: Expr, b: Expr) -> None:
        side, slack = row[Column.SIDE], row[Column.SLACK]
        left, right = a * side, b * side
        margin = self.radius + self.radius
        beyond = self.radius + (slack + select(side > 0 or slack > 0, self.band, self.inner))
        clear = spread(-FAR)
        if mode == Mode.JOINT:
            if row[Column.JOINT] == Joint.CORNER:
                clear = self.radius
            else:
                margin += row[Column.LENGTH]
        keep = row[Column.KEEP]
        if keep == Keep.BOTH_IN_LARGE_CELLS:
            clear = select(self.radius > row[Column.LENGTH], FAR, clear)
        keeps_left = (left <= right) | (left <= most(least(right + margin, beyond), clear))
        keeps_right = (right < left) | (right <= most(least(left + margin, beyond), clear))
        high = select(keep == Keep.LEFT or keep == Keep.BOTH, ALL, bits(keeps_left))
        low = select(keep == Keep.BOTH, ALL, bits(keeps_right))
        self.marks[self.first + step] = high << 16 | low

    def body(self, step: Expr, number: Expr, value: Expr) -> None:
        assign(item(self.marks, self.first + step), bits(value - self.band <= self.radius))
        assign(self.room, least(self.room, most(value - self.band, -self.inner - value)))


@func
def trace_back(world: Any, marks: Static, start: Expr, length: Expr, lanes: Expr) -> Expr:
    """List the entries that any of `lanes` needs, last first, each with the lanes that do.

    A worker's marks hold the notes, then the list, then a stack. Returns the list's length.
    """
    rows = world.control[Control.ROWS]
    notes = world.worker * rows * 4
    listed, waiting = notes + rows, notes + 3 * rows
    active = 0
    for back in range(length):
        step = length - 1 - back
        entry, note = world.entries[start + step], marks[notes + step]
        op = entry >> OP_SHIFT & OP_MASK
        left, right = note >> 16 & ALL, note & ALL
        needed, first = active, 0  # `first`: lanes for which a joint's operand now starts the run
        if op == Op.BODY or op == Op.LEAVE:
            if op == Op.BODY:
                active = right & lanes
            needed = marks[waiting] = active
            waiting += 1
        elif op > Op.LEAVE or (op < Op.JOIN and entry & MODE_MASK == Mode.PUSH):
            waiting -= 1
            active = marks[waiting]
        elif op == Op.JOIN:
            needed = active & left & right
            marks[waiting] = active & left
            waiting += 1
            active &= right
        elif op < Op.JOIN:
            needed, first = active & right, ~left
            active &= left
        marks[listed], marks[listed + 1] = entry, first << 16 | needed
        listed += select(needed != 0, 2, 0)
    return (listed - notes - rows) >> 1


@func
def write_tape(world: Any, marks: Static, count: Expr, lane: Expr, cell: Expr) -> Expr:
    """Give a cell its lane's entries, unless it has them already. Returns their cost."""
    listed = world.control[Control.ROWS] * (world.worker * 4 + 1)
    span = cell * Span.SIZE
    length, cost = 0, 0
    for k in range(count):
        op = marks[listed + 2 * k] >> OP_SHIFT & OP_MASK
        needed = marks[listed + 2 * k + 1] >> lane & 1
        length += needed
        cost += needed * select(op < Op.ELLIPSOID or op == Op.JOIN or op == Op.BODY, 1, COSTLY)
    if length < world.spans[span + Span.LENGTH]:
        room = world.control[Control.MOST_ENTRIES] - length - 1
        start = room
        if world.control[Control.ENTRIES] < room:
            start = ti.atomic_add(world.control[Control.ENTRIES], length + 1)
        if start < room:
            # Every entry is written and only the needed ones stay; the spare slot takes the rest.
            end = start + length
            for k in range(count):
                entry, who = marks[listed + 2 * k], marks[listed + 2 * k + 1] >> lane
                world.entries[end] = select(who & 0x10000 != 0, entry & ~MODE_MASK, entry)
                end -= who & 1
            world.spans[span + Span.START], world.spans[span + Span.LENGTH] = start + 1, length
        else:
            cost = 0  # out of room: the parent's tape is slower, but as true
    return cost


@func
def split(world: Any, queue: Static, cell: Expr, links: Expr) -> None:
    """Queue a cell for the next level. Its old children, at `links`, are kept where they hold."""
    fresh = 0
    if links == 0:
        fresh = 1
        room = world.control[Control.MOST_CELLS] - CHILDREN
        if world.control[Control.CELLS] <= room:
            links = ti.atomic_add(world.control[Control.CELLS], CHILDREN)
            links = select(links <= room, links, 0)
    if links > 0:
        world.links[cell] = links
        queue[ti.atomic_add(world.control[Control.QUEUED], 1)] = cell << 1 | fresh


@func
def prune_packet(world: Any, marks: Static, queue: Static, job: Expr) -> None:
    packets = ti.static(CHILDREN // LANES)
    queued = queue[world.control[Control.FIRST_QUEUED] + job // packets]
    parent, fresh, child = queued >> 1, queued & 1, job % packets * LANES
    span = Record(world.spans, parent * Span.SIZE)
    start, length = span[Span.START], span[Span.LENGTH]
    size = world.space[Space.CELL]
    radius = size * BALL + THIN_BAND / 2

    number = by_lane(int) + ti.cast(child, ti.f32)
    x = ti.floor(number * (1 / BRANCH**2))
    y = ti.floor(number * (1 / BRANCH))
    offset = (Vec(x, y - x * BRANCH, number - y * BRANCH) - (BRANCH - 1) / 2) * size
    ball = Record(world.balls, parent * 4)
    centre = ball.vec(0) + offset

    pruner = Pruner(marks, let(world.worker * world.control[Control.ROWS] * 4), radius, world.space)
    _, inside = evaluate(world, start, length, centre, number >= 0.0, spread(AIR), pruner)
    clear = pruner.room > radius
    # A clear cell's ball is as large as the distance allows, within its parent's.
    radii = select(clear, most(least(pruner.room, ball[3] - offset.length()), radius), radius)
    dirt = (world.space.vec(Space.DIRTY_LOW) - centre).map(
        most, centre - world.space.vec(Space.DIRTY_HIGH)
    )
    world.lay_out(centre, radii, inside, dirt.map(most, spread(0)).length())
    finest = most(
        (centre.map(absolute).largest() - FOCUS) * GROWTH, world.space.lanes(Space.FINEST)
    )
    world.scratch[world.spare + 6] = size / finest
    occupied = ALL & ~bits(clear)
    count = 0
    if occupied != 0:
        count = trace_back(world, marks, start, length, occupied)

    for lane in range(LANES):
        cell = world.links[parent] + child + lane
        if fresh or world.lane(5, lane) <= world.balls[cell * 4 + 3]:
            links = select(fresh, 0, world.links[cell])
            world.links[cell] = 0
            for k in ti.static(range(4)):
                world.balls[cell * 4 + k] = world.lane(k, lane)
            own = Record(world.spans, cell * Span.SIZE)
            if occupied >> lane & 1:
                own.store(start, length)
                cost = write_tape(world, marks, count, lane, cell)
                excess = world.lane(6, lane)
                helps = cost > CROWDED and own[Span.LENGTH] * 2 < length and excess > 0.3
                if (cost > CHEAP_ENOUGH and excess > 1.5) or helps:
                    split(world, queue, cell, links)
            else:
                own.store(ti.cast(world.lane(4, lane), ti.i32), 0)


@ti.kernel
def prune(
    control: Ints, scratch: Packets, rows: Floats, facets: Floats, space: Floats,
    links: Ints, balls: Floats, spans: Ints, entries: Ints, marks: Ints, queue: Ints,
):  # fmt: skip
    """Work out the children of every queued cell."""
    ti.loop_config(block_dim=WORKERS_A_BLOCK)
    for worker in range(control[Control.WORKERS]):
        world = World(worker, control, scratch, rows, facets, space, links, balls, spans, entries)
        packet = world.first_packet()
        while packet < control[Control.PACKETS]:
            prune_packet(world, marks, queue, packet)
            packet = world.next_packet(packet)
