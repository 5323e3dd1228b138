"""Operations that make a solid by moving a flat shape through space."""

from __future__ import annotations

import math

import numpy as np

from csg import attributes as spec
from csg.attributes import declare, flag, length, vector
from csg.attributes.tables import Points
from csg.base.errors import ModelError, warn
from csg.base.limits import MAX_SIDES
from csg.base.transforms import Rows, Vec2, Vec3, compose
from csg.compiler import paths, shapes, warps
from csg.compiler.booleans import union
from csg.compiler.filters import painted_like
from csg.compiler.flatten import flatten
from csg.compiler.sdfs import EMPTY, Sdf, rows_of
from csg.geometry.convex import merged
from csg.nodes import memo
from csg.nodes.base import HullMap, Operation, node
from csg.nodes.evaluator import region
from csg.nodes.lowering import stand_in
from csg.nodes.painting import has_materials
from csg.nodes.redistancing import redistanced
from csg.nodes.roles import Role
from csg.tessellation import extrusions, sweeps
from csg.tessellation.detail import Demands, Detail
from csg.tessellation.drafts import drafted
from csg.tessellation.results import Tessellation, combined

_ON_AXIS = 1e-5  # of a profile's width: rounding may put its edge this far over the axis


@node(
    "extrude",
    """
    model:
      type: extrude
      height: 26
      twist: 90
      taper: 0.5
      children:
        - {type: circle, radius: 12, sides: 5}
    """,
)
class Extrude(Operation):
    """A flat shape drawn out along Z."""

    takes = "flat"
    roles = Role.PROFILE, Role.PROFILE

    height: float = length(
        10, "Its whole length along Z, centred on the origin", spans="z", measures="flats"
    )
    twist: float = spec.angle(0, "The turn from bottom to top, counter-clockwise going up")
    taper: Vec2 = vector(
        1, "The scale of the top, or one for X and Y", components=2, uniform=True, low=0
    )
    draft: float = spec.angle(
        0, "How far its walls lean in, going up. Negative leans out", low=-85, high=85
    )

    def _check(self) -> None:
        if self.draft and (self.twist or self.taper != (1, 1)):
            raise ModelError("give draft, or twist and taper, but not both", field="draft")

    def lower(self, children: list[Sdf]) -> Sdf:
        if self.draft:
            shown = [child for child in self.children if not child.hidden]
            sdf = redistanced(self, shown, self.tessellate, memo.geometry_of(self)).sdf
            return painted_like(sdf, union(children)) if has_materials(children) else sdf
        profile = shapes.flat_union(children) if self.twist else union(children)
        return warps.extruded(profile, self.height, self.twist, self.taper)

    def tessellate(self, children: list[Tessellation], detail: Detail) -> Tessellation:
        if self.draft:
            return drafted(combined(children), self.height, self.draft, detail)
        return extrusions.extrusion(combined(children), self.height, self.twist, self.taper, detail)

    def demands(self) -> Demands:
        inset = abs(self.height * math.tan(math.radians(self.draft)))
        return Demands(share=1 / max(1, *self.taper), growth=inset)

    def convex(self) -> HullMap | None:
        if self.twist or self.draft or self.taper[0] != self.taper[1]:
            return None
        ends = [np.diag([x, y, 1.0, 0])[:3] for x, y in ((1, 1), self.taper)]
        ends[0][2, 3], ends[1][2, 3] = -self.height / 2, self.height / 2
        return lambda hull: merged([hull.placed(end) for end in ends])

    def places(self, index: int) -> list[Rows]:
        is_straight = not (self.twist or self.draft) and self.taper == (1, 1)
        return [compose(translate=(0, 0, self.height / 2 * (1 if is_straight else -1)))]


@node(
    "revolve",
    """
    model:
      type: revolve
      angle: 270
      children:
        - {type: rectangle, size: [6, 10], round: 1.5, translate: [12, 0]}
    """,
)
class Revolve(Operation):
    """A flat shape turned about Z, as on a lathe. Its X is the radius, and its Y becomes Z."""

    takes = "flat"
    roles = Role.PROFILE, Role.PROFILE

    angle: float = spec.angle(
        360, "How far it turns, counter-clockwise from +X", positive=True, high=360
    )
    sides: int | None = spec.integer(
        None, "Flat sides in a full turn, from +X. Left out: round", low=3, high=MAX_SIDES
    )

    def lower(self, children: list[Sdf]) -> Sdf:
        profile = union(children)
        solid = warps.revolved(profile, self.angle, self.sides)
        (left, *_), (right, *_), _ = flatten(profile).box
        if solid is not EMPTY and left < -_ON_AXIS * right:
            self._warn_of_what_is_dropped(right)
        return solid

    def _warn_of_what_is_dropped(self, right: float) -> None:
        """The profile's bounds cross the axis, but they may be loose."""
        outline = region(*self.children)
        if not outline.is_empty() and (left := outline.bounds()[0]) < -_ON_AXIS * right:
            message = (
                f"revolve drops the part of its profile that is left of the Y axis, out to "
                f"X = {left:.4g}. Move the profile to the right, or cut that part off."
            )
            warn(message, self)

    def tessellate(self, children: list[Tessellation], detail: Detail) -> Tessellation:
        return sweeps.revolution(combined(children), self.angle, self.sides, detail)

    def places(self, index: int) -> list[Rows]:
        return [compose(rotate=(90, 0, 0))]


@node(
    "sweep",
    """
    model:
      type: sweep
      path: [[-20, 0, 0], [-8, 10, 4], [4, -8, 8], [18, 4, 14]]
      smooth: true
      children:
        - {type: circle, radius: 3}
    """,
)
class Sweep(Operation):
    """A flat shape carried along a path."""

    takes = "flat"
    roles = Role.PROFILE, Role.PROFILE

    path: tuple[Vec3, ...] = declare(
        Points, None, "The points that it passes, each [x, y, z]", min_count=2, required=True
    )
    smooth: bool = flag(False, "Follows a curve through the points, not straight lines")
    closed: bool = flag(False, "Joins the last point to the first")

    def _check(self) -> None:
        min_count = 3 if self.closed else 2
        if len(set(self.path)) < min_count:
            kind = "a closed path" if self.closed else "a path"
            raise ModelError(f"{kind} needs at least {min_count} different points", field="path")

    def lower(self, children: list[Sdf]) -> Sdf:
        return paths.swept(union(children), paths.Path(self.path, self.smooth, self.closed))

    def tessellate(self, children: list[Tessellation], detail: Detail) -> Tessellation:
        path = paths.Path(self.path, self.smooth, self.closed)
        radius = path.tube_radius(union(list(map(stand_in, self.children))))
        return sweeps.sweep(combined(children), path, radius, detail)

    def places(self, index: int) -> list[Rows]:
        return [rows_of(paths.Path(self.path, self.smooth, self.closed).mitred()[1][0])]
