"""Joining entries into a collection, with the separators and the blank lines that it had."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Container
from itertools import pairwise

from csg.syntax.spans import COMMENT, LIST, Entry, Span, indent_at, line_start
from csg.syntax.splicing import Chunk, Piece, cut, gap_before, gap_comments, lines_at


def joined(chunks: list[Chunk], kind: str, in_block: bool) -> Piece:
    """A new collection of chunks that were made for column 0."""
    if in_block:
        above = COMMENT.findall(chunks[0].above)
        text = "\n".join([chunks[0].body, *(chunk.above + chunk.body for chunk in chunks[1:])])
        return Piece(text, kind, above=above)
    start, end = "[]" if kind is LIST else "{}"
    return Piece(start + _in_brackets(chunks, None) + end)


def rejoined(span: Span, chunks: list[Chunk], followers: Container[Entry]) -> str:
    """The text of a collection with these entries in place of its own.

    `followers` have left it, and taken along the blank lines and the headings above them.
    """
    text = span.tree.text
    if not span.is_block:
        inside = _in_brackets(chunks, span)
        if text[span.start] in "[{":
            return text[span.start] + inside + text[span.end - 1]
        return inside if len(chunks) == 1 else f"{{{inside}}}"  # It was a lone pair in a list.
    indent, chunks = " " * span.column, _with_loose_lines(span, chunks, followers)
    if span.kind is LIST:
        _space_alike(span, chunks)
    lines = [
        chunk.loose + (chunk.above + indent + chunk.body if chunk.body else chunk.above[:-1])
        for chunk in chunks
    ]
    block = "\n".join(lines) + text[span.entries[-1].end : span.end]
    return block if span.start == line_start(text, span.start) else block.lstrip(" \n")


def _space_alike(span: Span, chunks: list[Chunk]) -> None:
    """Where a list has a blank line between all its items, keep that so."""
    if len(span.entries) > 1 and all(cut(entry, "").loose for entry in span.entries[1:]):
        for before, chunk in pairwise(chunks):
            are_neighbours = before.last is not None and chunk.first == before.last + 1
            if (
                not are_neighbours
                and chunk.body
                and not (chunk.loose + chunk.above).startswith("\n")
            ):
                chunk.loose = "\n" + chunk.loose
        if chunks[0].first != 0 and chunks[0].loose.isspace() and not cut(span.entries[0]).loose:
            chunks[0].loose = ""


def _with_loose_lines(span: Span, chunks: list[Chunk], followers: Container[Entry]) -> list[Chunk]:
    """Leave blank lines, and the headings above them, in place when their entries move or go."""
    indices = [chunk.first for chunk in chunks if chunk.first is not None]
    staying = _unmoved(indices)
    result: list[Chunk] = []
    arrivals: list[Chunk] = []
    at = 0
    end = Chunk("", first=len(span.entries))
    for chunk in [*chunks, end]:
        if chunk is not end and chunk.first not in staying:
            chunk.loose = ""
            arrivals.append(chunk)
            continue
        gone = [cut(e, "").loose for e in span.entries[at : chunk.first] if e not in followers]
        headings = "".join(loose for loose in gone if "#" in loose)
        if arrivals and gone:
            arrivals[0].loose = headings or gone[0]
        elif headings and chunk is end:
            arrivals.append(Chunk("", headings.rstrip() + "\n"))
        elif headings:
            chunk.loose = headings + (chunk.loose if "#" in chunk.loose else "")
        result += [*arrivals, chunk]
        arrivals, at = [], (chunk.last or 0) + 1
    return result[:-1]


def _unmoved(indices: list[int]) -> set[int]:
    """The most indices that are still in order: a longest increasing subsequence."""
    ends: list[int] = []
    before: dict[int, int | None] = {}
    for index in indices:
        length = bisect_left(ends, index)
        before[index] = ends[length - 1] if length else None
        ends[length : length + 1] = [index]
    found: set[int] = set()
    last = ends[-1] if ends else None
    while last is not None:
        found.add(last)
        last = before[last]
    return found


def _in_brackets(chunks: list[Chunk], span: Span | None) -> str:
    """Chunks with commas between. Entries that are still neighbours keep what was between them."""
    count = len(span.entries) if span else 0
    gaps = [gap_before(span, index) for index in range(count + 1)] if span else [""]
    spaces = [gap[len(gap.rstrip()) :] for gap in gaps]  # what leads up to each entry
    spaces = [space[max(space.rfind("\n"), 0) :] for space in spaces]
    usual = spaces[1] if count > 1 else spaces[0] if "\n" in spaces[0] else " "
    indent = indent_at(span.tree.text, span.start) if span else 0
    opening = Chunk("", beside=gap_comments(gaps[0])[0], last=-1)
    closing = Chunk("", lines_at(0, gap_comments(gaps[-1])[1]), first=count)
    parts, before, waiting = [], opening, ""
    for chunk in [*chunks, closing]:
        if not chunk.body and chunk is not closing:
            waiting += chunk.above
            continue
        if before.last is not None and chunk.first == before.last + 1 and not waiting:
            parts.append(gaps[chunk.first])
        else:
            if chunk is closing:
                comma, space = "," in COMMENT.sub("", gaps[-1]), spaces[-1]
            else:
                comma, space = True, spaces[chunk.first] if chunk.first else usual
            if before is opening:
                comma, space = False, space if chunk is closing else spaces[0]
            above = COMMENT.findall(waiting + chunk.above)
            if (above or before.beside) and "\n" not in space:
                space = usual if "\n" in usual else "\n" + " " * (indent + 2)
            parts += ["," * comma, before.beside, *(space + line for line in above), space]
        parts.append(chunk.body)
        before, waiting = chunk, ""
    return "".join(parts)
