"""Operations that make a solid by moving a flat shape through space."""

from __future__ import annotations

from csg import fields as spec
from csg.compiler import paths, shapes, warps
from csg.compiler.fields import Field, union
from csg.errors import ModelError
from csg.fields import declare, flag, length, vector
from csg.limits import MAX_SIDES
from csg.nodes.base import Operation, node
from csg.tables import Points
from csg.transforms import Vec2, Vec3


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

    height: float = length(10, "Its whole length along Z, centred on the origin")
    twist: float = spec.angle(0, "The turn from bottom to top, counter-clockwise going up")
    taper: Vec2 = vector(
        1, "The scale of the top, or one for X and Y", components=2, uniform=True, low=0
    )

    def lower(self, children: list[Field]) -> Field:
        profile = shapes.merged(children) if self.twist else union(children)
        return warps.extruded(profile, self.height, self.twist, self.taper)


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

    angle: float = spec.angle(
        360, "How far it turns, counter-clockwise from +X", positive=True, high=360
    )
    sides: int | None = spec.integer(
        None, "Flat sides in a full turn, from +X. Left out: round", low=3, high=MAX_SIDES
    )

    def lower(self, children: list[Field]) -> Field:
        return warps.revolved(union(children), self.angle, self.sides)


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

    path: tuple[Vec3, ...] = declare(
        Points, None, "The points that it passes, each [x, y, z]", least=2, required=True
    )
    smooth: bool = flag(False, "Follows a curve through the points, not straight lines")
    closed: bool = flag(False, "Joins the last point to the first")

    def _check(self) -> None:
        least = 3 if self.closed else 2
        if len(set(self.path)) < least:
            kind = "a closed path" if self.closed else "a path"
            raise ModelError(f"{kind} needs at least {least} different points", field="path")

    def lower(self, children: list[Field]) -> Field:
        return paths.swept(union(children), self.path, self.smooth, self.closed)
