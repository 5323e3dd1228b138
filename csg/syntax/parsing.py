"""From text to mappings, lists and strings, without recursion.

No scalar is interpreted here. YAML would read `045` as 37 and `no` as false, so each is left as
typed for the field that it fills.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from sys import intern
from typing import Any

from yaml import events as kinds

from csg.base.errors import ModelError, Place, Source, shown
from csg.base.limits import MAX_ALIASED_VALUES, MAX_DEPTH
from csg.syntax.containers import BLANK, MERGE, NULLS, Mapping, canonical
from csg.syntax.events import LINE_BREAK, MAX_NESTING, bare_colour, events

_TAGS = {"!"} | {
    f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool", "map", "seq")
}
_MAX_PLAIN_NESTING = 20


def parse(source: Source) -> Any:
    """The one document in a text, or BLANK if there is none."""
    with events(source) as next_event:
        return _Composer(source).document(next_event)


class _Composer:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.anchors: dict[str, tuple[Any, int] | None] = {}  # None while it is still open
        self.aliased = 0

    def error(self, message: str, event: Any) -> ModelError:
        mark = event.start_mark
        return ModelError(message, Place(self.source, mark.line + 1, mark.column + 1))

    def document(self, next_event: Callable[[], Any]) -> Any:
        next_event()
        if isinstance(next_event(), kinds.StreamEndEvent):
            return BLANK
        root = self.value(next_event)
        while not isinstance(event := next_event(), kinds.StreamEndEvent):
            if isinstance(event, kinds.NodeEvent) and getattr(event, "value", None) != "":
                raise self.error("a file holds one model, but a second starts after '---'", event)
        return root

    def value(self, next_event: Callable[[], Any]) -> Any:
        """Build the next value from the parser's events. This is the hot loop of loading."""
        source = self.source
        scalar, mapping_start = kinds.ScalarEvent, kinds.MappingStartEvent
        ends = (kinds.MappingEndEvent, kinds.SequenceEndEvent)
        outer: list[tuple[Any, str | None, Any, int]] = []
        container: Any = None
        key: str | None = None
        opening: Any = None  # the event that started the container
        is_mapping = False
        count = 0
        value: Any

        while True:
            event = next_event()
            kind = type(event)
            count += 1
            if kind is scalar:
                value = event.value
                if event.tag:
                    self.check_tag(event)
                if event.anchor:
                    self.anchors[event.anchor] = value, 1
                if is_mapping and key is None:
                    if value in container:
                        raise self.error(f"{shown(value)} is given twice. Remove one.", event)
                    key = intern(value)
                    continue
                if value in NULLS and not event.style:
                    value = NULLS[value]
                    if value is BLANK:
                        self.check_blank(event)
            elif kind in ends:
                value, started = container, opening
                if is_mapping and MERGE in value:
                    self.merge(value, started)
                container, key, opening, count_before = outer.pop()
                is_mapping = type(container) is Mapping
                if started.anchor:
                    self.anchors[started.anchor] = value, count - count_before
            elif is_mapping and key is None:
                raise self.error("a key must be a plain name. Look for a doubled bracket.", event)
            elif kind is kinds.AliasEvent:
                value, size = self.alias(event)
                count += size
            else:
                if event.tag:
                    self.check_tag(event)
                if event.anchor:
                    self.anchors[event.anchor] = None
                outer.append((container, key, opening, count))
                if len(outer) > _MAX_PLAIN_NESTING:
                    self.check_depth(outer, event)
                key, opening, is_mapping = None, event, kind is mapping_start
                if is_mapping:
                    mark = event.start_mark
                    container = Mapping.at(Place(source, mark.line + 1, mark.column + 1))
                else:
                    container = []
                continue

            if is_mapping:
                container[key] = value
                key = None
            elif container is None:
                return value
            else:
                container.append(value)

    def check_depth(self, outer: list[tuple[Any, str | None, Any, int]], event: Any) -> None:
        """Refuse nesting that is too deep.

        Only `children` may nest deeply. Other nesting is refused early, because libyaml slows with
        every level.
        """
        keys = (key for _, key, _, _ in reversed(outer[-_MAX_PLAIN_NESTING:]) if key)
        if not any(canonical(key) == "children" for key in keys):
            limit = f"{_MAX_PLAIN_NESTING} levels within a node"
        elif len(outer) > MAX_NESTING:
            limit = f"{MAX_DEPTH:,} nodes"
        else:
            return
        raise self.error(f"this is nested too deep: the limit is {limit}", event)

    def check_tag(self, event: Any) -> None:
        if event.tag not in _TAGS:
            tag = shown(event.tag.replace("tag:yaml.org,2002:", "!!"))
            message = f"a model file has no tags such as {tag}. Remove it, or put text in quotes."
            raise self.error(message, event)

    @cached_property
    def lines(self) -> list[str]:
        return LINE_BREAK.split(self.source.text)

    def check_blank(self, event: Any) -> None:
        number = min(event.start_mark.line, len(self.lines) - 1)
        if error := bare_colour(self.source, number, self.lines[number]):
            raise error

    def alias(self, event: Any) -> tuple[Any, int]:
        name = shown(f"*{event.anchor}")
        if event.anchor not in self.anchors:
            raise self.error(f"the alias {name} has no anchor (&) before it", event)
        if (target := self.anchors[event.anchor]) is None:
            raise self.error(f"the alias {name} is inside its own anchor, which is a cycle", event)
        self.aliased += target[1]
        if self.aliased > MAX_ALIASED_VALUES:
            message = (
                f"aliases expand to more than {MAX_ALIASED_VALUES:,} values, which is the limit"
            )
            raise self.error(message, event)
        return target

    def merge(self, mapping: Mapping, event: Any) -> None:
        """YAML's `<<: *anchor`, which fills in the keys that a mapping lacks."""
        merged = mapping.pop(MERGE)
        for other in merged if isinstance(merged, list) else [merged]:
            if not isinstance(other, dict):
                raise self.error(f"'<<' merges mappings, not {shown(other)}", event)
            for key, value in other.items():
                mapping.setdefault(key, value)
