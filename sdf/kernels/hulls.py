"""The chord that a ray cuts through a shape's hull, in closed form.

A box, a sphere, a plane and a cylinder are their own hulls. A rounded shape, a prism or a torus has
one of those round it.
"""

from typing import Any

from sdf.kernels.lanes import (
    Expr,
    Record,
    Vec,
    absolute,
    assign,
    broadcast,
    func,
    hypot,
    let,
    maximum,
    minimum,
    select,
    sqrt,
    ti,
)
from sdf.kernels.operands import Cases, Operands
from sdf.kernels.raycast import safe_inverse, turned
from sdf.tape import FAR, Column, Trait, ops

HULLS = Cases(Trait.HULL)


def shrunk(size: Expr, depth: Expr) -> Expr:
    return maximum(size - depth, size * 0.5)


class Chord:
    """Where each ray `enters` and `leaves` a row's hull, once that is shrunk by `depth`.

    A ray that misses it leaves before it enters. The hull is an intersection of slabs and balls,
    each of which narrows the chord.
    """

    _data_oriented = True

    def __init__(self, row: Record, op: Expr, point: Vec, direction: Vec, depth: Expr) -> None:
        self.start = row.apply(Column.MATRIX, point)
        self.heading = turned(row, Column.MATRIX, direction)
        self.inset = let(depth * (1.0 / row[Column.SCALE]))
        self.enters, self.leaves = broadcast(-FAR), broadcast(FAR)
        HULLS.run(op, row, self)

    def narrow(self, middle: Expr, reach: Expr) -> None:
        assign(self.enters, maximum(middle - reach, self.enters))
        assign(self.leaves, minimum(middle + reach, self.leaves))

    def within_slab(self, axis: int, half: Expr) -> None:
        inverse = safe_inverse(self.heading.parts[axis])
        reach = shrunk(half, self.inset) * absolute(inverse)
        self.narrow(let(0.0 - self.start.parts[axis] * inverse), let(reach))

    def within_ball(self, radius: Expr, axes: int = 3) -> None:
        """Only the first `axes` count, so with two the ball is an endless cylinder."""
        start, heading = (
            Vec(*each.parts[:axes], *[broadcast(0)] * (3 - axes))
            for each in (self.start, self.heading)
        )
        inverse = let(1.0 / maximum(heading.dot(heading), 1e-20))
        middle, radius = let(0.0 - start.dot(heading) * inverse), shrunk(radius, self.inset)
        nearest = start + heading * middle
        room = let(radius * radius - nearest.dot(nearest))
        self.narrow(middle, let(select(room > 0.0, sqrt(maximum(room, 0.0) * inverse), -FAR)))

    def run_to_hull(self) -> Expr:
        """How far each ray runs before it is within the hull, or FAR if it never is."""
        meets = (self.enters <= self.leaves) & (self.leaves > 0.0)
        return let(select(meets, maximum(self.enters, 0.0), FAR))


@HULLS.of(ops.RoundedBox)
@func
def box(shape: Any, chord: Any) -> None:
    half, rounding = shape.half, shape.rounding
    for axis in ti.static(range(3)):
        chord.within_slab(axis, half.parts[axis] + rounding)
    if rounding > 0:
        chord.within_ball(half.length() + rounding)


@HULLS.of(ops.Sphere)
def sphere(shape: Operands, chord: Chord) -> None:
    chord.within_ball(shape.radius)


@HULLS.of(ops.Prism)
def prism(shape: Operands, chord: Chord) -> None:
    chord.within_slab(2, shape.half_height + shape.rounding)
    chord.within_ball(hypot(shape.radius, shape.half_side) + shape.rounding, axes=2)


@HULLS.of(ops.Plane)
def plane(shape: Operands, chord: Chord) -> None:
    inverse = safe_inverse(chord.heading.z)
    crossing = let((0.0 - chord.inset - chord.start.z) * inverse)
    assign(chord.enters, select(inverse < 0.0, crossing, -FAR))
    assign(chord.leaves, select(inverse < 0.0, FAR, crossing))


@HULLS.of(ops.Torus)
def torus(shape: Operands, chord: Chord) -> None:
    chord.within_slab(2, shape.tube_radius)
    chord.within_ball(shape.radius + shape.tube_radius)
