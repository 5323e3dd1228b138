"""Scenes and values as tidy YAML, which is how anything that has no text yet is written.

The layout follows a value's structure and never its length, so changing one number changes one
line. A shape takes one line; an operation, and anything with tables, a line a field.
"""

from __future__ import annotations

from collections.abc import Iterator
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
from csg.syntax.expressions import Expression
from csg.syntax.layout import Entry, Layout, Lines, Style, bracketed, flattened, laid_out
from csg.syntax.scalars import number_text, string_text

INDENTED_DEPTH = 32  # deeper nodes go in brackets, or a file would grow as its depth squared
ANY = Spec(None, "")

_ROWS_ON_A_LINE = 6
_TABLES = ("points", "outline", "outlines", "faces", "matrix")


@collector_paused()
def tidy_yaml(scene: Document) -> str:
    """A text that depends on the scene's values alone."""
    return laid_out(_entries(scene, 0), Style()) + "\n"


def value_to_yaml(value: Any, spec: Spec) -> str:
    """One field's value, on one line."""
    return flattened(Entry(None, layout(value, spec)))


def layout(value: Any, spec: Spec, depth: int = 0) -> Layout:
    """A value as it is written, beneath `depth` nodes."""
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
        return _list(value, spec, depth)
    if isinstance(value, Keyframes):
        return _keyframes(value, spec)
    if isinstance(value, Record):
        return _record(value, depth)
    if value is None:
        return "null"
    assert isinstance(spec, Named)
    entries = [
        Entry(string_text(name), layout(item, spec.item, depth)) for name, item in value.items()
    ]
    return bracketed(entries, "{}") if spec.kind == "arguments" or not entries else entries


def shorthand_of(record: Record) -> str | None:
    """The field whose bare value is written for the whole record, if there is one."""
    short = record.shorthand
    return short if short and short != "color" and list(record.given()) == [short] else None


def written_fields(record: Record) -> Iterator[tuple[str, Any, Spec]]:
    """The key, value and spec of each entry. Defaults are left out, unless they define a shape."""
    if isinstance(record, Node | Light):
        yield "type", record.type, ANY
    elif isinstance(record, Document):
        yield "version", FORMAT_VERSION, ANY
    given = record.given()
    for name, spec in record.fields.items():
        if (name in given or spec.essential) and (value := record.get(name)) is not None:
            yield name, value, spec


def _list(items: tuple[Any, ...], spec: Spec, depth: int) -> Layout:
    if items:
        if spec.uniform and len(set(items)) == 1 and not isinstance(items[0], Keyframes):
            return layout(items[0], ANY, depth)
        if all(type(item) is float for item in items):
            return f"[{', '.join(map(number_text, items))}]"
    nested = bool(items) and isinstance(items[0], tuple)
    inner = spec if nested else ANY
    depth += spec.kind == "children"
    entries = [Entry(None, layout(item, inner, depth)) for item in items]
    long = nested and (len(items) > _ROWS_ON_A_LINE or spec.kind == "matrix")
    long |= spec.kind.startswith("outline") and any(isinstance(item, Record) for item in items)
    return entries if long or (items and isinstance(items[0], Record)) else bracketed(entries, "[]")


def _keyframes(keyframes: Keyframes, spec: Spec) -> Layout:
    rows = [
        Entry(None, f"[{value_to_yaml(time, ANY)}, {value_to_yaml(value, spec)}]")
        for time, value in keyframes.keys
    ]
    entries = [Entry("keys", rows if len(rows) > _ROWS_ON_A_LINE // 2 else bracketed(rows, "[]"))]
    if keyframes.ease != "linear":
        entries.append(Entry("ease", layout(keyframes.ease, ANY)))
    return bracketed(entries, "{}")


def _record(record: Record, depth: int) -> Layout:
    if short := shorthand_of(record):
        return layout(record.get(short), record.fields[short], depth)
    if depth >= INDENTED_DEPTH and isinstance(record, Node) and record.children:
        return _deep(record)
    given, entries = record.given(), _entries(record, depth)
    tall = not given.keys().isdisjoint(("children", "model", "note", "texture", "bump")) or any(
        isinstance(value, Keyframes) or record.fields[name].kind in _TABLES
        for name, value in given.items()
    )
    return entries if tall and record.type not in ("param", "corner") else bracketed(entries, "{}")


def _entries(record: Record, depth: int, omit: str = "") -> list[Entry]:
    return [
        Entry(name, layout(value, spec, depth))
        for name, value, spec in written_fields(record)
        if name != omit
    ]


def _deep(root: Node) -> Lines:
    """A tree in brackets, one node to a line."""
    lines: list[str] = []
    ahead: list[Node | None] = [root]
    while ahead:
        if (node := ahead.pop()) is None:
            lines.append("]}," if ahead else "]}")
            continue
        fields = ", ".join(map(flattened, _entries(node, 0, omit="children")))
        lines.append("{" + fields + (", children: [" if node.children else "},"))
        if node.children:
            ahead += [None, *reversed(node.children)]
    return Lines(lines[0], lines[1:])
