"""Keeps the fields that name faces true through edits of the tree.

An *entry* is what such a field holds for one purpose: a face, or a pair of faces. A field that
holds a list looks for its names under its own node. A mount takes the nearest that have them.
"""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import cache
from typing import Any

from app.editor.editing import traits
from app.editor.editing.mounts import hosts_of
from app.editor.editing.paths import NodePath, Refused, lineage, node_at, spliced, walk, within
from csg import Node, Scene
from csg.nodes import COMMON_FIELDS, NODE_TYPES
from csg.nodes.naming import names_in, split
from csg.nodes.trees import bottom_up

Entry = tuple[str, ...]
Change = Callable[[Entry, NodePath], Sequence[Entry]]
"""What takes the place of an entry, given the path under which its names are looked for."""

KINDS = ("face_name", "face_names", "face_pairs")


def unused(name: str, taken: Collection[str | None], gap: str = " ") -> str:
    """The name if it is free, or else the name with the lowest number that is."""
    stem, number = re.sub(r"[ _]\d+$", "", name), 1
    while name in taken:
        number += 1
        name = f"{stem}{gap}{number}"
    return name


def referred_to(root: Node) -> frozenset[str]:
    """The names of nodes that the fields in a tree may refer to."""
    for node in bottom_up(root, lambda node: referred_to not in node.cache):
        texts = [text for name in _fields(node.type) for e in entries_of(node, name) for text in e]
        own = frozenset([*texts, *(split(text, ())[0] for text in texts)])
        node.cache[referred_to] = own.union(*(child.cache[referred_to] for child in node.children))
    names: frozenset[str] = root.cache[referred_to]
    return names


def referred_in(scene: Scene) -> frozenset[str]:
    return referred_to(scene.model).union(*(referred_to(p.model) for p in scene.parts.values()))


def names_under(scene: Scene, root: Node) -> Counter[str]:
    """How many nodes have each name in a tree, and in the parts of this file that it places."""
    names, parts, ahead = Counter[str](), dict(scene.parts), [root]
    while ahead:
        ahead += (node := ahead.pop()).children
        if node.name is not None:
            names[node.name] += 1
        if parts and "part" in node.fields and node.get("part") in parts:
            ahead.append(parts.pop(node.get("part")).model)
    return names


def entries_of(node: Node, field: str) -> list[Entry]:
    value = node.get(field) or ()
    items = [value] if isinstance(value, str) else value
    return [(item,) if isinstance(item, str) else item for item in items]


def renamed(scene: Scene, path: NodePath, new: str | None) -> Scene:
    """The scene with a node under another name, wherever it is referred to."""
    model, _ = spliced(scene.model, [path], lambda _, node: [node.replace(name=new)])
    return renamed_in_fields(
        scene, scene.replace(model=model), node_at(scene.model, path).name, new
    )


def renamed_in_fields(before: Scene, after: Scene, old: str | None, new: str | None) -> Scene:
    """One node has been renamed between two scenes. The later, with its references rewritten."""
    if old is None or old == new or old not in referred_in(before):
        return after

    def rewritten(was: Node, now: Node) -> Node:
        def change(entry: Entry, scope: NodePath) -> list[Entry]:
            if (changed := _substituted(entry, {old: new or ""}, known)) == entry:
                return [entry]
            seen, left = names_under(before, node_at(was, scope)), node_at(now, scope)
            if not seen[old] and not scope:  # A mount in a part may be on a node outside it.
                seen, left = known, after.model
            if (others := names_under(after, left)[old]) == seen[old]:
                return [entry]
            if new is None:
                raise Refused(f"It needs a name, since other nodes refer to it as {old}.")
            if seen[new]:
                raise Refused(f"Another node is named {new}, so the name would stand for both.")
            return [entry] * bool(others) + [changed]

        return _rewritten(now, change, was)

    known, parts = names_under(before, before.model), dict(after.parts)
    for name, part in after.parts.items():
        if (model := rewritten(before.parts[name].model, part.model)) is not part.model:
            parts[name] = part.replace(model=model)
    return after.replace(model=rewritten(before.model, after.model), parts=parts)


