"""Ways to put shapes together."""

from __future__ import annotations

from typing import ClassVar

from manifold3d import OpType

from csg.attributes import choice, margin
from csg.compiler.booleans import difference, intersection, union
from csg.compiler.bounds import Bounds
from csg.compiler.polytopes import enclosed
from csg.compiler.sdfs import Sdf
from csg.nodes.base import Bodies, Operation, node
from csg.tessellation import pieces
from csg.tessellation.detail import Detail
from csg.tessellation.pieces import Form


class Boolean(Operation):
    """An operation whose joints may be sharp, rounded or chamfered."""

    blend: float = margin("How far the joint reaches; 0 is sharp")
    joint: str = choice("round", "The shape of a blended joint", "round", "chamfer")

    operation: ClassVar[OpType]

    @property
    def has_exact_form(self) -> bool:
        return not self.blend or sum(not child.hidden for child in self.children) < 2

    @property
    def only_combines(self) -> bool:
        return self.has_exact_form

    def exact(self, children: list[Form], detail: Detail) -> Form:
        return pieces.combined(children, self.operation)

    def sketch(self, children: list[Form], detail: Detail) -> Form:
        return self.exact(children, detail)

    def child_region(self, region: Bounds) -> Bounds:
        return region.grown(self.blend)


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

    def lower(self, children: list[Sdf]) -> Sdf:
        return union(children, self.blend, self.joint)

    @property
    def hull_follows_children(self) -> bool:
        return not self.blend

    @property
    def bodies(self) -> Bodies:
        return Bodies.FUSES if self.blend else Bodies.MAPS

    @property
    def needs_all_children(self) -> bool:
        return False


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

    def lower(self, children: list[Sdf]) -> Sdf:
        return enclosed(intersection(children, self.blend, self.joint))

    @property
    def bodies(self) -> Bodies:
        return Bodies.FUSES if self.blend else Bodies.CUTS_ANY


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

    def lower(self, children: list[Sdf]) -> Sdf:
        return enclosed(difference(children, self.blend, self.joint))

    @property
    def bodies(self) -> Bodies:
        return Bodies.FUSES if self.blend else Bodies.CUTS_FIRST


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

    def lower(self, children: list[Sdf]) -> Sdf:
        return union(children).changed(grouped=True)

    def exact(self, children: list[Form], detail: Detail) -> Form:
        return pieces.combined(children)

    @property
    def hull_follows_children(self) -> bool:
        return True

    @property
    def bodies(self) -> Bodies:
        return Bodies.SEPARATES

    @property
    def only_combines(self) -> bool:
        return True
