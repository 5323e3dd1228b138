"""Cutting entries and values out of a YAML text with their comments, and placing them anew."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from csg.syntax.layout import Style
from csg.syntax.spans import (
    COMMENT,
    MAPPING,
    SCALAR,
    Entry,
    Span,
    line_end,
    line_start,
)

RUN_START, RUN_END = "\0", "\1"
"""These mark off list items that were copied untouched. No YAML text has these characters."""

_LOOSE = re.compile(r"(?:.*\n)*[ \t]*\n")
_COMMENT_LINES = re.compile(r"(?:[ \t]*(?:#.*)?\n)*")
_BESIDE = re.compile(r"[ \t]*,?([ \t]*#.*)")
_LINE = re.compile(r"\n(?=.)")


@dataclass(slots=True)
class Chunk:
    """An entry on its way into a collection. With no `body`, it is only comments."""

    body: str  # from the key or the dash. In a block, the comment beside it is part of this.
    above: str = ""  # whole lines of comments
    beside: str = ""
    loose: str = ""  # before `above`, down to a blank line. These lines stay if the entry goes.
    first: int | None = None  # The indices of the old entries that it stands for,
    last: int | None = None  # if it is where they were.


@dataclass(slots=True)
class Piece:
    """A value on its way into an entry, indented as if it were in column 0."""

    text: str
    block: str = ""  # MAPPING or LIST, if it is a block collection
    anchor: str | None = None
    above: list[str] = field(default_factory=list)  # comments
    beside: str = ""


def unmarked(text: str) -> str:
    return text.replace(RUN_START, "").replace(RUN_END, "")


def shifted(text: str, columns: int) -> str:
    """The text with its lines after the first moved right, or left. Empty lines stay empty."""
    if not columns or "\n" not in text:
        return text
    if columns > 0:
        return _LINE.sub("\n" + " " * columns, unmarked(text))
    return re.sub(rf"\n {{1,{-columns}}}", "\n", unmarked(text))


def lines_at(column: int, lines: Iterable[str]) -> str:
    return "".join(f"{' ' * column}{line}\n" for line in lines)


def comments_in(span: Span) -> list[str]:
    """The comments within a value."""
    if "#" not in span.text:
        return []
    text, at, found = span.tree.text, span.start, []
    for scalar in span.walk():
        if scalar.kind is SCALAR:
            end = line_end(text, scalar.start) if scalar.is_block_scalar else scalar.start
            found += COMMENT.findall(text, at, end)
            at = scalar.end
    return found + COMMENT.findall(text, at, span.end)


def head_comments(entry: Entry) -> list[str]:
    """The comments between an entry's key or dash and its value."""
    return COMMENT.findall(entry.parent.tree.text, entry.mark, entry.value.start)


def cut(entry: Entry, body: str | None = None) -> Chunk:
    """An entry with the comments round it, and another body if one is given."""
    parent, text = entry.parent, entry.parent.tree.text
    chunk = Chunk(text[entry.start : entry.end] if body is None else body)
    chunk.first = chunk.last = entry.index
    if not parent.is_block:
        chunk.above = lines_at(0, gap_comments(gap_before(parent, entry.index))[1])
        chunk.beside = gap_comments(gap_before(parent, entry.index + 1))[0]
    elif above := text[entry.above : line_start(text, entry.start)]:
        chunk.loose = loose[0] if (loose := _LOOSE.match(above)) else ""
        chunk.above = above[len(chunk.loose) :]
    return chunk


def cut_run(entries: list[Entry]) -> Chunk:
    """Neighbouring entries as one chunk, with all but the first and last marked as untouched."""
    text, first, last = entries[0].parent.tree.text, entries[0], entries[-1]
    run = f"{RUN_START}{text[first.end : entries[-2].end]}{RUN_END}"
    chunk = cut(first, text[first.start : first.end] + run + text[entries[-2].end : last.end])
    chunk.last, chunk.beside = last.index, cut(last).beside
    return chunk


def lifted(span: Span, text: str) -> Piece:
    """A value, whose text is now `text`, taken out of its entry with the comments on it."""
    entry, source = span.entry, span.tree.text
    piece = Piece(text, span.kind if span.is_block else "")
    if entry is None:  # It is all that was pasted.
        piece.above = COMMENT.findall(source, 0, span.start)
        piece.beside = "" if span.is_block else source[span.end : line_end(source, span.end)]
    else:
        chunk = cut(entry, "")
        if entry.key is None:
            piece.above = COMMENT.findall(chunk.above) + head_comments(entry)
        piece.beside = shifted(chunk.beside or source[span.end : entry.end], -entry.indent)
    if span.is_block:
        top = found[0] if (found := _COMMENT_LINES.match(text)) else ""
        piece.above += COMMENT.findall(top)
        piece.text = shifted(text[len(top) :].lstrip(" "), -span.column)
    elif entry:
        piece.text = shifted(text, -entry.indent)
    return piece


def placed(key: str | None, piece: Piece, column: int, in_block: bool, style: Style) -> Chunk:
    """A value as an entry. `key` includes the colon, and is None in a list."""
    anchor = f"&{piece.anchor} " if piece.anchor else ""
    above = lines_at(column, piece.above)
    if not piece.block:
        head = f"{key} " if key else style.dash if in_block else ""
        body, beside = head + anchor + shifted(piece.text, column), shifted(piece.beside, column)
        return Chunk(body + beside, above) if in_block else Chunk(body, above, beside)
    if key is None:
        inner = column + len(style.dash)
        head = style.dash + (f"{anchor.strip()}\n{' ' * inner}" if anchor else "")
        return Chunk(head + shifted(piece.text, inner), above)
    inner = column + (style.indent if piece.block is MAPPING else style.dash_indent)
    head = f"{key} {anchor}".rstrip() + shifted(piece.beside, column) + "\n"
    return Chunk(head + lines_at(inner, piece.above) + " " * inner + shifted(piece.text, inner))


def gap_before(span: Span, index: int) -> str:
    """What is before one entry in brackets, or after the last: a comma, spaces and comments."""
    text, entries = span.tree.text, span.entries
    bracket = text[span.start] in "[{"
    start = entries[index - 1].end if index else span.start + bracket
    return text[start : entries[index].start if index < len(entries) else span.end - bracket]


def gap_comments(gap: str) -> tuple[str, list[str]]:
    """The comment on a gap's first line, with the spaces before it, and the other comments."""
    if "#" not in gap:
        return "", []
    beside = _BESIDE.match(gap)
    return beside[1] if beside else "", COMMENT.findall(gap, beside.end() if beside else 0)
