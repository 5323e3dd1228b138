"""From a resolved tree to its tessellation, for pictures, export and the editor alike.

A result is kept by its geometry and its fineness alone, so moving, renaming or painting a node
builds nothing. A branch that has only an SDF is contoured, alone.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np
from manifold3d import CrossSection, Manifold

from csg.base.errors import ModelError
from csg.base.steps import Steps, run
from csg.base.transforms import IDENTITY, Rows
from csg.compiler.bounds import Bounds, intersection_box
from csg.compiler.sdfs import EMPTY, Sdf, rows_of
from csg.compiler.shapes import flat_matrix
from csg.geometry.arcs import default_tolerance
from csg.nodes import memo
from csg.nodes.base import Node
from csg.nodes.lowering import bounds_of, sdfs_of, stand_in
from csg.nodes.roles import Role
from csg.nodes.trees import bottom_up
from csg.tessellation.contouring import contoured
from csg.tessellation.detail import EVERYWHERE, MIN_SIDES, Demands, Detail, Job
from csg.tessellation.results import Tessellation, combined

_PROXY_TOLERANCE, _PROXY_SIDES = 4, 12
_MARGIN = 1 / 50  # of a node's size: how far beyond its bounds the endless shapes within it stop
_DEEP = 50  # a node with more levels beneath it does not narrow a region that is already finite
# Manifold takes faces for flush if they are this share of the coordinates apart. That must cover
# the rounding in mesh files and in contours, and stay far below the tolerance.
_PRECISION = 1e-6


def region(*flats: Node, tolerance: float | None = None) -> CrossSection:
    """The union of flat trees as polygons, in their parent's frame."""
    return Evaluator.fitting(flats, tolerance).union(flats, is_flat=True).shape


def solid(*solids: Node, tolerance: float | None = None) -> Manifold:
    """The union of solid trees as triangles, in their parent's frame."""
    return Evaluator.fitting(solids, tolerance).union(solids).shape


@dataclass
class _Visit:
    """A node on the way down the tree."""

    node: Node | None  # None for the parent of the trees that were asked for
    parent: _Visit | None
    matrix: Rows  # from its own frame to its parent's
    demands: Demands
    precision: float  # for its children
    ids: set[int]  # of the originals that its children's booleans may meet
    # In its own frame, by their margin. They are found only if something beneath it asks.
    regions: dict[float, Bounds] = field(default_factory=dict)


class Evaluator:
    def __init__(
        self,
        detail: Detail,
        reach: float,
        coarsened: Callable[[Node, float], object] = lambda node, excess: None,
    ) -> None:
        """`reach` is the model's greatest coordinate. `coarsened` hears of a branch that is about
        to be contoured at a multiple of the tolerance."""
        self.detail, self._reach, self._coarsened = detail, reach, coarsened

    @classmethod
    def fitting(cls, nodes: Sequence[Node], tolerance: float | None = None) -> Evaluator:
        """One for these trees, with the default tolerance for their size if none is given."""
        size, reach = _extent(nodes)
        return cls(Detail(tolerance or default_tolerance(size)), reach)

    def each(self, nodes: Sequence[Node], is_flat: bool = False) -> list[Tessellation]:
        """Those of the trees that show, as their parent sees them."""
        precision = _precision(self.detail.tolerance, self._reach)
        top = _Visit(None, None, IDENTITY, Demands(), precision, set())
        top.regions = dict.fromkeys((0, _MARGIN), EVERYWHERE)
        return run(self._children(nodes, top, self.detail, is_flat))

    def union(self, nodes: Sequence[Node], is_flat: bool = False) -> Tessellation:
        return combined(self.each(nodes, is_flat) or [_nothing(is_flat)])

    def _children(
        self, nodes: Sequence[Node], parent: _Visit, detail: Detail, is_flat: bool
    ) -> Steps[list[Tessellation]]:
        found = []
        for index, node in enumerate(nodes):
            if node.hidden:
                continue
            if stand_in(node) is EMPTY:
                found.append(_nothing(is_flat))
                continue
            found.append((yield self._placed(node, parent, detail)).under(index))
        return found

    def _placed(self, node: Node, parent: _Visit, outer: Detail) -> Steps[Tessellation]:
        matrix = node.local_matrix()
        matrix = flat_matrix(matrix) if node.flat and matrix is not IDENTITY else matrix
        stretch = max(map(abs, node.get("scale")[: 2 if node.flat else 3]))
        if node.matrix:  # rounded, so that a turn leaves the tolerance and the key as they were
            stretch = float(f"{np.linalg.norm(np.array(matrix)[:, :3], 2):.9g}")
        visit = _Visit(node, parent, matrix, node.demands(), parent.precision, parent.ids)
        detail = Detail(
            outer.tolerance / stretch,
            outer.job,
            max(outer.min_sides, visit.demands.min_sides),
            outer.is_proxy,
            lambda: self._region(visit, _MARGIN),
            lambda excess: None if outer.is_proxy else self._coarsened(node, excess),
            lambda: self._region(visit, 0),
            lambda: _limits(visit),
        )
        combines, job = visit.demands.only_combines, detail.job
        key = memo.key_for(node, detail), combines and parent.precision
        own: Tessellation
        if kept := memo.recall(key):
            own, triangles = kept
            detail.spend(triangles)
        else:
            before = job.triangles
            try:
                own = yield from self._own(node, visit, detail)
            except ModelError as error:
                raise error.within(at=node.place) from None
            except ValueError as error:
                raise ModelError(str(error), node) from error
            if not own.is_clipped:
                size = 0 if combines or own.is_flat else own.shape.num_tri()
                memo.keep(key, (own, job.triangles - before), max(job.triangles - before, size))
        if not own.is_flat:
            if kept or not combines:
                own = _claimed(own, parent.ids)
            if not combines:
                own = own.changed(shape=own.shape.with_precision(parent.precision))
        return own if matrix is IDENTITY else own.placed(np.array(matrix), stretch)

    def _own(self, node: Node, visit: _Visit, detail: Detail) -> Steps[Tessellation]:
        """The node's tessellation in its own frame."""
        demands, guide = visit.demands, detail
        if node.is_contoured and not detail.is_proxy:
            guide = Detail(
                _PROXY_TOLERANCE * detail.tolerance, Job(), _PROXY_SIDES, True, detail.region
            )
        takes_flat = bool(node.flat) if node.takes == "either" else node.takes == "flat"
        inner = guide.for_children(demands)
        if node.children and not takes_flat and not demands.only_combines:
            # What it makes must not depend on the model round it.
            visit.precision, visit.ids = (
                _precision(inner.tolerance, _extent(node.children)[1]),
                set(),
            )
        children = yield from self._children(node.children, visit, inner, takes_flat)
        own = node.tessellate(children, guide)
        is_clipped = own.is_clipped or bool(
            demands.region and any(child.is_clipped for child in children)
        )
        notes = [note for child in children for note in child.notes] if not guide.is_proxy else []
        notes += [note for note in own.notes if not note.path]
        is_guide = guide is not detail or own.error == math.inf
        if is_guide and (not detail.is_proxy or (own.is_empty() and not node.children)):
            own = contoured(node.lower(sdfs_of(node.children)), own, detail)
            is_clipped, notes = own.is_clipped, list(own.notes)
        return own.changed(is_clipped=is_clipped, notes=tuple(notes))

    def _region(self, visit: _Visit, margin: float) -> Bounds:
        """What each ancestor needs of its children, narrowed to the ancestor's own bounds."""
        chain = [visit]
        while margin not in chain[-1].regions and chain[-1].parent:
            chain.append(chain[-1].parent)
        for each in reversed(chain):
            if each.node is None or each.parent is None or margin in each.regions:
                continue
            needed = each.parent.demands.region
            box = needed(each.parent.regions[margin]) if needed else EVERYWHERE
            if each.node._depth < _DEEP or not box.is_finite:
                own = bounds_of([each.node]) or EVERYWHERE
                sizes = [size for size in np.subtract(own.high, own.low) if math.isfinite(size)]
                box = intersection_box([box, own.grown(margin * max(sizes, default=0))])
            inverse = np.linalg.inv(np.array([*each.matrix, (0, 0, 0, 1)]))
            each.regions[margin] = box.moved(rows_of(inverse[:3]))
        return visit.regions[margin]


