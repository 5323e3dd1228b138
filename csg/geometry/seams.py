"""The inside of a union, without the seams between its pieces.

Within a union the field is the depth in one piece, so it is 0 where two pieces touch. A shell of it
would have a wall there. The same solid as one mesh has no such seam.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

import csg
from csg.compiler import filters, shapes
from csg.compiler.fields import EMPTY, Field, union
from csg.compiler.flatten import flatten
from csg.compiler.lowering import lower
from csg.nodes.trees import bottom_up

if TYPE_CHECKING:
    from csg.nodes import Node

MOST_ROWS, MOST_TRIANGLES = 200, 50_000  # beyond these, an edit would be slow to show
_MARGIN = 1e-5  # of the size, so that away from the seams the exact surface wins


def core(node: Node, field: Field, depth: float) -> Field:
    """What lies `depth` within a node's children, whose union is `field`, if they have seams."""
    if node.flat or field.rows > MOST_ROWS or not _has_seams(node):
        return EMPTY
    from csg.geometry.tessellate import NoFacets, solid
    from csg.geometry.triangles import Triangles

    try:
        whole = solid(csg.union(*node.children))
    except NoFacets:
        return EMPTY
    if not 0 < whole.num_tri() <= MOST_TRIANGLES:
        return EMPTY
    mesh = Triangles.of(whole)
    size = float(np.ptp(mesh.vertices, axis=0).max())
    return filters.offset(shapes.triangles(*mesh), -depth - _MARGIN * size)


def _has_seams(node: Node) -> bool:
    return any(
        each.type in ("mirror", "repeat", "radial")
        or (each.type == "revolve" and _meets_axis(each))
        or (len(each.children) > 1 and each.type not in ("intersection", "difference", "hull"))
        for each in bottom_up(node, lambda each: not each.hidden)
    )


def _meets_axis(revolve: Node) -> bool:
    """A profile's edge on the axis is a seam too, unless it is one polygon: revolve mends that."""
    profile = union([lower(child) for child in revolve.children])
    if profile is EMPTY or shapes.rings_of(profile):
        return False
    box = flatten(profile).box
    return box.low[0] <= 1e-9 * box.high[0]
