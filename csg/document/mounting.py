"""Resolving `mount` into plain transforms.

A tree is resolved from its leaves up. A mount stays *pending* until it is in a tree that also holds
its face, with nothing pending on the way to either. So a name means the nearest nodes that have it:
those in the same use of a part, or in the same turn of a loop, before any further out.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator

import numpy as np

from csg.attributes.anchors import shares_of
from csg.attributes.records import MOUNT
from csg.base.errors import ModelError, shown
from csg.base.limits import MAX_COPIES
from csg.base.transforms import Rows
from csg.compiler.sdfs import rows_of
from csg.document.anchoring import Written, turns_of, with_children, written
from csg.geometry.triangles import Floats
from csg.nodes import NODE_TYPES, TRANSFORM_FIELDS, Node, naming
from csg.nodes.naming import lineage
from csg.nodes.placing import with_matrix
from csg.nodes.roles import Role
from csg.nodes.sites import Offer, Site, offer_of
from csg.tessellation.faces import NodePath

_KEPT = Role.PART, Role.COPIED, Role.STOCK, Role.LIMIT  # children that keep their faces


class _Waits(Exception):
    """A mount needs the node at `path` to be placed first. With None, it needs a larger tree."""

    def __init__(self, path: NodePath | None) -> None:
        self.path = path


def mounted(root: Node) -> Node:
    """The tree with every mount resolved that can be resolved within it."""
    waiting: dict[NodePath, NodePath | None] = {}
    while True:
        ready: dict[NodePath, list[Site]] = {}
        pending = dict.fromkeys(_pending(root))
        for path in pending:
            needed = waiting.get(path, ())
            if path and needed is not None and (not needed or needed not in pending):
                try:
                    ready[path] = _sites_for(root, path)
                except _Waits as waits:
                    waiting[path] = waits.path
        if not ready:
            return root
        root = _rebuilt(root, ready)


def finished(model: Node) -> Node:
    """The whole model. A mount that is still pending is an error, unless it is hidden."""
    while pending := list(_pending(model)):
        showing = [path for path in pending if not _is_hidden(model, path)]
        blamed = _cause(model, showing[0]) if showing else pending
        if not all(_is_hidden(model, path) for path in blamed):
            raise _unresolved(model, blamed)
        model = mounted(_rebuilt(model, {path: [] for path in blamed}))
    return model


def _pending(root: Node) -> Iterator[NodePath]:
    ahead: list[tuple[Node, NodePath]] = [(root, ())] if MOUNT in root._needs else []
    while ahead:
        node, path = ahead.pop()
        if node.mount is not None:
            yield path
        inner = [(c, (*path, k)) for k, c in enumerate(node.children) if MOUNT in c._needs]
        ahead += reversed(inner)


def _is_hidden(root: Node, path: NodePath) -> bool:
    return any(node.hidden for node in lineage(root, path))


def _sites_for(root: Node, path: NodePath) -> list[Site]:
    """Where the node at `path` goes, in its parent's frame. A hidden one may go nowhere."""
    nodes = lineage(root, path)
    node, names = nodes[-1], naming.names_in(root)
    assert node.mount is not None
    name, face = naming.split(node.mount, names)
    depth, targets = _nearest(nodes, path, names.get(name, []))
    outward = np.eye(4)
    try:
        for level in range(depth, len(path)):
            if not nodes[level].places(path[level]):
                raise _deformed(node, nodes[level])
            if level > depth:
                outward = outward @ _matrix_of(root, nodes[level], path[:level])
        search = _Search(root, path, face)
        for target in targets:
            search.follow(nodes[depth], path[:depth], target[depth:])
        inward = np.asarray(np.linalg.inv(outward), float)
        return [site.moved(inward) for site in search.sites(name)]
    except ModelError:
        if any(each.hidden for each in nodes):
            return []
        raise


def _nearest(
    nodes: list[Node], path: NodePath, named: list[NodePath]
) -> tuple[int, list[NodePath]]:
    """The depth of the nearest ancestor with some of the `named` nodes in it, and those nodes."""
    for depth in reversed(range(len(path))):
        above, index = path[:depth], path[depth]
        size = len(nodes[depth].children) // turns_of(nodes[depth])
        first = index - index % size
        for start, stop in ((*above, first), first + size), (above, len(nodes[depth].children)):
            found = named[bisect_left(named, start) : bisect_left(named, (*above, stop))]
            if found := [each for each in found if each[: len(path)] != path]:
                return depth, found
    raise _Waits(None)


