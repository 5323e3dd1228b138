"""The spec of a point of a bounding box, given in words or in numbers."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from csg.attributes.numbers import Vector
from csg.base.errors import suggestion

SIDES = {
    "left": (0, -1), "right": (0, 1), "front": (1, -1), "back": (1, 1),
    "bottom": (2, -1), "top": (2, 1),
}  # fmt: skip


class Anchor(Vector):
    kind = "anchor"
    keyable = False  # the editor offers no keys, since words cannot be interpolated
    low, high, pad = -1.0, 1.0, 0.0
    wanted = "words such as 'bottom left', or three numbers from -1 to 1"

    def convert(self, value: Any) -> Any:
        if not isinstance(value, str):
            return super().convert(value)
        words = value.lower().replace("centre", "center").replace(",", " ").split()
        for word in words or [""]:
            if word not in (*SIDES, "center"):
                raise self.wrong(self.wanted, value, suggestion(word, [*SIDES, "center"]))
        axes = [SIDES[word][0] for word in words if word in SIDES]
        if len(set(axes)) < len(axes):
            raise self.wrong("one side on each axis", value)
        return " ".join(words)


def shares_of(anchor: str | tuple[float, ...]) -> list[float]:
    """A resolved anchor as three numbers from -1 to 1."""
    if not isinstance(anchor, str):
        return list(anchor)
    sides = dict(SIDES[word] for word in anchor.split() if word in SIDES)
    return [sides.get(axis, 0) for axis in range(3)]


def words_of(shares: Sequence[int]) -> str:
    """The words for a point whose three numbers are each -1, 0 or 1."""
    words = {side: word for word, side in SIDES.items()}
    return " ".join(words[axis, shares[axis]] for axis in (2, 0, 1) if shares[axis]) or "center"
