"""YAML's mappings as read, which know where they were, and the spelling of their keys."""

from __future__ import annotations

from typing import Any

from csg.base.errors import Place

MERGE = "<<"
"""The key that fills a mapping from others."""


class Mapping(dict[str, Any]):
    __slots__ = ("place",)  # a large file has millions

    place: Place

    @classmethod
    def at(cls, place: Place) -> Mapping:
        mapping = cls()
        mapping.place = place
        return mapping

    def copy(self) -> Mapping:
        copied = Mapping.at(self.place)
        copied.update(self)
        return copied


class _Blank(str):
    __slots__ = ()


BLANK = _Blank()
"""The value of a key that has nothing after its colon."""

NULLS = {"": BLANK, "~": None, "null": None, "Null": None, "NULL": None}
"""What these stand for when they have no quotes."""


def canonical(key: str) -> str:
    """A key in its one spelling, however it was typed: `Top-Radius`, `colour`, `with_`."""
    name = key.strip().lower().replace("-", "_").replace(" ", "_").rstrip("_")
    return "color" if name == "colour" else name
