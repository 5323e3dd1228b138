"""Bounding boxes of resolved nodes. A box is an array of its low and its high corner."""

import numpy as np

from app.editor.editing.paths import NodePath, Refused, node_at
from app.editor.editing.placement import local, parent_world
from app.editor.space.affine import Array
from csg import Node
from csg.compiler.bounds import Bounds
from csg.compiler.sdfs import rows_of
from csg.document import anchoring
from csg.nodes.lowering import bounds_of
from csg.nodes.placing import with_matrix

TOUCHING = 1e-5  # mm: boxes that overlap by less only touch
NOWHERE = np.array([[np.inf] * 3, [-np.inf] * 3])


def rough_box(resolved: Node) -> Array:
    """A box in the parent's frame that is quick to find. It may be too large, or endless."""
    bounds = bounds_of([resolved])
    return NOWHERE if bounds is None else np.array(bounds[:2], float)


def moved(box: Array, matrix: Array) -> Array:
    return np.array(Bounds(*box.tolist()).moved(rows_of(np.asarray(matrix[:3], float)))[:2])


def meets(first: Array, second: Array, gap: float = -TOUCHING) -> bool:
    """Whether two boxes come within `gap` of each other. By default they must overlap."""
    return bool((first[0] < second[1] + gap).all() and (second[0] < first[1] + gap).all())


def tight_box(resolved: Node) -> Array | None:
    """The box that `anchor` and `attach` use, in the parent's frame. None if there is none."""
    try:
        return np.array(anchoring.tight_box(resolved))
    except anchoring.NoBox:
        return None


def world_box(resolved_root: Node, path: NodePath) -> Array:
    node = node_at(resolved_root, path)
    matrix = parent_world(resolved_root, path) @ local(node)
    if (box := tight_box(with_matrix(node, rows_of(matrix[:3])))) is None:
        raise Refused(f"This {node.type} is empty or endless, so it has no sides to go by.")
    return box
