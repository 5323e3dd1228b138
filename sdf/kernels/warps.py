"""Warps map a point into the space of a shape that is twisted, bent, revolved or repeated."""

import math
from typing import Any

from sdf.kernels.lanes import (
    Expr,
    Static,
    Vec,
    absolute,
    broadcast,
    clamp,
    cosine,
    floor,
    func,
    hypot,
    maximum,
    minimum,
    polar_angle,
    select,
    sine,
    sqrt,
    ti,
)
from sdf.kernels.shapes import from_mid_side
from sdf.tape import FAR, Column, Op


@func
def twist(shape: Any, p: Any, radius: Expr, pruning: Static) -> Any:
    """Undo a twist and taper. Returns the point, the taper's lesser scale, and the radius."""
    z = clamp(p.z, -shape[2], shape[2])
    turns = z * shape[1]
    c, s = cosine(turns), sine(turns)
    wide, deep = maximum(z * shape[5] + shape[3], 1e-6), maximum(z * shape[6] + shape[4], 1e-6)
    narrow = minimum(wide, deep)
    if ti.static(pruning):
        slope = ti.max(abs(shape[5]), abs(shape[6]))
        narrowest = maximum(narrow - radius * slope, 1e-6)
        drift = (hypot(p.x, p.y) + radius) * (abs(shape[1]) * math.tau + slope / narrowest)
        radius = minimum(radius * (1.0 + drift) / minimum(narrowest, 1.0), FAR)
    x, y = p.x / wide, p.y / deep
    return Vec(c * x + s * y, c * y - s * x, p.z), narrow, radius


@func
def bend(shape: Any, p: Any, radius: Expr, pruning: Static) -> Any:
    """Unroll an arc round the Z axis into a straight line. Returns what `warp` does."""
    down = shape[1] - p.y
    out = hypot(p.x, down)
    # A chord is at least 2 / pi of its arc, and the arc is shortest at the inner radius.
    inv_lipschitz = minimum(sqrt(out * shape[2]) * (2 / math.pi / shape[1]), 1.0)
    clearance = select(out < shape[2], shape[2] - out, broadcast(-FAR))
    if ti.static(pruning):
        at_seam = hypot(p.x, maximum(down, 0.0)) <= radius
        radius = select(at_seam, FAR, radius * maximum(shape[1] / maximum(out - radius, 1e-9), 1.0))
    inner = Vec(polar_angle(down, p.x) * (math.tau * shape[1]), shape[1] - out, p.z)
    return inner, inv_lipschitz, clearance, radius


@func
def radial(shape: Any, p: Any, radius: Expr, pruning: Static) -> Any:
    """Turn a point back from one of a ring's copies to the first. Returns it, and the radius."""
    place = polar_angle(p.x, p.y) * shape[1] + shape[2]
    number = floor(place)
    if ti.static(pruning):
        to_seam = sine((0.5 - absolute(place - number - 0.5)) * (1.0 / shape[1]))
        radius = select(hypot(p.x, p.y) * to_seam > radius, radius, FAR)
    turns = number * (1.0 / shape[1])
    c, s = cosine(turns), sine(turns)
    return Vec(c * p.x + s * p.y, c * p.y - s * p.x, p.z), radius


@func
def warp(row: Any, op: Expr, point: Any, ball: Expr, pruning: Static) -> Any:
    """The point in a warp's inner space, `inv_lipschitz`, `clearance` and a radius.

    An inner distance d becomes max(d * inv_lipschitz, clearance) outside. A ball of radius `ball`
    round the point maps into one of the returned radius, which only pruning needs.
    """
    p = row.apply(Column.MATRIX, point)
    shape = row.at(Column.SHAPE)
    inv_lipschitz, clearance = shape.lanes(0), broadcast(-FAR)
    radius = ball * (1.0 / row[Column.SCALE])
    if op == Op.TWIST:
        p, narrow, radius = twist(shape, p, radius, pruning)
        inv_lipschitz *= narrow
    elif op == Op.BEND:
        p, inv_lipschitz, clearance, radius = bend(shape, p, radius, pruning)
    elif op == Op.REVOLVE:
        out = hypot(p.x, p.y)
        if shape[1] > 0:
            out *= cosine(from_mid_side(p, shape[1]))
        up = p.z
        if shape[2] != 0:  # a screw, whose profile is mirrored at every half pitch
            turns = p.z * (1.0 / shape[2]) - polar_angle(p.x, p.y)
            from_root = absolute((turns - floor(turns) - 0.5) * shape[2])
            up = from_root * minimum(out * (1.0 / shape[3]), 1.0)
            out = maximum(out, shape[3])
            radius = radius * (1.0 / shape[0])
        p = Vec(out, up, broadcast(0))
    elif op == Op.REPEAT:
        period, last = shape.vec(1), shape.vec(4)
        if ti.static(pruning):
            spanned = copy_at(p + radius, period, last) - copy_at(p - radius, period, last)
            radius = select(spanned.max_component() > 0.0, FAR, radius)
        p = p - copy_at(p, period, last) * period
    elif op == Op.RADIAL:
        p, radius = radial(shape, p, radius, pruning)
    return p, inv_lipschitz, clearance, radius


def copy_at(p: Vec, period: Vec, last: Vec) -> Vec:
    """Which copy is nearest, on each axis."""
    return p.map(lambda x, step, end: clamp(floor(x / step + 0.5), 0.0, end), period, last)
