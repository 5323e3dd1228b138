"""Changes to the shape of the tree. Each takes a scene, and gives the next with its selection."""

import re
from collections.abc import Collection, Sequence
from pathlib import PurePath
from typing import Any, NamedTuple

import numpy as np

from app.editor.editing.paths import (
    NodePath,
    Refused,
    cuts,
    node_at,
    outermost,
    spliced,
    within,
)
from app.editor.editing.placement import (
    carried,
    detached,
    local,
    parent_world,
    transform_of,
    world,
    wrapped,
)
from app.editor.editing.starters import example_of, needed_fields, starter
from app.editor.space.affine import Array
from csg import Node, Part, Scene
from csg.attributes.records import needs_of
from csg.nodes import COMMON_FIELDS, NODE_TYPES, Operation
from csg.nodes.trees import bottom_up

Paths = Sequence[NodePath]

ADDITIVE_TYPES = (
    "union",
    "group",
)  # a new child of these only adds to the shape


class Edit(NamedTuple):
    scene: Scene
    selection: Paths


def title(node: Node) -> str:
    """What the tree calls a node: its name, or else the part or file that it places."""
    if node.name or "file" not in node.fields:
        return node.name or node.type
    given = node.given()
    return given.get("part") or PurePath(given.get("file", "")).stem or node.type


def unused(name: str, taken: Collection[str | None], gap: str = " ") -> str:
    """The name if it is free, or else the name with the lowest number that is."""
    stem, number = re.sub(r"[ _]\d+$", "", name), 1
    while name in taken:
        number += 1
        name = f"{stem}{gap}{number}"
    return name


def set_fields(scene: Scene, paths: Paths, **fields: Any) -> Edit:
    model, _ = spliced(scene.model, paths, lambda _, node: [node.replace(**fields)])
    return Edit(scene.replace(model=model), paths)


def insert(scene: Scene, nodes: Sequence[Node], parent: NodePath, index: int, time: float) -> Edit:
    """Put nodes that are placed in the world's frame among an operation's children."""
    resolved = scene.resolve(time).model
    holder = _operation(scene, parent)
    if not _wants_flat(holder, node_at(resolved, parent)):
        nodes = [starter("extrude").replace(children=[n]) if n.flat else n for n in nodes]
    inward = np.linalg.inv(world(resolved, parent))
    placed = [carried(node, inward) for node in nodes]
    children = (*holder.children[:index], *placed, *holder.children[index:])
    selection = [(*parent, index + offset) for offset in range(len(placed))]
    return Edit(set_fields(scene, [parent], children=children).scene, selection)


def add(scene: Scene, nodes: Sequence[Node], near: NodePath | None, time: float) -> Edit:
    """Put nodes where a user who has `near` selected expects them: in it, or else after it."""
    root, flat = scene.resolve(time).model, all(node.flat for node in nodes)
    path = near or ()
    chosen, plain = node_at(scene.model, path), node_at(root, path)
    if isinstance(chosen, Operation):
        wants_flat = _wants_flat(chosen, plain)
        gathers = chosen.type in ADDITIVE_TYPES or not chosen.children
        if flat if wants_flat else gathers:
            return insert(scene, nodes, path, len(chosen.children), time)
    # A new shape should not become a cutter by accident, nor a solid land among flat shapes.
    while path and (
        (node_at(root, path).flat and not flat)
        or (node_at(root, path[:-1]).type == "difference" and path[-1] == 0)
    ):
        path = path[:-1]
    if not path:
        scene, path = scene.replace(model=NODE_TYPES["union"](children=[scene.model])), (0,)
    return insert(scene, nodes, path[:-1], path[-1] + 1, time)


def add_operation(scene: Scene, paths: Paths, operation: Node, time: float) -> Edit:
    """Put an operation round the selection. With none, add it with a sample to work on."""
    assert isinstance(operation, Operation)
    root = scene.resolve(time).model
    if paths and operation.takes == "flat" and not node_at(root, paths[0]).flat:
        return add(scene, [_with_sample(operation)], paths[-1], time)
    if not paths:
        return add(scene, [_with_sample(operation)], None, time)
    if operation.gives_flat:
        if node_at(root, paths[0]).flat:
            return add(scene, [_with_sample(operation)], paths[-1], time)
        # A flat shape cannot stand where the solids did, so an extrude goes round it.
        scene, (path,) = _gather(scene, paths, NODE_TYPES["union"](), time)
        flat = operation.replace(children=node_at(scene.model, path).children)
        model, _ = spliced(scene.model, [path], lambda *_: [starter("extrude", children=[flat])])
        return Edit(scene.replace(model=model), [(*path, 0)])
    if operation.takes == "flat":  # The flat shapes are in an extrude or the like already.
        path = paths[0]
        while node_at(root, path).flat:
            path = path[:-1]
        return retype(scene, [path], operation.type)
    return _gather(scene, paths, operation, time)


