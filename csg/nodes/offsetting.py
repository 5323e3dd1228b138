"""Fields that are fit to offset, where a node's own field is only a bound on the distance."""

from __future__ import annotations

import numpy as np

from csg.compiler import filters, shapes
from csg.compiler.fields import EMPTY, Field, union
from csg.compiler.flatten import flatten
from csg.geometry.outlines import rings_of
from csg.geometry.triangles import Triangles
from csg.nodes.base import Node
from csg.nodes.forms import region, solid
from csg.nodes.trees import bottom_up

MAX_ROWS, MAX_TRIANGLES = 200, 50_000  # beyond these, an edit would be slow to show
_MARGIN = 1e-5  # of the size, so that away from the seams the exact surface wins


def ready_to_offset(node: Node, children: list[Field], grows: bool) -> Field:
    """The union of a node's children. A flat one is made exact on the side that matters."""
    whole = union(children)
    if not node.flat:
        return whole
    below = [n for child in node.children for n in bottom_up(child, lambda n: not n.hidden)]
    leaves = [n for n in below if not n.children]
    exact = all(n.keeps_distance(grows) for n in below) and (grows or len(leaves) == 1)
    # One outline could not keep the materials of its pieces.
    if (exact and whole.gradient_spread <= filters.TRUSTED) or any(n.material for n in below):
        return whole
    return shapes.outline(rings_of(region(*node.children)))


def core(node: Node, field: Field, depth: float) -> Field:
    """What lies `depth` within a node's children, whose union is `field`, if they have seams."""
    if node.flat or field.rows > MAX_ROWS:
        return EMPTY
    if not any(each.has_seams for each in bottom_up(node, lambda each: not each.hidden)):
        return EMPTY
    below = [n for child in node.children for n in bottom_up(child, lambda n: not n.hidden)]
    if not all(each.has_exact_form for each in below) or not flatten(field).box.is_finite:
        return EMPTY
    whole = solid(*node.children)
    if not 0 < whole.num_tri() <= MAX_TRIANGLES:
        return EMPTY
    mesh = Triangles.of(whole)
    size = float(np.ptp(mesh.vertices, axis=0).max())
    return filters.offset(shapes.triangles(*mesh), -depth - _MARGIN * size)
