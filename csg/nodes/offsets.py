"""Operations that move a surface by a true distance, or sweep one shape by another."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import reduce
from typing import NamedTuple

import numpy as np

from csg.attributes import length
from csg.base.transforms import IDENTITY
from csg.compiler import filters, shapes
from csg.compiler.booleans import union
from csg.compiler.flatten import flatten
from csg.compiler.sdfs import EMPTY, Sdf, shift
from csg.geometry.convex import BALL, DISC
from csg.geometry.triangles import Floats
from csg.nodes.base import HullMap, Node, Operation, node
from csg.nodes.lowering import sdfs_of, stand_in
from csg.nodes.painting import has_materials
from csg.nodes.redistancing import needed_to_offset, redistanced
from csg.nodes.roles import Role
from csg.offsets.faces import moved_faces
from csg.offsets.solids import built_offset
from csg.tessellation import labelling, minkowski, sides
from csg.tessellation.contouring import contoured_offset
from csg.tessellation.detail import Demands, Detail
from csg.tessellation.faces import Labeller
from csg.tessellation.results import Tessellation, combined, original

_CLEARANCE = 1.1  # times the distance: how far beyond a region the children's meshes may stop
_DIAGONAL = 1.45  # a ball's facets turn further across their corners than a circle's chords do
_ORIGIN = np.zeros(3)


class Offsetting(Operation):
    """An operation that offsets its children. Half the tolerance is theirs, and half its own."""

    @property
    def _shown(self) -> list[Node]:
        return [child for child in self.children if not child.hidden]


def offset_of(
    whole: Tessellation,
    sdf: Callable[[], Sdf],
    by: float,
    detail: Detail,
    renamed: Callable[[Labeller], Labeller] = lambda labeller: labeller,
) -> Tessellation:
    """`sdf` gives that of the shape, in case it must be contoured. A proxy may be left as it is."""
    if not by:
        return whole
    own = replace(detail, tolerance=detail.tolerance / 2)
    shape = minkowski.offset(whole.shape, by, own)
    if shape is None and detail.is_proxy:
        return whole
    if shape is None and not has_contours(whole):  # whose facets are too uneven to move as one
        shape = built_offset(whole.shape, by, own)
    is_contour = shape is None
    moved = (
        contoured_offset(whole.shape, sdf(), by, own)
        if is_contour
        else Tessellation(shape, own.tolerance)
    )
    error = whole.error + moved.error
    if whole.is_flat:
        faces = labelling.surviving(whole, error, sides.by_shape(own.sag), by)
    else:
        faces = moved_faces(whole, by, error)
    made = original(moved.shape, error, renamed(faces), is_contour)
    return made.changed(is_clipped=moved.is_clipped, notes=moved.notes)


def has_contours(whole: Tessellation) -> bool:
    return any(each.is_contour for each, _, _ in whole.provenance.originals())


def demands_of_offset(distance: float, is_flat: bool | None, centre: Floats = _ORIGIN) -> Demands:
    """The further a solid's curves move, the less their facets may turn, if they are to move as
    one. `centre` is where the result is moved to."""
    back, reach = shift(*(-centre).tolist()), abs(distance)
    return Demands(
        1 / 2,
        lambda box: box.moved(back).grown(_CLEARANCE * reach),
        growth=0 if is_flat else _DIAGONAL * reach,
    )


def _grown(sdf: Sdf, distance: float) -> Sdf:
    """A stand-in for an offset, whose box grows by just that distance."""
    if sdf is EMPTY or distance <= 0:
        return filters.offset(sdf, distance)
    if flatten(sdf).box.is_empty:
        return EMPTY
    return filters.offset(
        sdf.changed(min_gradient=1.0, typical_gradient=1.0, corner_factor=1.0), distance
    )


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
class Offset(Offsetting):
    """A shape grown or shrunk by the same distance all over."""

    roles = Role.RESHAPED, Role.RESHAPED

    distance: float = length(1, "Positive grows it and negative shrinks it", positive=False)

    def lower(self, children: list[Sdf]) -> Sdf:
        whole = union(children)
        true = needed_to_offset(self, self._shown, whole, self.distance)
        return filters.offset(whole, self.distance, true)

    def stand_in(self, children: list[Sdf]) -> Sdf:
        return _grown(union(children), self.distance)

    def tessellate(self, children: list[Tessellation], detail: Detail) -> Tessellation:
        whole = combined(children)
        return offset_of(whole, lambda: union(sdfs_of(self.children)), self.distance, detail)

    def demands(self) -> Demands:
        return demands_of_offset(self.distance, self.flat)

    def convex(self) -> HullMap | None:
        brush = DISC if self.flat else BALL
        return (lambda hull: hull.grown(self.distance, brush)) if self.distance >= 0 else None


class _Terms(NamedTuple):
    """The children of a Minkowski sum: its balls or discs, added up into one, and the others."""

    others: list[int]
    centre: Floats
    radius: float


@node(
    "minkowski",
    """
    model:
      type: minkowski
      children:
        - type: union
          children:
            - {type: box, size: [26, 6, 4]}
            - {type: box, size: [6, 26, 4]}
        - {type: cone, radius: 4, top_radius: 1, height: 4, sides: 8}
    """,
)
class Minkowski(Offsetting):
    """Its first child, swept by each later one. With a ball or a disc, that is an offset."""

    def lower(self, children: list[Sdf]) -> Sdf:
        if EMPTY in children:
            return EMPTY
        others, centre, radius = self._terms(children)
        nodes = [self._shown[index] for index in others]
        first = children[others[0]]
        if len(others) == 1:
            whole = filters.offset(first, radius, needed_to_offset(self, nodes, first, radius))
        else:
            whole = redistanced(self, nodes, _summed).sdf
            if has_materials([first]):
                rest = [children[index] for index in others[1:]]
                x, y, z = np.sum([flatten(sdf).box.middle for sdf in rest], axis=0).tolist()
                whole = filters.painted_like(whole, first.placed(shift(x, y, z)))
            whole = filters.offset(whole, radius)
        if has_materials([first]):
            whole = filters.numbered_from(whole, sum(sdf.count for sdf in children[: others[0]]))
        if paint := next((sdf.paint for sdf in children if sdf.paint), None):
            whole = whole.placed(IDENTITY, paint.material)
        return whole.placed(shift(*centre.tolist()))

    def tessellate(self, children: list[Tessellation], detail: Detail) -> Tessellation:
        others, centre, radius = self._terms(list(map(stand_in, self._shown)))
        own = replace(detail, tolerance=detail.tolerance / 2)
        whole = _summed([children[index] for index in others], own)

        def sdf() -> Sdf:
            return sdfs_of(self.children)[others[0]] if len(others) == 1 else EMPTY

        return offset_of(whole, sdf, radius, detail).placed(np.array(shift(*centre.tolist())))

    def _terms(self, sdfs: list[Sdf]) -> _Terms:
        balls = [shapes.ball_of(sdf, bool(self.flat)) for sdf in sdfs]
        if all(balls):
            balls[0] = None
        return _Terms(
            [index for index, ball in enumerate(balls) if ball is None],
            sum((ball[0] for ball in balls if ball), np.zeros(3)),
            sum(ball[1] for ball in balls if ball),
        )

    def demands(self) -> Demands:
        """The errors of the children add up."""
        others, centre, radius = self._terms(list(map(stand_in, self._shown)))
        if len(others) > 1:
            return Demands(1 / 2 / len(others))
        return demands_of_offset(radius, self.flat, centre)


def _summed(terms: list[Tessellation], detail: Detail) -> Tessellation:
    if len(terms) == 1:
        return terms[0]
    shapes = [term.shape for term in terms]
    whole = reduce(lambda first, second: minkowski.summed(first, second, detail), shapes)
    error = math.fsum(term.error for term in terms)
    rest = labelling.single() if error else labelling.faceted()
    return original(whole, error, sides.by_shape(error) if terms[0].is_flat else rest)
