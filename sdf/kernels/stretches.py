"""Where a ray enters sharp booleans of shapes that are their own hulls, in closed form.

This runs a cell's tape on *stretches* of the ray in place of distances. Each shape is shrunk, and
each cutter grown, by the rounding error, so a flush cut leaves no wall.
"""

from typing import Any

from sdf.kernels.hulls import Chord
from sdf.kernels.lanes import (
    Expr,
    assign,
    bounded_index,
    broadcast,
    func,
    let,
    maximum,
    minimum,
    select,
)
from sdf.kernels.operands import Operands
from sdf.runtime.layout import AIR, FRAME
from sdf.tape import FAR, MODE_MASK, OP_MASK, OP_SHIFT, Column, Mode, ops

FLUSH = 10.0  # times the rounding error: bodies that start this close together share a face


def has_closed_form(entry: Expr) -> Expr:
    """Whether `first_stretch` can run this entry of a tape."""
    op = let(entry >> OP_SHIFT & OP_MASK)
    is_known = ops.is_own_hull(op) | (op == ops.Join.code) | (op == ops.Body.code)
    return let(is_known & (entry & MODE_MASK != Mode.JOINT))


class Stretch:
    """Each ray is outside a solid before `start`, and within it from there to `end`.

    If the end is not beyond the start, the ray may enter later, or never.
    """

    _data_oriented = True

    def __init__(self, start: Expr, end: Expr) -> None:
        self.start, self.end = let(start), let(end)

    def _assign(self, other: "Stretch") -> None:
        assign(self.start, other.start)
        assign(self.end, other.end)

    def union(self, other: "Stretch") -> "Stretch":
        overlaps = maximum(other.start, self.start) < minimum(other.end, self.end)
        earlier_end = select(other.start < self.start, other.end, self.end)
        end = select(overlaps, maximum(other.end, self.end), earlier_end)
        return Stretch(minimum(other.start, self.start), end)

    def intersection(self, other: "Stretch") -> "Stretch":
        return Stretch(maximum(other.start, self.start), minimum(other.end, self.end))


def within(chord: Chord, t: Expr) -> Stretch:
    """The first stretch from `t` on that is within a chord."""
    start = maximum(chord.enters, t)
    return Stretch(select(start < chord.leaves, start, FAR), chord.leaves)


def outside(chord: Chord, t: Expr) -> Stretch:
    """The first stretch from `t` on that is outside a chord."""
    enters = let(select(maximum(chord.enters, t) < chord.leaves, chord.enters, FAR))
    return Stretch(select(enters > t, t, chord.leaves), select(enters > t, enters, FAR))


@func
def first_stretch(
    worker: Any, cell: Any, origin: Any, direction: Any, t: Expr, rounding: Expr
) -> Any:
    """The first `Stretch` from `t` on within any body of a cell's tape, and that body."""
    first, body = Stretch(broadcast(FAR), broadcast(FAR)), broadcast(AIR)
    held, operand, values = Stretch(t, t), Stretch(t, t), worker.values
    for step in range(cell.length):
        entry = worker.entries[bounded_index(cell.start + step)]
        row, op, mode = worker.row(entry), entry >> OP_SHIFT & OP_MASK, entry & MODE_MASK
        if op == ops.Body.code:
            # A later body fills what it shares with an earlier.
            number = Operands(ops.Body, row).number
            fills = (held.start <= first.start + rounding * FLUSH) & (held.start < held.end)
            body = select(fills, broadcast(number), body)
            first, values = held.union(first), worker.values
            continue
        if op == ops.Join.code:
            values -= FRAME
            operand = held
            held = Stretch(worker.slot(values)[0], worker.slot(values)[1])
        else:
            chord = Chord(row, op, origin, direction, rounding)
            # An intersection cannot start before its left operand does.
            soonest = t
            if mode == Mode.MAX:
                soonest = held.start
            if row[Column.SCALE] > 0:
                operand = within(chord, soonest)
            else:
                operand = outside(chord, soonest)
        if mode == Mode.PUSH:
            worker.slot(values).store(held.start, held.end)
            held, values = operand, values + FRAME
        elif mode == Mode.MIN:
            held = held.union(operand)
        else:
            held = held.intersection(operand)
    return first, body