def with_sides_merged(scene: Scene, polygon: NodePath, merged: Mapping[str, str]) -> Scene:
    """The scene after some named sides of a polygon have become part of others."""
    owners = {node.name for node in lineage(scene.model, polygon) if node.name is not None}
    faces = {f"{owner}.{old}": f"{owner}.{new}" for owner in owners for old, new in merged.items()}

    def change(entry: Entry, scope: NodePath) -> list[Entry]:
        changed = tuple(faces.get(text, text) for text in entry)
        is_corner_gone = len(set(changed)) < len(set(entry))
        return [changed] * (not is_corner_gone) if within(polygon, scope) else [entry]

    return scene.replace(model=_rewritten(scene.model, change)) if faces else scene


def told_apart(scene: Scene, copies: Sequence[Node]) -> list[Node]:
    """Nodes that are about to join a scene, renamed where a reference would take them for others.

    References among them follow.
    """
    wanted = referred_in(scene).union(*map(referred_to, copies))
    if not wanted:
        return list(copies)
    own = dict.fromkeys(name for copy in copies for name in names_in(copy))
    taken, names = names_under(scene, scene.model), dict[str, str]()
    for name in own:
        if name in wanted and name in taken:
            names[name] = unused(name, {*taken, *own, *names.values()}, "_")

    def rename(_: NodePath, node: Node) -> list[Node]:
        return [node.replace(name=names[node.name or ""])]

    found = []
    for copy in copies:
        paths = [path for name in names for path in names_in(copy).get(name, ())]
        copy = spliced(copy, paths, rename)[0]
        found.append(_rewritten(copy, lambda entry, _: [_substituted(entry, names, own)]))
    return found


def pruned(before: Scene, scene: Scene) -> Scene:
    """The edited scene, without the entries for nodes that the edit has taken out of reach."""
    if not referred_to(scene.model):
        return scene
    known = names_under(before, before.model)

    @cache
    def lost(scope: NodePath) -> set[str]:
        return known.keys() - names_under(scene, node_at(scene.model, scope)).keys()

    def change(entry: Entry, scope: NodePath) -> list[Entry]:
        return [entry] * all(split(text, known)[0] not in lost(scope) for text in entry)

    return scene.replace(model=_rewritten(scene.model, change))


@cache
def _fields(kind: str) -> list[str]:
    return [name for name, spec in NODE_TYPES[kind].fields.items() if spec.kind in KINDS]


def _substituted(entry: Entry, names: Mapping[str, str], known: Collection[str]) -> Entry:
    owners = [split(text, known)[0] for text in entry]
    return tuple(names.get(o, o) + text[len(o) :] for o, text in zip(owners, entry, strict=True))


def _holders(root: Node) -> Iterator[NodePath]:
    for path, node in walk(root, referred_to):
        if any(map(node.get, _fields(node.type))):
            yield path


def _rewritten(root: Node, change: Change, named: Node | None = None) -> Node:
    """`named` is the same tree with the names that the entries were written for."""
    changes: dict[NodePath, dict[str, Any]] = {}
    for path in _holders(root):
        node = node_at(root, path)
        for name in _fields(node.type):
            kind, old = node.fields[name].kind, entries_of(node, name)
            scope = (
                hosts_of(named or root, path, old[0][0])[0] if kind == "face_name" and old else path
            )
            if (new := [each for entry in old for each in change(entry, scope)]) == old:
                continue
            items = [entry if kind == "face_pairs" else entry[0] for entry in dict.fromkeys(new)]
            if kind == "face_name" and len(items) != 1:
                raise Refused(f"A node is mounted on {old[0][0]}, and would lose its place.")
            changes.setdefault(path, {})[name] = items[0] if kind == "face_name" else items

    def rewrite(path: NodePath, node: Node) -> list[Node]:
        new = node.replace(**{name: value or None for name, value in changes[path].items()})
        if traits.has_picked_edges(node) and not traits.has_picked_edges(new):
            # With no edge picked it would round them all. Without its edges, a fillet is a union.
            kept = {k: v for k, v in new.given().items() if k in (*COMMON_FIELDS, "children")}
            new = NODE_TYPES["union"](**kept)
            vars(new).update(node._origin())
        return [new]

    return spliced(root, changes, rewrite)[0] if changes else root
