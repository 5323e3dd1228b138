"""The operation that makes a flat shape of solids."""

from __future__ import annotations

from csg.attributes import number
from csg.compiler.sdfs import Sdf
from csg.geometry.triangles import Triangles
from csg.nodes.base import Operation, node
from csg.nodes.redistancing import redistanced
from csg.tessellation import pieces
from csg.tessellation.detail import Detail
from csg.tessellation.pieces import Form


@node(
    "project",
    """
    model:
      type: extrude
      height: 3
      children:
        - type: project
          children:
            - {type: torus, radius: 12, tube: 3, rotate: [55, 0, 0]}
            - {type: box, size: 9, rotate: [45, 35, 0], translate: [16, 0, 0]}
    """,
)
class Project(Operation):
    """The flat shape that solids cover, seen from above; or with `cut`, their section."""

    takes = "solid"
    gives_flat = True

    cut: float | None = number(None, "The Z of the section. Left out: the outline", unit="mm")

    def lower(self, children: list[Sdf]) -> Sdf:
        shown = [child for child in self.children if not child.hidden]
        return redistanced(self, shown, self.exact).sdf

    def exact(self, children: list[Form], detail: Detail) -> Form:
        whole = pieces.combined(children)
        if self.cut is None:
            return whole.project().simplify()
        section = whole.slice(self.cut)
        if (Triangles.of(whole).vertices[:, 2] == self.cut).any():
            # A slice takes the faces in its plane that look down, but not those that look up.
            section += whole.mirror((0, 0, 1)).slice(-self.cut)
        return section.simplify()

    def child_tolerance(self, tolerance: float) -> float:
        """A section widens the error of a face that it crosses at a slant."""
        return tolerance if self.cut is None else tolerance / 2
