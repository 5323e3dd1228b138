"""Warps map a point into the space of a shape that is twisted, bent, revolved or repeated."""

import math
from typing import Any

from sdf.kernels.lanes import (
    Expr,
    Record,
    Vec,
    absolute,
    broadcast,
    clamp,
    cosine,
    floor,
    func,
    hypot,
    let,
    maximum,
    minimum,
    polar_angle,
    select,
    sine,
    sqrt,
    ti,
)
from sdf.kernels.operands import Cases, Operands
from sdf.kernels.shapes import from_mid_side
from sdf.tape import FAR, Column, Trait, ops

WARPS = Cases(Trait.WARP)


class Warped:
    """A point `p` in a warp's inner space, and what becomes of distances there.

    An inner distance d becomes max(d * inv_lipschitz, clearance) outside. The `ball` round the
    outer point maps into one of this `radius`, which is worked out only when `pruning`.
    """

    _data_oriented = True

    def __init__(self, row: Record, op: Expr, point: Vec, ball: Expr, pruning: bool) -> None:
        self.p, self.pruning = row.apply(Column.MATRIX, point), pruning
        self.inv_lipschitz = broadcast(Operands(ops.Warping, row).inv_lipschitz)
        self.clearance, self.radius = broadcast(-FAR), let(ball * (1.0 / row[Column.SCALE]))
        WARPS.run(op, row, self)


@WARPS.of(ops.Twist)
@func
def twist(warp: Any, inner: Any) -> None:
    """Undo a twist and taper."""
    p, radius = inner.p, inner.radius
    z = clamp(p.z, -warp.half_height, warp.half_height)
    turns = z * warp.turn_rate
    c, s = cosine(turns), sine(turns)
    wide = maximum(z * warp.scale_x_rate + warp.scale_x, 1e-6)
    deep = maximum(z * warp.scale_y_rate + warp.scale_y, 1e-6)
    narrow = minimum(wide, deep)
    if ti.static(inner.pruning):
        slope = ti.max(abs(warp.scale_x_rate), abs(warp.scale_y_rate))
        narrowest = maximum(narrow - radius * slope, 1e-6)
        drift = (hypot(p.x, p.y) + radius) * (abs(warp.turn_rate) * math.tau + slope / narrowest)
        inner.radius = minimum(radius * (1.0 + drift) / minimum(narrowest, 1.0), FAR)
    x, y = p.x / wide, p.y / deep
    inner.p = Vec(c * x + s * y, c * y - s * x, p.z)
    inner.inv_lipschitz *= narrow


@WARPS.of(ops.Bend)
@func
def bend(warp: Any, inner: Any) -> None:
    """Unroll an arc round the Z axis into a straight line."""
    p, radius = inner.p, inner.radius
    down = warp.radius - p.y
    out = hypot(p.x, down)
    # A chord is at least 2 / pi of its arc, and the arc is shortest at the inner radius.
    inner.inv_lipschitz = minimum(sqrt(out * warp.inner_radius) * (2 / math.pi / warp.radius), 1.0)
    inner.clearance = select(out < warp.inner_radius, warp.inner_radius - out, broadcast(-FAR))
    if ti.static(inner.pruning):
        at_seam = hypot(p.x, maximum(down, 0.0)) <= radius
        stretch = maximum(warp.radius / maximum(out - radius, 1e-9), 1.0)
        inner.radius = select(at_seam, FAR, radius * stretch)
    inner.p = Vec(polar_angle(down, p.x) * (math.tau * warp.radius), warp.radius - out, p.z)


@WARPS.of(ops.Revolve)
@func
def revolve(warp: Any, inner: Any) -> None:
    """Turn a point into the plane of the profile."""
    p = inner.p
    out, up = hypot(p.x, p.y), p.z
    if warp.sides > 0:
        out *= cosine(from_mid_side(p, warp.sides))
    if warp.lead != 0:  # a screw, whose profile is mirrored at every half pitch
        turns = p.z * (1.0 / warp.lead) - polar_angle(p.x, p.y)
        from_root = absolute((turns - floor(turns) - 0.5) * warp.lead)
        up = from_root * minimum(out * (1.0 / warp.core_radius), 1.0)
        out = maximum(out, warp.core_radius)
        inner.radius *= 1.0 / warp.inv_lipschitz
    inner.p = Vec(out, up, broadcast(0))


@WARPS.of(ops.Repeat)
@func
def repeat(warp: Any, inner: Any) -> None:
    """Move a point back from the nearest copy to the first."""
    p, radius, period, last = inner.p, inner.radius, warp.period, warp.last_index
    if ti.static(inner.pruning):
        spanned = copy_at(p + radius, period, last) - copy_at(p - radius, period, last)
        inner.radius = select(spanned.max_component() > 0.0, FAR, radius)
    inner.p = p - copy_at(p, period, last) * period


@WARPS.of(ops.Radial)
@func
def radial(warp: Any, inner: Any) -> None:
    """Turn a point back from one of a ring's copies to the first."""
    p, radius = inner.p, inner.radius
    place = polar_angle(p.x, p.y) * warp.copies + warp.phase
    number = floor(place)
    if ti.static(inner.pruning):
        to_seam = sine((0.5 - absolute(place - number - 0.5)) * (1.0 / warp.copies))
        inner.radius = select(hypot(p.x, p.y) * to_seam > radius, radius, FAR)
    turns = number * (1.0 / warp.copies)
    c, s = cosine(turns), sine(turns)
    inner.p = Vec(c * p.x + s * p.y, c * p.y - s * p.x, p.z)


@WARPS.of(ops.Affine)
def affine(warp: Operands, inner: Warped) -> None:
    """The row's matrix has done it all."""


def copy_at(p: Vec, period: Vec, last: Vec) -> Vec:
    """Which copy is nearest, on each axis."""
    return p.map(lambda x, step, end: clamp(floor(x / step + 0.5), 0.0, end), period, last)