def _matrix_of(root: Node, node: Node, path: NodePath) -> Floats:
    """A node's transform, if it has been placed."""
    if node.mount is not None:
        raise _Waits(path)
    if node.attach is not None:  # Its parent's first child is not whole yet.
        parent = lineage(root, path[:-1])[-1]
        first = path[-1] - path[-1] % (len(parent.children) // turns_of(parent))
        raise _Waits((*path[:-1], first, *next(_pending(parent.children[first]))))
    return _square(node.local_matrix())


class _Search:
    """Gathers the sites that one mount names, in the frame of an ancestor's children."""

    def __init__(self, root: Node, path: NodePath, face: str | None) -> None:
        self.root, self.path, self.face = root, path, face
        self.node = lineage(root, path)[-1]
        self.offers: list[Offer] = []
        self.found: list[Site] = []

    def follow(self, node: Node, path: NodePath, way: NodePath) -> None:
        """Go from the ancestor to a named node."""
        frames = [np.eye(4)]
        for step, index in enumerate(way):
            if node.children[index].flat:
                return self._take(node, path, frames, way[step:])
            frames = self._within(node, path, index, frames)
            node, path = node.children[index], (*path, index)
        count = len(self.found)
        for cutters in False, True:
            if len(self.found) == count:
                self._gather(node, path, frames, cutters)

    def _within(self, node: Node, path: NodePath, index: int, frames: list[Floats]) -> list[Floats]:
        """The frames of a child. A node that also holds the mounted one copies them both."""
        if not (places := node.places(index)):
            raise _deformed(self.node, node)
        if len(frames) * len(places) > MAX_COPIES:
            message = f"that face has more than {MAX_COPIES:,} copies, which is the limit"
            raise ModelError(message, self.node, "mount")
        own = _matrix_of(self.root, node.children[index], (*path, index))
        if self.path[: len(path)] == path:
            return [frame @ own for frame in frames]
        return [frame @ _square(place) @ own for frame in frames for place in places]

    def _gather(self, node: Node, path: NodePath, frames: list[Floats], cutters: bool) -> None:
        """Take the faces under a named node, apart from those of the nodes that are mounted."""
        ahead, count = [(node, path, frames)], len(self.found)
        keepers = []
        while ahead:
            node, path, frames = ahead.pop()
            if not (node.children and (node.only_trims or node.role_of(0) in _KEPT)):
                self._take(node, path, frames)
                continue
            keepers += [(node, path, frames)] * node.only_trims
            for index, child in reversed(list(enumerate(node.children))):
                is_mounted = child.mount is not None or written(child).frame is not None
                if not (
                    child.hidden or is_mounted or (node.role_of(index) is Role.CUTTER) > cutters
                ):
                    ahead.append((child, (*path, index), self._within(node, path, index, frames)))
        # A shell or a chamfer also has faces of its own.
        for node, path, frames in keepers if cutters and len(self.found) == count else ():
            if MOUNT not in node._needs or self.path[: len(path)] != path:
                self._take(node, path, frames)

    def _take(self, node: Node, path: NodePath, frames: list[Floats], below: NodePath = ()) -> None:
        if inner := next(filter(None, _pending(node)), None):
            raise _Waits(path + inner)
        self.offers.append(offer := offer_of(node, below, self.face))
        self.found += [site.moved(frame) for frame in frames for site in offer.sites]

    def sites(self, name: str) -> list[Site]:
        if self.found and self.face is not None:
            return self.found
        flat = {each for offer in self.offers for each in offer.flat_names}
        curves = {kind for offer in self.offers for kind in offer.curves}
        if self.face is None:
            cause = f"mount needs one flat face of {shown(name)}."
        elif curves:
            kind = "curved" if curves & {"other"} else f"a {min(curves)}"
            cause = f"mount needs a flat face, but {shown(self.node.mount)} is {kind}."
        elif self.offers and all(offer.is_endless for offer in self.offers):
            message = f"cannot mount on {shown(self.node.mount)}: an endless face has no centre"
            raise ModelError(message, self.node, "mount")
        else:
            cause = f"{shown(name)} has no face {shown(self.face)}."
        hint = (
            naming.offer_faces(name, flat, "Its flat faces are")
            if flat
            else " It has no flat face."
        )
        raise ModelError(cause + hint, self.node, "mount")


def _deformed(node: Node, warp: Node) -> ModelError:
    message = f"mount cannot reach {shown(node.mount)} through the {warp.type}"
    return ModelError(f"{message}. Put both nodes inside it, or both outside.", node, "mount")


def _rebuilt(root: Node, ready: dict[NodePath, list[Site]]) -> Node:
    """The tree with some nodes on their sites."""
    changed: dict[NodePath, dict[int, Node]] = {}
    paths = {path[:depth] for path in ready for depth in range(len(path) + 1)}
    for path in sorted(paths, key=len, reverse=True):
        node = lineage(root, path)[-1]
        if new := changed.get(path):
            node = with_children(node, [new.get(k, old) for k, old in enumerate(node.children)])
        node = _placed(node, ready[path]) if path in ready else node
        changed.setdefault(path[:-1] if path else (-1,), {})[path[-1] if path else 0] = node
    return changed[-1,][0]


def _placed(node: Node, sites: list[Site]) -> Node:
    """A copy on each site. Several make a union, whose own transform is that of the first."""
    bare = node.replace(mount=None, attach=None)
    if not sites:
        bare.cache[Written] = written(node)
        return bare
    x, y, z = shares_of(node.attach or (0, 0, 0))
    if z:
        message = "a face has no top or bottom. Its Y runs from front to back, and on a wall is up."
        raise ModelError(message, node, "attach")
    points = [(x * site.half[0], y * site.half[1], 0.0) for site in sites]
    own = np.array([_square(node.local_matrix())] * len(sites))
    own[:, :3, 3] += points
    first, *others = np.array([site.frame for site in sites]) @ own
    if others:
        copy = bare.replace(name=None, hidden=False, **dict.fromkeys(TRANSFORM_FIELDS))
        places = np.linalg.inv(first) @ others
        copies = [copy, *(with_matrix(copy, rows_of(place[:3])) for place in places)]
        if turns_of(node) > 1:
            for each in copies:
                each.cache[Written] = written(node)
        bare = NODE_TYPES["union"](children=copies, name=node.name, hidden=node.hidden)
    result = with_matrix(bare, rows_of(first[:3]))
    point = float(points[0][0]), float(points[0][1]), 0.0
    result.cache[Written] = written(node)._replace(
        attach=point, frame=rows_of(sites[0].frame[:3]), copies=len(sites)
    )
    return result


def _cause(model: Node, path: NodePath) -> list[NodePath]:
    """The mount with an unknown name that this one waits for, or else the circle of mounts."""
    chain = [path]
    while True:
        try:
            _sites_for(model, chain[-1])
        except _Waits as waits:
            if waits.path in chain:
                return chain[chain.index(waits.path) :]
            if waits.path is not None:
                chain.append(waits.path)
                continue
        return chain[-1:]


def _unresolved(model: Node, paths: list[NodePath]) -> ModelError:
    nodes, names = [lineage(model, path)[-1] for path in paths], naming.names_in(model)
    node = nodes[0]
    assert node.mount is not None
    name, _ = naming.split(node.mount, names)
    others = [
        each
        for each, places in names.items()
        if any(place[: len(path)] != path for place in places for path in paths[:1])
        and each not in {node.name for node in nodes}
    ]
    if name not in names:
        message = f"no node is named {shown(name)}.{naming.offer_names(name, others)}"
        return ModelError(message, node, "mount")
    steps = [f"{shown(n.name) if n.name else f'this {n.type}'} is on {n.mount}" for n in nodes]
    hint = f" Mount one of them on {naming.listed(others)}, or on nothing." if others else ""
    return ModelError(f"mounts go round in a circle: {', and '.join(steps)}.{hint}", node, "mount")


def _square(rows: Rows) -> Floats:
    return np.array([*rows, (0, 0, 0, 1)], float)
