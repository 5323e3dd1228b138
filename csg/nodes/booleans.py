"""Ways to put shapes together."""

from __future__ import annotations

from manifold3d import OpType

from csg.attributes import choice, margin
from csg.compiler.fields import Field, difference, intersection, union
from csg.compiler.polytopes import enclosed
from csg.exact import forms
from csg.exact.forms import Form, NoExactForm
from csg.nodes.base import Bodies, Operation, node


class Boolean(Operation):
    """An operation whose joints may be sharp, rounded or chamfered."""

    blend: float = margin("How far the joint reaches; 0 is sharp")
    joint: str = choice("round", "The shape of a blended joint", "round", "chamfer")

    def _sharp(self, children: list[Form], operation: OpType) -> Form:
        if self.blend and len(children) > 1:
            raise NoExactForm
        return forms.combined(children, operation)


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

    def exact(self, children: list[Form]) -> Form:
        return self._sharp(children, OpType.Add)

    @property
    def hull_follows_children(self) -> bool:
        return not self.blend

    @property
    def bodies(self) -> Bodies:
        return Bodies.FUSES if self.blend else Bodies.MAPS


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

    def exact(self, children: list[Form]) -> Form:
        return self._sharp(children, OpType.Intersect)

    @property
    def bodies(self) -> Bodies:
        return Bodies.FUSES if self.blend else Bodies.CUTS_ANY

    @property
    def has_seams(self) -> bool:
        return False

    def keeps_distance(self, outside: bool) -> bool:
        return False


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

    def exact(self, children: list[Form]) -> Form:
        return self._sharp(children, OpType.Subtract)

    @property
    def bodies(self) -> Bodies:
        return Bodies.FUSES if self.blend else Bodies.CUTS_FIRST

    @property
    def has_seams(self) -> bool:
        return False

    def keeps_distance(self, outside: bool) -> bool:
        return False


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

    def exact(self, children: list[Form]) -> Form:
        return forms.combined(children)

    @property
    def hull_follows_children(self) -> bool:
        return True

    @property
    def bodies(self) -> Bodies:
        return Bodies.SEPARATES
