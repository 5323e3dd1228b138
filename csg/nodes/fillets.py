"""Fillets and chamfers."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from manifold3d import CrossSection, Manifold

from csg.attributes import choice, declare, length
from csg.attributes.tables import Points
from csg.base.errors import ModelError, warn
from csg.base.transforms import Vec3
from csg.compiler.booleans import union
from csg.compiler.sdfs import Sdf
from csg.geometry.triangles import Floats
from csg.nodes.base import Operation, node
from csg.nodes.forms import FormBuilder
from csg.tessellation import pieces
from csg.tessellation.detail import Detail
from csg.tessellation.pieces import Form

if TYPE_CHECKING:
    from csg.fillets.boundary import Boundary, Mask
    from csg.fillets.rounds import Round

_PICKING_REACH = 0.02  # of the shape's size, or the radius if that is more


@node(
    "fillet",
    """
    model:
      type: fillet
      radius: 2
      children:
        - {type: box, size: [30, 24, 6]}
        - {type: box, size: [6, 24, 22], translate: [-12, 0, 8]}
        - {type: cylinder, radius: 5, height: 12, translate: [3, 0, 5]}
    """,
)
class Fillet(Operation):
    """A shape with rounded or chamfered edges. Its faces stay where they are."""

    min_sides = 48  # with fewer, a curve's facets would be taken for edges

    radius: float = length(1, "Of the ball that rolls along each edge", positive=False, low=0)
    joint: str = choice(
        "round", "A chamfer meets the faces where the ball does", "round", "chamfer"
    )
    edges: str = choice(
        "all",
        "Which edges: inner are concave, top are in the highest plane, upright are along Z",
        *("all", "inner", "outer", "top", "bottom", "upright"),
    )
    at: tuple[Vec3, ...] | None = declare(
        Points, None, "In place of `edges`: points, each near an edge to pick", min_count=1
    )

    def _check(self) -> None:
        if self.at is not None and self.edges != "all":
            raise ModelError("give either 'edges' or 'at', not both", field="at")
        if self.flat and self.edges in ("top", "bottom"):
            message = f"a flat shape has no {self.edges} edges. Put the fillet round its extrude."
            raise ModelError(message, field="edges")

    def lower(self, children: list[Sdf]) -> Sdf:
        sdf = union(children)
        if self.radius:
            builder = FormBuilder.fitting(self.children)
            form = builder.union(self.children, CrossSection if self.flat else Manifold)
            rounds = self._rounds(form, Detail(builder.tolerance))
            if not rounds and not form.is_empty():
                which = "sharp" if self.edges == "all" else self.edges
                warn(f"this fillet does nothing: its children have no {which} edges", self)
            for each in rounds:
                sdf = each.field(sdf, bool(self.flat))
        return sdf.changed(grouped=False) if sdf.grouped else sdf

    def exact(self, children: list[Form], detail: Detail) -> Form:
        form = pieces.combined(children)
        if not self.radius or not (rounds := self._rounds(form, detail)):
            return form
        return rounds[-1].result.slice(0) if self.flat else rounds[-1].result

    def sketch(self, children: list[Form], detail: Detail) -> Form:
        return pieces.combined(children)

    def _rounds(self, form: Form, detail: Detail) -> list[Round]:
        from csg.fillets import choosing, rolling, rounds

        if self.flat:  # its corners are the upright edges of a prism
            form = form.extrude(2 * self.radius).translate((0, 0, -self.radius))
        job = form, partial(self._chosen, detail.tolerance), self.radius, self.joint == "round"
        try:
            return rounds.plan(*job, detail)
        except choosing.NoEdgeNear as error:
            assert self.at is not None
            message = f"no edge is near {self._shown(np.array(self.at[error.index]))}"
            if error.nearest is not None:
                message += f". The nearest is at {self._shown(error.nearest)}"
            raise ModelError(message, self, ("at", error.index)) from None
        except rolling.Misfit as error:
            largest = rounds.largest_radius(*job, detail)
            message = (
                f"a radius of {self.radius:g} does not fit at {self._shown(error.place)}: "
                f"{error.cause}. "
            ) + (f"The largest that fits is {largest:g}." if largest else "Leave that edge out.")
            raise ModelError(message, self, "radius") from None

    def _chosen(self, tolerance: float, boundary: Boundary) -> Mask:
        from csg.fillets.choosing import by_points, by_word

        among = by_word(boundary, "upright" if self.flat else "all", tolerance)
        if self.at is None:
            return among & by_word(boundary, self.edges, tolerance)
        reach = max(self.radius, _PICKING_REACH * np.ptp(boundary.vertices, axis=0).max())
        return by_points(boundary, np.multiply(self.at, (1, 1, not self.flat)), among, reach)

    def _shown(self, point: Floats) -> str:
        values = point[: 2 if self.flat else 3].tolist()
        return f"({', '.join(f'{round(value, 3) + 0:g}' for value in values)})"
