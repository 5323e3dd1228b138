"""Comments, which the YAML parser skips: found by position, and given to their entries."""

from __future__ import annotations

import re
from typing import Any

from csg.syntax.containers import Comments, Container, Mapping, Sequence, canonical

FOOTER = "<footer>"
"""The key, within a file's comments, of those after its last entry."""

LINE_BREAK = re.compile("[\n\x85\u2028\u2029]")
_HASH = re.compile(r"(?<![^\s,\[\]{}])#")
_NOWHERE = (2**62, 0)

_Entry = tuple[Container, str | int]


class CommentReader:
    """Follows the parser through a text. A comment on a line of its own goes to the next entry,
    and one at the end of a line to the entry that the line starts."""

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
        self.owner: _Entry | None = None
        self.owner_line = -1

    @property
    def is_done(self) -> bool:
        return len(self.ahead) == 1 and not self.waiting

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
            comments = _comments_on(*self.owner)
            if comments.beside is None:
                comments.beside = comment
            else:
                comments.above.append(comment)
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

    def entry(self, container: Container, key: str | int, line: int, in_flow: bool) -> None:
        if not in_flow or line != self.owner_line:
            self.owner, self.owner_line = (container, key), line
        if self.waiting:
            _comments_on(container, key).above += self.waiting
            self.waiting = []

    def header(self, root: Container) -> None:
        if self.waiting and isinstance(root, Mapping):
            root.comments, self.waiting = Comments(self.waiting), []

    def finish(self, root: Container) -> None:
        self.reach(*_NOWHERE)
        if self.waiting:
            if not self.waiting[-1]:
                self.waiting.pop()
            self.entry(root, FOOTER, -1, in_flow=False)


def _comments_on(container: Container, key: str | int) -> Comments:
    container.comments = container.comments or Comments()
    return container.comments.within.setdefault(key, Comments())


def hand_to_items(items: Sequence) -> None:
    """Give a list's comments to the mappings in it, so that they move when those are moved."""
    assert items.comments is not None
    for index in list(items.comments.within):
        if isinstance(index, int) and isinstance(items[index], Mapping):
            item = items[index] = items[index].copy()  # an alias may share the original
            comments = item.comments or Comments()
            on = items.comments.within.pop(index)
            item.comments = Comments(on.above, on.beside, comments.within)


def gather(data: Any) -> Comments | None:
    """A record's comments: those in its mapping that no record within it has taken."""
    data.taken = True
    comments = _untaken(data)
    if comments is not None:
        comments.within = {canonical(str(key)): on for key, on in comments.within.items()}
    return comments


def _may_hold_comments(value: Any) -> bool:
    if isinstance(value, Mapping):
        return not value.taken and value.place.line <= value.place.source.last_commented_line
    return isinstance(value, Sequence)


def _untaken(data: Container) -> Comments | None:
    own = data.comments or Comments()
    within = dict(own.within)
    for key, value in data.items() if isinstance(data, Mapping) else enumerate(data):
        if _may_hold_comments(value) and (inner := _untaken(value)):
            on = within.get(key, inner)
            within[key] = Comments(on.above, on.beside, inner.within)
    return Comments(own.above, own.beside, within) if within or own.above or own.beside else None
