"""A concrete syntax tree: where each value and each entry of a YAML text starts and ends.

Loading does not build one. It is built when an edited scene is first saved. Positions count
characters, and the text's lines end in \\n.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any

from yaml import events as kinds

from csg.base.errors import Source
from csg.syntax.containers import MERGE, NULLS
from csg.syntax.events import events
from csg.syntax.layout import Style

SCALAR, ALIAS, MAPPING, LIST = "scalar", "alias", "mapping", "list"
COMMENT = re.compile(r"#.*")

_KINDS = {
    kinds.ScalarEvent: SCALAR,
    kinds.AliasEvent: ALIAS,
    kinds.MappingStartEvent: MAPPING,
    kinds.SequenceStartEvent: LIST,
}
_GAP = re.compile(r"(?:\s+|#.*)*")
_GAP_WITH_COMMA = re.compile(r"(?:[\s,]+|#.*)*")
_PROPERTY = r"(?:&[\w-]+|!<[^>]*>|![^\s,\[\]{}]*)"
_PROPERTIES = re.compile(rf"{_PROPERTY}(?:(?:\s|#.*\n)+{_PROPERTY})?")
_NEXT_COMMENT = re.compile(r"\n(?:[ \t]*\n)*([ \t]*)#.*")


class Span:
    """One value. `start` is after its anchor and tag, and `outer` before them.

    A block collection that has lines of its own starts with the first of them, which may be a
    comment. It ends after the comments that are indented beneath it.
    """

    __slots__ = (
        "_entries", "anchor", "end", "entry", "is_block", "kind", "outer", "start", "style",
        "target", "tree", "value",
    )  # fmt: skip

    def __init__(self, tree: SyntaxTree, event: Any, offset: int) -> None:
        self.tree, self.kind = tree, _KINDS[type(event)]
        self.outer = self.start = event.start_mark.index + offset
        self.end: int = event.end_mark.index + offset
        self.anchor: str | None = event.anchor  # For an alias, this is the one that it names.
        self.target = self  # For an alias, this is the value that it stands for.
        self.entry: Entry | None = None  # the entry whose value it is
        self.value: str = event.value if self.kind is SCALAR else ""
        self.style: str = (event.style or "") if self.kind is SCALAR else ""  # one of ' " | >
        self.is_block = self.kind in (MAPPING, LIST) and not event.flow_style
        self._entries: list[Entry] | None = None
        if self.kind is not ALIAS and (event.anchor or event.tag):
            found = _PROPERTIES.match(tree.text, self.outer, self.end)
            self.start = min(_skip(_GAP, tree.text, found.end() if found else self.outer), self.end)

    @property
    def entries(self) -> list[Entry]:
        if self._entries is None:
            if self.kind in (SCALAR, ALIAS):
                return []
            entries = self.tree.read(self.start, self.end).entries
            for entry in entries:
                entry.parent = self
            self._entries = entries
        return self._entries

    @property
    def text(self) -> str:
        return self.tree.text[self.start : self.end]

    @property
    def is_block_scalar(self) -> bool:
        return self.style in ("|", ">")

    @property
    def column(self) -> int:
        """The column of a block collection's keys or dashes."""
        return self.entries[0].column

    def walk(self) -> Iterator[Span]:
        """It and every key and value within it, in the order of the text."""
        ahead = [self]
        while ahead:
            yield (span := ahead.pop())
            for entry in reversed(span.entries):
                ahead += [entry.value, entry.key] if entry.key else [entry.value]

    def members(self) -> dict[str, Span]:
        """A mapping's values by key, including those that it merges in."""
        members: dict[str, Span] = {}
        ahead = [self]
        while ahead:
            merged = []
            for entry in ahead.pop().target.entries:
                if entry.key is None or entry.name == MERGE:
                    merged.append(entry.value)
                else:
                    members.setdefault(entry.name, entry.value)
            ahead += reversed(merged)
        return members

    def data(self) -> Any:
        """What `parse` gives for it, except that mappings have no place."""
        root: dict[Any, Any] = {}
        ahead: list[tuple[Any, Any, Span]] = [(root, 0, self)]
        while ahead:
            container, key, span = ahead.pop()
            span = span.target
            if span.kind is SCALAR:
                container[key] = span.value if span.style else NULLS.get(span.value, span.value)
            elif span.kind is LIST:
                items = container[key] = [None] * len(span.entries)
                ahead += [(items, index, entry.value) for index, entry in enumerate(span.entries)]
            else:
                members = span.members()
                mapping = container[key] = dict.fromkeys(members)
                ahead += [(mapping, name, value) for name, value in members.items()]
        return root[0]


