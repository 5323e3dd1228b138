"""The one cache of what is worked out from geometry, and the keys to it."""

from __future__ import annotations

import os
from collections import OrderedDict
from collections.abc import Callable, Hashable
from hashlib import blake2b
from threading import Lock
from typing import Any, TypeVar

from csg.nodes import naming
from csg.nodes.base import COMMON_FIELDS, Node
from csg.nodes.trees import bottom_up
from csg.tessellation.detail import Detail

MAX_TRIANGLES = 1_500_000  # in what is kept. A node counts its children's again
_OVERHEAD = 50  # triangles: what keeping anything costs
_RECENT = 16  # entries that are kept whatever their size
_NOT_GEOMETRY = frozenset((*COMMON_FIELDS, "children"))

_Value = TypeVar("_Value")
_entries: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
_lock = Lock()
_size = 0


def recall(key: Hashable) -> Any:
    """What was kept, or None."""
    with _lock:
        if key not in _entries:
            return None
        _entries.move_to_end(key)
        return _entries[key][0]


def keep(key: Hashable, value: Any, triangles: int) -> None:
    global _size
    with _lock:
        _size += triangles + _OVERHEAD - _entries.pop(key, (None, 0))[1]
        _entries[key] = value, triangles + _OVERHEAD
        while _size > MAX_TRIANGLES and len(_entries) > _RECENT:
            _size -= _entries.popitem(last=False)[1][1]


def remembered(key: Hashable, make: Callable[[], _Value], size: Callable[[_Value], int]) -> _Value:
    """`size` says how many triangles the value holds."""
    value: _Value | None = recall(key)
    if value is None:
        keep(key, value := make(), size(value))
    return value


def forget() -> None:
    global _size
    with _lock:
        _entries.clear()
        _size = 0


def key_for(node: Node, detail: Detail) -> Hashable:
    return geometry_of(node), detail.tolerance, detail.min_sides, detail.is_proxy


def geometry_of(root: Node) -> bytes:
    """A digest of all that shapes a resolved node in its own frame."""
    for node in bottom_up(root, lambda node: geometry_of not in node.cache):
        state, specs = node.__dict__, node.fields
        own = [
            (name, _shaping(node, name, state[name]))
            for name in specs
            if name in state and name not in _NOT_GEOMETRY
        ]
        digest = blake2b(repr((node.type, own)).encode(), digest_size=16)
        for child in node.children:
            digest.update(placed_geometry_of(child))
        node.cache[geometry_of] = digest.digest()
    found: bytes = root.cache[geometry_of]
    return found


def placed_geometry_of(node: Node) -> bytes:
    """The same in its parent's frame."""
    own = node.cache.get(geometry_of) or geometry_of(node)
    return b"hidden" if node.hidden else own + repr(node.local_matrix()).encode()


def _shaping(node: Node, name: str, value: Any) -> Any:
    """A field's value, with a file's state beside its name, and paths in place of nodes' names."""
    kind = node.fields[name].kind
    if kind == "file":
        try:
            stat = os.stat(value)
        except (OSError, ValueError):
            return value  # a font's name, or a fault that the node reports
        return value, stat.st_mtime_ns, stat.st_size
    return naming.without_names(node, value) if kind in ("face_names", "face_pairs") else value
