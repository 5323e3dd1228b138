"""Resolving `anchor` and `attach` into plain transforms."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from csg.attributes.anchors import shares_of
from csg.attributes.records import ATTACH, MOUNT
from csg.base.errors import ModelError
from csg.base.steps import Steps, run
from csg.base.transforms import ZERO, Rows, Vec3, tidy
from csg.geometry.convex import Convex
from csg.geometry.triangles import Floats
from csg.nodes import TRANSFORM_FIELDS, Node
from csg.nodes.hulls import convex
from csg.nodes.lowering import bounds_of
from csg.nodes.reuse import Each


class Written(NamedTuple):
    """A resolved node with its own type and transform as they were written, for the editor."""

    node: Node
    anchor: Vec3 = ZERO  # in its own frame
    attach: Vec3 = ZERO  # in its parent's, or in that of the face that it is mounted on
    frame: Rows | None = None  # from that face's frame to its parent's
    copies: int = 1  # of that face. With more, the resolved node is a union with a child on each


def written(resolved: Node) -> Written:
    found: Written = resolved.cache.get(Written) or Written(resolved)
    return found


def turns_of(resolved: Node) -> int:
    """How many turns of a loop its children are. It is 1 for any other node."""
    own = written(resolved)
    return max(own.node.count, 1) if isinstance(own.node, Each) and own.copies == 1 else 1


def with_children(node: Node, children: Sequence[Node]) -> Node:
    """A resolved node with other children, of which those that waited to be attached now are."""
    size = len(children) // turns_of(node)
    turns = [tuple(children[start : start + size]) for start in range(0, len(children), size)]
    if ATTACH in node._needs:
        turns = list(map(attached, turns))
    result = node.replace(children=[child for turn in turns for child in turn])
    if Written in node.cache:
        result.cache[Written] = node.cache[Written]
    return result


def _without_mounted(node: Node) -> Steps[Node]:
    """A box leaves out what is mounted on a face outside it, as that is placed later."""
    children = []
    for child in node.children:
        if child.mount is not None or child.attach is not None:
            child = child.replace(hidden=True)
        children.append((yield _without_mounted(child)) if MOUNT in child._needs else child)
    return node.replace(children=children) if children else node


def anchored(node: Node) -> Node:
    """The node with its anchor worked into its transform."""
    point = ZERO
    if not node.hidden:
        bare = node.replace(**dict.fromkeys(TRANSFORM_FIELDS))
        bare = run(_without_mounted(bare)) if MOUNT in bare._needs else bare
        point = _point(bare, node, "anchor", "this shape")
    result = _moved(node, -np.array(node.local_matrix())[:, :3] @ point, "anchor")
    result.cache[Written] = written(node)._replace(anchor=point)
    return result


def attached(children: tuple[Node, ...]) -> tuple[Node, ...]:
    """One node's resolved children, with `attach` worked into their transforms.

    They wait while anything in the first child has yet to be mounted.
    """
    if not children:
        return children
    refuse_attach(first := children[0])
    if MOUNT in first._needs:
        return children
    return tuple([c if c.attach is None or c.mount else _attached(c, first) for c in children])


def refuse_attach(first: Node) -> None:
    if first.attach is not None and first.mount is None:
        message = "attach places a node on its parent's first child, so it must come after one"
        raise ModelError(message, first, "attach")


def _attached(node: Node, first: Node) -> Node:
    point = ZERO if node.hidden else _point(first, node, "attach", "the first child")
    last: Node | None = node.cache.get(_attached)
    if last is None or written(last).attach != point:
        last = node.cache[_attached] = _moved(node, np.array(point), "attach")
        last.cache[Written] = written(node)._replace(attach=point)
    return last


def _point(of: Node, asker: Node, field: str, what: str) -> Vec3:
    shares = np.array(shares_of(asker.get(field)))
    if of.flat and shares[2]:
        message = "a flat shape has no top or bottom. Its Y runs from front to back."
        raise ModelError(message, asker, field)
    try:
        low, high = tight_box(of)
    except NoBox as cause:
        message = f"{field} needs a bounding box, but {what} is {cause}"
        raise ModelError(message, asker, field) from None
    x, y, z = map(tidy, ((low + high + shares * (high - low)) / 2).tolist())
    return x, y, 0.0 if of.flat else z


class NoBox(Exception):
    """A shape has no bounding box. The text says why: it is empty, or endless."""


def tight_box(node: Node) -> tuple[Floats, Floats]:
    """The corners of a resolved node's box in its parent's frame, even if it is hidden."""
    if tight_box not in node.cache:
        node.cache[tight_box] = _tight_box(node.replace(hidden=False) if node.hidden else node)
    found: tuple[Floats, Floats] = node.cache[tight_box]
    return found


def _tight_box(node: Node) -> tuple[Floats, Floats]:
    if isinstance(own := node.convex(), Convex) and len(own.points):
        return own.placed(np.array(node.local_matrix())).bounds()
    if (loose := bounds_of([node])) is None:
        raise NoBox("empty")
    if not np.isfinite(np.array(loose[:2])[:, : 2 if node.flat else 3]).all():
        raise NoBox("endless. Cut it to size first.")
    if not len((hull := convex([node])).points):
        raise NoBox("empty")
    return hull.bounds()


def _moved(node: Node, by: Floats, without: str) -> Node:
    fields: dict[str, Any] = {without: None}
    if node.matrix:
        rows = np.array(node.matrix)
        rows[:, 3] += by
        return node.replace(matrix=rows, **fields)
    translate = list(map(tidy, (node.get("translate") + by).tolist()))
    return node.replace(translate=translate, **fields)