class Entry:
    """A key with its value, or an item of a list.

    `start` is at the key or the dash, and `mark` just after the colon or the dash. In a block,
    `above` is the start of the comments and blank lines before it, and `end` is after the comments
    beside it. In brackets, `above` is the end of the entry before, and `end` that of the value.
    """

    __slots__ = ("above", "end", "index", "key", "mark", "parent", "start", "value")

    def __init__(self, parent: Span, index: int, key: Span | None, value: Span, above: int) -> None:
        text = parent.tree.text
        self.parent, self.index, self.key, self.value = parent, index, key, value
        self.above = above
        self.start = _skip(_GAP if parent.is_block else _GAP_WITH_COMMA, text, above)
        self.mark = self.start + parent.is_block
        if key:
            colon = _skip(_GAP, text, key.end)
            self.mark = colon + 1 if text.startswith(":", colon) else key.end
        if value.outer == value.end:  # The parser may put a blank value at the next token.
            value.outer = value.start = value.end = self.mark
        self.end = value.end
        value.entry = self
        if parent.is_block:
            self._take_lines()

    def _take_lines(self) -> None:
        text, value, column = self.parent.tree.text, self.value, self.column
        self.end = line_end(text, self.end)
        while (below := _NEXT_COMMENT.match(text, self.end)) and len(below[1]) > column:
            self.end = below.end()
        if value.is_block:
            value.end, first = self.end, value.entries[0]
            properties = _PROPERTIES.match(text, value.outer, first.start)
            head_end = line_end(text, properties.end() if properties else self.mark)
            if head_end < first.start:
                value.start = first.above = head_end + 1
                value.outer = min(value.outer, value.start)

    @property
    def name(self) -> str:
        return self.key.value if self.key else ""

    @property
    def column(self) -> int:
        return self.start - line_start(self.parent.tree.text, self.start)

    @property
    def indent(self) -> int:
        """The column that its later lines are reckoned from."""
        return self.column if self.parent.is_block else indent_at(self.parent.tree.text, self.start)


