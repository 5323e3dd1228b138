"""Entries laid out as lines of YAML."""

from __future__ import annotations

from typing import NamedTuple


class Style(NamedTuple):
    """The habits of a file, which new text follows."""

    indent: int = 2  # of a mapping, from its key
    dash_indent: int = 2  # of a list's dashes, from its key
    dash: str = "- "
    has_braces: bool = True  # short mappings go on one line
    is_json: bool = False


class Entry(NamedTuple):
    key: str | None  # None in a list
    value: Layout


class Lines(NamedTuple):
    """A value in brackets that runs over several lines, which are not indented by its depth."""

    first: str
    rest: list[str]


Layout = str | list[Entry] | Lines
"""A value that fits on its key's line, or entries that take a line each."""


def bracketed(entries: list[Entry], brackets: str) -> Layout:
    """The entries on one line, unless a longer value needs lines of its own."""
    parts = []
    for key, value in entries:
        if not isinstance(value, str):
            return entries
        parts.append(value if key is None else f"{key}: {value}")
    return brackets[0] + ", ".join(parts) + brackets[1]


def flattened(entry: Entry) -> str:
    """An entry in brackets, and so on one line unless it holds `Lines`."""
    key, value = entry
    if isinstance(value, list):
        start, end = "[]" if value[0].key is None else "{}"
        value = start + ", ".join(map(flattened, value)) + end
    elif isinstance(value, Lines):
        value = "\n  ".join([value.first, *value.rest])
    return value if key is None else f"{key}: {value}"


def laid_out(entries: list[Entry], style: Style) -> str:
    lines: list[str] = []
    _lay_out(entries, "", "", style, lines)
    return "\n".join(lines)


def _lay_out(entries: list[Entry], lead: str, indent: str, style: Style, lines: list[str]) -> None:
    """`lead` stands for the indentation on the first line, which may have dashes in it."""
    for key, value in entries:
        head = lead + (style.dash if key is None else f"{key}: ")
        lead = indent
        if isinstance(value, str):
            lines.append(head + value)
        elif isinstance(value, Lines):
            lines += [head + value.first, *(f"{indent}  {text}" for text in value.rest)]
        elif key is None:
            _lay_out(value, head, " " * len(head), style, lines)
        else:
            inner = indent + " " * (style.dash_indent if value[0].key is None else style.indent)
            lines.append(head.rstrip())
            _lay_out(value, inner, inner, style, lines)
