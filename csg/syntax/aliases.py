"""Which anchors a text that is being rewritten has so far, and so which aliases may stay."""

from __future__ import annotations

from bisect import bisect_left
from typing import Any, NamedTuple

from csg.syntax.spans import ALIAS, Span


class _Anchor(NamedTuple):
    span: Span
    is_unchanged: bool
    meaning: Any = None  # what it was changed to


class Anchors:
    """Its methods must be called in the order of the new text."""

    def __init__(self) -> None:
        self._written: set[Span] = set()
        self._current: dict[str | None, _Anchor] = {}

    def can_copy(self, span: Span) -> bool:
        """Whether the value's text would mean here what it did, and define no anchor twice."""
        return all(
            self.is_new(link)
            if link.kind is not ALIAS
            else link.target.outer >= span.outer or self._is_unchanged(link.target)
            for link in _links_in(span)
        )

    def copy(self, span: Span) -> None:
        """Note that the value's text is written as it was."""
        for link in _links_in(span):
            if link.kind is not ALIAS:
                self.define(link, is_unchanged=True)

    def is_new(self, span: Span) -> bool:
        """Whether the value's anchor is still to be written. Only its first copy may have it."""
        other = self._current.get(span.anchor)
        return span not in self._written and (other is None or other.span.tree is span.tree)

    def define(self, span: Span, is_unchanged: bool, meaning: Any = None) -> None:
        self._written.add(span)
        self._current[span.anchor] = _Anchor(span, is_unchanged, meaning)

    def stands_for(self, alias: Span, meaning: Any) -> bool:
        """Whether the alias's anchor has been changed to just this."""
        anchor = self._current.get(alias.anchor)
        return anchor is not None and anchor.span is alias.target and anchor.meaning == meaning

    def _is_unchanged(self, span: Span) -> bool:
        anchor = self._current.get(span.anchor)
        return anchor is not None and anchor.span is span and anchor.is_unchanged


def _links_in(span: Span) -> list[Span]:
    if not (links := span.tree.links):
        return links
    start, end = (
        bisect_left(links, at, key=lambda link: link.outer) for at in (span.outer, span.end)
    )
    return links[start:end]
