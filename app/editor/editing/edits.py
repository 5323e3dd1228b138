"""Changes to the shape of the tree. Each takes a scene, and gives the next with its selection.

None of them moves a shape in space.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import PurePath
from typing import Any, NamedTuple

import numpy as np

from app.editor.editing.mounts import has_mounts, hosts_of, mounted_in
from app.editor.editing.paths import (
    NodePath,
    Refused,
    holds_flats,
    lineage,
    node_at,
    outermost,
    spliced,
    within,
)
from app.editor.editing.placement import (
    as_solid,
    carried,
    detached,
    is_planar,
    local,
    parent_world,
    reparented,
    transform_of,
    unanchored,
    unmounted,
    world,
    wrapped,
)
from app.editor.editing.references import referred_in, told_apart, unused
from app.editor.editing.restructuring import restructured
from app.editor.editing.starters import needed_fields, starter
from app.editor.editing.traits import adds
from app.editor.space.affine import Array
from csg import Node, Part, Scene
from csg.attributes.records import needs_of
from csg.document.anchoring import turns_of, written
from csg.nodes import COMMON_FIELDS, NODE_TYPES, Operation
from csg.nodes.naming import names_in, split
from csg.nodes.roles import Role
from csg.nodes.trees import bottom_up

Paths = Sequence[NodePath]

ROOT_NAME = "model"  # which a new model's root has, and hands on to an operation put round it


class Edit(NamedTuple):
    scene: Scene
    selection: Paths


def title(node: Node) -> str:
    """What the tree calls a node: its name, or else the part or file that it places."""
    if node.name or "file" not in node.fields:
        return node.name or node.type
    given = node.given()
    return given.get("part") or PurePath(given.get("file", "")).stem or node.type


def set_fields(scene: Scene, paths: Paths, time: float = 0.0, **fields: Any) -> Edit:
    changed, _ = restructured(scene, paths, lambda _, node: [node.replace(**fields)], time)
    return Edit(changed, paths)


def adjust(scene: Scene, path: NodePath, time: float, **fields: Any) -> Edit:
    """Change a node's fields, and keep it in place even if its anchor's box changes."""
    changed, _ = restructured(scene, [], lambda _, node: [node.replace(**fields)], time, [path])
    return Edit(changed, [path])


def insert(scene: Scene, nodes: Sequence[Node], parent: NodePath, index: int, time: float) -> Edit:
    """Put nodes that are placed in the world's frame among an operation's children."""
    root = scene.resolve(time).model
    if not holds_flats(root, parent):
        nodes = [starter("extrude").replace(children=[n]) if n.flat else n for n in nodes]
    inward = np.linalg.inv(world(root, parent))
    return adopt(scene, [reparented(node, inward) for node in nodes], parent, index, time)


def adopt(
    scene: Scene,
    nodes: Sequence[Node],
    parent: NodePath,
    index: int,
    time: float,
    leaving: Paths = (),
) -> Edit:
    """Put nodes that are placed in an operation's frame among its children, and delete others."""
    if not isinstance(holder := node_at(scene.model, parent), Operation):
        raise Refused(f"A {holder.type} has no children. Drop it on an operation, or between rows.")
    index -= sum(path[:-1] == parent and path[-1] < index for path in leaving)

    def change(path: NodePath, node: Node) -> list[Node]:
        if path != parent:
            return []
        return [node.replace(children=(*node.children[:index], *nodes, *node.children[index:]))]

    scene, now = restructured(scene, leaving, change, time, staying=[parent])
    return Edit(scene, [(*now[parent][0], index + offset) for offset in range(len(nodes))])


