"""Changes the tree without moving what `anchor` and `attach` have placed.

Both fields name a point of a bounding box. An edit that changes such a box would move shapes that
it never touched, so their `translate` takes up the difference.
"""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from app.editor.editing.paths import NodePath, lineage, spliced
from app.editor.editing.placement import carried, local
from app.editor.editing.references import pruned
from app.editor.space.affine import Array, translation_matrix
from csg import ModelError, Node, Scene
from csg.attributes.records import ANCHOR, ATTACH, needs_of
from csg.document.anchoring import Written, written
from csg.document.resolve import resolve
from csg.nodes import NODE_TYPES
from csg.nodes.reuse import Each

Places = dict[NodePath, list[NodePath]]
_SAME_POINT = 1e-4  # mm: the boxes of two meshes of one shape may differ by this


def restructured(
    scene: Scene,
    paths: Iterable[NodePath],
    change: Callable[[NodePath, Node], Sequence[Node]],
    time: float,
    staying: Iterable[NodePath] = (),
) -> tuple[Scene, Places]:
    """`spliced`, with every other node left where it is in space.

    The nodes at `staying` go through `change` too, and come back as themselves with other children
    or fields.
    """
    root, replaced, staying = scene.model, set(paths), set(staying)
    targets, holders = replaced | staying, set[NodePath]()
    if not needs_of(root).isdisjoint((ANCHOR, ATTACH)):
        parents = {path[:-1] for path in targets if path}
        above = {parent[:depth] for parent in parents for depth in range(len(parent) + 1)}
        holders = (above - replaced) | staying
    replacements: dict[NodePath, Sequence[Node]] = {}

    def visit(path: NodePath, node: Node) -> Sequence[Node]:
        nodes = change(path, node) if path in targets else [node]
        if path in holders:
            nodes = [
                _kept_in_place(scene, path, nodes[0], replacements.get((*path, 0)), time),
                *nodes[1:],
            ]
        replacements[path] = nodes
        return nodes

    model, now = spliced(root, targets | holders, visit)
    return pruned(scene, scene.replace(model=model)), now


def _kept_in_place(
    scene: Scene, path: NodePath, new: Node, firsts: Sequence[Node] | None, time: float
) -> Node:
    """`firsts` are what the node's first child has become, or None if that is unchanged."""
    if new.anchor is None and all(child.attach is None for child in new.children):
        return new
    *ancestors, old = lineage(scene.model, path)
    if old.children and new.children:
        inside = _scope(scene, [*ancestors, old])
        before, after = old.children[0], new.children[0]
        is_same_shape = any(after is each for each in ([before] if firsts is None else firsts))
        if after is not before:
            new = new.replace(
                children=[
                    _reattached(inside, child, before, after if is_same_shape else None, time)
                    for child in new.children
                ]
            )
    return new if new.anchor is None else _reanchored(_scope(scene, ancestors), old, new, time)


def _reattached(scope: Scene, node: Node, before: Node, after: Node | None, time: float) -> Node:
    """`after` is None if the shape that the node was attached to is no longer the first child."""

    def point(first: Node | None) -> Array | None:
        if first is None:
            return None
        pair = [first.replace(attach=None), node.replace(hidden=None)]
        found = _resolved(scope, NODE_TYPES["union"](children=pair), time, child=1)
        return None if found is None else np.array(found.attach)

    if node.attach is None or (was := point(before)) is None:
        return node
    if (now := point(after)) is None:
        return carried(node.replace(attach=None), translation_matrix(was))
    is_same = np.abs(was - now).max() < _SAME_POINT
    return node if is_same else carried(node, translation_matrix(was - now))


def _reanchored(scope: Scene, old: Node, new: Node, time: float) -> Node:
    was, now = (_resolved(scope, n.replace(attach=None, hidden=None), time) for n in (old, new))
    if was is None:
        return new
    shift = np.subtract(now.anchor if now else 0.0, was.anchor)
    new = new if now else new.replace(anchor=None)
    return carried(new, translation_matrix(local(was.node)[:3, :3] @ shift))


def _scope(scene: Scene, ancestors: Sequence[Node]) -> Scene:
    """A scene that knows the names which these nodes' descendants may use."""
    indices = {node.index: 0 for node in ancestors if isinstance(node, Each)}
    return scene.replace(params={**scene.params, **indices}) if indices else scene


def _resolved(scope: Scene, node: Node, time: float, child: int | None = None) -> Written | None:
    """How a node, or one of its children, is placed. None if a box that it needs does not exist."""
    try:
        found = resolve(scope.replace(model=node), time).model
    except ModelError:
        return None
    return written(found if child is None else found.children[child])
