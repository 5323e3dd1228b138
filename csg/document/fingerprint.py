"""The text whose hash identifies a film's model: the tidy text, with the file's comments put back.

It is what release 0.1.0 saved. Any change to it makes half-finished films start again.
"""

from __future__ import annotations

from typing import Any, NamedTuple

from csg.attributes import Spec
from csg.attributes.keyframes import Keyframes
from csg.attributes.nesting import Named
from csg.attributes.records import Record
from csg.document.document import Document
from csg.document.writing import (
    ANY,
    INDENTED_DEPTH,
    layout,
    shorthand_of,
    tidy_yaml,
    written_fields,
)
from csg.nodes import Node
from csg.syntax.comments import Comments, comments_of
from csg.syntax.containers import canonical
from csg.syntax.layout import Entry, Layout, Lines, bracketed, flattened
from csg.syntax.scalars import string_text

_Within = dict[str | int, Comments]


class _Item(NamedTuple):
    """An entry of the layout, with its comments."""

    key: str | None
    value: str | Lines | list[_Item]
    above: list[str]
    beside: str | None


def fingerprint_text(scene: Document) -> str:
    if scene._original is None:
        return tidy_yaml(scene)
    comments, footer = comments_of(scene._original.text)
    within = _by_field(comments.within)
    lines = list(comments.above)
    _lay_out(_fields(scene, within, 0), "", lines)
    return "\n".join([*lines, *_lines(within), *footer]) + "\n"


def _item(key: str | None, value: Any, spec: Spec, on: Comments | None, depth: int) -> _Item:
    """Comments on anything within the entry that is not written move up to it."""
    on = on or Comments()
    above, within = on.above, dict(on.within)
    if isinstance(value, Record):
        within = _by_field(within)
        if key is None and "type" in within and within["type"].beside is None:
            above = above + within.pop("type").above
    if isinstance(value, Node) and value.children and depth >= INDENTED_DEPTH:
        within = {}
    items = _unfolded(value, spec, within, depth) if within else None
    shape = items or _uncommented(layout(value, spec, depth))
    return _Item(key, shape, above + _lines(within), on.beside)


def _unfolded(value: Any, spec: Spec, within: _Within, depth: int) -> list[_Item] | None:
    """A value's entries, if any of them takes a comment from `within`."""
    count = len(within)
    if isinstance(value, Record):
        if (short := shorthand_of(value)) and short not in within:
            return _unfolded(value.get(short), value.fields[short], within, depth)
        items = _fields(value, within, depth)
    elif isinstance(value, Keyframes):
        items = _keyframes(value, spec, within)
    elif isinstance(value, tuple):
        inner = spec if value and isinstance(value[0], tuple) else ANY
        depth += spec.kind == "children"
        items = [_item(None, v, inner, within.pop(i, None), depth) for i, v in enumerate(value)]
    elif isinstance(spec, Named) and value:
        items = [
            _item(string_text(name), item, spec.item, within.pop(name, None), depth)
            for name, item in value.items()
        ]
    else:
        return None
    return items if len(within) < count else None


def _fields(record: Record, within: _Within, depth: int) -> list[_Item]:
    """A field that has a comment is written even if it has its default."""
    written = {name: (value, spec) for name, value, spec in written_fields(record)}
    fields = {name: pair for name, pair in written.items() if name not in record.fields}
    for name, spec in record.fields.items():
        if name in written or (name in within and record.get(name) is not None):
            fields[name] = record.get(name), spec
    return [_item(name, *pair, within.pop(name, None), depth) for name, pair in fields.items()]


def _keyframes(keyframes: Keyframes, spec: Spec, within: _Within) -> list[_Item]:
    on_keys, rows = within.pop("keys", Comments()), []
    for index, (time, value) in enumerate(keyframes.keys):
        row = flattened(
            Entry(None, [Entry(None, layout(time, ANY)), Entry(None, layout(value, spec))])
        )
        on = on_keys.within.get(index, Comments())
        rows.append(_Item(None, row, on.above + _lines(on.within), on.beside))
    keys: str | Lines | list[_Item] = rows
    if len(rows) <= 3 and not on_keys.within:
        keys = _uncommented(bracketed([Entry(None, str(row.value)) for row in rows], "[]"))
    items = [_Item("keys", keys, on_keys.above, on_keys.beside)]
    if keyframes.ease != "linear" or "ease" in within:
        items.append(_item("ease", keyframes.ease, ANY, within.pop("ease", None), 0))
    return items


def _uncommented(shape: Layout) -> str | Lines | list[_Item]:
    if not isinstance(shape, list):
        return shape
    return [_Item(key, _uncommented(value), [], None) for key, value in shape]


def _by_field(within: _Within) -> _Within:
    return {canonical(key) if isinstance(key, str) else key: on for key, on in within.items()}


def _lines(within: _Within) -> list[str]:
    return [line for on in within.values() for line in on.lines()]


def _lay_out(items: list[_Item], indent: str, lines: list[str]) -> None:
    for key, value, above, beside in items:
        lead, inner, rest = indent, indent, []
        # The first entry of a list's item goes on the line of its dash.
        while key is None and isinstance(value, list):
            lead, inner = lead + "- ", inner + "  "
            rest.append((value[1:], inner))
            key, value, first_above, first_beside = value[0]
            above = [*above, *([beside] if beside and first_beside else []), *first_above]
            beside = first_beside or beside
        line = lead + ("-" if key is None else f"{key}:")
        if not isinstance(value, list):
            line += " " + (value if isinstance(value, str) else value.first)
        lines += [comment and indent + comment for comment in above]
        lines.append(f"{line}  {beside}" if beside else line)
        if isinstance(value, list):
            _lay_out(value, inner + "  ", lines)
        elif isinstance(value, Lines):
            lines += [f"{inner}  {text}" for text in value.rest]
        for others, others_indent in reversed(rest):
            _lay_out(others, others_indent, lines)
