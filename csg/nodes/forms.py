"""From a resolved tree to its exact form. A branch that has none is contoured, alone."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from manifold3d import CrossSection, Manifold

from csg.base.errors import ModelError
from csg.base.steps import Steps, run
from csg.base.transforms import IDENTITY, Rows, after
from csg.compiler.bounds import Bounds, enclosing_box, intersection_box
from csg.compiler.flatten import flatten
from csg.compiler.sdfs import EMPTY, rows_of
from csg.compiler.shapes import flat_matrix
from csg.geometry.arcs import default_tolerance
from csg.nodes.base import Node
from csg.nodes.lowering import lower, sdfs_of
from csg.tessellation.contouring import contoured
from csg.tessellation.detail import EVERYWHERE, Detail, Job, Shortfall
from csg.tessellation.pieces import Form, combined, placed

_SKETCH_TOLERANCE, _SKETCH_SIDES = 4, 12
_DEEP = 50  # a node with more levels beneath it does not narrow a region that is already finite


def region(*flats: Node, tolerance: float | None = None) -> CrossSection:
    """The union of flat trees as polygons, in their parent's frame."""
    return FormBuilder.fitting(flats, tolerance).union(flats, CrossSection)


def solid(*solids: Node, tolerance: float | None = None) -> Manifold:
    """The union of solid trees as triangles, in their parent's frame."""
    return FormBuilder.fitting(solids, tolerance).union(solids, Manifold)


def bounds_of(nodes: Sequence[Node]) -> Bounds | None:
    """A box round some trees, in their parent's frame. None if they are certainly empty."""
    boxes = [flatten(sdf).box for sdf in map(lower, nodes) if sdf is not EMPTY]
    boxes = [box for box in boxes if not box.is_empty]
    return enclosing_box(boxes) if boxes else None


@dataclass
class _Visit:
    """A node on the way down the tree."""

    node: Node
    parent: _Visit | None
    matrix: Rows  # from its own frame to its parent's
    region: Bounds | None = None  # in its own frame; found only if something beneath it asks