class SyntaxTree:
    def __init__(self, text: str) -> None:
        self.text = text
        self.mappings: dict[tuple[int, int], Span] = {}  # by line and column, as in a Place
        self.links: list[Span] = []  # the anchored values and the aliases, in the text's order
        self.block_scalars: list[Span] = []
        self.root = root = self.read(0, len(text))
        if root.is_block:  # The comments at the top are the file's, not the first entry's.
            root.start = root.entries[0].above = line_start(text, root.entries[0].start)

    def read(self, start: int, end: int) -> Span:
        with events(Source("", self.text[start:end])) as next_event:
            next_event()
            next_event()
            return self._value(next_event, start)

    def _value(self, next_event: Callable[[], Any], offset: int) -> Span:
        anchors: dict[str, Span] = {}
        opened: list[tuple[Span, list[Span]]] = []
        ahead: list[Any] = []
        while True:
            event = ahead.pop() if ahead else next_event()
            if type(event) not in _KINDS:
                span, inside = opened.pop()
                self._close(span, inside, event.end_mark.index + offset)
            else:
                span = Span(self, event, offset)
                if span.anchor:
                    self.links.append(span)
                    if span.kind is ALIAS:
                        span.target = anchors.get(span.anchor, span)
                    else:
                        anchors[span.anchor] = span
                if span.kind is MAPPING and not offset:
                    self.mappings[event.start_mark.line + 1, event.start_mark.column + 1] = span
                if span.is_block_scalar:
                    self._trim(span)
                elif span.kind in (MAPPING, LIST) and (
                    not opened or ahead or not self._pass_over(span, next_event, ahead, offset)
                ):
                    opened.append((span, []))
                    continue
            if not opened:
                return span
            opened[-1][1].append(span)

    def _pass_over(
        self, span: Span, next_event: Callable[[], Any], ahead: list[Any], offset: int
    ) -> bool:
        """Skip a value in brackets that has no mapping or anchor in it, to be read on demand.

        Most of a large file is such values. For any other, the events are put back in `ahead`.
        """
        if span.is_block or self.text[span.start] not in "[{":
            return False
        depth = 1
        while depth:
            ahead.append(event := next_event())
            kind = type(event)
            if kind not in _KINDS:
                depth -= 1
            elif event.anchor or kind is kinds.MappingStartEvent:
                ahead.reverse()
                return False
            elif kind is kinds.SequenceStartEvent:
                depth += 1
        span.end = event.end_mark.index + offset
        ahead.clear()
        return True

    def _close(self, span: Span, inside: list[Span], end: int) -> None:
        is_bracketed = not span.is_block and self.text[span.start] in "[{"
        keys = inside[::2] if span.kind is MAPPING else [None] * len(inside)
        values = inside[1::2] if span.kind is MAPPING else inside
        entries: list[Entry] = []
        at = span.start + is_bracketed
        for key, value in zip(keys, values, strict=True):
            entries.append(Entry(span, len(entries), key, value, at))
            at = entries[-1].end + span.is_block
        span._entries, span.end = entries, end if is_bracketed else entries[-1].end

    def _trim(self, span: Span) -> None:
        """End a block scalar on its last line. The parser takes in the blank lines after it."""
        self.block_scalars.append(span)
        text = span.text.rstrip(" ")
        keeps_blank_lines = "+" in text.split()[0]
        last = len(text) - 1 if keeps_blank_lines else len(text.rstrip())
        span.end = line_end(self.text, span.start + last)

    @cached_property
    def style(self) -> Style:
        """The file's habits, from the first example of each."""
        root, text = self.root, self.text
        found: dict[str, Any] = {}
        found["is_json"] = not root.is_block and any(
            entry.key and entry.key.style == '"' for entry in root.entries[:1]
        )
        found["has_braces"] = any(not span.is_block for span in self.mappings.values())
        ahead = [root] if root.is_block else []
        while ahead and len(found) < len(Style._fields):
            for entry in (entries := ahead.pop().entries):
                value = entry.value
                if entry.key and value.is_block:
                    name = "indent" if value.kind is MAPPING else "dash_indent"
                    found.setdefault(name, value.column - entry.column)
                elif not entry.key and not text[entry.mark : value.outer].strip(" "):
                    found.setdefault("dash", text[entry.start : value.outer].ljust(2))
            ahead += [entry.value for entry in reversed(entries) if entry.value.is_block]
        found.setdefault("dash_indent", found.setdefault("indent", Style().indent))
        return Style(**found)


def line_start(text: str, at: int) -> int:
    return text.rfind("\n", 0, at) + 1


def line_end(text: str, at: int) -> int:
    return len(text) if (end := text.find("\n", at)) < 0 else end


def indent_at(text: str, at: int) -> int:
    """The indentation of the line that a position is on, with any dashes."""
    start = end = line_start(text, at)
    while end < at and text[end] in " -":
        end += 1
    return end - start


def _skip(gap: re.Pattern[str], text: str, at: int) -> int:
    found = gap.match(text, at)
    return found.end() if found else at
