"""Offsets, shells and noise, in true millimetres."""

from __future__ import annotations

import math
import random

from csg.compiler.fields import EMPTY, Combination, Field, Filter, Warp, shift
from csg.compiler.flatten import flatten
from sdf.tape import PERLIN_SLOPE, Joint, Keep, Op

TRUSTED = 1.06  # a field whose scale is known this well is offset as it is
MEASURED_SLOPE = 1 + math.sqrt(3)  # the steepest that an offset by a measured slope can be


def offset(field: Field, distance: float) -> Field:
    if field is EMPTY or distance == 0:
        return field
    if field.gradient_spread > TRUSTED:
        return _measured(field, distance, Joint.GROW)
    return Filter(field, Op.OFFSET, distance * field.typical_gradient)


def shell(field: Field, thickness: float) -> Field:
    if field is EMPTY:
        return field
    if field.gradient_spread > TRUSTED:
        return _measured(field, -thickness, Joint.HOLLOW)
    return Filter(field, Op.SHELL, thickness / 2 * field.typical_gradient)


def _measured(field: Field, distance: float, joint: int) -> Field:
    """Offset a field that understates distance unevenly, by dividing it by its own gradient.

    The gradient is measured by central differences, which take six more copies of the field.
    """

    def pair(a: Field, b: Field, kind: int, **more: object) -> Field:
        return Combination([a, b], 1, shared=True, joint=kind, keep=Keep.BOTH, **more)

    step = abs(distance)
    x, y, z = (
        pair(field.placed(shift(-a, -b, -c)), field.placed(shift(a, b, c)), Joint.SPAN, reach=1.0)
        for a, b, c in ((step, 0, 0), (0, step, 0), (0, 0, step))
    )
    slope = pair(pair(x, y, Joint.HYPOT, reach=1.0), z, Joint.HYPOT, reach=1.0)
    numbers = (1 / (2 * step), field.min_gradient, 1 / MEASURED_SLOPE)
    whole = pair(field, slope, joint, reach=distance, numbers=numbers)
    box = flatten(field).box.grown(max(distance, 0.0) * field.bounds_growth)
    worse = MEASURED_SLOPE if joint == Joint.GROW else 1.0
    return Warp(
        whole, flatten(whole), Op.AFFINE, (1.0,), box, **field.gradients(1 / worse, MEASURED_SLOPE)
    )


def roughened(field: Field, amplitude: float, wavelength: float, seed: int, octaves: int) -> Field:
    if amplitude == 0:
        return field
    amount = amplitude * field.typical_gradient
    # Each octave is as steep as the first, and together they share the amplitude.
    steepness = PERLIN_SLOPE * amount / wavelength * octaves / (2 - 2 ** (1 - octaves))
    generator = random.Random(seed)
    x, y, z = (generator.random() * 32 * wavelength for _ in range(3))
    lattice = shift(x, y, z, (wavelength,) * 3)
    return Filter(field, Op.NOISE, amount, 1 / (1 + steepness), numbers=(octaves,), lattice=lattice)
