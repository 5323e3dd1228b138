"""From a document to plain values: params, time, names, parts, loops, anchors and mounts.

Each node knows what its subtree depends on (`_needs`). A subtree that needs nothing is its own
resolution. Any other remembers its last resolution with the values that went into it. So an
edit, or a new time, rebuilds only the nodes that it reaches, and the compiler's caches hold.
"""

from __future__ import annotations

import math
import warnings
from typing import Any, TypeVar

from csg.attributes import Text
from csg.attributes.records import ATTACH, FILES, LOOP, MOUNT, PARTS, restore
from csg.base.collector import collector_paused
from csg.base.errors import ModelError, ModelWarning, shown
from csg.base.limits import MAX_NODES, MAX_USE_DEPTH
from csg.document.anchoring import Written, anchored, attached, refuse_attach
from csg.document.document import Document
from csg.document.mounting import finished, mounted
from csg.document.parts import Library
from csg.document.scopes import Scope
from csg.nodes import NODE_TYPES, Node
from csg.nodes.reuse import Each, Part, Use
from csg.nodes.trees import bottom_up

_Document = TypeVar("_Document", bound=Document)
_AROUND = ("camera", "lights", "environment", "animation", "render")


def resolve_solid(scene: _Document, time: float = 0.0) -> _Document:
    """The resolved document, whose model must be a solid."""
    resolved = resolve(scene, time)
    if resolved.model.flat:
        message = "the model is flat. Make a solid of it with extrude, revolve or sweep."
        raise ModelError(message, resolved.model)
    return resolved


def resolve(scene: _Document, time: float = 0.0) -> _Document:
    if not math.isfinite(time):
        raise ModelError(f"the time must be a finite number, not {shown(time)}")
    state = scene.__dict__
    if state.get("_is_resolved"):
        return scene
    library = Library(scene)
    last_key, last = state.get("_resolved", (None, None))
    if last_key == (time, Scope.generation) and not library.files:
        return last  # type: ignore[no-any-return]
    resolver = _Resolver(library, time)
    scope = Scope(scene, float(time), resolver.files)
    with collector_paused():
        if LOOP in scene._needs or any(LOOP in each._needs for each in library.files.values()):
            resolver.count(scene.model, scope)
        model = resolver.tree(scene.model, scope)
        model = finished(model)
    refuse_attach(model)
    around = {name: scope.field(scene, name) for name in _AROUND}
    resolved = scene.replace(
        model=model, params=scope.params, materials=scope.materials, parts=None, **around
    )
    if last is not None and last.model is model and last == resolved:
        resolved = last
    # It goes to other processes, which have no use for the file's text.
    resolved.__dict__.update(_is_resolved=True, _original=None)
    state["_resolved"] = (time, Scope.generation), resolved
    return resolved


def check_document(scene: Document) -> None:
    """Try everything at time 0, and look for unknown names in the parts that are not in use."""
    resolve(scene)
    for name, part in scene.parts.items():
        known = {"t", *scene.params, *part.params}
        if any(need.isidentifier() and need not in known for need in part._needs):
            resolve(scene.replace(model=Use(part=name)))
    _warn_of_spelled_params(scene)


def _warn_of_spelled_params(scene: Document) -> None:
    """Warn where a text spells the name of a text param that nothing reads.

    `text: label` gives the word "label" itself, where `text: {param: label}` was probably meant.
    """
    owners: list[Document | Part] = [scene, *scene.parts.values()]
    for owner in owners:
        params = {**scene.params, **owner.params}
        idle = {name for name in params if params[name].text is not None} - scene._needs
        for node in bottom_up(owner.model) if idle else ():
            for name, spec in node.fields.items():
                if isinstance(spec, Text) and spec.from_param and (word := node.get(name)) in idle:
                    hint = f"For the param's value, write {name}: {{param: {word}}}"
                    message = f"{node.place}: this {name} is the word {shown(word)}. {hint}"
                    warnings.warn(message, ModelWarning, stacklevel=1)


