"""From a document to plain values: params, time, names of materials and files, and `use`.

Each node knows what its subtree depends on (`_needs`). A subtree that needs nothing is its own
resolved form. Any other remembers its last resolved form with the values that went into it. So an
edit, or a new time, rebuilds only the nodes that it reaches, and the compiler's caches hold.
"""

from __future__ import annotations

import math
import warnings
from typing import Any, TypeVar

from csg.attributes import Text
from csg.attributes.records import restore
from csg.base.collector import collector_paused
from csg.base.errors import ModelError, ModelWarning, shown
from csg.document.document import Document
from csg.document.parts import Library
from csg.document.scopes import Scope
from csg.nodes import NODE_TYPES, Node
from csg.nodes.reuse import Part, Use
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
    last_time, last = state.get("_resolved", (None, None))
    if last_time == time and not library.files:
        return last  # type: ignore[no-any-return]
    resolver = _Resolver(library, time)
    scope = Scope(scene, float(time), resolver.files)
    with collector_paused():
        model = resolver.tree(scene.model, scope)
    around = {name: scope.field(scene, name) for name in _AROUND}
    resolved = scene.replace(
        model=model, params=scope.params, materials=scope.materials, parts=None, **around
    )
    if last is not None and last.model is model and last == resolved:
        resolved = last
    resolved.__dict__["_is_resolved"] = True
    state["_resolved"] = time, resolved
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
            else:
                return True
            return False

        for node in bottom_up(root, stale):
            children = tuple([done.get(id(child), child) for child in node.children])
            done[id(node)] = self.node(node, children, scope)
        return done.get(id(root), root)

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
        if children:
            state["children"] = children
        resolved: Node = restore(cls, state)
        last = node.__dict__.get("_resolved")
        if last is not None and _same(last[1], resolved):
            resolved = last[1]
        node.__dict__["_resolved"] = scope.keys[node._needs], resolved
        return resolved

    def body(self, use: Use, arguments: Any, scope: Scope) -> Node:
        scene, part = self.library.target(use, scope.scene)
        outer = scope.top if use.file is None else None
        key = id(scene), id(part), outer, arguments or None
        if key not in self.placed:
            try:
                if part is None:
                    inner = Scope(scene, scope.time, self.files, arguments, use)
                else:
                    inner = (outer or Scope(scene, scope.time, self.files)).inside(
                        part, arguments, use
                    )
                self.placed[key] = self.tree((part or scene).model, inner)
            except ModelError as error:
                raise _by_way_of(error, use) from None
        return self.placed[key]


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
