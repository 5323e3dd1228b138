"""Operations that move a surface by a true distance, or sweep one shape by another."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import reduce
from typing import NamedTuple

import numpy as np

from csg.attributes import length
from csg.base.transforms import IDENTITY
from csg.compiler import filters, shapes
from csg.compiler.booleans import union
from csg.compiler.bounds import Bounds
from csg.compiler.sdfs import EMPTY, Sdf, shift
from csg.geometry.convex import BALL, DISC, Convex
from csg.geometry.triangles import Floats
from csg.nodes.base import Node, Operation, node
from csg.nodes.lowering import sdfs_of
from csg.nodes.redistancing import needed_to_offset, redistanced
from csg.tessellation import minkowski, pieces
from csg.tessellation.contouring import contoured_offset
from csg.tessellation.detail import EVERYWHERE, Detail
from csg.tessellation.pieces import Form

_CLEARANCE = 1.1  # times the distance: how far beyond a region the children's forms may stop


class Offsetting(Operation):
    """An operation that offsets its children. Half the tolerance is theirs, and half its own."""

    def child_tolerance(self, tolerance: float) -> float:
        return tolerance / 2

    def exact(self, children: list[Form], detail: Detail) -> Form:
        own = replace(detail, tolerance=detail.tolerance / 2)

        def offset(form: Form, sdf: Sdf, distance: float) -> Form:
            built = minkowski.offset(form, distance, own)
            return contoured_offset(form, sdf, distance, own) if built is None else built

        return self._form(children, offset, own)

    def sketch(self, children: list[Form], detail: Detail) -> Form:
        def offset(form: Form, sdf: Sdf, distance: float) -> Form:
            built = minkowski.offset(form, distance, detail)
            return form if built is None else built

        return self._form(children, offset, detail)

    def _form(self, children: list[Form], offset: Offsetter, detail: Detail) -> Form:
        """Its form, given a way to offset a form that has a certain SDF by a distance."""
        raise NotImplementedError

    @property
    def _shown(self) -> list[Node]:
        return [child for child in self.children if not child.hidden]


Offsetter = Callable[[Form, Sdf, float], Form]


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

    distance: float = length(1, "Positive grows it and negative shrinks it", positive=False)

    def lower(self, children: list[Sdf]) -> Sdf:
        whole = union(children)
        true = needed_to_offset(self, self._shown, whole, self.distance)
        return filters.offset(whole, self.distance, true)

    def _form(self, children: list[Form], offset: Offsetter, detail: Detail) -> Form:
        return offset(pieces.combined(children), union(sdfs_of(self.children)), self.distance)

    def convex(self, children: Convex) -> Convex | None:
        return children.grown(self.distance, DISC if self.flat else BALL)

    @property
    def hull_follows_children(self) -> bool:
        return self.distance >= 0

    @property
    def needs_all_children(self) -> bool:
        return False

    def child_region(self, region: Bounds) -> Bounds:
        return region.grown(_CLEARANCE * abs(self.distance))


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
class Shell(Offsetting):
    """A shape hollowed out. Its outer surface stays."""

    thickness: float = length(1, "Of the wall, measured inward")

    def lower(self, children: list[Sdf]) -> Sdf:
        whole = union(children)
        true = needed_to_offset(self, self._shown, whole, -self.thickness)
        return filters.shell(whole, self.thickness, true)

    def _form(self, children: list[Form], offset: Offsetter, detail: Detail) -> Form:
        whole = pieces.combined(children)
        cavity = offset(whole, union(sdfs_of(self.children)), -self.thickness)
        return whole if cavity is whole else whole - cavity  # a sketch may leave it unmoved

    @property
    def hull_follows_children(self) -> bool:
        return True

    def child_region(self, region: Bounds) -> Bounds:
        return region.grown(_CLEARANCE * self.thickness)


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
        if len(others) == 1:
            whole = children[others[0]]
            whole = filters.offset(whole, radius, needed_to_offset(self, nodes, whole, radius))
        else:
            whole = filters.offset(redistanced(self, nodes, _summed).sdf, radius)
        if paint := children[0].paint:
            whole = whole.placed(IDENTITY, paint.material)
        return whole.placed(shift(*centre.tolist()))

    def _form(self, children: list[Form], offset: Offsetter, detail: Detail) -> Form:
        sdfs = sdfs_of(self.children)
        others, centre, radius = self._terms(sdfs)
        whole = _summed([children[index] for index in others], detail)
        whole = offset(whole, sdfs[others[0]] if len(others) == 1 else EMPTY, radius)
        return pieces.placed(whole, np.array(shift(*centre.tolist())))

    def _terms(self, sdfs: list[Sdf]) -> _Terms:
        balls = [shapes.ball_of(sdf, bool(self.flat)) for sdf in sdfs]
        if all(balls):
            balls[0] = None
        return _Terms(
            [index for index, ball in enumerate(balls) if ball is None],
            sum((ball[0] for ball in balls if ball), np.zeros(3)),
            sum(ball[1] for ball in balls if ball),
        )

    def child_tolerance(self, tolerance: float) -> float:
        """The errors of the children add up."""
        return tolerance / 2 / len(self._terms(sdfs_of(self.children)).others)

    def child_region(self, region: Bounds) -> Bounds:
        others, centre, radius = self._terms(sdfs_of(self.children))
        if len(others) > 1:
            return EVERYWHERE
        return region.moved(shift(*(-centre).tolist())).grown(_CLEARANCE * radius)


def _summed(terms: list[Form], detail: Detail) -> Form:
    return reduce(lambda first, second: minkowski.summed(first, second, detail), terms)
