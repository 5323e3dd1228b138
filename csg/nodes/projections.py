"""The operation that makes a flat shape of solids."""

from __future__ import annotations

from manifold3d import CrossSection, Manifold

from csg.attributes import number
from csg.base.transforms import Rows
from csg.compiler import filters
from csg.compiler.sdfs import Sdf
from csg.geometry.triangles import Triangles
from csg.nodes.base import Node, Operation, node
from csg.nodes.painting import has_materials, piecewise
from csg.nodes.redistancing import redistanced
from csg.nodes.roles import Role
from csg.tessellation import sides
from csg.tessellation.detail import Demands, Detail
from csg.tessellation.results import Tessellation, combined, original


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
    roles = Role.RESHAPED, Role.RESHAPED

    cut: float | None = number(None, "The Z of the section. Left out: the outline", unit="mm")

    def lower(self, children: list[Sdf]) -> Sdf:
        sdf = self._of([child for child in self.children if not child.hidden])
        if not has_materials(children):
            return sdf
        return filters.painted_like(sdf, piecewise(self.children, lambda piece: self._of([piece])))

    def _of(self, solids: list[Node]) -> Sdf:
        return redistanced(self, solids, self.tessellate, self.cut).sdf

    def tessellate(self, children: list[Tessellation], detail: Detail) -> Tessellation:
        whole = combined(children)
        error = whole.error / self.demands().share
        return original(self._outline(whole.shape), error, sides.by_shape(error))

    def _outline(self, solid: Manifold) -> CrossSection:
        if self.cut is None:
            return solid.project().simplify()
        section = solid.slice(self.cut)
        if (Triangles.of(solid).vertices[:, 2] == self.cut).any():
            # A slice takes the faces in its plane that look down, but not those that look up.
            section += solid.mirror((0, 0, 1)).slice(-self.cut)
        return section.simplify()

    def demands(self) -> Demands:
        """A section widens the error of a face that it crosses at a slant."""
        return Demands(share=1 if self.cut is None else 1 / 2)

    def places(self, index: int) -> list[Rows]:
        return []
