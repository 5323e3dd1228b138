"""Perlin noise, from -1 to 1.

Packets have no integers, so lattice points are hashed in floating point with the permutation
polynomial of McEwan, Sheets, Gustavson and Richardson, "Efficient computational noise in GLSL".
"""

from typing import Any

from sdf.kernels.lanes import Expr, Vec, broadcast, floor, fract, func, let, polynomial, select, ti

PERIOD = 289.0
PEAK = 1.5  # of the raw sum, with gradients that point at a cube's corners


def mod_period(integer: Expr) -> Expr:
    integer = let(integer)
    return let(integer - floor((integer + 0.5) * (1 / PERIOD)) * PERIOD)


def permute(integer: Expr) -> Expr:
    integer = let(integer)
    return mod_period((integer * 34.0 + 10.0) * integer)


def fade(x: Expr) -> Expr:
    return x * x * x * polynomial(x, (10.0, -15.0, 6.0))


@func
def perlin(p: Any) -> Expr:
    cell = p.map(floor)
    within = p - cell
    cell = cell.map(mod_period)
    far_share = within.map(fade)
    near_share = Vec.all(1.0) - far_share
    value = broadcast(0)
    for column in range(4):
        i, j = broadcast(ti.cast(column & 1, ti.f32)), broadcast(ti.cast(column >> 1, ti.f32))
        x, y = within.x - i, within.y - j
        share = select(i > 0.0, far_share.x, near_share.x)
        share *= select(j > 0.0, far_share.y, near_share.y)
        hashed = permute(permute(cell.x + i) + cell.y + j) + cell.z
        low, high = ramp(hashed, x, y, within.z), ramp(hashed + 1.0, x, y, within.z - 1.0)
        value += share * (low * near_share.z + high * far_share.z)
    return value * (1 / PEAK)


def ramp(hashed: Expr, *offset: Expr) -> Expr:
    """The slope that three bits of a lattice point's hash give it."""
    bits = permute(hashed)
    x, y, z = (
        select(fract(bits * (0.5 / 2**axis)) < 0.5, part, 0.0 - part)
        for axis, part in enumerate(offset)
    )
    return let(x + y + z)


@func
def octaves(point: Any, count: Expr) -> Expr:
    """Layers of noise, each twice as fine and half as strong, still within -1 to 1."""
    p = point.copy()
    value, strength, strengths = broadcast(0), 1.0, 0.0
    for _ in range(count):
        value += perlin(p) * strength
        strengths += strength
        strength *= 0.5
        # Turned as well, so that the lattices never line up.
        p = Vec(p.x * 1.6 - p.y * 1.2, p.x * 1.2 + p.y * 1.6, p.z * 2.0) + 17.31
    return value * (1.0 / strengths)
