"""Comments, which the YAML parser skips: found by position, and given to their entries.

Only a film's fingerprint uses this. Saving keeps comments by copying the text that they are in.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import Any

from yaml import events as kinds

from csg.base.errors import Source
from csg.syntax.events import LINE_BREAK, events

_HASH = re.compile(r"(?<![^\s,\[\]{}])#")
_NOWHERE = (2**62, 0)


@dataclass(eq=False)
class Comments:
    """The comments on one entry: lines above it, one beside it, and those on entries within it."""

    above: list[str] = field(default_factory=list)
    beside: str | None = None
    within: dict[str | int, Comments] = field(default_factory=dict)
    parent: Comments | None = None
    key: str | int = ""

    def lines(self) -> list[str]:
        """All the comments as whole lines, for when their entry is not written."""
        found = [*self.above, *filter(None, [self.beside])]
        return found + [line for inner in self.within.values() for line in inner.lines()]

    def attached(self) -> Comments:
        """Enter it in its parent's `within`, which lists only the entries that hold comments."""
        entry = self
        while entry.parent and entry.key not in entry.parent.within:
            entry.parent.within[entry.key] = entry
            entry = entry.parent
        return self


def comments_of(text: str) -> tuple[Comments, list[str]]:
    """The comments of a valid text's root, and the lines after its last entry.

    A comment on a line of its own goes to the next entry, and one at the end of a line to the
    entry that the line starts.
    """
    reader, root = _Reader(text), Comments()
    if len(reader.ahead) > 1:
        with events(Source("", text)) as next_event:
            reader.read(next_event, root)
    reader.reach(*_NOWHERE)
    return root, reader.waiting[:-1] if reader.waiting[-1:] == [""] else reader.waiting


class _Reader:
    def __init__(self, text: str) -> None:
        self.lines = LINE_BREAK.split(text)
        hashes = [
            (number, found.start())
            for number, line in enumerate(self.lines)
            if "#" in line
            for found in _HASH.finditer(line)
        ]
        self.ahead = [_NOWHERE, *reversed(hashes)]
        self.waiting: list[str] = []
        self.owner: Comments | None = None
        self.owner_line = -1

    def read(self, next_event: Any, root: Comments) -> None:
        next_event()
        next_event()
        opened: list[list[Any]] = []  # for each collection: its entry, its event, values so far
        anchors: dict[str, Comments] = {}
        entry = root
        while True:
            event = next_event()
            line = event.start_mark.line
            self.reach(line, event.start_mark.column)
            if isinstance(event, kinds.CollectionEndEvent):
                opened.pop()
                if not opened:
                    return
                continue
            starts_entry = not opened
            if opened:
                parent, opening, count = opened[-1]
                opened[-1][2] += 1
                is_list = isinstance(opening, kinds.SequenceStartEvent)
                if starts_entry := is_list or count % 2 == 0:
                    key = count if is_list else getattr(event, "value", "")
                    entry = Comments(parent=parent, key=key)
                    if not opening.flow_style or line != self.owner_line:
                        self.owner, self.owner_line = entry, line
            if self.waiting and starts_entry:
                entry.attached().above += self.waiting
                self.waiting = []
            if isinstance(event, kinds.AliasEvent):
                if within := anchors[str(event.anchor)].within:
                    entry.attached().within = within
            elif event.anchor:
                anchors[event.anchor] = entry
            if isinstance(event, kinds.ScalarEvent):
                self.skip_scalar(event)
            elif isinstance(event, kinds.CollectionStartEvent):
                opened.append([entry, event, 0])

    def reach(self, line: int, column: int) -> None:
        """Take the comments before a position."""
        while self.ahead[-1] < (line, column):
            self.take(*self.ahead.pop())

    def take(self, number: int, start: int) -> None:
        while self.ahead[-1][0] == number:
            self.ahead.pop()
        line = self.lines[number]
        comment = line[start:].rstrip()
        if line[:start].strip(" \t-") and self.owner:
            if self.owner.attached().beside is None:
                self.owner.beside = comment
            else:
                self.owner.above.append(comment)
            return
        self.waiting.append(comment)
        if number + 1 < len(self.lines) and not self.lines[number + 1].strip():
            self.waiting.append("")

    def skip_scalar(self, event: Any) -> None:
        """A # within a scalar is text, except on the line that opens a block scalar."""
        if event.style in ("|", ">") and self.ahead[-1][0] == event.start_mark.line:
            self.take(*self.ahead.pop())
        while self.ahead[-1] < (event.end_mark.line, event.end_mark.column):
            self.ahead.pop()
