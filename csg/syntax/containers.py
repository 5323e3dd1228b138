"""YAML's mappings and lists as read: they know where they were, and the comments on them."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from csg.base.errors import Place


@dataclass
class Comments:
    """The comments on one entry: lines above it, one beside it, and those on entries within it."""

    above: list[str] = field(default_factory=list)
    beside: str | None = None
    within: dict[str | int, Comments] = field(default_factory=dict)

    def lines(self) -> list[str]:
        """All the comments as whole lines, for when their entry is not written."""
        found = [*self.above, *filter(None, [self.beside])]
        return found + [line for inner in self.within.values() for line in inner.lines()]


class Mapping(dict[str, Any]):
    __slots__ = ("comments", "place", "taken")  # a large file has millions

    @classmethod
    def at(cls, place: Place, comments: Comments | None = None) -> Mapping:
        mapping = cls()
        mapping.place, mapping.comments, mapping.taken = place, comments, False
        return mapping

    place: Place
    comments: Comments | None
    taken: bool  # a record was built from it, and has its comments

    def copy(self) -> Mapping:
        copied = Mapping.at(self.place, self.comments)
        copied.update(self)
        copied.taken = self.taken
        return copied


class Sequence(list[Any]):
    comments: Comments | None = None

    def copy(self) -> Sequence:
        copied = Sequence(self)
        copied.comments = self.comments
        return copied


Container = Mapping | Sequence


class _Blank(str):
    __slots__ = ()


BLANK = _Blank()
"""The value of a key that has nothing after its colon."""


def canonical(key: str) -> str:
    """A key in its one spelling, however it was typed: `Top-Radius`, `colour`, `with_`."""
    name = key.strip().lower().replace("-", "_").replace(" ", "_").rstrip("_")
    return "color" if name == "colour" else name
