"""How sharply a cell's SDF can curve down along a ray, which lets the marcher take long steps.

An SDF f has the *concavity* K along a ray if f'' >= -K there. A convex SDF has K = 0, and the
greater of two SDFs has the greater K. Two samples bound the slope of such an SDF, and so prove a
parabola that it stays above. That reaches much further than the SDF's value does, wherever the
ray is oblique or the SDF has been divided by a Lipschitz bound.
"""

import math
from typing import Any

from sdf.kernels.cells import Cell
from sdf.kernels.interpreter import Observer
from sdf.kernels.lanes import (
    Expr,
    Record,
    assign,
    broadcast,
    func,
    hypot,
    item,
    let,
    maximum,
    select,
    sqrt,
)
from sdf.kernels.operands import Operands
from sdf.tape import FAR, MODE_MASK, OP_MASK, OP_SHIFT, Column, Mode, is_convex, ops

MAX_LENGTH = 6  # a longer tape seldom has a bounded concavity, so it is not examined
GYROID_CONCAVITY = 2 * math.tau / math.sqrt(3)  # at a period of 1


class RayObserver(Observer):
    """Notes the concavity that noise adds, in the lanes where the noise was evaluated."""

    marching = True

    def __init__(self) -> None:
        super().__init__()
        self.concavity = broadcast(0)

    def noise(self, row: Record, evaluated: Expr) -> None:
        x, y, z = (row[Column.MATRIX + axis] for axis in range(3))
        own = Operands(ops.Noise, row).concavity * abs(row[Column.LENGTH]) * (x * x + y * y + z * z)
        assign(self.concavity, select(evaluated, broadcast(own * row[Column.SCALE]), 0.0))


def is_convex_shape(row: Record, op: Expr) -> Expr:
    """Whether a row is a convex shape that is not a cutter."""
    return let(is_convex(op) & (row[Column.SCALE] > 0))


def twist_concavity(row: Record, cell: Cell) -> Expr:
    """The most that a twist bends a line within the cell, which a convex shape's SDF inherits."""
    centre, scale = row.apply(Column.MATRIX, cell.centre), row[Column.SCALE]
    out = item(let(hypot(centre.x, centre.y) + sqrt(cell.radius_squared) * (1.0 / scale)), 0)
    twist = Operands(ops.Twist, row)
    rate = let(abs(twist.turn_rate) * math.tau)
    half = let(rate * rate * out * 0.5)
    return let((half + sqrt(half * half + rate * rate)) * twist.inv_lipschitz / scale)


@func
def concavity_of(worker: Any, cell: Any) -> Expr:
    """The concavity of a cell's SDF where it is positive, less that of noise; FAR if unbounded.

    It is bounded for one body that is an intersection of convex shapes and gyroids, which may be
    offset, and at the very end roughened; and for one twisted convex shape.
    """
    start, length = cell.start, cell.length
    concavity = select(0 < length <= MAX_LENGTH, 0.0, FAR)
    step = 0
    while step < length - 1 and concavity < FAR:
        entry = worker.entries[start + step]
        row, op, mode = worker.row(entry), entry >> OP_SHIFT & OP_MASK, entry & MODE_MASK
        bounded = (
            is_convex_shape(row, op)
            or op == ops.Offset.code
            or op == ops.Join.code
            or op == ops.Leave.code
        )
        if op == ops.Gyroid.code:
            bounded = worker.entries[start] >> OP_SHIFT & OP_MASK != ops.Twist.code
            concavity += GYROID_CONCAVITY / abs(row[Column.SCALE])
        elif op == ops.Twist.code:
            is_endless = Operands(ops.Twist, row).half_height > FAR / 2  # an extrusion's has ends
            bounded = length == 4 and is_endless
            concavity += twist_concavity(row, cell)
        elif op == ops.Noise.code:
            bounded = step == length - 2
        if not bounded or row[Column.SCALE] < 0 or mode == Mode.MIN or mode == Mode.JOINT:
            concavity = FAR
        step += 1
    return concavity


@func
def is_one_convex_shape(worker: Any, start: Expr, length: Expr) -> Expr:
    """Whether a tape is a convex shape, perhaps roughened. Smaller cells would only slow a ray."""
    found = False
    if length <= 3:
        entry, following = worker.entries[start], worker.entries[start + 1] >> OP_SHIFT & OP_MASK
        found = is_convex_shape(worker.row(entry), entry >> OP_SHIFT & OP_MASK)
        found = found and (following == ops.Body.code or following == ops.Noise.code)
    return found


@func
def same_tape(worker: Any, start: Expr, other: Expr, length: Expr) -> Expr:
    step = 0
    while step < length and worker.entries[start + step] == worker.entries[other + step]:
        step += 1
    return step == length


def clear_run(value: Expr, fall: Expr, run: Expr, concavity: Expr) -> Expr:
    """How far ahead an SDF stays positive, if it has fallen by `fall` to `value` over `run`."""
    sag, twice = let(concavity * run * run), let(2.0 * maximum(value, 0.0))
    steepest = let(fall + sag * 0.5)  # the slope here, at worst, times the run
    return let(run * twice / maximum(steepest + sqrt(steepest * steepest + sag * twice), 1e-12))
