"""Fillets and chamfers."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from csg.attributes import choice, declare, length
from csg.attributes.faces import FaceNames, FacePairs
from csg.attributes.tables import Points
from csg.base.errors import ModelError, shown, warn
from csg.base.transforms import Vec3
from csg.compiler.booleans import union
from csg.compiler.sdfs import Sdf
from csg.geometry.triangles import Floats, unit
from csg.nodes import memo, naming
from csg.nodes.base import Operation, node
from csg.nodes.evaluator import inputs_of
from csg.tessellation import pieces
from csg.tessellation.detail import Demands, Detail
from csg.tessellation.faces import Labelled, area_vectors
from csg.tessellation.results import Note, Tessellation, combined, original

if TYPE_CHECKING:
    from csg.fillets.boundary import Boundary, Mask
    from csg.fillets.marks import Marks
    from csg.fillets.rounds import Round

_PICKING_REACH = 0.02  # of the shape's size, or the radius if that is more
_MIN_SIDES = 48  # with fewer, the facets of an `other` surface would be taken for edges


class _Plan(NamedTuple):
    before: Tessellation
    rounds: list[Round]
    notes: tuple[Note, ...]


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

    only_trims = True

    radius: float = length(1, "Of the ball that rolls along each edge", positive=False, low=0)
    joint: str = choice(
        "round", "A chamfer meets the faces where the ball does", "round", "chamfer"
    )
    edges: str = choice(
        "all",
        "Which edges: inner are concave, top are in the highest plane, upright are along Z",
        *("all", "inner", "outer", "top", "bottom", "upright"),
    )
    between: tuple[tuple[str, str], ...] = declare(
        FacePairs, (), "Pairs of faces, for the edges where they meet. `edges` narrows them"
    )
    around: tuple[str, ...] = declare(
        FaceNames, (), "Faces, for all their edges. `edges` narrows them"
    )
    at: tuple[Vec3, ...] | None = declare(
        Points, None, "In place of `edges`: points, each near an edge to pick", min_count=1
    )

    def _check(self) -> None:
        if self.at is not None and self.edges != "all" and not (self.between or self.around):
            raise ModelError("give either 'edges' or 'at', not both", field="at")
        if self.flat and self.edges in ("top", "bottom"):
            message = f"a flat shape has no {self.edges} edges. Put the fillet round its extrude."
            raise ModelError(message, field="edges")

    def lower(self, children: list[Sdf]) -> Sdf:
        sdf = union(children)
        if self.radius:
            plan = self._plan(*inputs_of(self))
            for note in plan.notes:
                warn(note.message, self)
            for each in plan.rounds:
                sdf = each.sdf(sdf, bool(self.flat))
        return self.stand_in([sdf])

    def stand_in(self, children: list[Sdf]) -> Sdf:
        sdf = union(children)
        return sdf.changed(grouped=False) if sdf.grouped else sdf

    def tessellate(self, children: list[Tessellation], detail: Detail) -> Tessellation:
        if not self.radius or detail.is_proxy:
            return combined(children)
        before, rounds, notes = self._plan(children, detail)
        if not rounds:
            return before.changed(notes=notes)
        last, error = rounds[-1], max(before.error, detail.tolerance)
        has_contours = any(each.is_contour for each, _, _ in before.provenance.originals())
        after = Tessellation(last.result, error, last.marks.provenance(has_contours))
        if not self.flat:
            return after

        def walls(lines: Floats) -> Labelled:
            known = after.faces
            return known.index[known.nearest(lines, unit(area_vectors(lines)))[0]], known.faces

        return original(after.shape.slice(0), error, walls)

    def demands(self) -> Demands:
        return Demands(min_sides=_MIN_SIDES)

    def _plan(self, children: list[Tessellation], detail: Detail) -> _Plan:
        def make() -> _Plan:
            before = combined(children)
            rounds = self._rounds(before, detail)
            if rounds or before.is_empty() or self.between or self.around:
                return _Plan(before, rounds, ())
            which = "sharp" if self.edges == "all" else self.edges
            message = f"this fillet does nothing: its children have no {which} edges"
            return _Plan(before, rounds, (Note(message),))

        key = _Plan, memo.key_for(self, detail)
        return memo.remembered(key, make, lambda plan: 4 * pieces.size_of(plan.before.shape))

    def _rounds(self, before: Tessellation, detail: Detail) -> list[Round]:
        from csg.fillets import choosing, marks, rounds, stations

        known = marks.Marks(detail.sag / 10)
        solid = rounds.tidied(known.inherit(before, self.radius), detail.sag)
        if solid.is_empty():
            return []
        boundary = rounds.boundary_of(solid, known, detail.sag)
        try:
            wanted = self._chosen(detail.tolerance, boundary, known)
            job = rounds.Job(boundary, wanted, known, self.joint == "round", detail)
            return rounds.plan(job, self.radius)
        except choosing.NoEdgeNear as error:
            assert self.at is not None
            message = f"no edge is near {self._shown(np.array(self.at[error.index]))}"
            if error.nearest is not None:
                message += f". The nearest is at {self._shown(error.nearest)}"
            raise ModelError(message, self, ("at", error.index)) from None
        except stations.Misfit as error:
            largest = rounds.largest_radius(job, self.radius)
            message = (
                f"a radius of {self.radius:g} does not fit at {self._shown(error.place)}: "
                f"{error.cause}. "
            ) + (f"The largest that fits is {largest:g}." if largest else "Leave that edge out.")
            raise ModelError(message, self, "radius") from None

    def _chosen(self, tolerance: float, boundary: Boundary, marks: Marks) -> Mask:
        from csg.fillets.choosing import by_points, by_word, chains

        among = by_word(boundary, "upright" if self.flat else "all", tolerance)
        chosen = allowed = among & by_word(boundary, self.edges, tolerance)
        if self.between or self.around:
            chain = chains(boundary)
            named = self._named(marks, boundary, among, allowed)
            chosen = allowed & np.isin(chain, chain[named])
        if self.at is None:
            return chosen
        reach = max(self.radius, _PICKING_REACH * np.ptp(boundary.vertices, axis=0).max())
        picked = by_points(boundary, np.multiply(self.at, (1, 1, not self.flat)), among, reach)
        return picked | chosen if self.between or self.around else picked

    def _named(self, marks: Marks, boundary: Boundary, among: Mask, allowed: Mask) -> Mask:
        """The edges that `between` and `around` name. Each entry must name one that is allowed."""
        faces, edges = list(marks.faces.values()), np.flatnonzero(among)
        left, right = boundary.mark[boundary.sides(edges)].T - min(marks.faces)
        found = np.zeros(len(among), bool)
        entries = [(("between", k), pair) for k, pair in enumerate(self.between)]
        for field, names in entries + [(("around", k), (n,)) for k, n in enumerate(self.around)]:
            trails = [(*field, k)[: 1 + len(names)] for k in range(len(names))]
            sets = list(map(partial(naming.select, self, faces), names, trails))
            if (first := sets[0]) is None or (second := sets[-1]) is None:
                continue
            own = edges[first[left] & (second[right] | (len(names) == 1))]
            if allowed[own].any():
                found[own[allowed[own]]] = True
                continue
            what = " and ".join(map(shown, names))
            if len(own):
                lack = "meet at no" if len(names) == 2 else "has no"
                raise ModelError(f"{what} {lack} {self.edges} edge", self, field)
            others = [faces[k].labels[0] for k in set(right[first[left]].tolist())]
            met = [naming.name_of(self, label) for label in others]
            hint = f"meets {naming.listed(met)}" if met else "has no sharp edge"
            lead = f"{what} do not meet at an edge. " if len(names) == 2 else ""
            raise ModelError(f"{lead}{shown(names[0])} {hint}.", self, field)
        return found

    def _shown(self, point: Floats) -> str:
        values = point[: 2 if self.flat else 3].tolist()
        return f"({', '.join(f'{round(value, 3) + 0:g}' for value in values)})"
