"""The primitive solids. Each is centred on the origin, with Z for its axis."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from manifold3d import CrossSection, Manifold

from csg.attributes import integer, length, lengths, margin, number, vector
from csg.base.errors import ModelError, shown
from csg.base.limits import MAX_SIDES
from csg.base.transforms import Vec3, check_direction
from csg.compiler import shapes, warps
from csg.compiler.sdfs import Sdf, shift
from csg.geometry import surfaces
from csg.geometry.convex import BALL, DISC, Convex, corners
from csg.geometry.triangles import Floats, Indices
from csg.nodes.base import Solid, node
from csg.tessellation import labelling, pieces
from csg.tessellation.detail import MIN_SIDES, Detail
from csg.tessellation.faces import Labeller
from csg.tessellation.results import Tessellation, original


def sides_field() -> Any:
    doc = "Gives it this many flat sides, with the first corner on +X. Left out: round"
    return integer(None, doc, low=3, high=MAX_SIDES)


def check_round(round: float, maximum: float, of: str) -> None:
    if round > maximum * (1 + 1e-9):
        message = f"round can be at most {shown(maximum)} here ({of}), not {shown(round)}"
        raise ModelError(message, field="round")


@node("sphere", "model: {type: sphere, radius: 10}")
class Sphere(Solid):
    """A ball."""

    radius: float = length(10, "From the centre to the surface", spans="xyz", measures="radius")
    sides: int | None = integer(
        None,
        "Facets it as OpenSCAD does, with this many sides round Z. Left out: round",
        low=3,
        high=MAX_SIDES,
    )

    def lower(self, children: list[Sdf]) -> Sdf:
        return (
            warps.revolved(
                shapes.outline([shapes.meridian(self.radius, self.sides)]), sides=self.sides
            )
            if self.sides
            else shapes.sphere(self.radius)
        )

    def tessellate(self, children: list[Tessellation], detail: Detail) -> Tessellation:
        if not self.sides:
            ball = pieces.ball([self.radius] * 3, detail)
            return original(ball, detail.tolerance, labelling.single(surfaces.sphere(self.radius)))
        profile = CrossSection([shapes.meridian(self.radius, self.sides)])
        return original(pieces.revolved(profile, detail, self.sides), 0, labelling.faceted())

    def convex(self) -> Convex | None:
        return None if self.sides else Convex(corners(0, 0, 0), BALL * self.radius)


@node("box", "model: {type: box, size: [30, 20, 12], round: 2}")
class Box(Solid):
    """A block, with sharp or rounded edges."""

    size: Vec3 = lengths(20, "Its whole length along X, Y and Z", spans="xyz", measures="flats")
    round: float = margin("The radius of its edges. The outer size stays")

    def _check(self) -> None:
        check_round(self.round, min(self.size) / 2, "half the shortest side")

    def lower(self, children: list[Sdf]) -> Sdf:
        return shapes.box(self.size, self.round)

    def tessellate(self, children: list[Tessellation], detail: Detail) -> Tessellation:
        core = [side / 2 - self.round for side in self.size]
        faces = labelling.block(core, self.round)
        if self.round:
            return original(
                pieces.rounded(corners(*core), self.round, detail), detail.tolerance, faces
            )
        detail.spend(12)
        return original(Manifold.cube(self.size, center=True), 0, faces)

    def convex(self) -> Convex | None:
        return Convex(corners(*np.divide(self.size, 2) - self.round), BALL * self.round)


@node("cylinder", "model: {type: cylinder, radius: 10, height: 16, round: 1.5}")
class Cylinder(Solid):
    """A rod or a disc; with `sides`, a prism."""

    radius: float = length(
        10, "From the axis to the surface, or to a prism's corners", spans="xy", measures="radius"
    )
    height: float | None = length(
        None, "Its whole length along Z. Left out: endless", spans="z", measures="flats"
    )
    round: float = margin("The radius of its edges. The outer size stays")
    sides: int | None = sides_field()

    def _check(self) -> None:
        check_round(self.round, self.radius, "the radius")
        if self.height is not None:
            check_round(self.round, self.height / 2, "half the height")

    def lower(self, children: list[Sdf]) -> Sdf:
        return shapes.cylinder(self.radius, self.height, self.round, self.sides)

    def tessellate(self, children: list[Tessellation], detail: Detail) -> Tessellation:
        height, middle = self.height, 0.0
        if height is None:
            (low,), (high,) = detail.span(slice(2, 3))
            height, middle = max(high - low, 0) + 2 * self.radius, (low + high) / 2
        if not self.round:
            sides = self.sides or detail.sides(self.radius)
            detail.spend(4 * sides)
            rod = Manifold.cylinder(height, self.radius, self.radius, sides, center=True)
        elif self.sides:
            rod = pieces.rounded_prism(self.radius, height, self.sides, self.round, detail)
        else:
            rod = pieces.revolved(
                pieces.rectangle((2 * self.radius, height), self.round, detail), detail
            )
        error = detail.tolerance if self.round else 0 if self.sides else detail.sag
        faces = labelling.upright(self._walls(height), -height / 2, height / 2, detail.sag / 2)
        whole = original(rod, error, faces)
        if self.height is not None:
            return whole
        return whole.placed(np.array(shift(z=middle))).changed(is_clipped=True)

    def _walls(self, height: float) -> Labeller:
        straight = height / 2 - self.round

        def split(corners: Floats) -> Indices:
            heights = corners[..., 2].mean(axis=1)
            is_rim = (np.abs(heights) > straight) & bool(self.round)
            return np.asarray(np.sign(heights) * is_rim, np.int64)

        def labeller_of(end: int) -> Labeller:
            if end:
                rim = surfaces.torus(self.radius - self.round, self.round, (0, 0, end * straight))
                return labelling.single(surfaces.OTHER if self.sides else rim, "round")
            if self.sides:
                return labelling.faceted(least_width=self.round * math.tau / MIN_SIDES)
            return labelling.single(surfaces.cylinder(self.radius))

        return labelling.parted(split, labeller_of)

    def convex(self) -> Convex | None:
        if not self.height or self.round or self.sides:
            return None
        return Convex(corners(0, 0, self.height / 2), DISC * self.radius)


@node("cone", "model: {type: cone, radius: 12, top_radius: 4, height: 20}")
class Cone(Solid):
    """A cone, pointed or cut short; with `sides`, a pyramid."""

    radius: float = length(
        10, "At the bottom", positive=False, low=0, spans="xy", measures="radius"
    )
    top_radius: float = margin("At the top", spans="xy", measures="radius")
    height: float = length(20, "Its whole length along Z", spans="z", measures="flats")
    sides: int | None = sides_field()

    def _check(self) -> None:
        if self.radius == 0 and self.top_radius == 0:
            raise ModelError("a cone needs a radius or a top_radius above 0", field="radius")

    def lower(self, children: list[Sdf]) -> Sdf:
        return shapes.cone(self.radius, self.top_radius, self.height, self.sides)

    def tessellate(self, children: list[Tessellation], detail: Detail) -> Tessellation:
        half = self.height / 2
        profile = np.array([[0, -half], [self.radius, -half], [self.top_radius, half], [0, half]])
        slope = (self.top_radius - self.radius) / self.height
        side = labelling.single(surfaces.cone(self.radius, slope, (0, 0, -half)))
        faces = labelling.upright(
            labelling.faceted() if self.sides else side, -half, half, min(detail.sag, half) / 2
        )
        cone = pieces.revolved(CrossSection([profile]), detail, self.sides)
        return original(cone, 0 if self.sides else detail.sag, faces)


@node("torus", "model: {type: torus, radius: 12, tube: 4}")
class Torus(Solid):
    """A ring round the Z axis."""

    radius: float = length(
        10, "From the axis to the centre of the tube", spans="xy", measures="radius"
    )
    tube: float = length(2, "The tube's radius", spans="z", measures="radius")

    def lower(self, children: list[Sdf]) -> Sdf:
        return shapes.torus(self.radius, self.tube)

    def tessellate(self, children: list[Tessellation], detail: Detail) -> Tessellation:
        tube = CrossSection.circle(self.tube, detail.sides(self.tube))
        ring = pieces.revolved(tube.translate((self.radius, 0)), detail)
        return original(
            ring, 2 * detail.sag, labelling.single(surfaces.torus(self.radius, self.tube))
        )


@node("capsule", "model: {type: capsule, radius: 6, height: 18, rotate: [0, 60, 0]}")
class Capsule(Solid):
    """A rod with a half ball on each end."""

    radius: float = length(5, "Of the rod and of its ends", spans="xy", measures="radius")
    height: float = length(20, "Between the centres of its ends", positive=False, low=0, spans="z")

    def lower(self, children: list[Sdf]) -> Sdf:
        return shapes.capsule(self.radius, self.height)

    def tessellate(self, children: list[Tessellation], detail: Detail) -> Tessellation:
        core = 0, 0, self.height / 2
        rod = pieces.rounded(corners(*core), self.radius, detail)
        return original(rod, detail.tolerance, labelling.block(core, self.radius, names=False))

    def convex(self) -> Convex | None:
        return Convex(corners(0, 0, self.height / 2), BALL * self.radius)


@node("ellipsoid", "model: {type: ellipsoid, radii: [16, 10, 7]}")
class Ellipsoid(Solid):
    """A ball with a different radius along each axis."""

    radii: Vec3 = lengths(
        (15, 10, 5), "From the centre to the surface along X, Y and Z", spans="xyz"
    )

    def lower(self, children: list[Sdf]) -> Sdf:
        return shapes.ellipsoid(self.radii)

    def tessellate(self, children: list[Tessellation], detail: Detail) -> Tessellation:
        surface = surfaces.sphere(1).moved(np.diag([*self.radii, 0.0])[:3])
        return original(
            pieces.ball(self.radii, detail), detail.tolerance, labelling.single(surface)
        )

    def convex(self) -> Convex | None:
        return Convex(corners(0, 0, 0), BALL * self.radii)


@node(
    "plane",
    """
    model:
      type: intersection
      children:
        - {type: sphere, radius: 10}
        - {type: plane, normal: [0, -1, 2], offset: 4}
    """,
)
class Plane(Solid):
    """An endless half-space: a floor, or a knife to cut with."""

    normal: Vec3 = vector((0, 0, 1), "The direction that points out of it")
    offset: float = number(0, "From the origin to the surface, along the normal", unit="mm")

    def _check(self) -> None:
        check_direction(self.normal, "normal")

    def lower(self, children: list[Sdf]) -> Sdf:
        along = self.offset / math.hypot(*self.normal)
        return shapes.half_space(self.normal, [x * along for x in self.normal])

    def tessellate(self, children: list[Tessellation], detail: Detail) -> Tessellation:
        face = surfaces.plane(self.normal).offset(self.offset)
        block = pieces.half_space(self.normal, self.offset, detail)
        return original(block, 0, labelling.single(face)).changed(is_clipped=True)


@node(
    "gyroid",
    """
    model:
      type: intersection
      children:
        - {type: cylinder, radius: 15, height: 18}
        - {type: gyroid, period: 12, thickness: 1}
    """,
)
class Gyroid(Solid):
    """An endless curved sheet that makes a light, stiff filling. Intersect it with a shape."""

    is_contoured = True

    period: float = length(10, "The length after which it repeats")
    thickness: float = length(1, "Of the sheet")

    def lower(self, children: list[Sdf]) -> Sdf:
        return shapes.gyroid(self.period, self.thickness)
