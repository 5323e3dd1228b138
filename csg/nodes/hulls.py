"""From resolved trees to their convex hull, in their parent's frame."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from csg.geometry.convex import Convex, merged
from csg.geometry.outlines import rings_of
from csg.geometry.triangles import Triangles
from csg.nodes.base import Node
from csg.nodes.evaluator import region, solid
from csg.nodes.trees import bottom_up


def convex(roots: Sequence[Node]) -> Convex:
    """The hull of some trees together. It has no points if they are empty."""
    found: dict[int, Convex] = {}

    def of(nodes: Sequence[Node]) -> Convex:
        shown = [node for node in nodes if not node.hidden]
        return merged([found.get(id(node)) or _own_hull(node) for node in shown])

    for root in roots:
        for node in bottom_up(root, lambda node: not node.hidden and callable(node.convex())):
            follow = node.convex()
            assert callable(follow)
            found[id(node)] = follow(of(node.children)).placed(np.array(node.local_matrix()))
    return of(roots)


def _own_hull(node: Node) -> Convex:
    if isinstance(hull := node.convex(), Convex):
        return hull.placed(np.array(node.local_matrix()))
    if not node.flat:
        return Convex(Triangles.of(solid(node).hull()).vertices)
    flat = np.concatenate([np.empty((0, 2)), *rings_of(region(node).hull())])
    return Convex(np.column_stack([flat, np.zeros(len(flat))]))
