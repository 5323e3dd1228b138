"""The interpreter, which runs a tape on a packet of points. `sdf.tape` describes the machine."""

from typing import Any

from sdf.kernels.lanes import (
    Expr,
    Record,
    absolute,
    any_lane,
    bounded_index,
    broadcast,
    clamp,
    func,
    maximum,
    minimum,
    select,
    ti,
)
from sdf.kernels.noise import octaves
from sdf.kernels.shapes import beyond_ellipsoid, corner, shape_distance
from sdf.kernels.warps import warp
from sdf.runtime.layout import AIR, FRAME
from sdf.tape import (
    FAR,
    MODE_MASK,
    NOISE_FLOOR,
    OP_MASK,
    OP_SHIFT,
    Column,
    Joint,
    Mode,
    Op,
    is_blend,
    is_filter,
    yields_operand,
)

NEAR_LAYER = 1.1  # amplitudes from the smooth surface, within which a ray evaluates noise


class Observer:
    """Hooks that the interpreter calls as it runs. Pruning, marching and painting use them."""

    _data_oriented = True
    pruning = marching = needs_every_shape = False

    def __init__(self) -> None:
        self.radius = broadcast(0)

    def tolerance(self) -> Expr:
        """The error that a distance may have, if that makes it quicker to find."""
        return broadcast(0)

    def shape(self, row: Record) -> None:
        """A primitive is the new operand."""

    def distance(self, step: Expr, row: Record, op: Expr, value: Expr) -> None:
        """That primitive's distance is `value`."""

    def reshape(self) -> None:
        """A filter, or the end of a warp, has changed the accumulator."""

    def pop(self, frame: Record) -> None:
        """The accumulator is the new operand, and the one saved in `frame` returns."""

    def push(self, frame: Record) -> None:
        """The accumulator is saved, and the operand takes its place. `frame[0]` is in use."""

    def combine(self, step: Expr, row: Record, mode: Expr, a: Expr, b: Expr) -> None:
        """Operand `b` is about to meet the accumulator `a`."""

    def noise(self, row: Record, evaluated: Expr) -> None:
        """Noise is added in the lanes where it is `evaluated`. The others get a bound."""

    def body(self, step: Expr, number: Expr, value: Expr) -> None:
        """A body is complete."""


@func
def joined(row: Any, a: Expr, b: Expr) -> Expr:
    """Two distances combined by the row's `Joint`."""
    kind, reach, side = row[Column.JOINT], row[Column.LENGTH], row.lanes(Column.SIDE)
    value = a - b
    if is_blend(kind):
        overlap = maximum(reach - absolute(value), 0.0)
        fill = overlap * 0.5
        if kind == Joint.ROUND:
            fill *= overlap * (0.5 / reach)
        value = (minimum(a * side, b * side) - fill) * side
    else:  # Joint.CORNER
        side = 0.0 - side
        value = corner(a * side, b * side) * side
    return value


@func
def roughened(worker: Any, row: Any, p: Any, smooth: Expr, live: Expr, observer: Any) -> Expr:
    """The `smooth` SDF with noise added.

    Near the surface this is the noisy SDF divided by its Lipschitz bound. Farther away it is the
    distance to the layer that the noise can reach, so the noise need not be evaluated. A ray makes
    do with that distance until it is close to the layer, unless a blend or a filter reads it.
    """
    amplitude, scale = row[Column.LENGTH], row[Column.SCALE]
    layer, inv_lipschitz = broadcast(abs(amplitude)), abs(scale)
    away, noise = absolute(smooth), broadcast(0)
    near = away - layer < (away + layer) * inv_lipschitz
    if ti.static(observer.marching):
        near &= away < layer * NEAR_LAYER + row[Column.BAND_MARGIN]
    observer.noise(row, near)
    if any_lane(live & near):
        noise = octaves(worker, row.apply(Column.MATRIX, p), row.integer(Column.SHAPE), live & near)
    noisy = select(near, (smooth - noise * amplitude) * inv_lipschitz, 0.0)
    value = clamp(noisy, smooth - layer, smooth + layer)
    return value * select(scale < 0, -1.0, 1.0)


