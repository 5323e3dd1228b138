"""Perlin noise, from -1 to 1.

Packets have no integers, so lattice points are hashed in floating point with the permutation
polynomial of McEwan, Sheets, Gustavson and Richardson, "Efficient computational noise in GLSL".
"""

from itertools import product
from typing import Any

from sdf.kernels.lanes import (
    LANES,
    Expr,
    Vec,
    any_lane,
    broadcast,
    floor,
    func,
    let,
    mix,
    polynomial,
    ti,
)
from sdf.runtime.layout import LATTICES, Lattice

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


def gradient_bits(cell: Vec) -> list[Expr]:
    """For each corner of a lattice cell, three bits, which are 1 where its gradient is negative."""
    hashes = [0.0]
    for corner in cell.map(mod_period).parts:
        hashes = [permute(hashed + corner + side) for hashed in hashes for side in (0.0, 1.0)]
    bits = []
    for hashed in hashes:
        shifted = [hashed, *(let(floor(hashed * 0.5**places)) for places in (1, 2, 3))]
        bits += [let(shifted[axis] - shifted[axis + 1] * 2.0) for axis in range(3)]
    return bits


def interpolated(bits: Any, within: Vec) -> Expr:
    """The noise at a place within a cell, from the cell's `gradient_bits`."""
    share = within.map(fade)
    offsets = product(*((part, let(part - 1.0)) for part in within.parts))
    ramps = [
        let(bits[3 * k] * x + bits[3 * k + 1] * y + bits[3 * k + 2] * z)
        for k, (x, y, z) in enumerate(offsets)
    ]
    for part in share.parts[::-1]:
        ramps = [mix(near, far, part) for near, far in zip(ramps[::2], ramps[1::2], strict=True)]
    # A gradient is 1 - 2 * bit along each axis, and the ones have a closed form.
    ones = within - share
    return let((ones.x + ones.y + ones.z - ramps[0] * 2.0) * (1 / PEAK))


@func
def perlin(kept: Any, p: Any, live: Expr) -> Expr:
    """Hashing is most of the work, so on the CPU each lane's last cell is `kept`, with its bits."""
    cell, value = p.map(floor), broadcast(0)
    if ti.static(LANES == 1):
        value = interpolated(gradient_bits(cell), p - cell)
    else:
        last = kept.load_vec(Lattice.CELL)
        if any_lane(live & ((cell.x != last.x) | (cell.y != last.y) | (cell.z != last.z))):
            kept.store(cell, *gradient_bits(cell))
        value = interpolated(kept.at(Lattice.BITS), p - cell)
    return value


@func
def octaves(worker: Any, point: Any, count: Expr, live: Expr) -> Expr:
    """Layers of noise, each twice as fine and half as strong, still within -1 to 1."""
    p = point.copy()
    value, strength, strengths = broadcast(0), 1.0, 0.0
    for octave in range(count):
        value += perlin(worker.lattice(ti.min(octave, LATTICES - 1)), p, live) * strength
        strengths += strength
        strength *= 0.5
        # Turned as well, so that the lattices never line up.
        p = Vec(p.x * 1.6 - p.y * 1.2, p.x * 1.2 + p.y * 1.6, p.z * 2.0) + 17.31
    return value * (1.0 / strengths)
