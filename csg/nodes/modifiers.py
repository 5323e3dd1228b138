"""Operations that change a shape's surface or deform the space round it."""

from __future__ import annotations

from csg.attributes import integer, length, number
from csg.base.errors import ModelError
from csg.compiler import filters, warps
from csg.compiler.booleans import union
from csg.compiler.bounds import Bounds
from csg.compiler.sdfs import Sdf
from csg.nodes.base import Bodies, Operation, node
from csg.nodes.lowering import sdfs_of
from csg.tessellation import pieces, warping
from csg.tessellation.contouring import contoured
from csg.tessellation.detail import Detail
from csg.tessellation.pieces import Form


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

    def lower(self, children: list[Sdf]) -> Sdf:
        return warps.twisted(union(children), self.rate)

    @property
    def bodies(self) -> Bodies:
        return Bodies.MAPS

    def sketch(self, children: list[Form], detail: Detail) -> Form:
        return warping.twisted(pieces.combined(children), self.rate, detail)

    def child_region(self, region: Bounds) -> Bounds:
        return region.slab()

    @property
    def has_exact_form(self) -> bool:
        """Whether it may have one, which shows only in its children's forms."""
        return all(child.has_exact_form for child in self.children)

    def exact(self, children: list[Form], detail: Detail) -> Form:
        whole = warping.twisted_prisms(pieces.combined(children), self.rate, detail)
        if whole is not None:
            return whole
        return contoured(self.lower(sdfs_of(self.children)), self.sketch(children, detail), detail)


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

    def lower(self, children: list[Sdf]) -> Sdf:
        return warps.bent(union(children), self.radius)

    @property
    def bodies(self) -> Bodies:
        return Bodies.MAPS

    def sketch(self, children: list[Form], detail: Detail) -> Form:
        return warping.bent(pieces.combined(children), self.radius, detail)

    def child_region(self, region: Bounds) -> Bounds:
        return region.slab()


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

    def lower(self, children: list[Sdf]) -> Sdf:
        return filters.roughened(
            union(children), self.amplitude, self.wavelength, self.seed, self.octaves
        )

    def child_region(self, region: Bounds) -> Bounds:
        return region.grown(self.amplitude)
