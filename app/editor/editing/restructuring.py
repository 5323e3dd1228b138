"""Changes the tree without moving what `anchor` and `attach` have placed.

Both fields name a point of a bounding box. An edit that changes such a box would move shapes that
it never touched, so their `translate` takes up the difference.
"""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from app.editor.editing.paths import NodePath, lineage, node_at, spliced
from app.editor.editing.placement import carried, local, unanchored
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
    old = node_at(scene.model, path)
    if old.children and new.children and (after := new.children[0]) is not old.children[0]:
        first = after if any(after is each for each in firsts or ()) else None
        new = new.replace(children=[_reattached(scene, path, c, first, time) for c in new.children])
    return new if new.anchor is None else _reanchored(scene, path, new, time)


def _reattached(scene: Scene, path: NodePath, node: Node, after: Node | None, time: float) -> Node:
    """`node` is to be a child of the one at `path`, whose first child becomes `after`.

    `after` is None if the shape that the node was attached to is no longer the first child.
    """
    parent = node_at(scene.model, path)
    others = list(parent.children[1:])

    def point(first: Node | None) -> Array | None:
        if first is None:
            return None
        pair = [first if first.mount else first.replace(attach=None), node.replace(hidden=None)]
        found = _alone(scene, (*path, 0), NODE_TYPES["union"](children=pair), time)
        if found is None:
            held = unanchored(parent, node_at(scene.resolve(time).model, path))
            found = _in_place(scene, path, held.replace(children=pair + others), time)
        return None if found is None else np.array(written(found.children[1]).attach)

    if node.attach is None or node.mount is not None or (was := point(parent.children[0])) is None:
        return node
    if (now := point(after)) is None:
        return carried(node.replace(attach=None), translation_matrix(was))
    is_same = np.abs(was - now).max() < _SAME_POINT
    return node if is_same else carried(node, translation_matrix(was - now))


def _reanchored(scene: Scene, path: NodePath, new: Node, time: float) -> Node:
    def placing(node: Node) -> Written | None:
        bare = node.replace(attach=None, mount=None, hidden=None)
        found = _alone(scene, path, bare, time) or _in_place(scene, path, bare, time)
        return None if found is None else written(found)

    if (was := placing(node_at(scene.model, path))) is None:
        return new
    now = placing(new)
    shift = np.subtract(now.anchor if now else 0.0, was.anchor)
    new = new if now else new.replace(anchor=None)
    return carried(new, translation_matrix(local(was.node)[:3, :3] @ shift))


def _alone(scene: Scene, path: NodePath, node: Node, time: float) -> Node | None:
    """A node resolved with the names that it would see at `path`. None if a box is missing."""
    above = lineage(scene.model, path[:-1]) if path else []
    indices = {loop.index: 0 for loop in above if isinstance(loop, Each)}
    try:
        return resolve(scene.replace(model=node, params={**scene.params, **indices}), time).model
    except ModelError:
        return None


def _in_place(scene: Scene, path: NodePath, node: Node, time: float) -> Node | None:
    """The same within the whole model, which has the faces that its mounts name.

    The frames above it are held, whatever becomes of their boxes.
    """

    def change(place: NodePath, old: Node) -> list[Node]:
        root = scene.resolve(time).model
        return [node if place == path else unanchored(old, node_at(root, place))]

    try:
        model, _ = spliced(scene.model, [path[:depth] for depth in range(len(path) + 1)], change)
        return node_at(resolve(scene.replace(model=model), time).model, path)
    except ModelError:
        return None
