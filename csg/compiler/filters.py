"""Offsets, shells and noise, in true millimetres; and the paint of shapes drawn from meshes."""

from __future__ import annotations

import math
import random
from typing import NamedTuple

from csg.compiler import shapes
from csg.compiler.booleans import amended, union
from csg.compiler.flatten import flatten
from csg.compiler.sdfs import EMPTY, Filter, Sdf, shift, with_count
from sdf.tape import FAR, PERLIN_CONCAVITY, PERLIN_SLOPE, ops

# What meets a mesh's SDF is nowhere less than that, so its box grows no faster than that one's.
_TRUE_OUTSIDE = {
    "exact_outside": True,
    "min_gradient": 1.0,
    "per_axis": False,
    "corner_factor": 1.0,
}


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
        return Filter(sdf, ops.Offset(), distance * sdf.typical_gradient)
    moved = Filter(sdf, ops.Offset(), distance)
    if distance < 0:
        whole = amended(moved, offset(true.sdf, distance - true.error), "add", -distance)
        return whole.changed(exact_inside=True, typical_gradient=1.0)
    whole = amended(moved, offset(true.sdf, distance + true.error), "meet", distance)
    if whole is EMPTY:
        return whole
    return whole.changed(sectioned=sdf.sectioned, **_TRUE_OUTSIDE)


def shell(sdf: Sdf, thickness: float, true: Redistanced | None = None) -> Sdf:
    """The wall of this thickness. Unless the SDF is exact inside, that takes `true`."""
    if sdf is EMPTY:
        return sdf
    if true is None:
        return Filter(sdf, ops.Shell(), thickness / 2 * sdf.typical_gradient)
    cavity = offset(true.sdf, -thickness - true.error)
    wall = amended(Filter(sdf, ops.Shell(), thickness / 2), cavity, "cut", thickness)
    return wall.changed(typical_gradient=sdf.typical_gradient, sectioned=sdf.sectioned)


def open_shell(sdf: Sdf, thickness: float, wall: Redistanced) -> Sdf:
    """A shell whose mesh is `wall`. That is grown a little, so that the smooth SDF shows wherever
    it is right, and the mesh only leaves the openings out of it."""
    closed = Filter(sdf, ops.Shell(), thickness / 2)
    whole = amended(closed, offset(wall.sdf, wall.error), "meet", thickness)
    return whole if whole is EMPTY else whole.changed(sectioned=sdf.sectioned, **_TRUE_OUTSIDE)


def painted_like(sdf: Sdf, guide: Sdf) -> Sdf:
    """An SDF each of whose points takes the material and the id of the guide's nearest part.

    The SDF must end, and the guide must reach into its box. The guide is grown until it holds the
    whole box, and so takes nothing from the SDF's own values.
    """
    if sdf is EMPTY or guide is EMPTY:
        return sdf
    low, high, _ = flatten(sdf).box
    sizes = [b - a for a, b in zip(low, high, strict=True) if math.isfinite(b - a)]
    reach = 2 * math.hypot(*sizes)
    whole = amended(Filter(guide, ops.Offset(), reach), sdf, "meet", reach)
    exact = {"exact_outside": sdf.exact_outside, "exact_inside": sdf.exact_inside}
    box = {"per_axis": sdf.per_axis, "corner_factor": sdf.corner_factor}
    return whole.changed(grouped=False, sectioned=False, **exact, **box, **sdf.gradients())


def numbered_from(sdf: Sdf, first_id: int) -> Sdf:
    """The same SDF, with this many unused ids before its own."""
    if not first_id or sdf is EMPTY:
        return sdf
    nothing = Filter(with_count(shapes.sphere(1), first_id), ops.Offset(), -FAR / 2)
    traits = "exact_outside", "exact_inside", "per_axis", "corner_factor"
    return union([nothing, sdf]).changed(**{name: getattr(sdf, name) for name in traits})


def roughened(sdf: Sdf, amplitude: float, wavelength: float, seed: int, octaves: int) -> Sdf:
    if amplitude == 0:
        return sdf
    amount = amplitude * sdf.typical_gradient
    # Each octave is as steep as the first, and together they share the amplitude.
    steepness = PERLIN_SLOPE * amount / wavelength * octaves / (2 - 2 ** (1 - octaves))
    # Each octave curves twice as sharply as the last.
    noise = ops.Noise(octaves, concavity=PERLIN_CONCAVITY * 2 ** (octaves - 1))
    generator = random.Random(seed)
    x, y, z = (generator.random() * 32 * wavelength for _ in range(3))
    lattice = shift(x, y, z, (wavelength,) * 3)
    return Filter(sdf, noise, amount, 1 / (1 + steepness), lattice=lattice)