class FormBuilder:
    """Builds the forms of the trees of one model, and of any node that they share only once."""

    def __init__(
        self,
        tolerance: float,
        reach: float,
        job: Job | None = None,
        fell_short: Callable[[Node, Shortfall], object] = lambda node, shortfall: None,
    ) -> None:
        """`reach` is the model's greatest coordinate."""
        self.tolerance, self.job, self._fell_short = tolerance, job or Job(), fell_short
        # Manifold takes faces for flush if they are this share of the coordinates apart. That
        # must cover the rounding in mesh files and in contours, and stay far below the tolerance.
        self._precision = min(1e-6, tolerance / 100 / reach)
        self._forms: dict[tuple[int, float, bool], tuple[Node, Form, int]] = {}

    @classmethod
    def fitting(cls, nodes: Sequence[Node], tolerance: float | None = None) -> FormBuilder:
        """A builder for these trees, with the default tolerance for their size if none is given."""
        box = bounds_of(nodes) or EVERYWHERE
        ends = np.array(box[:2])
        ends = ends[:, np.isfinite(ends).all(axis=0)]
        size, reach = (np.ptp(ends, axis=0).max(), np.abs(ends).max()) if ends.size else (10, 10)
        return cls(tolerance or default_tolerance(float(size)), float(reach))

    def union(self, nodes: Sequence[Node], kind: Form = Manifold, sketch: bool = False) -> Form:
        """The form of some trees together, or with `sketch` a rough one that is quick to make."""
        detail = Detail(self.tolerance, self.job)
        return combined(run(self._children(nodes, None, detail, kind, sketch)) or [kind()])

    def _children(
        self, nodes: Sequence[Node], parent: _Visit | None, detail: Detail, kind: Form, sketch: bool
    ) -> Steps[list[Form]]:
        found = []
        for node in nodes:
            if node.hidden:
                continue
            job, key = detail.job, (id(node), detail.tolerance, sketch)
            if lower(node) is EMPTY:
                form = kind()
            elif key in self._forms:
                _, form, triangles = self._forms[key]
                detail.afford(triangles)
            else:
                clips, triangles = job.clips, job.triangles
                form = yield self._placed(node, parent, detail, sketch)
                if job.clips == clips:
                    self._forms[key] = node, form, job.triangles - triangles
            found.append(form)
        return found

    def _placed(
        self, node: Node, parent: _Visit | None, outer: Detail, sketch: bool
    ) -> Steps[Form]:
        matrix = node.local_matrix()
        matrix = flat_matrix(matrix) if node.flat and matrix is not IDENTITY else matrix
        visit = _Visit(node, parent, matrix)
        stretch = max(map(abs, node.get("scale")[: 2 if node.flat else 3]))
        if node.matrix:
            stretch = float(np.linalg.norm(np.array(matrix)[:, :3], 2))
        detail = Detail(
            outer.tolerance / stretch,
            outer.job,
            lambda: self._region(visit),
            lambda shortfall: None if sketch else self._report(visit, shortfall),
            max(outer.min_sides, node.min_sides),
        )
        curves = detail.job.curves
        try:
            form = yield from self._own(visit, detail, sketch)
        except ModelError as error:
            raise error.within(at=node.place) from None
        except ValueError as error:
            raise ModelError(str(error), node) from error
        if isinstance(form, Manifold) and not node.only_combines:
            form = form.with_precision(self._precision)
            form = form.as_original() if detail.job.curves > curves else form
        return form if matrix is IDENTITY else placed(form, np.array(matrix))

    def _own(self, visit: _Visit, detail: Detail, sketch: bool) -> Steps[Form]:
        node = visit.node
        takes_flat = node.flat if node.takes == "either" else node.takes == "flat"
        kind = CrossSection if takes_flat else Manifold
        if node.has_exact_form and not sketch:
            inner = replace(detail, tolerance=node.child_tolerance(detail.tolerance))
            children = yield from self._children(node.children, visit, inner, kind, False)
            return node.exact(children, detail)
        rough = detail
        if not sketch:
            rough = Detail(_SKETCH_TOLERANCE * detail.tolerance, Job(_SKETCH_SIDES), detail.region)
        inner = replace(rough, tolerance=node.child_tolerance(rough.tolerance))
        children = yield from self._children(node.children, visit, inner, kind, True)
        outline = node.sketch(children, rough)
        if sketch and outline is not None:
            return outline
        sdf = node.lower(sdfs_of(node.children))
        return contoured(sdf, kind() if outline is None else outline, detail)

    def _region(self, visit: _Visit) -> Bounds:
        """What each ancestor needs of its children, narrowed to the ancestor's own bounds."""
        chain = [visit]
        while chain[-1].region is None and chain[-1].parent:
            chain.append(chain[-1].parent)
        for each in reversed(chain):
            if each.region is not None:
                continue
            box = EVERYWHERE
            if each.parent and each.parent.region:
                box = each.parent.node.child_region(each.parent.region)
            if each.node._depth < _DEEP or not box.is_finite:
                own = bounds_of([each.node]) or EVERYWHERE
                sizes = [size for size in np.subtract(own.high, own.low) if math.isfinite(size)]
                box = intersection_box([box, own.grown(max(sizes, default=0) / 100)])
            inverse = np.linalg.inv(np.array([*each.matrix, (0, 0, 0, 1)]))
            each.region = box.moved(rows_of(inverse[:3]))
        assert visit.region is not None
        return visit.region

    def _report(self, visit: _Visit, shortfall: Shortfall) -> None:
        matrix, above = visit.matrix, visit.parent
        while above:
            matrix, above = after(above.matrix, matrix), above.parent
        if shortfall.place is not None:
            shortfall = shortfall._replace(place=np.array(matrix) @ [*shortfall.place, 1])
        self._fell_short(visit.node, shortfall)
