"""Which entry of the old text each part of a new value takes the place of.

Each function gives a plan for one collection: a list of steps, in the order of the new text.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any, NamedTuple

from csg.attributes import Spec
from csg.attributes.keyframes import Keyframes
from csg.attributes.records import Record
from csg.base.errors import ModelError
from csg.document.writing import ANY, written_fields
from csg.syntax.containers import BLANK, MERGE, canonical
from csg.syntax.spans import ALIAS, COMMENT, Entry, Span
from csg.syntax.splicing import comments_in, cut

UNREAD: Any = object()
"""In place of an old value that holds nodes, or that the field cannot take."""
REMOVED: Any = object()
"""In place of the new value of a field whose comments are all that is left of it."""

_LOOK_AHEAD = 8  # old items that are tried for a new one to take over


class Step(NamedTuple):
    entry: Entry | None  # None for a new entry
    key: str | None
    old: Any
    new: Any
    spec: Spec = ANY


def holds_nodes(spec: Spec) -> bool:
    return spec.kind in ("node", "children") or spec.name in ("parts", "a part")


def meaning(span: Span, spec: Spec) -> Any:
    """The value that a field gets from some text."""
    if holds_nodes(spec) and span.kind is not ALIAS and span.entries:
        return UNREAD  # Nodes know their own text, so there is no need to read it all again.
    return _converted(span, spec)


def _converted(span: Span, spec: Spec) -> Any:
    data = span.data()
    try:
        return spec.default if data is None or data is BLANK else spec.convert(data)
    except ModelError:  # The node has changed its type.
        return UNREAD


def record_plan(span: Span, record: Record, may_merge: Callable[[Span], bool]) -> list[Step]:
    """Fields stay in their order. A new one follows the one that a tidy file has before it."""
    fields, given = record.fields, record.given()
    tidy = {name: value for name, value, _ in written_fields(record)}
    order = ["version", MERGE, *["type"] * ("type" not in fields), *fields]
    merge = next((entry for entry in span.entries if entry.name == MERGE), None)
    merged = merge.value.members() if merge and may_merge(merge.value) else {}
    merged = merged if all(canonical(key) in order for key in merged) else {}
    inherited = {canonical(key): key for key in merged}

    def step(entry: Entry | None, key: str, value: Span | None) -> Step:
        if (name := canonical(key)) not in fields:
            return Step(entry, key, value and canonical(value.target.value), record.type)
        spec = fields[name]
        read = meaning if entry else _converted
        return Step(
            entry, key, read(value, spec) if value else spec.default, record.get(name), spec
        )

    steps, names = [], []
    for entry in span.entries:
        name = canonical(entry.name)
        if name == "version" or (entry is merge and merged):
            steps.append(Step(entry, entry.name, None, None))
        elif name not in order or entry is merge:
            steps.append(Step(entry, name, None, REMOVED))
        else:
            one = step(entry, entry.name, entry.value)
            stays = name in tidy or name in inherited or one.old == one.new
            stays = stays or (one.new is not None and _has_comments(entry, one.spec))
            steps.append(one if stays else one._replace(new=REMOVED))
        names.append(name)
    for rank, name in enumerate(order[2:], 2):
        if name not in names and (name in given or name in inherited or name not in fields):
            key = inherited.get(name, name)
            if name not in fields and name not in tidy:
                continue  # Only nodes and lights have a type.
            if (one := step(None, key, merged.get(key))).old != one.new:
                before = next((other for other in reversed(order[:rank]) if other in names), None)
                at = names.index(before) + 1 if before else 0
                steps.insert(at, one)
                names.insert(at, name)
    return steps


def _has_comments(entry: Entry, spec: Spec) -> bool:
    chunk, value = cut(entry, ""), entry.value
    text = value.tree.text
    around = (
        chunk.above + chunk.beside + text[entry.mark : value.start] + text[value.end : entry.end]
    )
    return bool(COMMENT.search(around) or (not holds_nodes(spec) and comments_in(value)))


def keyframes_plan(span: Span, old: Keyframes, new: Keyframes) -> list[Step]:
    entries = {entry.name.lower(): entry for entry in span.entries}
    names = [*entries, *["ease"] * ("ease" not in entries and old.ease != new.ease)]
    return [
        Step(
            entries.get(name),
            None if name in entries else name,
            getattr(old, name),
            getattr(new, name),
        )
        for name in names
    ]


def named_plan(
    span: Span, new: Mapping[str, Any], spec: Spec, may_merge: Callable[[Span], bool]
) -> list[Step]:
    """Entries go by their names. A new name where an old one has gone is that one, renamed."""
    entries = span.entries
    merge = next((entry for entry in entries if entry.name == MERGE), None)
    merged = merge.value.members() if merge and may_merge(merge.value) else {}
    merged = merged if merged.keys() <= new.keys() else {}
    own = [entry.name for entry in entries]
    names = [
        name
        for name in new
        if name in own or name not in merged or _converted(merged[name], spec) != new[name]
    ]
    if merge and merged:
        names.insert(merge.index, MERGE)

    def is_renamed(was: int, now: int) -> bool:
        if own[was] == MERGE:
            return False
        # A name at the end is more likely to have been added, unless its value shows otherwise.
        return now + 1 < len(names) or _converted(entries[was].value, spec) == new[names[now]]

    return [
        Step(None, name, UNREAD, new[name], spec)
        if was is None
        else Step(entries[was], name, None, None)
        if name == MERGE
        else Step(entries[was], name, meaning(entries[was].value, spec), new[name], spec)
        for name, was in zip(names, aligned(own, names, is_renamed), strict=True)
    ]


def rows_plan(span: Span, old: tuple[Any, ...], new: tuple[Any, ...], spec: Spec) -> list[Step]:
    """The plan for a list of numbers, points, corners or keys."""
    entries = span.entries
    if len(entries) < len(old) and old[len(entries) :] == new[len(entries) :]:
        new = new[: len(entries)]  # The Z that was left out has not changed.
    unread = (None,) * (len(entries) - len(old))  # A matrix's fourth row is not stored.
    old, new = old[: len(entries)] + unread, new + unread
    sources: Sequence[int | None]
    if spec.kind == "matrix" or not any(isinstance(item, tuple | Record) for item in old[:1]):
        sources = [*range(len(old)), *[None] * len(new)][: len(new)]
    else:
        sources = aligned(old, new, lambda was, now: True)
    return [
        Step(None, None, UNREAD, item) if was is None else Step(entries[was], None, old[was], item)
        for item, was in zip(new, sources, strict=True)
    ]


def aligned(
    old: Sequence[Hashable], new: Sequence[Hashable], may_take: Callable[[int, int], bool]
) -> list[int | None]:
    """For each new item, the index of the old one that it is, or that it takes the place of."""
    sources: list[int | None] = [None] * len(new)
    shortest, start, end = min(len(old), len(new)), 0, 0
    while start < shortest and old[start] == new[start]:
        sources[start] = start
        start += 1
    while start + end < shortest and old[-1 - end] == new[-1 - end]:
        end += 1
        sources[-end] = len(old) - end
    unused: dict[Hashable, list[int]] = {}
    for was in reversed(range(start, len(old) - end)):
        unused.setdefault(old[was], []).append(was)
    for now in range(start, len(new) - end):
        if alike := unused.get(new[now]):
            sources[now] = alike.pop()
    free = {was for alike in unused.values() for was in alike}
    after = start
    for now in range(start, len(new) - end):
        for was in range(after, after + _LOOK_AHEAD) if sources[now] is None else ():
            if was not in free:
                break
            if may_take(was, now):
                sources[now] = was
                free.remove(was)
                break
        if (source := sources[now]) is not None:
            after = source + 1
    return sources
