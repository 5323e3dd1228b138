"""SDFs in a deformed space.

Each is divided by the most that the deformation can stretch a path from the solid to any point, so
that it never overstates distance.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from csg.base.transforms import Rows, compose
from csg.compiler import shapes
from csg.compiler.booleans import copies, trimmed
from csg.compiler.bounds import Bounds, enclosing_box
from csg.compiler.flatten import flatten
from csg.compiler.sdfs import EMPTY, ENDLESS, Placed, Sdf, Warp, shift
from sdf.tape import Joint, ops

FLIP_Y = shift(scale=(1.0, -1.0, 1.0))
WEDGE = 3  # a top that is tapered more unevenly than this is a ridge


def turn(degrees: float) -> Rows:
    return compose(rotate=(0.0, 0.0, degrees))


def _radius(sdf: Sdf, what: str) -> float:
    """An upper bound on the distance from the Z axis to any point of the solid."""
    if rings := shapes.rings_of(sdf):
        return float(np.linalg.norm(np.concatenate(rings), axis=1).max())

    def sides(degrees: float) -> list[float]:
        box = flatten(sdf.placed(turn(degrees))).box
        return [max(-box.low[axis], box.high[axis]) for axis in (0, 1)]

    corner = math.hypot(*sides(0))
    if not math.isfinite(corner):
        raise ValueError(f"{what} needs a shape that ends in X and Y. Intersect it with a box.")
    return min(corner, max(max(sides(22.5 * k)) for k in range(4)) / math.cos(math.pi / 16))


def twisted(sdf: Sdf, degrees_a_mm: float) -> Sdf:
    if degrees_a_mm == 0:
        return sdf
    radius, program = _radius(sdf, "twist"), flatten(sdf)
    shear = abs(math.radians(degrees_a_mm)) * radius
    stretch = (shear + math.hypot(shear, 2)) / 2
    box = Bounds((-radius, -radius, program.box.low[2]), (radius, radius, program.box.high[2]))
    warp = ops.Twist(1 / stretch, turn_rate=degrees_a_mm / 360, half_height=ENDLESS)
    return Warp(sdf, program, warp, box, **sdf.gradients(1 / stretch))


def extruded(profile: Sdf, height: float, twist: float, taper: Sequence[float]) -> Sdf:
    """Extrude a profile. The bottom is the profile itself; going up, it is turned, then scaled."""
    wide, deep = taper
    if twist == 0 and wide == deep == 1:
        return shapes.prism(profile, height)
    radius = _radius(profile, "extrude")
    program = flatten(profile.placed(turn(twist / 2)))
    if program.box.is_empty:
        return EMPTY
    spin = abs(math.radians(twist)) / height * max(1, wide, deep)
    growth = max(abs(wide - 1), abs(deep - 1)) / height
    speed = radius * (math.hypot(spin, growth) if wide == deep else spin + growth)
    stretch = math.hypot(1, speed)
    plan = Bounds((-radius, -radius, 0), (radius, radius, 0)) if twist else program.box
    plan = Bounds((*plan.low[:2], 0), (*plan.high[:2], 0))
    tops = [[x * k for x, k in zip(end, (wide, deep, 0), strict=True)] for end in plan[:2]]
    both = enclosing_box([plan, Bounds(tops[0], tops[1])])
    box = Bounds((*both.low[:2], -height / 2), (*both.high[:2], height / 2))
    scales = ((1 + wide) / 2, (1 + deep) / 2, (wide - 1) / height, (deep - 1) / height)
    uneven = min(max(wide, deep, 1e-9) / max(min(wide, deep), 1e-9), 100)
    traits = profile.gradients(1 / stretch)
    traits["min_gradient"] /= uneven
    warp = ops.Twist(1 / stretch, twist / 360 / height, height / 2, *scales)
    wall = Warp(profile, program, warp, box, **traits)
    solid = trimmed(wall, shapes.slab(height), joint=Joint.CORNER)
    if uneven <= WEDGE:
        return Placed(solid, limit=box)
    # The SDF is next to nothing along the line of a wedge's ridge, however far past its ends.
    x, y, _ = box.middle
    block = shapes.box(np.subtract(box.high, box.low).tolist()).placed(shift(x, y))
    return Placed(trimmed(solid, block), limit=box).changed(corner_factor=solid.min_gradient)


def bent(sdf: Sdf, radius: float) -> Sdf:
    """Bend an SDF so that its X axis goes round the circle whose centre is at (0, radius)."""
    if radius < 0:
        return bent(sdf.placed(FLIP_Y), -radius).placed(FLIP_Y)
    (x0, y0, z0), (x1, y1, z1), _ = box = flatten(sdf).box
    if box.is_empty:
        return EMPTY
    if not math.isfinite(x1 - x0 + y1 - y0):
        raise ValueError("bend needs a shape that ends in X and Y. Intersect it with a box.")
    inner, outer, lap = radius - y1, radius - y0, math.tau * radius
    if inner <= 0:
        raise ValueError(f"the shape reaches the centre of the bend: its radius must exceed {y1:g}")
    # A point's angle is read from -180 to 180 degrees, so the shape is needed on other laps too.
    laps = range(math.floor(x0 / lap), math.ceil(x1 / lap) + 1)
    if len(laps) > 1000:
        raise ValueError("the shape goes round the bend more than 1,000 times, which is the limit")
    wound = copies([sdf.placed(shift(-k * lap)) for k in laps])
    quarters = range(math.ceil(x0 / lap * 4), math.floor(x1 / lap * 4) + 1)
    angles = [x0 / radius, x1 / radius, *(k * math.pi / 2 for k in quarters)]
    points = [(r * math.sin(a), radius - r * math.cos(a)) for a in angles for r in (inner, outer)]
    box = enclosing_box([Bounds((x, y, z0), (x, y, z1)) for x, y in points])
    max_stretch = max(1, outer / radius) * max(1, math.pi / 2 * radius / inner)
    typical_stretch = max(1, math.pi / 2 * radius / math.sqrt(inner * (inner + outer) / 2))
    return Warp(
        wound, flatten(wound), ops.Bend(1.0, radius, inner), box,
        min_gradient=sdf.min_gradient / max_stretch,
        typical_gradient=sdf.typical_gradient / typical_stretch,
    )  # fmt: skip


def revolved(profile: Sdf, degrees: float = 360.0, sides: float | None = None) -> Sdf:
    (x0, y0, _), (x1, y1, _), _ = box = flatten(profile).box
    if box.is_empty:
        return EMPTY
    if x1 <= 0:
        raise ValueError(
            "revolve takes what lies right of the Y axis, and this shape is all left of it"
        )
    on_axis, has_seam = abs(x0) < 1e-9 * x1, x0 < 1e-9 * x1
    if on_axis and (rings := shapes.rings_of(profile)):
        profile, has_seam = _across_axis(profile, rings), False
    # A part turn is divided evenly, into as few sides as leave none wider than a full turn's.
    steps = math.ceil(sides * degrees / 360 - 1e-9) if sides else 0
    step = degrees / steps if steps else 0.0
    if degrees < 360 < (steps + steps % 2) * step:
        # The kernel's sides run up to half a turn either way from a corner. The last would not fit.
        shorter = revolved(profile, degrees - step, 360 / step)
        return copies([shorter, shorter.placed(turn(step))])
    inward = math.cos(math.radians(step / 2))
    if steps:  # the kernel measures out to the middle of a side
        profile = profile.placed(shapes.flat_matrix(shift(scale=(inward, 1.0, 1.0))))
    box = Bounds((-x1, -x1, y0), (x1, x1, y1))
    solid: Sdf = Warp(
        profile,
        flatten(profile),
        ops.Revolve(1.0, sides=360 / step if steps else 0),
        box,
        min_gradient=profile.min_gradient * inward,
        exact_outside=profile.exact_outside and not steps and (on_axis or x0 > 0),
        exact_inside=profile.exact_inside and not steps and not has_seam,
    )
    if degrees >= 360:
        return solid
    solid = solid.placed(turn(steps // 2 * step))
    end = math.radians(degrees)
    cutters = [shapes.half_space((0, -1, 0)), shapes.half_space((-math.sin(end), math.cos(end), 0))]
    wedge = trimmed(solid, *cutters) if degrees <= 180 else trimmed(solid, copies(cutters))
    angles = [end, *(k * math.pi / 2 for k in range(int(degrees // 90) + 1))]
    points = [(r * math.cos(a), r * math.sin(a)) for a in angles for r in (max(x0, 0) * inward, x1)]
    limit = enclosing_box([Bounds((x, y, y0), (x, y, y1)) for x, y in points])
    # Beyond the edge of a narrow wedge, the greater of two planes understates the distance.
    gradient = solid.min_gradient * max(math.sin(min(end, math.pi) / 2), 0.01) / 2
    return Placed(wedge, limit=limit).changed(min_gradient=gradient)


def screw(profile: Sequence[tuple[float, float]], lead: float, height: float) -> Sdf:
    """A threaded rod whose crest crosses +X at Z = 0. The lead is negative for a left hand.

    `profile` is (radius, Z) from the end of a flat root, whose middle is at Z = 0, to a flat crest.
    """
    root, crest = profile[0][0], profile[-1][0]
    far = 4 * crest + abs(lead)
    section = shapes.outline([[(root, -far), *profile, (crest, far), (-far, far), (-far, -far)]])
    # Towards the axis the helix grows ever steeper, so within the core the kernel fades it out.
    core = root * 2 / 3
    slope = 1 / math.hypot(1, lead / math.tau / core, lead / 2 / core)
    box = Bounds((-crest, -crest, -math.inf), (crest, crest, math.inf))
    helix = ops.Revolve(slope, lead=lead, core_radius=core)
    rod = Warp(section, flatten(section), helix, box, **section.gradients(slope))
    limit = Bounds((-crest, -crest, -height / 2), (crest, crest, height / 2))
    return Placed(trimmed(rod, shapes.slab(height)), limit=limit)


def _across_axis(profile: Sdf, rings: list[np.ndarray]) -> Sdf:
    """Join an outline to its mirror image, so that its edge on the axis is no longer a surface."""
    from manifold3d import CrossSection

    size = float(abs(np.concatenate(rings)).max())
    snapped = [np.where(abs(ring) < 1e-9 * size, 0.0, ring) / size for ring in rings]
    both = CrossSection(snapped + [ring[::-1] * (-1, 1) for ring in snapped])
    whole = shapes.outline([ring * size for ring in both.to_polygons()])
    return whole.changed(paint=profile.paint, _row=None)
