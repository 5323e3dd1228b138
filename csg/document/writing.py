"""Scenes and nodes as tidy YAML.

The layout follows a value's structure and never its length, so changing one number changes one
line. A shape takes one line; an operation, and anything with comments or tables, a line a field.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from csg.attributes import Spec
from csg.attributes.keyframes import Keyframes
from csg.attributes.nesting import Named
from csg.attributes.params import Literal
from csg.attributes.records import Record
from csg.base.collector import collector_paused
from csg.base.colors import Color
from csg.base.limits import FORMAT_VERSION
from csg.document.document import Document
from csg.document.lights import Light
from csg.nodes import Node
from csg.syntax.comments import FOOTER
from csg.syntax.containers import Comments
from csg.syntax.expressions import Expression
from csg.syntax.layout import Entry, Layout, Lines, bracketed, flattened, lay_out, merge_comments
from csg.syntax.scalars import number_text, string_text

_INDENTED_DEPTH = 32  # deeper nodes go in brackets, or a file would grow as its depth squared
_ROWS_ON_A_LINE = 6
_TABLES = ("points", "outline", "outlines", "faces", "matrix")
_ANY = Spec(None, "")

_Within = dict[str | int, Comments]


@collector_paused()
def scene_to_yaml(scene: Document) -> str:
    comments = scene._comments or Comments()
    within = dict(comments.within)
    footer = within.pop(FOOTER, Comments())
    entries = [_entry("version", FORMAT_VERSION, _ANY, within.pop("version", None), 0)]
    entries += _fields(scene, within, 0)
    lines = list(comments.above)
    lay_out(entries, "", lines)
    lines += [line for on in (*within.values(), footer) for line in on.lines()]
    return "\n".join(lines) + "\n"


def nodes_to_yaml(nodes: Iterable[Node]) -> str:
    """Nodes as a list's items, ready to paste under `children`."""
    lines: list[str] = []
    lay_out([_entry(None, node, _ANY, None, 0) for node in nodes], "", lines)
    return "\n".join(lines) + "\n"


def value_to_yaml(value: Any, spec: Spec) -> str:
    """One field's value, on one line."""
    return flattened(_entry(None, value, spec, None, 0), [])


def _entry(key: str | None, value: Any, spec: Spec, on: Comments | None, depth: int) -> Entry:
    """One entry. Comments on anything within it that is no longer written move up to it."""
    within = dict(on.within) if on else {}
    own = None
    if isinstance(value, Record) and value._comments:
        own = value._comments
        within |= own.within
        if key is None and "type" in within and within["type"].beside is None:
            own = merge_comments(own, within.pop("type"))  # the item's first line is the type's
    if isinstance(value, Node) and value.children and depth >= _INDENTED_DEPTH:
        lines, first = _deep(value)
        return Entry(key, lines, merge_comments(on, first))
    shape = _layout(value, spec, within, depth)
    if on is None and own is None:
        return Entry(key, shape)
    comments = merge_comments(on, own)
    assert comments is not None
    above = comments.above + [line for left in within.values() for line in left.lines()]
    return Entry(key, shape, Comments(above, comments.beside) if above or comments.beside else None)


def _layout(value: Any, spec: Spec, within: _Within, depth: int) -> Layout:
    """A value as it is written. The comments that it finds room for are taken from `within`."""
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, float | int):
        return number_text(value)
    if isinstance(value, Literal):
        return f"{{text: {string_text(value)}}}"
    if isinstance(value, str):
        return string_text(value)
    if isinstance(value, Color):
        return string_text(value.text)
    if isinstance(value, Expression):
        text = string_text(value.text)
        return f"{{param: {text}}}" if spec.kind in ("text", "color") else text
    if isinstance(value, tuple):
        return _list(value, spec, within, depth)
    if isinstance(value, Keyframes):
        return _keyframes(value, spec, within)
    if isinstance(value, Record):
        return _record(value, within, depth)
    assert isinstance(spec, Named)
    entries = [
        _entry(string_text(name), item, spec.item, within.pop(name, None), depth)
        for name, item in value.items()
    ]
    within.clear()  # what is left was about entries that have been removed
    return bracketed(entries, "{}") if spec.kind == "arguments" or not entries else entries


