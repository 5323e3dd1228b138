"""SDFs that are made from tessellations: the true distance to a mesh or to an outline."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Sequence

import numpy as np

from csg.base.errors import warn
from csg.compiler import shapes
from csg.compiler.filters import Redistanced, is_exact_for
from csg.compiler.flatten import flatten
from csg.compiler.sdfs import EMPTY, Sdf
from csg.geometry.arcs import default_tolerance
from csg.geometry.outlines import rings_of
from csg.geometry.triangles import Triangles
from csg.nodes import memo
from csg.nodes.base import Node
from csg.nodes.evaluator import Evaluator
from csg.nodes.lowering import bounds_of
from csg.tessellation import pieces
from csg.tessellation.detail import MAX_TRIANGLES, MIN_SIDES, Detail, TooManyTriangles
from csg.tessellation.results import Tessellation, combined

Recipe = Callable[[list[Tessellation], Detail], Tessellation]

_ROUNDING = 1e-3  # of the tolerance: the error that is allowed for in a mesh with no curves
_COARSENINGS = 1, 4, 16  # of the tolerance, for a mesh that would take too many triangles


def needed_to_offset(
    node: Node, children: Sequence[Node], sdf: Sdf, distance: float
) -> Redistanced | None:
    """The true distance to these children of a node, unless their `sdf` will do as it is."""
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
    prism = _of_prism(node, children[0]) if len(children) == 1 else None
    return prism or redistanced(node, children, _union)


def _union(parts: list[Tessellation], detail: Detail) -> Tessellation:
    return combined(parts)


def is_straight_extrusion(node: Node) -> bool:
    """Whether it is one outline drawn straight out, and is not scaled."""
    changes = {"twist", "draft", "taper", "scale", "matrix"}
    return node.type == "extrude" and not node.given().keys() & changes


def _of_prism(node: Node, child: Node) -> Redistanced | None:
    """A straight extrusion needs only its outline redistanced, which is far quicker to draw."""
    if not is_straight_extrusion(child):
        return None
    outline = redistanced(node, [each for each in child.children if not each.hidden], _union)
    if outline.sdf is EMPTY:
        return outline
    prism = shapes.prism(outline.sdf, child.get("height"))
    return outline._replace(sdf=prism.placed(child.local_matrix()))


def redistanced(
    node: Node, children: Sequence[Node], recipe: Recipe, key: Hashable = None
) -> Redistanced:
    """The distance to what `recipe` makes of the tessellations of these children of a node.

    That keeps to half the default tolerance, which leaves the other half for its use. `key` stands
    for whatever the recipe depends on besides the children.
    """
    whole = recipe.__qualname__, key, *map(memo.placed_geometry_of, children)
    found, is_coarse, _ = memo.remembered(
        whole, lambda: _redistanced(node, children, recipe), lambda made: made[2]
    )
    if is_coarse:
        message = f"this {node.type} has so much detail that it is drawn only within"
        warn(f"{message} {2 * found.error:.2g} mm.", node)
    return found


def _redistanced(
    node: Node, children: Sequence[Node], recipe: Recipe
) -> tuple[Redistanced, bool, int]:
    """Also whether it is coarser than was asked, and how many triangles it has."""
    flat = bool(children[0].flat)
    box = bounds_of(children)
    ends = np.array(box[:2] if box else [(0, 0, 0), (1, 1, 1)])[:, : 2 if flat else 3]
    if not np.isfinite(ends).all():
        raise ValueError(f"{node.type} needs shapes that end. Intersect them with a box.")
    asked = default_tolerance(float(np.ptp(ends, axis=0).max())) / 2
    for coarsening in _COARSENINGS:
        detail = Detail(asked * coarsening, min_sides=MIN_SIDES // math.isqrt(coarsening))
        try:
            made = recipe(Evaluator(detail, float(np.abs(ends).max())).each(children, flat), detail)
        except TooManyTriangles:
            continue
        error = max(made.error, detail.tolerance) if made.error else _ROUNDING * detail.tolerance
        return Redistanced(_sdf_of(made), error), error > 2 * asked, pieces.size_of(made.shape)
    raise ValueError(f"this {node.type} would take more than {MAX_TRIANGLES:,} triangles")


def _sdf_of(made: Tessellation) -> Sdf:
    if made.is_flat:
        return shapes.outline(rings_of(made.shape))
    return shapes.triangles(*Triangles.of(made.shape))
