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
from sdf.kernels.operands import Cases, Operands
from sdf.kernels.shapes import Query, beyond_ellipsoid, corner, shape_distance
from sdf.kernels.warps import Warped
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
    Trait,
    is_blend,
    is_filter,
    ops,
    yields_operand,
)

NEAR_LAYER = 1.1  # amplitudes from the smooth surface, within which a ray evaluates noise
FILTERS = Cases(Trait.FILTER)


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


@FILTERS.of(ops.Offset)
def grown(offset: Operands, value: Expr, *_: Any) -> Expr:
    return (value - offset.row[Column.LENGTH]) * offset.row[Column.SCALE]


@FILTERS.of(ops.Shell)
def hollowed(shell: Operands, value: Expr, *_: Any) -> Expr:
    return grown(shell, absolute(value + shell.row[Column.LENGTH]))


@FILTERS.of(ops.Noise)
@func
def roughened(layers: Any, smooth: Expr, worker: Any, p: Any, live: Expr, observer: Any) -> Expr:
    """The `smooth` SDF with noise added.

    Near the surface this is the noisy SDF divided by its Lipschitz bound. Farther away it is the
    distance to the layer that the noise can reach, so the noise need not be evaluated. A ray makes
    do with that distance until it is close to the layer, unless a blend or a filter reads it.
    """
    row = layers.row
    amplitude, scale = row[Column.LENGTH], row[Column.SCALE]
    layer, inv_lipschitz = broadcast(abs(amplitude)), abs(scale)
    away, noise = absolute(smooth), broadcast(0)
    near = away - layer < (away + layer) * inv_lipschitz
    if ti.static(observer.marching):
        near &= away < layer * NEAR_LAYER + row[Column.BAND_MARGIN]
    observer.noise(row, near)
    if any_lane(live & near):
        count = ti.cast(layers.octaves, ti.i32)
        noise = octaves(worker, row.apply(Column.MATRIX, p), count, live & near)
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
def is_needed(entry: Expr, row: Any, p: Any, nearest: Expr, live: Expr, observer: Any) -> Expr:
    """Whether a shape can matter at `p`, which is in its frame.

    In a union, an ellipsoid cannot if its box is too far away.
    """
    needed = True
    if ti.static(not observer.needs_every_shape):
        if entry & (OP_MASK << OP_SHIFT | MODE_MASK) == ops.Ellipsoid.code << OP_SHIFT | Mode.MIN:
            bound = beyond_ellipsoid(Operands(ops.Ellipsoid, row), p)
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
            if op == ops.Join.code:
                values -= FRAME
                accumulator = worker.slot(values)[0]
                observer.pop(worker.slot(values))
            else:
                local = row.apply(Column.MATRIX, p)
                if is_needed(entry, row, local, accumulator, live, observer):
                    operand = shape_distance(
                        row, local, Query(worker, op, live, observer.tolerance())
                    )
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
        elif op == ops.Body.code:
            number = broadcast(Operands(ops.Body, row).number)
            observer.body(step, number, accumulator)
            inside = select(accumulator < 0.0, number, inside)
            wall = select(number == medium, 0.0 - accumulator, accumulator)
            boundary = select(number >= medium, minimum(boundary, wall), boundary)
            values = worker.values
        elif is_filter(op):
            FILTERS.run(op, row, accumulator, worker, p, live, observer, into=accumulator)
            observer.reshape()
        elif op == ops.Leave.code:
            frame = worker.slot(warps)
            p = frame.load_vec(0)
            accumulator = maximum(accumulator * frame[3], frame[4]) * row.lanes(Column.SCALE)
            observer.radius = frame[5]
            observer.reshape()
            warps += FRAME
        else:
            warps -= FRAME
            inner = Warped(row, op, p, observer.radius, observer.pruning)
            worker.slot(warps).store(p, inner.inv_lipschitz, inner.clearance, observer.radius)
            p, observer.radius = inner.p, inner.radius
    return boundary, inside