def combine(scene: Scene, paths: Paths, kind: str, time: float) -> Edit:
    """Put a boolean of the selection in place of its first node, which a difference cuts.

    A node on its own cuts, or is intersected with, the rest of the union that it is in, and stays
    selected. A union turns a cutter on its own back into material.
    """
    paths = outermost(paths)
    if len(paths) == 1 and kind == "union" and cuts(scene.model, paths[0]):
        return _uncut(scene, paths[0], time)
    if len(paths) == 1 and kind not in ADDITIVE_TYPES:
        scene, paths = _beside_the_rest(scene, paths[0], time)
        return _with_last_child(combine(scene, paths, kind, time))
    first = node_at(scene.model, paths[0]) if len(paths) > 1 else None
    if first and first.type == kind and _is_plain(first):
        scene, moved = move(scene, paths[1:], paths[0], len(first.children), time)
        return Edit(scene, [moved[0][:-1]])
    return _gather(scene, paths, NODE_TYPES[kind](), time)


def delete(scene: Scene, paths: Paths) -> Edit:
    return Edit(scene.replace(model=spliced(scene.model, outermost(paths), lambda *_: [])[0]), [])


def duplicate(scene: Scene, paths: Paths) -> Edit:
    named = any(node_at(scene.model, path).name for path in paths)
    taken = {node.name for node in bottom_up(scene.model)} if named else set()

    def twice(_: NodePath, node: Node) -> list[Node]:
        name = unused(node.name, taken) if node.name else None
        taken.add(name)
        return [node, node.replace(name=name)]

    paths = outermost(paths)
    model, now = spliced(scene.model, paths, twice)
    return Edit(scene.replace(model=model), [now[path][1] for path in paths])


def move(scene: Scene, paths: Paths, parent: NodePath, index: int, time: float) -> Edit:
    """Make nodes children of `parent`, before its child `index`. They stay put in space."""
    paths = sorted(outermost(paths))
    if any(within(parent, path) for path in paths):
        raise Refused("A node cannot go inside itself.")
    _operation(scene, parent)
    nodes = _lifted(scene, paths, world(scene.resolve(time).model, parent), time)
    if index and all(path[:-1] == parent and path[-1] for path in paths):
        nodes = [node_at(scene.model, path) for path in paths]  # They stay attached.
    index -= sum(path[:-1] == parent and path[-1] < index for path in paths)

    def change(path: NodePath, node: Node) -> list[Node]:
        if path != parent:
            return []
        return [node.replace(children=(*node.children[:index], *nodes, *node.children[index:]))]

    model, now = spliced(scene.model, [*paths, parent], change)
    selection = [(*now[parent][0], index + offset) for offset in range(len(nodes))]
    return Edit(scene.replace(model=model), selection)


def retype(scene: Scene, paths: Paths, kind: str) -> Edit:
    """Change the type in place, keeping the children and the fields that both types share."""
    cls = NODE_TYPES[kind]

    def change(_: NodePath, node: Node) -> list[Node]:
        if isinstance(node, Operation) != issubclass(cls, Operation):
            raise Refused(f"A {node.type} cannot become a {kind}.")
        kept = {
            name: value
            for name, value in node.given().items()
            if name in cls.fields
            and (name in COMMON_FIELDS or _alike(node.fields[name], cls.fields[name]))
        }
        fresh = cls(**{**needed_fields(kind), **kept})
        # Comments belong to the node, whatever its type.
        vars(fresh).update({k: v for k, v in vars(node).items() if k == "_comments"})
        return [fresh]

    return Edit(scene.replace(model=spliced(scene.model, paths, change)[0]), paths)


def ungroup(scene: Scene, paths: Paths) -> Edit:
    """Put an operation's children in its place. They take on its transform and material."""
    paths = [path for path in outermost(paths) if node_at(scene.model, path).children]
    if not paths:
        raise Refused("Select an operation that has children to ungroup.")
    for node in (node_at(scene.model, path) for path in paths):
        if node.anchor or any(each.attach for each in (node, *node.children)):
            raise Refused("Ungrouping would change what anchor and attach mean. Clear them first.")

    def heir(parent: Node, child: Node) -> Node:
        child = child.replace(
            material=child.material or parent.material, hidden=child.hidden or parent.hidden
        )
        transform = transform_of(parent)
        if not transform_of(child):
            return child.replace(**transform)
        return wrapped(child, **transform) if needs_of(transform) else carried(child, local(parent))

    model, now = spliced(scene.model, paths, lambda _, node: [heir(node, c) for c in node.children])
    return Edit(scene.replace(model=model), [place for path in paths for place in now[path]])


