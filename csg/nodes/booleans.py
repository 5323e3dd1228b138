"""Ways to put shapes together."""

from __future__ import annotations

from typing import ClassVar

from manifold3d import OpType

from csg.attributes import choice, margin
from csg.compiler.booleans import difference, intersection, union
from csg.compiler.polytopes import enclosed
from csg.compiler.sdfs import Sdf
from csg.geometry.convex import same_hull
from csg.nodes.base import HullMap, Operation, node
from csg.nodes.roles import Bodies, Role
from csg.tessellation.detail import Demands, Detail
from csg.tessellation.results import Tessellation, combined


class Boolean(Operation):
    """An operation whose joints may be sharp, rounded or chamfered."""

    blend: float = margin("How far the joint reaches; 0 is sharp")
    joint: str = choice("round", "The shape of a blended joint", "round", "chamfer")

    operation: ClassVar[OpType]
    sharp_bodies: ClassVar[Bodies]

    @property
    def bodies(self) -> Bodies:  # type: ignore[override]
        return Bodies.FUSES if self.blend else self.sharp_bodies

    @property
    def is_contoured(self) -> bool:  # type: ignore[override]
        return bool(self.blend) and sum(not child.hidden for child in self.children) > 1

    def tessellate(self, children: list[Tessellation], detail: Detail) -> Tessellation:
        return combined(children, self.operation)

    def demands(self) -> Demands:
        return Demands(
            region=lambda box: box.grown(self.blend), only_combines=not self.is_contoured
        )


@node(
    "union",
    """
    model:
      type: union
      blend: 3
      children:
        - {type: box, size: [28, 28, 5], round: 1}
        - {type: cylinder, radius: 6, height: 16, round: 1, translate: [0, 0, 8]}
    """,
)
class Union(Boolean):
    """Everything that is in any of its children, fused into one solid."""

    operation = OpType.Add
    roles, sharp_bodies = (Role.PART, Role.PART), Bodies.MAPS

    def lower(self, children: list[Sdf]) -> Sdf:
        return union(children, self.blend, self.joint)

    def convex(self) -> HullMap | None:
        return None if self.blend else same_hull


@node(
    "intersection",
    """
    model:
      type: intersection
      children:
        - {type: box, size: 20}
        - {type: sphere, radius: 13}
    """,
)
class Intersection(Boolean):
    """What all of its children have in common."""

    operation = OpType.Intersect
    roles, sharp_bodies = (Role.LIMIT, Role.LIMIT), Bodies.CUTS_ANY

    def lower(self, children: list[Sdf]) -> Sdf:
        return enclosed(intersection(children, self.blend, self.joint))


@node(
    "difference",
    """
    model:
      type: difference
      blend: 0.8
      joint: chamfer
      children:
        - {type: box, size: 20}
        - {type: sphere, radius: 12.5}
    """,
)
class Difference(Boolean):
    """Its first child, with every later one taken away."""

    operation = OpType.Subtract
    roles, sharp_bodies = (Role.STOCK, Role.CUTTER), Bodies.CUTS_FIRST

    def lower(self, children: list[Sdf]) -> Sdf:
        return enclosed(difference(children, self.blend, self.joint))


@node(
    "group",
    """
    model:
      type: group
      children:
        - {type: box, size: 20, round: 2, material: glass}
        - {type: sphere, radius: 6, material: {color: tomato}}
    """,
)
class Group(Operation):
    """An assembly. Its children stay separate bodies; where they overlap, the later one wins."""

    takes = "solid"
    roles, bodies = (Role.PART, Role.PART), Bodies.SEPARATES

    def lower(self, children: list[Sdf]) -> Sdf:
        return union(children).changed(grouped=True)

    def tessellate(self, children: list[Tessellation], detail: Detail) -> Tessellation:
        return combined(children)

    def demands(self) -> Demands:
        return Demands(region=lambda box: box, only_combines=True)

    def convex(self) -> HullMap | None:
        return same_hull
