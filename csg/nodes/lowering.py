"""From a resolved tree to its SDF. Each node keeps its own, so an edit redoes only one branch."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from csg.base.errors import ModelError
from csg.base.steps import Steps, run
from csg.base.transforms import IDENTITY
from csg.compiler.bounds import Bounds, enclosing_box
from csg.compiler.flatten import flatten
from csg.compiler.sdfs import EMPTY, Combination, Sdf, with_count
from csg.compiler.shapes import flat_matrix
from csg.nodes.base import Node
from csg.nodes.trees import bottom_up


def lower(node: Node) -> Sdf:
    """A node's SDF in its parent's frame."""
    sdf: Sdf = node.cache.get(lower) or run(_lower(node, lower))
    return EMPTY if node.hidden else sdf


def stand_in(node: Node) -> Sdf:
    """An SDF with the node's box and bodies, in which fillets and the like are not worked out."""
    sdf: Sdf = node.cache.get(stand_in) or run(_lower(node, stand_in))
    return EMPTY if node.hidden else sdf


def is_quick_to_lower(root: Node) -> bool:
    """Whether every node that has a stand-in has been lowered already."""
    slow = bottom_up(root, lambda n: n._has_stand_in and not n.hidden and lower not in n.cache)
    return not any(type(node)._has_stand_in for node in slow)


def sdfs_of(nodes: Sequence[Node]) -> list[Sdf]:
    """The SDFs of those that show."""
    return [lower(node) for node in nodes if not node.hidden]


def bounds_of(nodes: Sequence[Node]) -> Bounds | None:
    """A box round some trees, in their parent's frame. None if they are certainly empty."""
    boxes = [flatten(sdf).box for sdf in map(stand_in, nodes) if sdf is not EMPTY]
    boxes = [box for box in boxes if not box.is_empty]
    return enclosing_box(boxes) if boxes else None


def _lower(node: Node, kind: object) -> Steps[Sdf]:
    """`kind` is `lower` or `stand_in`. The two share an SDF wherever they would be the same."""
    # One pass over the children: with thousands of them, each pass waits on memory.
    children: list[Any] = [c.cache.get(kind) or c for c in node.children if not c.hidden]
    for index in [index for index, each in enumerate(children) if not isinstance(each, Sdf)]:
        child = children[index]
        children[index] = child.cache.get(kind) or (
            (yield _lower(child, kind)) if child.children else _finish(child, [], kind)
        )
    return _finish(node, children, kind)


def _finish(node: Node, children: list[Sdf], kind: object) -> Sdf:
    sdf = EMPTY
    if "children" not in node.fields or any(child is not EMPTY for child in children):
        matrix = node.local_matrix()
        if node.flat and matrix is not IDENTITY:
            matrix = flat_matrix(matrix)
        try:
            own = node.lower(children) if kind is lower else node.stand_in(children)
            sdf = own.placed(matrix, node.material)
        except ModelError as error:
            raise error.within(at=node.place) from None
        except ValueError as error:
            raise ModelError(str(error), node) from error
    # A node that makes one shape of several, as hull does, still takes up its children's ids.
    counted = isinstance(sdf, Combination) and not sdf.shared and sdf.children == children
    if children and not counted:
        sdf = with_count(sdf, sum([child.count for child in children]))
    if node._has_stand_in:
        node.cache[kind] = sdf
    else:
        node.cache[lower] = node.cache[stand_in] = sdf
    return sdf


def path_of(node: Node, identity: int) -> tuple[int, ...]:
    """The child indices that lead to the primitive with this id."""
    if not 0 <= identity < stand_in(node).count:
        raise ValueError(f"no primitive has the id {identity}")
    path: list[int] = []
    while node.children:
        for index, child in enumerate(node.children):
            if identity < (count := stand_in(child).count):
                path.append(index)
                node = child
                break
            identity -= count
    return tuple(path)


def id_range(node: Node, path: tuple[int, ...]) -> tuple[int, int]:
    """The first id under the node at `path`, and the one after its last."""
    first = 0
    for index in path:
        if stand_in(node) is EMPTY:
            return first, first
        first += sum([stand_in(child).count for child in node.children[:index]])
        node = node.children[index]
    return first, first + stand_in(node).count