class _Resolver:
    def __init__(self, library: Library, time: float) -> None:
        self.library = library
        animated = any("t" in scene._needs for scene in library.files.values())
        self.files = library.files, time if animated else None
        self.placed: dict[Any, Node] = {}

    def tree(self, root: Node, scope: Scope, is_hidden: bool = False) -> Node:
        done: dict[int, Node] = {}
        keys = scope.keys

        def stale(node: Node) -> bool:
            if not (needs := node._needs):
                return False
            last = node.__dict__.get("_resolved")
            if last and last[0] == keys[needs]:
                keys[needs], done[id(node)] = last  # its siblings' keys now match by identity
            elif not is_hidden and node.hidden is not False and _is_switched_off(node, scope):
                done[id(node)] = self.switched_off(node, scope)
            elif isinstance(node, Each):
                done[id(node)] = self.node(node, self.copies(node, scope), scope)
            else:
                return True
            return False

        for node in bottom_up(root, stale):
            children = tuple([done.get(id(child), child) for child in node.children])
            children = attached(children) if ATTACH in node._needs else children
            done[id(node)] = self.node(node, children, scope)
        return done.get(id(root), root)

    def copies(self, loop: Each, scope: Scope) -> tuple[Node, ...]:
        """The children of every copy, in order. With no copies, the first is there but hidden."""
        count = scope.field(loop, "count")
        if not count:
            first = scope.numbered(loop.index, 0)
            return tuple(self.switched_off(c.replace(hidden=True), first) for c in loop.children)
        found: list[Node] = []
        for number in range(count):
            inner = scope.numbered(loop.index, number)
            try:
                found += attached(tuple([self.tree(child, inner) for child in loop.children]))
            except ModelError as error:
                if any(loop.index in child._needs for child in loop.children):
                    error.message += f"\n  where {loop.index} is {number}"
                raise
        return tuple(found)

    def count(self, root: Node, scope: Scope, loops: int = 0) -> int:
        """How many nodes a tree will have. Too many are refused here, before any is made."""
        total, ahead = root._count, [root]
        while ahead:
            node = ahead.pop()
            if isinstance(node, Each | Use):
                total += self._added_by(node, scope, loops)
                _check_count(total, node)
            elif not node._needs.isdisjoint((LOOP, PARTS, FILES)):
                ahead += node.children
        return total

    def _added_by(self, node: Each | Use, scope: Scope, loops: int) -> int:
        try:
            if isinstance(node, Use):
                model, scope = self.entered(node, scope.field(node, "with"), scope)
            else:
                count = scope.field(node, "count")
        except ModelError:
            return 0  # resolving reports it, unless the node is hidden
        if isinstance(node, Use):
            return self.count(model, scope, loops)
        if loops >= MAX_USE_DEPTH:
            message = f"loops are nested more than {MAX_USE_DEPTH} deep, which is the limit"
            raise ModelError(message, node)
        size = node._count - 1
        _check_count(count * size, node)
        needs = frozenset[str]().union(*(child._needs for child in node.children))
        varies = node.index in needs and not needs.isdisjoint((LOOP, PARTS, FILES))
        total = 0
        for number in range(max(count, 1) if varies else 1):
            inner = scope.numbered(node.index, number)
            total += sum(self.count(child, inner, loops + 1) for child in node.children)
            _check_count(total, node)
        return total * (1 if varies else max(count, 1)) - size

    def switched_off(self, node: Node, scope: Scope) -> Node:
        """Resolve a node that a formula hides, or give an empty hidden node if that fails.

        Such a node may have impossible sizes: that is often why it is hidden.
        """
        try:
            return self.tree(node, scope, is_hidden=True)
        except ModelError:
            return NODE_TYPES["union"](name=node.name, hidden=True)

    def node(self, node: Node, children: tuple[Node, ...], scope: Scope) -> Node:
        state = scope.state(node)
        cls = type(node)
        if isinstance(node, Use):
            cls, children = NODE_TYPES["union"], (self.body(node, state.pop("with", {}), scope),)
            state = {key: value for key, value in state.items() if key not in ("part", "file")}
        loop = restore(Each, state) if isinstance(node, Each) else None
        if loop:
            cls = NODE_TYPES["union"]
            state = {key: value for key, value in state.items() if key not in ("count", "index")}
        if children:
            state["children"] = children
        resolved: Node = restore(cls, state)
        if loop:
            resolved.cache[Written] = Written(loop)
        if MOUNT in resolved._needs:
            resolved = mounted(resolved)
        if resolved.anchor is not None:
            resolved = anchored(resolved)
        last = node.__dict__.get("_resolved")
        if last is not None and _same(last[1], resolved):
            if Written in resolved.cache:
                last[1].cache[Written] = resolved.cache[Written]
            resolved = last[1]
        node.__dict__["_resolved"] = scope.keys[node._needs], resolved
        return resolved

    def body(self, use: Use, arguments: Any, scope: Scope) -> Node:
        scene, part = self.library.target(use, scope.scene)
        outer = scope.top if use.file is None else None
        key = id(scene), id(part), outer, arguments or None
        if key not in self.placed:
            try:
                self.placed[key] = self.tree(*self.entered(use, arguments, scope))
                refuse_attach(self.placed[key])
            except ModelError as error:
                raise _by_way_of(error, use) from None
        return self.placed[key]

    def entered(self, use: Use, arguments: Any, scope: Scope) -> tuple[Node, Scope]:
        """The model that a use places, and the names that it sees."""
        scene, part = self.library.target(use, scope.scene)
        if part is None:
            return scene.model, Scope(scene, scope.time, self.files, arguments, use)
        outer = scope.top if use.file is None else Scope(scene, scope.time, self.files)
        return part.model, outer.inside(part, arguments, use)


def _check_count(count: int, node: Node) -> None:
    if count > MAX_NODES:
        message = f"with its loops written out the model has more than {MAX_NODES:,} nodes"
        raise ModelError(f"{message}, which is the limit", node)


def _is_switched_off(node: Node, scope: Scope) -> bool:
    return not isinstance(node.hidden, bool) and bool(scope.field(node, "hidden"))


def _same(first: Node, second: Node) -> bool:
    if len(first.children) != len(second.children):
        return False
    pairs = zip(first.children, second.children, strict=True)
    return all(a is b for a, b in pairs) and first == second


def _by_way_of(error: ModelError, use: Use) -> ModelError:
    if use.place is not None and error._start not in (None, use.place):
        error.message += f"\n  in {shown(use.part or use.file)}, used at {use.place}"
    return error
