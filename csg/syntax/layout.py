"""Entries laid out as lines of YAML, with their comments."""

from __future__ import annotations

from typing import NamedTuple

from csg.syntax.containers import Comments


class Entry(NamedTuple):
    key: str | None  # None in a list
    value: Layout
    comments: Comments | None = None


class Lines(NamedTuple):
    """A value in brackets that runs over several lines, which are not indented by its depth."""

    first: str
    rest: list[str]


Layout = str | list[Entry] | Lines
"""A value that fits on its key's line, or entries that take a line each."""


def bracketed(entries: list[Entry], brackets: str) -> Layout:
    """The entries on one line, unless a comment or a longer value needs lines of its own."""
    parts = []
    for key, value, comments in entries:
        if comments or not isinstance(value, str):
            return entries
        parts.append(value if key is None else f"{key}: {value}")
    return brackets[0] + ", ".join(parts) + brackets[1]


def flattened(entry: Entry, comments: list[str]) -> str:
    """An entry on one line whatever it holds. Its comments are added to the list."""
    key, value, on = entry
    comments += on.lines() if on else ()
    if isinstance(value, list):
        start, end = "[]" if value[0].key is None else "{}"
        value = start + ", ".join(flattened(inner, comments) for inner in value) + end
    return f"{value}" if key is None else f"{key}: {value}"


def merge_comments(outer: Comments | None, inner: Comments | None) -> Comments | None:
    """The comments of two entries that share a line."""
    if outer is None or inner is None:
        return outer or inner
    displaced = [outer.beside] if outer.beside and inner.beside else []
    return Comments(outer.above + displaced + inner.above, inner.beside or outer.beside)


def lay_out(entries: list[Entry], indent: str, lines: list[str]) -> None:
    for key, value, comments in entries:
        lead, inner, rest = indent, indent, []
        # The first entry of a list's item goes on the line of its dash.
        while key is None and isinstance(value, list):
            lead, inner = lead + "- ", inner + "  "
            rest.append((value[1:], inner))
            key, value, first_comments = value[0]
            comments = merge_comments(comments, first_comments)
        line = lead + ("-" if key is None else f"{key}:")
        if not isinstance(value, list):
            line += " " + (value if isinstance(value, str) else value.first)
        if comments:
            lines += [comment and indent + comment for comment in comments.above]
            line += f"  {comments.beside}" if comments.beside else ""
        lines.append(line)
        if isinstance(value, list):
            lay_out(value, inner + "  ", lines)
        elif isinstance(value, Lines):
            lines += [text and f"{inner}  {text}" for text in value.rest]
        for others, others_indent in reversed(rest):
            lay_out(others, others_indent, lines)
