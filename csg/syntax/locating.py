"""Finding one value in a file's text, for an error to point at."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from yaml import events as kinds

from csg.base.errors import Place, Source, Trail, place
from csg.syntax.containers import canonical
from csg.syntax.events import events


class YamlSource(Source):
    """A YAML text, which is parsed again when an error needs the place of one value."""

    def locate(self, start: Place, trail: Trail, offset: int | None, on_key: bool) -> Place:
        return place(self.name, *_locate(start, trail, offset, on_key))


def _locate(start: Place, trail: Trail, offset: int | None, on_key: bool) -> tuple[int, int]:
    """The line and column of the value that a trail leads to, or as near as the text has."""
    with events(start.source) as next_event:
        while not _opens_at(event := next_event(), start):
            if isinstance(event, kinds.StreamEndEvent):
                return start.line, start.column
        key = None
        for step in trail:
            if not isinstance(event, kinds.CollectionStartEvent):
                break
            found = _entry(next_event, step, isinstance(event, kinds.MappingStartEvent))
            if found is None:
                break
            key, event = found
    is_scalar = isinstance(event, kinds.ScalarEvent)
    if key is not None and (on_key or (is_scalar and not event.value and not event.style)):
        event, offset = key, None
    line, column = event.start_mark.line, event.start_mark.column
    if offset is not None and is_scalar and event.end_mark.line == line:
        # Counted back from the end, because an anchor or a tag may come first.
        column = max(column, event.end_mark.column - bool(event.style) - len(event.value.lstrip()))
        column += offset
    return line + 1, column + 1


def _opens_at(event: Any, start: Place) -> bool:
    if not isinstance(event, kinds.MappingStartEvent):
        return False
    mark: Any = event.start_mark
    return bool(mark.line + 1 == start.line and mark.column + 1 == start.column)


def _entry(next_event: Callable[[], Any], step: str | int, keyed: bool) -> tuple[Any, Any] | None:
    """The events that start one entry's key and value in the container that was just opened."""
    index = 0
    while not isinstance(event := next_event(), kinds.CollectionEndEvent):
        key, value = (event, next_event()) if keyed else (None, event)
        if step in (key.value, canonical(key.value)) if key else step == index:
            return key, value
        depth = int(isinstance(value, kinds.CollectionStartEvent))
        while depth:
            event = next_event()
            depth += isinstance(event, kinds.CollectionStartEvent)
            depth -= isinstance(event, kinds.CollectionEndEvent)
        index += 1
    return None
