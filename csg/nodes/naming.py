"""Finding the faces that `NODE.FACE`, or `NODE` alone, stands for."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from csg.base.errors import ModelError, Trail, shown, suggestion
from csg.nodes.base import Node
from csg.tessellation.faces import Face, Label, NodePath

_LISTED = 12  # names in one message


class Reference(NamedTuple):
    """A face's name as it is written, looked up in one tree."""

    paths: tuple[NodePath, ...]  # of the nodes that have its first part for a name
    face: str | None

    def covers(self, faces: Sequence[Face]) -> NDArray[np.bool_]:
        """Which faces come from those nodes, and have that name."""
        paths, depths = set(self.paths), set(map(len, self.paths))
        found = [
            any(
                self.face in (None, name) and any(path[:depth] in paths for depth in depths)
                for path, name in face.labels
            )
            for face in faces
        ]
        return np.array(found, bool)


def names_in(root: Node) -> dict[str, list[NodePath]]:
    """The paths of the named nodes in a tree, its root and hidden nodes included."""
    if names_in not in root.cache:
        found: dict[str, list[NodePath]] = {}
        ahead: list[tuple[Node, NodePath]] = [(root, ())]
        while ahead:
            node, path = ahead.pop()
            if node.name is not None:
                found.setdefault(node.name, []).append(path)
            ahead += [
                (child, (*path, index))
                for index, child in reversed(list(enumerate(node.children)))
                if child.children or child.name is not None
            ]
        root.cache[names_in] = found
    names: dict[str, list[NodePath]] = root.cache[names_in]
    return names


def split(text: str, names: Iterable[str]) -> tuple[str, str | None]:
    """The node's name and the face's. A node's name may itself hold dots."""
    node, dot, face = text.rpartition(".")
    return (node, face) if dot and text not in names else (text, None)


def look_up(root: Node, text: str) -> Reference:
    names = names_in(root)
    node, face = split(text, names)
    return Reference(tuple(names.get(node, ())), face)


def without_names(root: Node, value: Any) -> Any:
    """A list of faces, or of pairs of them, in terms that renaming a node does not change."""
    if isinstance(value, str):
        return look_up(root, value)
    return [without_names(root, item) for item in value]


def lineage(root: Node, path: NodePath) -> list[Node]:
    nodes = [root]
    for index in path:
        nodes.append(nodes[-1].children[index])
    return nodes


def select(root: Node, faces: Sequence[Face], text: str, field: Trail) -> NDArray[np.bool_] | None:
    """Which of the faces under a node a name in one of its fields stands for.

    It is None if the named nodes are all hidden, so that a param can switch a feature off.
    """
    reference = look_up(root, text)
    name, face = split(text, names_in(root))
    if not reference.paths:
        known = [other for other in names_in(root) if other != root.name]
        message = f"no node under this {root.type} is named {shown(name)}."
        raise ModelError(message + offer_names(name, known), root, field)
    if all(any(node.hidden for node in lineage(root, path)[1:]) for path in reference.paths):
        return None
    if (found := reference.covers(faces)).any():
        return found
    own = np.flatnonzero(reference._replace(face=None).covers(faces)).tolist()
    if face is None or not len(own):
        message = f"no face of {shown(name)} is left here: it is all inside or cut away"
        raise ModelError(message, root, field)
    known = [label.name for number in own for label in faces[number].labels]
    message = f"{shown(name)} has no face {shown(face)} here.{offer_faces(name, known)}"
    raise ModelError(message, root, field)


def offer_names(name: str, known: Sequence[str]) -> str:
    if not known:
        return " Give the node a 'name', and write its face as NAME.top, say."
    near = suggestion(name, known)
    return (near if near.startswith(" Did") else "") + f" The names are {listed(known)}."


def offer_faces(name: str, faces: Iterable[str], lead: str = "Its faces are") -> str:
    return f" {lead} {listed(f'{name}.{face}' for face in faces)}."


def listed(names: Iterable[str]) -> str:
    distinct = sorted(set(names))
    more = f" and {len(distinct) - _LISTED} more" if len(distinct) > _LISTED else ""
    return ", ".join(distinct[:_LISTED]) + more


def name_of(root: Node, label: Label) -> str:
    """`NODE.FACE` with the nearest name above the face. With none, NODE is a type in brackets."""
    path, name = label
    nodes = lineage(root, path)
    owner = next((node.name for node in reversed(nodes) if node.name is not None), None)
    return f"{f'({nodes[-1].type})' if owner is None else owner}.{name}"