def _list(items: tuple[Any, ...], spec: Spec, within: _Within, depth: int) -> Layout:
    if not within and items:
        if spec.uniform and len(set(items)) == 1 and not isinstance(items[0], Keyframes):
            return _layout(items[0], _ANY, within, depth)
        if all(type(item) is float for item in items):
            return f"[{', '.join(map(number_text, items))}]"
    nested = bool(items) and isinstance(items[0], tuple)
    inner = spec if nested else _ANY
    depth += spec.kind == "children"
    entries = [
        _entry(None, item, inner, within.pop(index, None), depth)
        for index, item in enumerate(items)
    ]
    long = nested and (len(items) > _ROWS_ON_A_LINE or spec.kind == "matrix")
    long |= spec.kind.startswith("outline") and any(isinstance(item, Record) for item in items)
    return entries if long or (items and isinstance(items[0], Record)) else bracketed(entries, "[]")


def _keyframes(keyframes: Keyframes, spec: Spec, within: _Within) -> Layout:
    on_keys = within.pop("keys", Comments())
    rows = []
    for index, (time, value) in enumerate(keyframes.keys):
        pair = [_entry(None, time, _ANY, None, 0), _entry(None, value, spec, None, 0)]
        row = flattened(Entry(None, pair), [])
        on = on_keys.within.get(index)
        inner = [line for left in on.within.values() for line in left.lines()] if on else []
        rows.append(Entry(None, row, on and Comments(on.above + inner, on.beside)))
    keys = rows if len(rows) > _ROWS_ON_A_LINE // 2 else bracketed(rows, "[]")
    on = Comments(on_keys.above, on_keys.beside) if on_keys.above or on_keys.beside else None
    entries = [Entry("keys", keys, on)]
    if keyframes.ease != "linear" or "ease" in within:
        entries.append(_entry("ease", keyframes.ease, _ANY, within.pop("ease", None), 0))
    return bracketed(entries, "{}")


def _record(record: Record, within: _Within, depth: int) -> Layout:
    given = record.given()
    short = record.shorthand
    if short and short != "color" and list(given) == [short] and short not in within:
        return _layout(given[short], record.fields[short], within, depth)
    entries = _fields(record, within, depth)
    tall = not given.keys().isdisjoint(("children", "model", "note", "texture", "bump")) or any(
        isinstance(value, Keyframes) or record.fields[name].kind in _TABLES
        for name, value in given.items()
    )
    return entries if tall and record.type not in ("param", "corner") else bracketed(entries, "{}")


def _fields(record: Record, within: _Within, depth: int, omit: str = "") -> list[Entry]:
    entries = []
    if isinstance(record, Node | Light):
        entries.append(_entry("type", record.type, _ANY, within.pop("type", None), depth))
    given = record.given()
    for name, spec in record.fields.items():
        if name in given or spec.essential or name in within:
            value = record.get(name)
            if value is not None and name != omit:
                entries.append(_entry(name, value, spec, within.pop(name, None), depth))
    return entries


def _deep(root: Node) -> tuple[Lines, Comments | None]:
    """A tree in brackets, one node to a line. Also gives the comments for its first line."""
    lines: list[str] = []
    first = None
    ahead: list[Node | None] = [root]
    while ahead:
        if (node := ahead.pop()) is None:
            lines.append("]}," if ahead else "]}")
            continue
        on = node._comments or Comments()
        within, above = dict(on.within), list(on.above)
        fields = [flattened(entry, above) for entry in _fields(node, within, 0, omit="children")]
        above += [line for left in within.values() for line in left.lines()]
        line = "{" + ", ".join(fields) + (", children: [" if node.children else "},")
        if lines:
            lines += [*above, f"{line}  {on.beside}" if on.beside else line]
        else:
            lines, first = [line], Comments(above, on.beside) if above or on.beside else None
        if node.children:
            ahead += [None, *reversed(node.children)]
    return Lines(lines[0], lines[1:]), first
