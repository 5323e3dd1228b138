"""The interpreter, which runs a tape on a packet of points. `sdf.tape` describes the machine."""

from typing import Any

from sdf.kernels.lanes import (
    Expr,
    Record,
    absolute,
    anyone,
    clamp,
    func,
    hypot,
    least,
    most,
    select,
    spread,
    tame,
)
from sdf.kernels.noise import octaves
from sdf.kernels.shapes import corner, shape_distance
from sdf.kernels.warps import warp
from sdf.layout import AIR, FRAME
from sdf.tape import FAR, MODE_MASK, OP_MASK, OP_SHIFT, Column, Joint, Mode, Op


class Observer:
    """Follows a run of the interpreter. Pruning and painting are observers; this one is blind."""

    _data_oriented = True
    pruning = False

    def __init__(self) -> None:
        self.radius = spread(0)

    def shape(self, row: Record) -> None:
        """A primitive is the new operand."""

    def pop(self, frame: Record) -> None:
        """The accumulator is the new operand, and the one saved in `frame` returns."""

    def push(self, frame: Record) -> None:
        """The accumulator is saved, and the operand takes its place. `frame[0]` is taken."""

    def combine(self, step: Expr, row: Record, mode: Expr, a: Expr, b: Expr) -> None:
        """Operand `b` is about to meet the accumulator `a`."""

    def body(self, step: Expr, number: Expr, value: Expr) -> None:
        """A body is complete."""


@func
def joined(row: Any, a: Expr, b: Expr) -> Expr:
    kind, reach, side = row[Column.JOINT], row[Column.LENGTH], row.lanes(Column.SIDE)
    value = a - b  # Joint.SPAN
    if kind <= Joint.CHAMFER:
        overlap = most(reach - absolute(value), 0.0)
        fill = overlap * 0.5
        if kind == Joint.ROUND:
            fill *= overlap * (0.5 / reach)
        value = (least(a * side, b * side) - fill) * side
    elif kind == Joint.CORNER:
        side = 0.0 - side
        value = corner(a * side, b * side) * side
    elif kind == Joint.HYPOT:
        value = hypot(a, b)
    elif kind >= Joint.GROW:
        slope = clamp(b * row[Column.SHAPE], row[Column.SHAPE + 1], 1.0)
        value = (a - slope * reach) * row[Column.SHAPE + 2]
        if kind == Joint.HOLLOW:
            value = most(a, 0.0 - value)
    return value


@func
def roughened(row: Any, p: Any, smooth: Expr, live: Expr) -> Expr:
    """Near the surface, the noisy field over its slope. Farther off, the way to the noise."""
    amplitude, scale = row[Column.LENGTH], row[Column.SCALE]
    layer, gain = spread(abs(amplitude)), abs(scale)
    away, noise = absolute(smooth), spread(0)
    if anyone(live & (away - layer < (away + layer) * gain)):
        noise = octaves(row.apply(Column.MATRIX, p), row.whole(Column.SHAPE))
    value = clamp((smooth - noise * amplitude) * gain, smooth - layer, smooth + layer)
    return value * select(scale < 0, -1.0, 1.0)


@func
def evaluate(
    world: Any, start: Expr, length: Expr, point: Any, live: Expr, medium: Expr, observer: Any
) -> Any:
    """The distance to the nearest boundary of `medium`, and the body that the point is in.

    The distance is positive within the medium. A later body fills what it shares with an earlier.
    Lanes that are not `live` get no sensible answer.
    """
    p = point.copy()
    accumulator, boundary, inside = spread(FAR), spread(FAR), spread(AIR)
    values, warps = world.values, world.warps
    for step in range(length):
        entry = world.entries[tame(start + step)]
        row, op = world.row(entry), entry >> OP_SHIFT & OP_MASK
        if op <= Op.JOIN:
            operand = accumulator
            if op == Op.JOIN:
                values -= FRAME
                accumulator = world.slot(values)[0]
                observer.pop(world.slot(values))
            else:
                operand = shape_distance(world, row, op, p, live)
                observer.shape(row)
            mode = entry & MODE_MASK
            if mode == Mode.PUSH:
                world.slot(values).store(accumulator)
                observer.push(world.slot(values))
                values += FRAME
                accumulator = operand
            else:
                observer.combine(step, row, mode, accumulator, operand)
                if mode == Mode.JOINT:
                    accumulator = joined(row, accumulator, operand)
                elif mode == Mode.MIN:
                    accumulator = least(accumulator, operand)
                else:
                    accumulator = most(accumulator, operand)
        elif op == Op.BODY:
            number = row.lanes(Column.SHAPE)
            observer.body(step, number, accumulator)
            inside = select(accumulator < 0.0, number, inside)
            wall = select(number == medium, 0.0 - accumulator, accumulator)
            boundary = select(number >= medium, least(boundary, wall), boundary)
            values = world.values
        elif op < Op.LEAVE:
            if op == Op.NOISE:
                accumulator = roughened(row, p, accumulator, live)
            else:
                amount = row.lanes(Column.LENGTH)
                if op == Op.SHELL:
                    accumulator = absolute(accumulator + amount)
                accumulator = (accumulator - amount) * row.lanes(Column.SCALE)
        elif op == Op.LEAVE:
            frame = world.slot(warps)
            p = frame.load_vec(0)
            accumulator = most(accumulator * frame[3], frame[4]) * row.lanes(Column.SCALE)
            observer.radius = frame[5]
            warps += FRAME
        else:
            warps -= FRAME
            inner, gain, clearance, radius = warp(row, op, p, observer.radius, observer.pruning)
            world.slot(warps).store(p, gain, clearance, observer.radius)
            p, observer.radius = inner, radius
    return boundary, inside