@func
def combined(row: Any, mode: Expr, a: Expr, b: Expr) -> Expr:
    """The accumulator `a` combined with the operand `b`, in any mode but `PUSH`."""
    value = a
    if mode == Mode.JOINT:
        value = joined(row, a, b)
    elif mode == Mode.MIN:
        value = minimum(a, b)
    else:
        value = maximum(a, b)
    return value


@func
def filtered(
    worker: Any, row: Any, op: Expr, p: Any, value: Expr, live: Expr, observer: Any
) -> Expr:
    """The accumulator after an offset, a shell or noise."""
    if op == Op.NOISE:
        value = roughened(worker, row, p, value, live, observer)
    else:
        amount = row.lanes(Column.LENGTH)
        if op == Op.SHELL:
            value = absolute(value + amount)
        value = (value - amount) * row.lanes(Column.SCALE)
    return value


@func
def is_needed(entry: Expr, row: Any, p: Any, nearest: Expr, live: Expr, observer: Any) -> Expr:
    """Whether a shape can matter. In a union, an ellipsoid cannot if its box is too far away."""
    needed = True
    if ti.static(not observer.needs_every_shape):
        if entry & (OP_MASK << OP_SHIFT | MODE_MASK) == Op.ELLIPSOID << OP_SHIFT | Mode.MIN:
            bound = beyond_ellipsoid(row.at(Column.SHAPE), row.apply(Column.MATRIX, p))
            nearer = bound * row[Column.SCALE] <= maximum(nearest, 0.0) + NOISE_FLOOR
            needed = any_lane(live & nearer)
    return needed


@func
def evaluate(
    worker: Any, start: Expr, length: Expr, point: Any, live: Expr, medium: Expr, observer: Any
) -> Any:
    """The distance to the nearest boundary of `medium`, and the body that the point is in.

    The distance is positive within the medium. A later body fills what it shares with an earlier.
    Lanes that are not `live` get no sensible answer.
    """
    p = point.copy()
    accumulator, boundary, inside = broadcast(FAR), broadcast(FAR), broadcast(AIR)
    values, warps = worker.values, worker.warps
    for step in range(length):
        entry = worker.entries[bounded_index(start + step)]
        row, op = worker.row(entry), entry >> OP_SHIFT & OP_MASK
        if yields_operand(op):
            operand = accumulator
            if op == Op.JOIN:
                values -= FRAME
                accumulator = worker.slot(values)[0]
                observer.pop(worker.slot(values))
            else:
                if is_needed(entry, row, p, accumulator, live, observer):
                    operand = shape_distance(worker, row, op, p, live, observer.tolerance())
                else:
                    operand = broadcast(FAR)
                observer.shape(row)
                observer.distance(step, row, op, operand)
            mode = entry & MODE_MASK
            if mode == Mode.PUSH:
                worker.slot(values).store(accumulator)
                observer.push(worker.slot(values))
                values += FRAME
                accumulator = operand
            else:
                observer.combine(step, row, mode, accumulator, operand)
                accumulator = combined(row, mode, accumulator, operand)
        elif op == Op.BODY:
            number = row.lanes(Column.SHAPE)
            observer.body(step, number, accumulator)
            inside = select(accumulator < 0.0, number, inside)
            wall = select(number == medium, 0.0 - accumulator, accumulator)
            boundary = select(number >= medium, minimum(boundary, wall), boundary)
            values = worker.values
        elif is_filter(op):
            accumulator = filtered(worker, row, op, p, accumulator, live, observer)
            observer.reshape()
        elif op == Op.LEAVE:
            frame = worker.slot(warps)
            p = frame.load_vec(0)
            accumulator = maximum(accumulator * frame[3], frame[4]) * row.lanes(Column.SCALE)
            observer.radius = frame[5]
            observer.reshape()
            warps += FRAME
        else:
            warps -= FRAME
            inner, inv_lipschitz, clearance, radius = warp(
                row, op, p, observer.radius, observer.pruning
            )
            worker.slot(warps).store(p, inv_lipschitz, clearance, observer.radius)
            p, observer.radius = inner, radius
    return boundary, inside
