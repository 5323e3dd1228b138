"""Operations that change a shape's surface or deform the space round it."""

from __future__ import annotations

from csg.attributes import integer, length, number
from csg.base.errors import ModelError
from csg.base.transforms import Rows
from csg.compiler import filters, warps
from csg.compiler.booleans import union
from csg.compiler.bounds import Bounds
from csg.compiler.sdfs import Sdf
from csg.nodes.base import Operation, node
from csg.nodes.roles import Bodies, Role
from csg.tessellation import warping
from csg.tessellation.detail import Demands, Detail
from csg.tessellation.results import Tessellation, combined


class Warping(Operation):
    """An operation that deforms space, and leaves each point at its height."""

    takes = "solid"
    roles, bodies = (Role.RESHAPED, Role.RESHAPED), Bodies.MAPS

    def demands(self) -> Demands:
        return Demands(region=Bounds.slab)

    def places(self, index: int) -> list[Rows]:
        return []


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
class Twist(Warping):
    """A solid wrung about the Z axis."""

    rate: float = number(
        5,
        "The turn for each millimetre of Z, counter-clockwise seen from above",
        unit="degrees per mm",
        essential=True,
    )

    def lower(self, children: list[Sdf]) -> Sdf:
        return warps.twisted(union(children), self.rate)

    @property
    def is_contoured(self) -> bool:  # type: ignore[override]
        """It may be so even if this is false, which shows only in its children's meshes."""
        return any(child.is_contoured for child in self.children)

    def tessellate(self, children: list[Tessellation], detail: Detail) -> Tessellation:
        return warping.twisted(combined(children), self.rate, detail)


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
class Bend(Warping):
    """A solid whose X axis is wrapped round a circle in the XY plane."""

    is_contoured = True

    radius: float = length(20, "Of the circle", positive=False)

    def _check(self) -> None:
        if self.radius == 0:
            raise ModelError("a bend's radius cannot be 0", field="radius")

    def lower(self, children: list[Sdf]) -> Sdf:
        return warps.bent(union(children), self.radius)

    def tessellate(self, children: list[Tessellation], detail: Detail) -> Tessellation:
        return warping.bent(combined(children), self.radius, detail)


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
    roles, is_contoured = (Role.RESHAPED, Role.RESHAPED), True

    amplitude: float = length(1, "The most that the surface moves", positive=False, low=0)
    wavelength: float = length(5, "The size of the lumps")
    seed: int = integer(0, "Picks another pattern", low=-(2**31), high=2**31 - 1)
    octaves: int = integer(1, "Layers of ever finer noise", low=1, high=8)

    def lower(self, children: list[Sdf]) -> Sdf:
        return filters.roughened(
            union(children), self.amplitude, self.wavelength, self.seed, self.octaves
        )

    def demands(self) -> Demands:
        return Demands(region=lambda box: box.grown(self.amplitude))
