"""Ways to put shapes together."""

from __future__ import annotations

from csg.compiler.fields import Field, difference, intersection, union
from csg.compiler.polytopes import enclosed
from csg.fields import choice, margin
from csg.nodes.base import Operation, node


class Boolean(Operation):
    """An operation whose joints may be sharp, rounded or chamfered."""

    blend: float = margin("How far the joint reaches; 0 is sharp")
    joint: str = choice("round", "The shape of a blended joint", "round", "chamfer")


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

    def lower(self, children: list[Field]) -> Field:
        return union(children, self.blend, self.joint)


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

    def lower(self, children: list[Field]) -> Field:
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

    def lower(self, children: list[Field]) -> Field:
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

    def lower(self, children: list[Field]) -> Field:
        return union(children).changed(grouped=True)