def make_part(scene: Scene, path: NodePath) -> Edit:
    """Move a subtree under `parts`, and leave a `use` of it in its place."""
    node = node_at(scene.model, path)
    name = unused(title(node), scene.parts)
    transform = transform_of(node) | {"attach": node.attach}
    body = node.replace(name=None, **dict.fromkeys(transform))
    use = NODE_TYPES["use"](part=name, name=node.name, **transform)
    model, _ = spliced(scene.model, [path], lambda *_: [use])
    return Edit(scene.replace(model=model, parts={**scene.parts, name: Part(body)}), [path])


def _beside_the_rest(scene: Scene, path: NodePath, time: float) -> Edit:
    """Gather a node's siblings into one shape, and select that shape and then the node."""
    above, parent = path[:-1], node_at(scene.model, path[:-1])
    if cuts(scene.model, path):
        raise Refused("It cuts already. Union turns it back into material.")
    if not path or len(parent.children) < 2 or parent.type not in (*ADDITIVE_TYPES, "extrude"):
        raise Refused("Select the shape to keep, then Shift+click the others.")
    if len(parent.children) > 2:
        others = [(*above, index) for index in range(len(parent.children)) if index != path[-1]]
        rest = NODE_TYPES[parent.type if parent.type in ADDITIVE_TYPES else "union"]
        joint = {key: parent.get(key) for key in ("blend", "joint") if key in parent.fields}
        scene = _gather(scene, others, rest(**joint), time).scene
    own = min(path[-1], 1)
    return Edit(scene, [(*above, 1 - own), (*above, own)])


def _uncut(scene: Scene, path: NodePath, time: float) -> Edit:
    """Move a cutter out of its difference, to be added to what is left."""
    difference = path[:-1]
    if not difference or node_at(scene.model, difference[:-1]).type not in ADDITIVE_TYPES:
        scene = _gather(scene, [difference], NODE_TYPES["union"](), time).scene
        difference = (*difference, 0)
    return move(scene, [(*difference, path[-1])], difference[:-1], difference[-1] + 1, time)


def _with_last_child(edit: Edit) -> Edit:
    (path,) = edit.selection
    return Edit(edit.scene, [(*path, len(node_at(edit.scene.model, path).children) - 1)])


def _gather(scene: Scene, paths: Paths, operation: Node, time: float) -> Edit:
    if not (paths := outermost(paths)):
        raise Refused("Select some shapes first.")
    frame = parent_world(scene.resolve(time).model, paths[0])
    gathered = operation.replace(children=_lifted(scene, paths, frame, time))
    model, now = spliced(scene.model, paths, lambda path, _: [gathered] * (path == paths[0]))
    return Edit(scene.replace(model=model), now[paths[0]])


def _lifted(scene: Scene, paths: Paths, frame: Array, time: float) -> list[Node]:
    """The nodes with transforms that keep them in place once they are children of `frame`."""
    root, inward = scene.resolve(time).model, np.linalg.inv(frame)
    frames = {path[:-1]: path for path in paths}
    changes = {parent: inward @ parent_world(root, path) for parent, path in frames.items()}
    return [carried(detached(scene, path, root), changes[path[:-1]]) for path in paths]


def _operation(scene: Scene, path: NodePath) -> Operation:
    node = node_at(scene.model, path)
    if not isinstance(node, Operation):
        raise Refused(f"A {node.type} has no children. Drop it on an operation, or between rows.")
    return node


def _wants_flat(node: Operation, resolved: Node) -> bool:
    return bool(resolved.flat) if node.takes == "either" else node.takes == "flat"


def _with_sample(operation: Node) -> Node:
    if operation.type in ADDITIVE_TYPES:
        return operation
    return operation.replace(children=example_of(operation.type).children)


def _is_plain(boolean: Node) -> bool:
    """Whether adding children to this boolean gives the same shape as wrapping it in another."""
    return bool(boolean.children) and set(boolean.given()) <= {"name", "note", "children"}


def _alike(first: Any, second: Any) -> bool:
    return (first.kind, first.components) == (second.kind, second.components)
