"""The operation that makes a solid through several flat shapes."""

from __future__ import annotations

import math

from csg.attributes import declare, flag
from csg.attributes.tables import Numbers
from csg.base.errors import ModelError
from csg.base.transforms import Rows, compose
from csg.compiler import filters, shapes
from csg.compiler.booleans import amended
from csg.compiler.flatten import flatten
from csg.compiler.sdfs import EMPTY, Sdf
from csg.nodes import memo
from csg.nodes.base import Operation, node
from csg.nodes.painting import guide_of, has_materials
from csg.nodes.redistancing import redistanced
from csg.nodes.roles import Role
from csg.tessellation.detail import Detail
from csg.tessellation.lofts import lofted
from csg.tessellation.results import Tessellation

_SPACING = 10.0


@node(
    "loft",
    """
    model:
      type: loft
      heights: [0, 14, 26]
      smooth: true
      children:
        - {type: rectangle, size: 24}
        - {type: circle, radius: 7}
        - {type: circle, radius: 10}
    """,
)
class Loft(Operation):
    """A solid through its children, each at its own height."""

    takes = "flat"
    roles = Role.SECTION, Role.SECTION

    heights: tuple[float, ...] | None = declare(
        Numbers, None, "The Z of each child, in order. Left out: 0, 10, 20 and so on", unit="mm"
    )
    smooth: bool = flag(False, "Its walls curve through the children, and are not straight")

    def _check(self) -> None:
        heights = self.heights or ()
        for index in range(1, len(heights)):
            if (heights[index] - heights[index - 1]) * (heights[1] - heights[0]) <= 0:
                raise ModelError("heights must all rise, or all fall", field=("heights", index))

    def lower(self, children: list[Sdf]) -> Sdf:
        if self.heights is not None and len(self.heights) != len(self.children):
            counts = f"{len(self.children)} children and {len(self.heights)} heights"
            raise ModelError(f"a loft needs a height for each child, but has {counts}", self)
        shown = [child for child in self.children if not child.hidden]
        if len(shown) < 2:
            raise ModelError("a loft needs at least two flat shapes", self)
        sdf = redistanced(self, shown, self.tessellate, memo.geometry_of(self)).sdf
        if sdf is EMPTY or not has_materials(children):
            return sdf
        places = [self.places(k)[0] for k, child in enumerate(self.children) if not child.hidden]
        size = math.dist(*flatten(sdf).box[:2])
        sections = [
            amended(child, shapes.slab(0), "meet", 2 * size).placed(place)
            for child, place in zip(children, places, strict=True)
        ]
        return filters.painted_like(sdf, guide_of(sections, children))

    def tessellate(self, children: list[Tessellation], detail: Detail) -> Tessellation:
        heights = [self._height(k) for k, child in enumerate(self.children) if not child.hidden]
        way = 1 if heights[1] > heights[0] else -1
        return lofted(children[::way], heights[::way], self.smooth, detail)

    def places(self, index: int) -> list[Rows]:
        return [compose(translate=(0, 0, self._height(index)))]

    def _height(self, index: int) -> float:
        return self.heights[index] if self.heights else _SPACING * index
