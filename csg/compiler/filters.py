"""Offsets, shells and noise, in true millimetres."""

from __future__ import annotations

import random
from typing import NamedTuple

from csg.compiler.booleans import amended
from csg.compiler.fields import EMPTY, Field, Filter, shift
from sdf.tape import PERLIN_CONCAVITY, PERLIN_SLOPE, Op


class Redistanced(NamedTuple):
    """The distance to a mesh or an outline that is within `error` of some field's surface."""

    field: Field
    error: float


def is_exact_for(field: Field, distance: float) -> bool:
    """Whether the field is the true distance on the side that this offset moves towards."""
    return distance == 0 or (field.exact_outside if distance > 0 else field.exact_inside)


def offset(field: Field, distance: float, true: Redistanced | None = None) -> Field:
    """The field's surface moved outwards. Unless `is_exact_for` holds, that takes `true`.

    A field that understates distance moves too far, and the mesh's offset holds it back. That is
    moved a little further still, so that the smooth field shows wherever it is right.
    """
    if field is EMPTY or distance == 0:
        return field
    if true is None:
        return Filter(field, Op.OFFSET, distance * field.typical_gradient)
    moved = Filter(field, Op.OFFSET, distance)
    if distance < 0:
        whole = amended(moved, offset(true.field, distance - true.error), "add", -distance)
        return whole.changed(exact_inside=True, typical_gradient=1.0)
    whole = amended(moved, offset(true.field, distance + true.error), "meet", distance)
    if whole is EMPTY:
        return whole
    # It is nowhere less than the mesh's field, so its box grows no faster than that one's.
    return whole.changed(
        exact_outside=True,
        min_gradient=1.0,
        per_axis=False,
        corner_factor=1.0,
        sectioned=field.sectioned,
    )


def shell(field: Field, thickness: float, true: Redistanced | None = None) -> Field:
    """The wall of this thickness. Unless the field is exact inside, that takes `true`."""
    if field is EMPTY:
        return field
    if true is None:
        return Filter(field, Op.SHELL, thickness / 2 * field.typical_gradient)
    cavity = offset(true.field, -thickness - true.error)
    wall = amended(Filter(field, Op.SHELL, thickness / 2), cavity, "cut", thickness)
    return wall.changed(typical_gradient=field.typical_gradient, sectioned=field.sectioned)


def roughened(field: Field, amplitude: float, wavelength: float, seed: int, octaves: int) -> Field:
    if amplitude == 0:
        return field
    amount = amplitude * field.typical_gradient
    # Each octave is as steep as the first, and together they share the amplitude.
    steepness = PERLIN_SLOPE * amount / wavelength * octaves / (2 - 2 ** (1 - octaves))
    # Each octave curves twice as sharply as the last.
    numbers = octaves, PERLIN_CONCAVITY * 2 ** (octaves - 1)
    generator = random.Random(seed)
    x, y, z = (generator.random() * 32 * wavelength for _ in range(3))
    lattice = shift(x, y, z, (wavelength,) * 3)
    return Filter(field, Op.NOISE, amount, 1 / (1 + steepness), numbers=numbers, lattice=lattice)
