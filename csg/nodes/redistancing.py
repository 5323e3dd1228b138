"""SDFs that are made from exact forms: the true distance to a mesh or to an outline."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from operator import is_

import numpy as np
from manifold3d import CrossSection, Manifold

from csg.base.errors import warn
from csg.compiler import shapes
from csg.compiler.filters import Redistanced, is_exact_for
from csg.compiler.flatten import flatten
from csg.compiler.sdfs import EMPTY, Sdf
from csg.geometry.arcs import default_tolerance
from csg.geometry.outlines import rings_of
from csg.geometry.triangles import Triangles
from csg.nodes.base import Node
from csg.nodes.forms import FormBuilder, bounds_of
from csg.nodes.sweeps import Extrude
from csg.tessellation.detail import MAX_TRIANGLES, Detail, Job, TooManyTriangles
from csg.tessellation.pieces import Form, combined

Recipe = Callable[[list[Form], Detail], Form]

_ROUNDING = 1e-3  # of the tolerance: the error that is allowed for in a form with no curves
_COARSENINGS = 1, 4, 16  # of the tolerance, for a form that would take too many triangles


def needed_to_offset(
    node: Node, children: Sequence[Node], sdf: Sdf, distance: float
) -> Redistanced | None:
    """The true distance to these children of a node, unless their `sdf` will do as it is.

    It is kept with the first of them, so that an edit of the node itself builds nothing.
    """
    if is_exact_for(sdf, distance):
        return None
    box = flatten(sdf).box
    if box.is_empty:
        return Redistanced(EMPTY, 0.0)
    if not all(map(math.isfinite, np.array(box[:2])[:, : 2 if node.flat else 3].flat)):
        message = (
            f"this {node.type} of an endless shape is only approximate in pictures, distances and "
            "blends. To make it true, cut the shape to size first."
        )
        warn(message, node)
        return None
    first, *others = children
    kept = first.cache.get(Redistanced)
    if not kept or len(kept[0]) != len(others) or not all(map(is_, kept[0], others)):
        true = (None if others else _of_prism(node, first)) or redistanced(node, children, _union)
        kept = first.cache[Redistanced] = others, true
    found: Redistanced = kept[1]
    return found


def _union(forms: list[Form], detail: Detail) -> Form:
    return combined(forms)


def _of_prism(node: Node, child: Node) -> Redistanced | None:
    """A straight extrusion needs only its outline redistanced, which is far quicker to draw."""
    if not isinstance(child, Extrude) or child.given().keys() & {
        "twist",
        "taper",
        "scale",
        "matrix",
    }:
        return None
    outline = redistanced(node, [each for each in child.children if not each.hidden], _union)
    if outline.sdf is EMPTY:
        return outline
    prism = shapes.prism(outline.sdf, child.height)
    return outline._replace(sdf=prism.placed(child.local_matrix()))


def redistanced(node: Node, children: Sequence[Node], recipe: Recipe) -> Redistanced:
    """The distance to the form that `recipe` makes of the forms of these children of a node.

    The form keeps to half the default tolerance, which leaves the other half for its use.
    """
    flat = bool(children[0].flat)
    box = bounds_of(children)
    ends = np.array(box[:2] if box else [(0, 0, 0), (1, 1, 1)])[:, : 2 if flat else 3]
    if not np.isfinite(ends).all():
        raise ValueError(f"{node.type} needs shapes that end. Intersect them with a box.")
    asked = default_tolerance(float(np.ptp(ends, axis=0).max())) / 2
    excesses = [1.0]
    for coarsening in _COARSENINGS:
        job, tolerance = Job(), asked * coarsening
        job.min_sides //= math.isqrt(coarsening)
        builder = FormBuilder(
            tolerance,
            float(np.abs(ends).max()),
            job,
            lambda _, shortfall: excesses.append(shortfall.excess),
        )
        try:
            forms = [builder.union([each], CrossSection if flat else Manifold) for each in children]
            form = recipe(forms, Detail(tolerance, job))
        except TooManyTriangles:
            continue
        error = tolerance * max(excesses)
        if error > 2 * asked:
            message = f"this {node.type} has so much detail that it is drawn only within"
            warn(f"{message} {2 * error:.2g} mm.", node)
        return Redistanced(_sdf_of(form), error if job.curves else _ROUNDING * error)
    raise ValueError(f"this {node.type} would take more than {MAX_TRIANGLES:,} triangles")


def _sdf_of(form: Form) -> Sdf:
    if isinstance(form, CrossSection):
        return shapes.outline(rings_of(form))
    return shapes.triangles(*Triangles.of(form))
