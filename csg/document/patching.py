"""Rewriting the text that a scene was read from, only where the scene now differs from it.

A node that has not been edited is copied as text. An edited one is compared with its text field by
field, and one that has moved takes its text along. Whatever has no text is laid out tidily.

A tree may be thousands of nodes deep, so the methods that descend it are generators: `yield` is a
call, which `run` makes without using Python's stack.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from itertools import groupby
from typing import Any

from csg.attributes import Spec
from csg.attributes.keyframes import Keyframes
from csg.attributes.nesting import Named
from csg.attributes.params import Literal
from csg.attributes.records import Record
from csg.base.colors import Color
from csg.base.steps import Steps, run
from csg.document import matching
from csg.document.document import Document
from csg.document.lights import Light
from csg.document.matching import REMOVED, UNREAD, Step
from csg.document.origins import Origins
from csg.document.writing import ANY, INDENTED_DEPTH, layout, shorthand_of, written_fields
from csg.nodes import Node
from csg.syntax import layout as layouts
from csg.syntax.aliases import Anchors
from csg.syntax.containers import MERGE, canonical
from csg.syntax.expressions import Expression
from csg.syntax.flow import in_flow_style
from csg.syntax.joining import joined, rejoined
from csg.syntax.scalars import quoted_like
from csg.syntax.spans import ALIAS, COMMENT, LIST, MAPPING, SCALAR, Entry, Span
from csg.syntax.splicing import (
    Chunk,
    Piece,
    comments_in,
    cut,
    cut_run,
    head_comments,
    lifted,
    lines_at,
    placed,
    shifted,
)

_MIN_RUN = 8  # untouched children in a row, for them to be copied in one piece


class Patcher:
    """Writes one text. `requoted` holds block scalars that must not be copied as they are."""

    def __init__(self, origins: Origins, requoted: Collection[Span] = ()) -> None:
        self.origins, self.style, self.requoted = origins, origins.style, requoted
        self.anchors = Anchors()
        self.displaced: dict[Span, list[Span]] = {}  # aliases that have left a list, by target
        self.outside_runs: dict[int, list[Node]] = {}
        """By the id of a tuple of children, those that are not marked as an untouched run."""

    def document(self, scene: Document) -> str:
        if (tree := self.origins.own) is None:
            return run(self.built(scene, ANY, True, 0)).text + "\n"
        text = run(self.patched(tree.root, UNREAD, scene, ANY, 0))
        return f"{tree.text[: tree.root.start]}{text}{tree.text[tree.root.end :]}"

    def items(self, nodes: Sequence[Node]) -> str:
        steps = [Step(None, None, UNREAD, node) for node in nodes]
        chunks = [run(self.new_entry(step, 0, True, 0)) for step in steps]
        return "".join(f"{chunk.above}{chunk.body}\n" for chunk in chunks)

    def copied(self, span: Span, old: Any, new: Any) -> bool:
        """Whether the text says the new value already, and may be copied. If so, it has been."""
        if span.kind is ALIAS and old is UNREAD and isinstance(new, Node) and new._is_copy:
            old = matching.meaning(span, Document.fields["model"])
        if not (self.origins.is_unedited(new, span) or (old is not UNREAD and _same(old, new))):
            return False
        if not self.can_copy(span):
            return False
        self.anchors.copy(span)
        return True

    def can_copy(self, span: Span) -> bool:
        return self.anchors.can_copy(span) and not any(
            scalar.tree is span.tree and span.start <= scalar.start < span.end
            for scalar in self.requoted
        )

    def patched(self, span: Span, old: Any, new: Any, spec: Spec, depth: int) -> Steps[str | None]:
        """The value's text, changed to say `new`. None if the new value has another shape."""
        if isinstance(new, Record) and (short := new.shorthand) and not _has_fields(span):
            if list(new.given()) != [short] or not isinstance(old, Record):
                return None
            if isinstance(new.get(short), str) and not isinstance(old.get(short), str):
                return None
            old, new, spec = old.get(short), new.get(short), new.fields[short]
        if span.kind is SCALAR:
            return self.scalar(span, old, new, spec)
        steps = self.plan(span, old, new, spec)
        if steps is None or not self.has_room(span, steps):
            return None
        depth += spec.kind == "children"
        chunks: list[Chunk] = []
        outside_runs: list[Node] = []
        for run_key, group in groupby(enumerate(steps), lambda pair: self.run_key(*pair)):
            grouped = [step for _, step in group]
            if run_key is not None and len(grouped) >= _MIN_RUN and spec.kind == "children":
                chunks.append(cut_run([step.entry for step in grouped if step.entry]))
                outside_runs += [grouped[0].new, grouped[-1].new]
                self.outside_runs[id(new)] = outside_runs
                continue
            for step in grouped:
                outside_runs.append(step.new)
                if step.entry:
                    chunks += yield self.old_entry(step.entry, step, depth)
                else:
                    indent = span.entries[0].indent if span.entries else 0
                    chunks.append((yield self.new_entry(step, indent, span.is_block, depth)))
        return rejoined(span, chunks, self.origins.followers)

    def has_room(self, span: Span, steps: list[Step]) -> bool:
        """Whether a collection can keep its style. If not, it is laid out again."""
        if span.is_block:
            return any(step.new is not REMOVED for step in steps)
        if not (span.entry and span.entry.parent.is_block) or span.anchor or "\n" in span.text:
            return True
        if span.kind is MAPPING:
            return bool(span.entries)
        # A list on one line is no place for a node that takes several.
        arrivals = [step.new for step in steps if not step.entry and isinstance(step.new, Node)]
        homes = filter(None, map(self.origins.home, arrivals))
        is_tall = any(node.children for node in arrivals) or any(home.is_block for home in homes)
        return bool(span.entries) and not is_tall

    def run_key(self, index: int, step: Step) -> int | None:
        """A number that untouched nodes share if they are still neighbours."""
        entry = step.entry
        if not entry or entry.parent.tree.links or self.requoted:
            return None
        return entry.index - index if self.origins.is_unedited(step.new, entry.value) else None

    def plan(self, span: Span, old: Any, new: Any, spec: Spec) -> list[Step] | None:
        origins = self.origins
        if span.kind is LIST and type(new) is tuple:
            if spec.kind in ("children", "list"):
                return self.records_plan(span, new)
            return matching.rows_plan(span, old, new, spec) if type(old) is tuple else None
        if span.kind is not MAPPING:
            return None
        if isinstance(new, Node | Light):
            if origins.home(new) is not span and not origins.may_take(new, span):
                return None
        elif isinstance(new, Record) and old is not UNREAD and type(old) is not type(new):
            return None
        if isinstance(new, Record):
            return matching.record_plan(span, new, self.can_copy)
        if isinstance(spec, Named) and new is not None:
            return matching.named_plan(span, new, spec.item, self.can_copy)
        if type(old) is not type(new) or MERGE in (entry.name for entry in span.entries):
            return None
        if isinstance(new, Keyframes):
            return matching.keyframes_plan(span, old, new)
        if isinstance(new, Literal | Expression):  # {text: ...} or {param: ...}
            words = [
                each.text if isinstance(each, Expression) else str(each) for each in (old, new)
            ]
            return [Step(span.entries[0], span.entries[0].name, *words)]  # type: ignore[arg-type]
        return None

    def records_plan(self, span: Span, new: tuple[Any, ...]) -> list[Step]:
        """The plan for a list of nodes or lights, which are known by their homes."""
        entries, origins = span.entries, self.origins
        sources = matching.aligned(
            [entry.value.target for entry in entries],
            [origins.home(record) for record in new],
            lambda was, now: origins.may_take(new[now], entries[was].value, max_changes=1),
        )
        for was in sorted({*range(len(entries))} - {*sources}) if span.tree.links else ():
            if (alias := entries[was].value).kind is ALIAS:
                self.displaced.setdefault(alias.target, []).append(alias)
        return [
            Step(None if was is None else entries[was], None, UNREAD, record)
            for record, was in zip(new, sources, strict=True)
        ]

    def scalar(self, span: Span, old: Any, new: Any, spec: Spec) -> str | None:
        if type(new) is tuple and type(old) is tuple and len(new) == len(old) > 1:
            # One number stood for a vector, and may go on doing so.
            if getattr(spec, "about_z", False) and new[:2] == (0, 0):
                new = new[2] if not isinstance(new[2], Keyframes) else new
            elif spec is ANY and len(set(old)) == len(set(new)) == 1 and old[0]:
                new = new[0]
        if span.is_block_scalar or not span.text or isinstance(new, Record | Keyframes | dict):
            return None
        if spec.kind in ("children", "list") or not isinstance(text := layout(new, spec), str):
            return None
        if isinstance(new, str | Color | Expression) and not text.startswith("{"):
            in_block = bool(span.entry and span.entry.parent.is_block)
            text = quoted_like(span.style, new if isinstance(new, str) else new.text, in_block)
        return in_flow_style(Piece(text), self.style.is_json).text

    def old_entry(self, entry: Entry, step: Step, depth: int) -> Steps[list[Chunk]]:
        """An entry with its new value. There is no chunk if nothing is left of it."""
        span, text, meaning = entry.value, entry.parent.tree.text, _meaning(step.new, step.spec)
        if step.new is REMOVED:
            return _remains(entry, step.spec)
        head = text[entry.start : span.start]
        if entry.key and step.key and step.key != entry.name:
            key = self.key(step.key, entry.key.style)
            head = text[entry.start : entry.key.start] + key + text[entry.key.end : span.start]
        elif entry.key:
            self.anchors.copy(entry.key)
        if self.copied(span, step.old, step.new) or (
            span.kind is ALIAS and self.anchors.stands_for(span, meaning)
        ):
            return [cut(entry, head + text[span.start : entry.end])]
        value = yield self.patched(span, step.old, step.new, step.spec, depth)
        if value is None:
            to_colon = head[: len(head) - (span.start - entry.mark)] if entry.key else None
            return [(yield self.replaced(entry, to_colon, step, depth))]
        if span.anchor and self.anchors.is_new(span):
            self.anchors.define(span, value == span.text, meaning)
        elif span.anchor:
            head = _without_anchor(head, span)
        return [cut(entry, head + value + text[span.end : entry.end])]

    def replaced(self, entry: Entry, key: str | None, step: Step, depth: int) -> Steps[Chunk]:
        """An entry with another value altogether. Its comments stay, unless a node takes them."""
        span, in_block, column = entry.value, entry.parent.is_block, entry.indent
        piece = yield self.piece(step.new, step.spec, in_block, depth)
        chunk = cut(entry, "")
        beside = chunk.beside + span.tree.text[span.end : entry.end]
        beside = "" if self.origins.is_claimed(span) else beside
        comments = head_comments(entry)
        if span.kind is ALIAS:  # The comments on the anchor's entry are still there.
            piece.above, piece.beside = [], ""
        elif not matching.holds_nodes(step.spec) and step.spec.kind != "list":
            comments += comments_in(span)
        if comments and not beside:
            line = span.tree.text[entry.mark : span.end].partition("\n")[0]
            if line.endswith(comments[0]):
                line = line.removesuffix(comments[0])
                beside = line[len(line.rstrip()) :] + comments.pop(0)
        if beside.strip() and (piece.beside or (piece.block and key is None)):
            comments += COMMENT.findall(beside)
        elif beside:
            piece.beside = shifted(beside, -column)
        piece.above = comments + piece.above
        if key and not key.endswith(":"):
            key += ":"
        new = placed(key, piece, column, in_block, self.style)
        if not in_block and (new.above or new.beside != chunk.beside):
            chunk.first = chunk.last = None  # The comments between it and its neighbours change.
        chunk.body, chunk.above, chunk.beside = new.body, chunk.above + new.above, new.beside
        return chunk

    def key(self, name: str, style: str = "") -> str:
        return quoted_like('"' if self.style.is_json else style, name, in_block=False)

    def new_entry(self, step: Step, column: int, in_block: bool, depth: int) -> Steps[Chunk]:
        home = self.origins.home(step.new)
        entry = home.entry if home and step.key is None and in_block else None
        if entry and entry.key is None and entry.parent.is_block and not self.was_alias(home):
            # From one list of dashes to another, every character but the indentation is kept.
            (old,) = yield self.old_entry(entry, step, depth)
            columns = column - entry.column
            above = old.loose + old.above if self.origins.takes_heading(entry) else old.above
            return Chunk(shifted(old.body, columns), shifted("\n" + above, columns)[1:])
        piece = yield self.piece(step.new, step.spec, in_block, depth)
        key = None if step.key is None else self.key(step.key) + ":"
        return placed(key, piece, column, in_block, self.style)

    def piece(self, value: Any, spec: Spec, in_block: bool, depth: int) -> Steps[Piece]:
        if (home := self.origins.home(value)) is None:
            return (yield self.built(value, spec, in_block, depth))  # type: ignore[no-any-return]
        alias = self.displaced[home].pop(0) if self.was_alias(home) else None
        if alias and self.copied(alias, UNREAD, value):
            return lifted(alias, alias.text)
        anchor = home.anchor if self.anchors.is_new(home) else None
        text = home.text
        if not self.copied(home, UNREAD, value):
            text = yield self.patched(home, UNREAD, value, spec, depth)
            if anchor:
                self.anchors.define(home, text == home.text, _meaning(value, spec))
        piece = lifted(home, text)
        piece.anchor = anchor
        if alias:
            comments = lifted(alias, "")
            piece.above, piece.beside = comments.above + COMMENT.findall(comments.beside), ""
        return piece if in_block else in_flow_style(piece, as_json=False)

    def was_alias(self, home: Span | None) -> bool:
        """Whether a node from this home is one of its aliases, as the anchor is written."""
        return bool(home and self.displaced.get(home) and not self.anchors.is_new(home))

    def built(self, value: Any, spec: Spec, in_block: bool, depth: int) -> Steps[Piece]:
        """A value that has no text of its own, though values within it may have."""
        is_deep = depth >= INDENTED_DEPTH
        unfolds = in_block and not is_deep and not self.style.has_braces
        steps = _parts(value, spec) if unfolds or self.origins.has_text(value) else []
        if not steps:
            shape = layout(value, spec, depth)
            if in_block and isinstance(shape, list):
                kind = LIST if shape[0].key is None else MAPPING
                return Piece(layouts.laid_out(shape, self.style), kind)
            text = layouts.flattened(layouts.Entry(None, shape))
            return in_flow_style(Piece(text), self.style.is_json)
        in_block = in_block and not is_deep
        depth += spec.kind == "children"
        chunks = []
        for step in steps:
            chunks.append((yield self.new_entry(step, 0, in_block, depth)))
            if is_deep and not in_block and step.key is None:
                chunks[-1].body = "\n  " + chunks[-1].body
        return joined(chunks, LIST if steps[0].key is None else MAPPING, in_block)


