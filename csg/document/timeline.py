"""How a scene depends on time."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from csg.attributes.keyframes import Keyframes
from csg.attributes.records import Record
from csg.base.errors import ModelError
from csg.document.document import Document
from csg.document.parts import Library
from csg.document.scopes import Scope
from csg.nodes import Node
from csg.nodes.trees import bottom_up
from csg.syntax.expressions import Expression

DEFAULT_DURATION = 4.0  # seconds, for a scene with no keys


def is_animated(scene: Document) -> bool:
    """Whether anything in the scene, or in a file that it uses, has keyframes or mentions `t`."""
    return any("t" in each._needs for each in (scene, *Library(scene).files.values()))


def key_times(scene: Document) -> list[float]:
    """The times of all keys, in order. One that depends on a part's own params is left out."""
    times = set()
    for each in (scene, *Library(scene).files.values()):
        names = Scope(each, 0.0).names
        for keyframes in _keyframes_in(each):
            for time, _ in keyframes.keys:
                try:
                    times.add(float(time.evaluate(names) if isinstance(time, Expression) else time))
                except (ModelError, ValueError):
                    continue
    return sorted(times)


def duration_of(scene: Document) -> float:
    """The film's length: as `animation` says, or else until the last key."""
    duration = Scope(scene, 0.0).field(scene, "animation").duration
    if duration is None:
        duration = max(key_times(scene), default=0.0)
    return float(duration) if duration > 0 else DEFAULT_DURATION


def _keyframes_in(value: Any) -> Iterator[Keyframes]:
    if isinstance(value, Keyframes):
        yield value
    elif isinstance(value, tuple | dict):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _keyframes_in(item)
    elif isinstance(value, Record) and "t" in value._needs:
        is_tree = isinstance(value, Node)
        for record in bottom_up(value, lambda node: "t" in node._needs) if is_tree else [value]:  # type: ignore[arg-type]
            yield from _keyframes_in(record.given() | {"children": None})
