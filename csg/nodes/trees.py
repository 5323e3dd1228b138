"""Whole-tree work with explicit stacks, since a model may be thousands of nodes deep."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

from csg.attributes.records import restore
from csg.base.errors import ModelError
from csg.base.limits import MAX_DEPTH
from csg.syntax.containers import canonical

if TYPE_CHECKING:
    from csg.nodes.base import Node

_DESCRIBED_NODES = 200


def bottom_up(root: Node, wanted: Callable[[Node], Any] = lambda node: True) -> Iterator[Node]:
    """Each distinct node once, children first. Subtrees that are not wanted are passed over."""
    seen = {id(root)}
    stack = [(root, iter(root.children))] if wanted(root) else []
    while stack:
        for child in stack[-1][1]:
            if id(child) not in seen and wanted(child):
                seen.add(id(child))
                if child.children:
                    stack.append((child, iter(child.children)))
                    break
                yield child
        else:
            yield stack.pop()[0]


def _own(node: Node) -> dict[str, Any]:
    fields = node.given()
    fields.pop("children", None)
    return fields


def equal(first: Node, second: Node) -> bool:
    pairs = [(first, second)]
    while pairs:
        a, b = pairs.pop()
        if a is b:
            continue
        if type(a) is not type(b) or a._count != b._count or len(a.children) != len(b.children):
            return False
        if _own(a) != _own(b):
            return False
        pairs.extend(zip(a.children, b.children, strict=True))
    return True


def hashed(root: Node) -> int:
    for node in bottom_up(root, lambda node: "_hash" not in node.__dict__):
        below = [child.__dict__["_hash"] for child in node.children]
        node.__dict__["_hash"] = hash((node.type, *_own(node).items(), *below))
    return int(root.__dict__["_hash"])


def described(root: Node) -> str:
    """The calls that would build the tree, cut short if it is large."""
    out: list[str] = []
    ahead: list[Node | str] = [root]
    budget = _DESCRIBED_NODES
    while ahead:
        item = ahead.pop()
        if isinstance(item, str):
            out.append(item)
        elif (budget := budget - 1) < 0:
            out.append("...")
        else:
            parts: list[Node | str] = list(item.children[:budget])
            parts += ["..."] * (len(parts) < len(item.children))
            parts += [f"{k}{'_' * (k == 'with')}={v!r}" for k, v in _own(item).items()]
            out.append(f"{item.type}(")
            ahead.append(")")
            for index in reversed(range(len(parts))):
                ahead += [parts[index], ", "] if index else [parts[index]]
    return "".join(out)


def pack(root: Node) -> list[tuple[type[Node], dict[str, Any]]]:
    """A flat list for pickle, in which children are indices of earlier entries."""
    rows: list[tuple[type[Node], dict[str, Any]]] = []
    index: dict[int, int] = {}
    for node in bottom_up(root):
        state = node._lasting()
        if node.children:
            state["children"] = [index[id(child)] for child in node.children]
        index[id(node)] = len(rows)
        rows.append((type(node), state))
    return rows


def unpack(rows: list[tuple[type[Node], dict[str, Any]]]) -> Node:
    nodes: list[Node] = []
    for cls, state in rows:
        if "children" in state:
            state = state | {"children": tuple([nodes[index] for index in state["children"]])}
        nodes.append(restore(cls, state))
    return nodes[-1]


def _children_key(data: dict[Any, Any]) -> str | None:
    if "children" in data:
        return "children" if isinstance(data["children"], list | tuple) else None
    for key, value in data.items():
        holds_nodes = isinstance(value, list) and value and isinstance(value[0], dict)
        if holds_nodes and canonical(str(key)) == "children":
            return str(key)
    return None


def build(root: dict[Any, Any], make: Callable[[dict[Any, Any]], Node]) -> Node:
    """A tree from nested mappings. A mapping that appears twice (an alias) is built once."""
    built: dict[int, Node] = {}

    def opened(data: dict[Any, Any], key: str | None) -> tuple[Any, Any, Iterator[Any]]:
        return data, key, iter(data[key] if key else ())

    stack = [opened(root, _children_key(root))]
    while stack:
        data, key, children = stack[-1]
        for child in children:
            if isinstance(child, dict) and id(child) not in built:
                if below := _children_key(child):
                    stack.append(opened(child, below))
                    break
                built[id(child)] = make(child)
        else:
            stack.pop()
            ready = data
            if key:
                ready = data.copy()
                ready[key] = _replaced(data[key], built)
            built[id(data)] = make(ready)
        if len(stack) > MAX_DEPTH:
            message = f"nodes are nested more than {MAX_DEPTH:,} deep, which is the limit"
            raise ModelError(message, getattr(data, "place", None))
    return built[id(root)]


def _replaced(children: Any, built: dict[int, Node]) -> list[Any]:
    ready = children.copy() if isinstance(children, list) else list(children)
    ready[:] = [built.get(id(child), child) for child in children]
    return ready