def _same(old: Any, new: Any) -> bool:
    return bool(old == new) and (not isinstance(new, dict) or list(old) == list(new))


def _meaning(value: Any, spec: Spec) -> tuple[Any, str]:
    """What two values must share to share a text. Only a record reads alike in every field."""
    return value, "" if isinstance(value, Record) else spec.kind


def _has_fields(span: Span) -> bool:
    """Whether a record is written as a mapping of its fields, and not as a bare value."""
    return span.kind is MAPPING and "keys" not in map(canonical, span.members())


def _parts(value: Any, spec: Spec) -> list[Step]:
    """The entries of a value that is written as a record, or as a collection of them."""
    if isinstance(value, Record) and not shorthand_of(value):
        return [Step(None, name, UNREAD, item, of) for name, item, of in written_fields(value)]
    if isinstance(value, dict) and isinstance(spec, Named):
        return [Step(None, name, UNREAD, item, spec.item) for name, item in value.items()]
    if value and spec.kind in ("children", "list"):
        return [Step(None, None, UNREAD, item) for item in value]
    return []


def _remains(entry: Entry, spec: Spec) -> list[Chunk]:
    """The comments of a field that is no longer written."""
    chunk, span = cut(entry, ""), entry.value
    comments = head_comments(entry) + ([] if matching.holds_nodes(spec) else comments_in(span))
    comments += COMMENT.findall(chunk.beside + span.tree.text[span.end : entry.end])
    chunk.above += lines_at(entry.indent, comments)
    return [chunk] if chunk.above else []


def _without_anchor(head: str, span: Span) -> str:
    at = len(head) - (span.start - span.outer)
    return head[:at] + re.sub(rf"&{span.anchor}[ \t]*", "", head[at:], count=1)
