"""Warps: where a point outside a twist, bend, revolve or repeat lies for the shape within."""

import math
from typing import Any

from sdf.kernels.lanes import (
    Expr,
    Static,
    Vec,
    bearing,
    clamp,
    cosine,
    floor,
    func,
    hypot,
    least,
    most,
    select,
    sine,
    spread,
    sqrt,
    ti,
)
from sdf.kernels.shapes import from_mid_side
from sdf.tape import FAR, Column, Op


@func
def warp(row: Any, op: Expr, point: Any, ball: Expr, pruning: Static) -> Any:
    """The inner point, how to bring a distance back out, and how far a ball reaches within.

    The inner distance is multiplied by `gain`, and is then at least `clearance`. Only pruning needs
    the ball.
    """
    p = row.apply(Column.MATRIX, point)
    shape = row.at(Column.SHAPE)
    gain, clearance = shape.lanes(0), spread(-FAR)
    radius = ball * (1.0 / row[Column.SCALE])
    if op == Op.TWIST:
        z = clamp(p.z, -shape[2], shape[2])
        turns = z * shape[1]
        c, s = cosine(turns), sine(turns)
        wide, deep = most(z * shape[5] + shape[3], 1e-6), most(z * shape[6] + shape[4], 1e-6)
        narrow = least(wide, deep)
        gain *= narrow
        if ti.static(pruning):
            slope = ti.max(abs(shape[5]), abs(shape[6]))
            narrowest = most(narrow - radius * slope, 1e-6)
            drift = (hypot(p.x, p.y) + radius) * (abs(shape[1]) * math.tau + slope / narrowest)
            radius = least(radius * (1.0 + drift) / least(narrowest, 1.0), FAR)
        x, y = p.x / wide, p.y / deep
        p = Vec(c * x + s * y, c * y - s * x, p.z)
    elif op == Op.BEND:
        down = shape[1] - p.y
        out = hypot(p.x, down)
        # A chord is at least 2 / pi of its arc, and the arc is shortest at the inner radius.
        gain = least(sqrt(out * shape[2]) * (2 / math.pi / shape[1]), 1.0)
        clearance = select(out < shape[2], shape[2] - out, clearance)
        if ti.static(pruning):
            at_seam = hypot(p.x, most(down, 0.0)) <= radius
            radius = select(at_seam, FAR, radius * most(shape[1] / most(out - radius, 1e-9), 1.0))
        p = Vec(bearing(down, p.x) * (math.tau * shape[1]), shape[1] - out, p.z)
    elif op == Op.REVOLVE:
        out = hypot(p.x, p.y)
        if shape[1] > 0:
            out *= cosine(from_mid_side(p, shape[1]))
        p = Vec(out, p.z, spread(0))
    elif op == Op.REPEAT:
        period, last = shape.vec(1), shape.vec(4)
        if ti.static(pruning):
            spanned = copy_at(p + radius, period, last) - copy_at(p - radius, period, last)
            radius = select(spanned.largest() > 0.0, FAR, radius)
        p = p - copy_at(p, period, last) * period
    return p, gain, clearance, radius


def copy_at(p: Vec, period: Vec, last: Vec) -> Vec:
    """Which copy is nearest, on each axis."""
    return p.map(lambda x, step, end: clamp(floor(x / step + 0.5), 0.0, end), period, last)
