"""Flat shapes drawn again as one outline, so that an offset of them is in true millimetres.

The field of a boolean is only a bound near the corners that it makes, and the field of an offset
still remembers what was shrunk away. Offsetting those would leave corners sharp that should be
round, and bring back what had gone.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import csg
from csg.compiler import shapes
from csg.compiler.fields import Field, union
from csg.compiler.filters import TRUSTED
from csg.geometry.outlines import rings_of
from csg.geometry.tessellate import NoFacets, region
from csg.nodes.trees import bottom_up

if TYPE_CHECKING:
    from csg.nodes import Node


def ready_to_offset(node: Node, children: list[Field], grows: bool) -> Field:
    """The union of a flat node's children, as a field that is exact on the side that matters."""
    below = [n for child in node.children for n in bottom_up(child, lambda n: not n.hidden)]
    shapes_below = [n for n in below if not n.children]
    exact = all(_keeps_distance(n, grows) for n in below) and (grows or len(shapes_below) == 1)
    whole = union(children)
    exact &= whole.doubt <= TRUSTED
    # One outline could not keep the materials of its pieces.
    if exact or any(n.material for n in below):
        return whole
    try:
        return shapes.outline(rings_of(region(csg.union(*node.children))))
    except NoFacets:
        return whole


def _keeps_distance(node: Any, outside: bool) -> bool:
    if node.type == "offset":
        return bool((node.distance >= 0) == outside)
    if node.type in ("mirror", "repeat", "radial"):
        return outside
    return node.type not in ("intersection", "difference", "shell")
