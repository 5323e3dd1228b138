"""Operations that change a shape's surface or deform the space round it."""

from __future__ import annotations

from csg.compiler import filters, warps
from csg.compiler.fields import EMPTY, Field, copies, trimmed, union
from csg.errors import ModelError
from csg.fields import integer, length, number
from csg.nodes.base import Operation, node


def _as_one(node: Operation, children: list[Field], grows: bool) -> Field:
    if not node.flat:
        return union(children)
    from csg.geometry.redraw import ready_to_offset

    return ready_to_offset(node, children, grows)


def _core(node: Operation, whole: Field, depth: float) -> Field:
    from csg.geometry.seams import core

    return core(node, whole, depth)


@node(
    "offset",
    """
    model:
      type: offset
      distance: 2
      children:
        - {type: box, size: [26, 6, 6]}
        - {type: box, size: [6, 26, 6]}
    """,
)
class Offset(Operation):
    """A shape grown or shrunk by the same distance all over."""

    distance: float = length(1, "Positive grows it and negative shrinks it", positive=False)

    def lower(self, children: list[Field]) -> Field:
        whole = _as_one(self, children, self.distance > 0)
        moved = filters.offset(whole, self.distance)
        core = _core(self, whole, -self.distance) if self.distance < 0 else EMPTY
        return moved if core is EMPTY else copies([moved, core])


@node(
    "shell",
    """
    model:
      type: difference
      children:
        - type: shell
          thickness: 1.5
          children:
            - {type: sphere, radius: 12}
        - {type: box, size: 20, translate: [10, -10, 10]}
    """,
)
class Shell(Operation):
    """A shape hollowed out. Its outer surface stays."""

    thickness: float = length(1, "Of the wall, measured inward")

    def lower(self, children: list[Field]) -> Field:
        whole = _as_one(self, children, grows=False)
        wall, core = filters.shell(whole, self.thickness), _core(self, whole, self.thickness)
        return wall if core is EMPTY else trimmed(wall, core, cut=True)


@node(
    "twist",
    """
    model:
      type: twist
      rate: 5
      children:
        - {type: box, size: [14, 14, 30], round: 1}
    """,
)
class Twist(Operation):
    """A solid wrung about the Z axis."""

    takes = "solid"

    rate: float = number(
        5,
        "The turn for each millimetre of Z, counter-clockwise seen from above",
        unit="degrees per mm",
        essential=True,
    )

    def lower(self, children: list[Field]) -> Field:
        return warps.twisted(union(children), self.rate)


@node(
    "bend",
    """
    model:
      type: bend
      radius: 14
      children:
        - {type: box, size: [60, 3, 10], round: 1}
    """,
)
class Bend(Operation):
    """A solid whose X axis is wrapped round a circle in the XY plane."""

    takes = "solid"

    radius: float = length(20, "Of the circle", positive=False)

    def _check(self) -> None:
        if self.radius == 0:
            raise ModelError("a bend's radius cannot be 0", field="radius")

    def lower(self, children: list[Field]) -> Field:
        return warps.bent(union(children), self.radius)


@node(
    "roughen",
    """
    model:
      type: roughen
      amplitude: 1.5
      wavelength: 8
      octaves: 3
      children:
        - {type: sphere, radius: 12}
    """,
)
class Roughen(Operation):
    """A solid with Perlin noise on its surface."""

    takes = "solid"

    amplitude: float = length(1, "The most that the surface moves", positive=False, low=0)
    wavelength: float = length(5, "The size of the lumps")
    seed: int = integer(0, "Picks another pattern", low=-(2**31), high=2**31 - 1)
    octaves: int = integer(1, "Layers of ever finer noise", low=1, high=8)

    def lower(self, children: list[Field]) -> Field:
        return filters.roughened(
            union(children), self.amplitude, self.wavelength, self.seed, self.octaves
        )