def add(scene: Scene, nodes: Sequence[Node], near: NodePath | None, time: float) -> Edit:
    """Put nodes where a user who has `near` selected expects them: in it, or else after it."""
    root, flat = scene.resolve(time).model, all(node.flat for node in nodes)
    path = near or ()
    if isinstance(chosen := node_at(scene.model, path), Operation):
        gathers = adds(chosen) or not chosen.children
        if flat if holds_flats(root, path) else gathers:
            return insert(scene, nodes, path, len(chosen.children), time)
    # A new shape should not become a cutter by accident, nor a solid land among flat shapes.
    while path and (
        (node_at(root, path).flat and not flat)
        or node_at(root, path[:-1]).role_of(path[-1]) is Role.STOCK
    ):
        path = path[:-1]
    if not path:
        scene, path = scene.replace(model=NODE_TYPES["union"](children=[scene.model])), (0,)
    return insert(scene, nodes, path[:-1], path[-1] + 1, time)


def delete(scene: Scene, paths: Paths, time: float = 0.0) -> Edit:
    """What is mounted on a node that goes stays where it is, without its mount."""
    root, gone, stranded = scene.model, set(paths), {}

    def goes(path: NodePath) -> bool:
        return any(path[:depth] in gone for depth in range(len(path) + 1))

    for path in mounted_in(root):
        hosts = hosts_of(root, path, node_at(root, path).get("mount"))[1]
        if hosts and not goes(path) and all(map(goes, hosts)):
            resolved = stranded[path] = node_at(scene.resolve(time).model, path)
            if written(resolved).copies > 1 or any(
                turns_of(each) > 1 for each in lineage(scene.resolve(time).model, path[:-1])
            ):
                raise Refused(f"Copies of {title(node_at(root, path))} are mounted on it.")
    model, _ = spliced(root, stranded, lambda path, node: [unmounted(node, stranded[path])])
    scene = scene.replace(model=model) if stranded else scene
    return Edit(restructured(scene, outermost(paths), lambda *_: [], time)[0], [])


def duplicate(scene: Scene, paths: Paths) -> Edit:
    named = any(node_at(scene.model, path).name for path in paths)
    taken = {node.name for node in bottom_up(scene.model)} if named else set()
    paths = outermost(paths)
    copies = dict(
        zip(paths, told_apart(scene, [node_at(scene.model, p) for p in paths]), strict=True)
    )
    taken |= {copy.name for copy in copies.values()}

    def twice(path: NodePath, node: Node) -> list[Node]:
        if node.name is None or copies[path].name != node.name:
            return [node, copies[path]]
        taken.add(name := unused(node.name, taken))
        return [node, copies[path].replace(name=name)]

    model, now = spliced(scene.model, paths, twice)
    return Edit(scene.replace(model=model), [now[path][1] for path in paths])


def move(scene: Scene, paths: Paths, parent: NodePath, index: int, time: float) -> Edit:
    """Make nodes children of `parent`, before its child `index`."""
    paths, root = sorted(outermost(paths)), scene.resolve(time).model
    if any(within(parent, path) for path in paths):
        raise Refused("A node cannot go inside itself.")
    if all(path[:-1] == parent for path in paths):  # They stay attached, if that can hold.
        return adopt(scene, [node_at(scene.model, p) for p in paths], parent, index, time, paths)
    if not (flat := holds_flats(root, parent)):
        solids = [path for path in paths if not node_at(root, path).flat]
        paths = sorted([*solids, *whole(scene.model, sorted({*paths} - {*solids}), parent)])
    nodes = lifted(scene, paths, world(root, parent), flat, time)
    edit = adopt(scene, nodes, parent, index, time, paths)
    if _shared_mounts(edit.scene, time) != _shared_mounts(scene, time):
        raise Refused("A mount would then be on another node of the same name. Rename one first.")
    return edit


def _shared_mounts(scene: Scene, time: float) -> list[list[float]]:
    """Where the nodes are whose mounts have a name that several nodes share."""
    root = scene.model
    names = names_in(root) if has_mounts(root) else {}
    return sorted(
        np.round(world(scene.resolve(time).model, path), 5).ravel().tolist()
        for path in mounted_in(root)
        if len(names.get(split(node_at(root, path).get("mount"), names)[0], ())) > 1
    )