def inputs_of(node: Node) -> tuple[list[Tessellation], Detail]:
    """What `node.tessellate` is given when the node is a whole model, at the default tolerance."""
    demands, (size, reach) = node.demands(), _extent(node.children)
    detail = Detail(default_tolerance(size), min_sides=max(MIN_SIDES, demands.min_sides))
    inner = detail.for_children(demands)
    return Evaluator(inner, reach).each(node.children, bool(node.children[0].flat)), detail


def _limits(visit: _Visit) -> list[Sdf]:
    """The siblings that a contoured node is intersected with or cut from, in its own frame.

    Those that have contours of their own are left out, as they may be rough in the same places.
    """
    node, parent = visit.node, visit.parent
    if not (node and node.is_contoured and parent and parent.node and parent.demands.only_combines):
        return []
    shown = [child for child in parent.node.children if not child.hidden]
    others = {Role.LIMIT: shown, Role.CUTTER: shown[:1]}.get(parent.node.role_of(1), [])
    plain = [other for other in others if not any(each.is_contoured for each in bottom_up(other))]
    inverse = rows_of(np.linalg.inv(np.array([*visit.matrix, (0, 0, 0, 1)]))[:3])
    return [sdf.placed(inverse) for sdf in sdfs_of(plain)]


def _claimed(own: Tessellation, taken: set[int]) -> Tessellation:
    """The tessellation with ids that no other in the same boolean has, so that faces stay apart."""
    if not taken.isdisjoint(ids := [each.id for each, _, _ in own.provenance.originals()]):
        return own.renumbered()
    taken.update(ids)
    return own


def _nothing(is_flat: bool) -> Tessellation:
    return Tessellation(CrossSection() if is_flat else Manifold())


def _extent(nodes: Sequence[Node]) -> tuple[float, float]:
    """The longest side of some trees' box, and its greatest coordinate, where it has ends."""
    ends = np.array((bounds_of(nodes) or EVERYWHERE)[:2])
    ends = ends[:, np.isfinite(ends).all(axis=0)]
    return (float(np.ptp(ends, axis=0).max()), float(np.abs(ends).max())) if ends.size else (10, 10)


def _precision(tolerance: float, reach: float) -> float:
    """It halves in steps, so that a small edit leaves the keys of other branches as they were."""
    halvings = math.ceil(math.log2(max(100 * _PRECISION * reach / tolerance, 1)))
    return _PRECISION / (1 << halvings)
