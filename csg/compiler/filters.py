"""Offsets, shells and noise, in true millimetres."""

from __future__ import annotations

import random
from typing import NamedTuple

from csg.compiler.booleans import amended
from csg.compiler.sdfs import EMPTY, Filter, Sdf, shift
from sdf.tape import PERLIN_CONCAVITY, PERLIN_SLOPE, Op


class Redistanced(NamedTuple):
    """The distance to a mesh or an outline that is within `error` of some SDF's surface."""

    sdf: Sdf
    error: float


def is_exact_for(sdf: Sdf, distance: float) -> bool:
    """Whether the SDF is the true distance on the side that this offset moves towards."""
    return distance == 0 or (sdf.exact_outside if distance > 0 else sdf.exact_inside)


def offset(sdf: Sdf, distance: float, true: Redistanced | None = None) -> Sdf:
    """The SDF's surface moved outwards. Unless `is_exact_for` holds, that takes `true`.

    An SDF that understates distance moves too far, and the mesh's offset holds it back. That is
    moved a little further still, so that the smooth SDF shows wherever it is right.
    """
    if sdf is EMPTY or distance == 0:
        return sdf
    if true is None:
        return Filter(sdf, Op.OFFSET, distance * sdf.typical_gradient)
    moved = Filter(sdf, Op.OFFSET, distance)
    if distance < 0:
        whole = amended(moved, offset(true.sdf, distance - true.error), "add", -distance)
        return whole.changed(exact_inside=True, typical_gradient=1.0)
    whole = amended(moved, offset(true.sdf, distance + true.error), "meet", distance)
    if whole is EMPTY:
        return whole
    # It is nowhere less than the mesh's SDF, so its box grows no faster than that one's.
    return whole.changed(
        exact_outside=True,
        min_gradient=1.0,
        per_axis=False,
        corner_factor=1.0,
        sectioned=sdf.sectioned,
    )


def shell(sdf: Sdf, thickness: float, true: Redistanced | None = None) -> Sdf:
    """The wall of this thickness. Unless the SDF is exact inside, that takes `true`."""
    if sdf is EMPTY:
        return sdf
    if true is None:
        return Filter(sdf, Op.SHELL, thickness / 2 * sdf.typical_gradient)
    cavity = offset(true.sdf, -thickness - true.error)
    wall = amended(Filter(sdf, Op.SHELL, thickness / 2), cavity, "cut", thickness)
    return wall.changed(typical_gradient=sdf.typical_gradient, sectioned=sdf.sectioned)


def roughened(sdf: Sdf, amplitude: float, wavelength: float, seed: int, octaves: int) -> Sdf:
    if amplitude == 0:
        return sdf
    amount = amplitude * sdf.typical_gradient
    # Each octave is as steep as the first, and together they share the amplitude.
    steepness = PERLIN_SLOPE * amount / wavelength * octaves / (2 - 2 ** (1 - octaves))
    # Each octave curves twice as sharply as the last.
    numbers = octaves, PERLIN_CONCAVITY * 2 ** (octaves - 1)
    generator = random.Random(seed)
    x, y, z = (generator.random() * 32 * wavelength for _ in range(3))
    lattice = shift(x, y, z, (wavelength,) * 3)
    return Filter(sdf, Op.NOISE, amount, 1 / (1 + steepness), numbers=numbers, lattice=lattice)