def whole(root: Node, paths: Paths, destination: NodePath | None = None) -> list[NodePath]:
    """The nodes, with each operation in place of its children if it would be left with none.

    An operation that holds the destination stays, and with no destination one that holds them all.
    """
    paths = outermost(paths)
    while True:
        counts = Counter(path[:-1] for path in paths if len(path) > 1)
        emptied = {
            parent
            for parent, count in counts.items()
            if count == len(node_at(root, parent).children)
            and not (count == len(paths) if destination is None else within(destination, parent))
        }
        if not emptied:
            return paths
        paths = outermost(path[:-1] if path[:-1] in emptied else path for path in paths)


def lifted(scene: Scene, paths: Paths, frame: Array, flat: bool, time: float) -> list[Node]:
    """The nodes, with transforms that keep them in place among flat shapes or solids in `frame`."""
    root, inward = scene.resolve(time).model, np.linalg.inv(frame)
    changes: dict[NodePath, Array] = {}
    nodes = []
    for path in paths:
        node, place = (detached(scene, path, root), path) if flat else as_solid(scene, path, root)
        if place[:-1] not in changes:
            changes[place[:-1]] = inward @ parent_world(root, place)
        if flat and node_at(root, path).flat and not is_planar(changes[place[:-1]]):
            raise Refused(
                "That flat shape lies in another plane, so it would move. Move its solid."
            )
        nodes.append(reparented(node, changes[place[:-1]]))
    return nodes


def retype(scene: Scene, paths: Paths, kind: str, time: float = 0.0, **fields: Any) -> Edit:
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
        fresh = cls(**{**needed_fields(kind), **kept, **fields})
        vars(fresh).update(node._origin())  # It keeps its text and comments, whatever its type.
        return [fresh]

    return Edit(restructured(scene, [], change, time, staying=paths)[0], paths)


def ungroup(scene: Scene, paths: Paths, time: float = 0.0) -> Edit:
    """Put an operation's children in its place. They take on its transform and material.

    They take its name too, if anything refers to that.
    """
    paths = [path for path in outermost(paths) if node_at(scene.model, path).children]
    if not paths:
        raise Refused("Select an operation that has children to ungroup.")
    root = scene.resolve(time).model

    def replacements(path: NodePath, node: Node) -> Iterator[Node]:
        parent = unanchored(node, node_at(root, path))
        transform = transform_of(parent)
        name = node.name if node.name in referred_in(scene) else None
        if name and (not adds(node) or any(child.name or child.mount for child in node.children)):
            raise Refused(f"Other nodes refer to the faces of {name}. Change those fields first.")
        for index in range(len(node.children)):
            child = detached(scene, (*path, index), root)
            placing: dict[str, Any] = {"mount": parent.mount, "attach": parent.attach}
            if child.mount is not None:
                child, placing = reparented(child, local(node_at(root, path))), {}
            elif not transform_of(child):
                child = child.replace(**transform)
            elif needs_of(transform):
                child = wrapped(child, **transform)
            else:
                child = carried(child, local(parent))
            yield child.replace(
                name=name or child.name,
                material=child.material or parent.material,
                hidden=child.hidden or parent.hidden,
                **placing,
            )

    scene, now = restructured(scene, paths, lambda path, node: list(replacements(path, node)), time)
    return Edit(scene, [place for path in paths for place in now[path]])


def make_part(scene: Scene, path: NodePath) -> Edit:
    """Move a subtree under `parts`, and leave a `use` of it in its place."""
    node = node_at(scene.model, path)
    name = unused(title(node), scene.parts)
    transform = transform_of(node) | {"attach": node.attach, "mount": node.mount}
    body = node.replace(name=None, **dict.fromkeys(transform))
    use = NODE_TYPES["use"](part=name, name=node.name, **transform)
    model, _ = spliced(scene.model, [path], lambda *_: [use])
    return Edit(scene.replace(model=model, parts={**scene.parts, name: Part(body)}), [path])


def _alike(first: Any, second: Any) -> bool:
    return (first.kind, first.components) == (second.kind, second.components)
