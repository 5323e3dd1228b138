"""What the editor must know of mounted nodes: where their faces are, and which paths show them."""

from collections.abc import Iterable

from app.editor.editing.paths import NodePath, walk
from csg import Node
from csg.attributes.records import MOUNT, needs_of
from csg.document.anchoring import written
from csg.nodes.naming import names_in, split


def has_mounts(root: Node) -> bool:
    return MOUNT in needs_of(root)


def mounted_in(root: Node) -> list[NodePath]:
    return [path for path, node in walk(root, has_mounts) if node.mount is not None]


def hosts_of(root: Node, path: NodePath, mount: str) -> tuple[NodePath, list[NodePath]]:
    """The nearest ancestor that holds nodes of the name in a mount, and those nodes.

    There are none if the name is within a part.
    """
    names = names_in(root)
    named = [p for p in names.get(split(mount, names)[0], ()) if p[: len(path)] != path]
    for depth in reversed(range(len(path))):
        if found := [p for p in named if p[:depth] == path[:depth]]:
            return path[:depth], found
    return (), []


def shown_paths(resolved_root: Node, paths: Iterable[NodePath]) -> tuple[NodePath, ...]:
    """Where some written nodes are in the resolved tree: once for each copy that a mount makes."""
    shown: list[NodePath] = []
    for path in paths:
        found = [(NodePath(), resolved_root)]
        for index in path:
            if found and written(found[0][1]).copies > 1:
                found = [
                    ((*p, k), copy) for p, node in found for k, copy in enumerate(node.children)
                ]
            found = [((*p, index), n.children[index]) for p, n in found if index < len(n.children)]
        shown += [place for place, _ in found]
    return tuple(shown)


def written_path(resolved_root: Node, shown: NodePath) -> NodePath:
    """The reverse of `shown_paths`."""
    node, path = resolved_root, NodePath()
    for index in shown:
        if index >= len(node.children):
            break
        path += (index,) * (written(node).copies == 1)
        node = node.children[index]
    return path
