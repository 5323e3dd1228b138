"""Places in a tree. A path is the child indices that lead from the root to a node."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from csg.document.anchoring import Written, written
from csg.nodes import NODE_TYPES, TRANSFORM_FIELDS, Node
from csg.nodes.roles import Role

NodePath = tuple[int, ...]


class Refused(ValueError):
    """An edit that makes no sense, with the reason in the user's words."""


def lineage(root: Node, path: NodePath) -> list[Node]:
    """The nodes from the root down to the one at the path, in a written or a resolved tree."""
    nodes = [root]
    for index in path:
        nodes.append(child_of(nodes[-1], index))
    return nodes


def child_of(node: Node, index: int) -> Node:
    """Where a mount has resolved a child to several copies, the first stands for them all."""
    child = node.children[index]
    if not child.children or (own := written(child)).copies == 1:
        return child
    if child_of not in child.cache:
        placing = {name: child.get(name) for name in ("name", "hidden", *TRANSFORM_FIELDS)}
        first = child.cache[child_of] = child.children[0].replace(**placing)
        first.cache[Written] = own
    found: Node = child.cache[child_of]
    return found


def node_at(root: Node, path: NodePath) -> Node:
    return lineage(root, path)[-1]


def existing(root: Node, path: NodePath) -> NodePath:
    """The longest prefix of a path that exists in the tree."""
    for depth, index in enumerate(path):
        if index >= len(root.children):
            return path[:depth]
        root = root.children[index]
    return path


def within(path: NodePath, ancestor: NodePath) -> bool:
    return path[: len(ancestor)] == ancestor


def outermost(paths: Iterable[NodePath]) -> list[NodePath]:
    """The paths that lie within no other, in the order given."""
    given = dict.fromkeys(paths)
    kept: list[NodePath] = []
    for path in sorted(given):
        if kept and within(path, kept[-1]):
            del given[path]
        else:
            kept.append(path)
    return list(given)


def beside(root: Node, path: NodePath) -> list[NodePath]:
    """The siblings of a node, and those of each of its ancestors."""
    return [
        (*path[:depth], index)
        for depth, parent in enumerate(lineage(root, path)[:-1])
        for index in range(len(parent.children))
        if index != path[depth]
    ]


def walk(
    root: Node, wanted: Callable[[Node], object] = lambda node: True
) -> Iterator[tuple[NodePath, Node]]:
    """Every node in the order of the file, but for those beneath one that is not wanted."""
    ahead: list[tuple[NodePath, Node]] = [((), root)]
    while ahead:
        path, node = ahead.pop()
        yield path, node
        if (children := node.children) and wanted(node):
            ahead += [((*path, i), children[i]) for i in range(len(children) - 1, -1, -1)]


def solid_of(resolved_root: Node, path: NodePath) -> NodePath:
    """The node itself if it is a solid, or else the extrude or the like that makes one of it."""
    nodes = lineage(resolved_root, path)
    while len(nodes) > 1 and nodes[-1].flat:
        nodes.pop()
    return path[: len(nodes) - 1]


def holds_flats(resolved_root: Node, path: NodePath) -> bool:
    """Whether the node's children are flat shapes, or would have to be."""
    for node in reversed(lineage(resolved_root, path)):
        if node.takes != "either":
            return node.takes == "flat"
    return False


def cuts(root: Node, path: NodePath) -> bool:
    """Whether the node is one of those that its parent takes away."""
    return bool(path) and node_at(root, path[:-1]).role_of(path[-1]) is Role.CUTTER


def is_cutter(root: Node, path: NodePath) -> bool:
    """Whether the node takes material away, or limits it, instead of adding some."""
    return any(
        node.role_of(index) in (Role.CUTTER, Role.LIMIT)
        for node, index in zip(lineage(root, path), path, strict=False)
    )


def spliced(
    root: Node, paths: Iterable[NodePath], change: Callable[[NodePath, Node], Sequence[Node]]
) -> tuple[Node, dict[NodePath, list[NodePath]]]:
    """Put any number of nodes in place of each of some nodes, in one pass.

    Also returns where each one's replacements now are. `change` sees a node after its own
    descendants have been changed. A root that becomes none or several gets a union.
    """
    targets = set(paths)
    affected: dict[NodePath, Node] = {(): root}
    for path in targets:
        known = len(path)
        while path[:known] not in affected:
            known -= 1
        for depth in range(known, len(path)):
            affected[path[: depth + 1]] = affected[path[:depth]].children[path[depth]]

    below: dict[NodePath, dict[int, Sequence[Node]]] = {}
    slots: dict[NodePath, range] = {}
    for path in sorted(affected, key=len, reverse=True):
        node = affected[path]
        if changes := below.pop(path, None):
            children: list[Node] = []
            done = 0
            for index in sorted(changes):
                children += node.children[done:index]
                slots[(*path, index)] = range(len(children), len(children) + len(changes[index]))
                children += changes[index]
                done = index + 1
            node = node.replace(children=(*children, *node.children[done:]))
        nodes = change(path, node) if path in targets else [node]
        if path:
            below.setdefault(path[:-1], {})[path[-1]] = nodes

    now: dict[NodePath, list[NodePath]] = {(): [()]}
    if len(nodes) != 1:
        now[()] = [(index,) for index in range(len(nodes))]
        nodes = [NODE_TYPES["union"](children=nodes)]
    for path in sorted(slots, key=len):
        now[path] = [(*parent, index) for parent in now[path[:-1]][:1] for index in slots[path]]
    return nodes[0], {path: now[path] for path in targets}


def followed(old: Node, new: Node, path: NodePath) -> NodePath | None:
    """Guess a node's path after an edit. Folds and isolation use it, where a miss is harmless."""
    found: list[int] = []
    for depth, index in enumerate(path):
        if old is new:
            return (*found, *path[depth:])
        if index >= len(old.children):
            return None
        child, others = old.children[index], new.children
        if index >= len(others) or others[index] is not child:
            same = [place for place, other in enumerate(others) if other is child]
            if not same and len(others) != len(old.children):
                before = set(map(id, old.children))
                same = [
                    place
                    for place, other in enumerate(others)
                    if id(other) not in before and other.type == child.type
                ]
                if not same:
                    return None
            index = same[0] if same else index
        found.append(index)
        old, new = child, others[index]
    return tuple(found)
