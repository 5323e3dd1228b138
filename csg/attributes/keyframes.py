"""Values that change with time."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

EASES = ("linear", "smooth")


@dataclass(frozen=True)
class Keyframes:
    """`[time, value]` pairs in order of time. The value holds still before and after them.

    The field that takes it checks it, and reads the values as it would read plain ones.
    """

    keys: Sequence[Sequence[Any]]
    ease: str = "linear"


def interpolate(keys: Sequence[Sequence[Any]], ease: str, time: float) -> Any:
    """The value at a time, from keys that hold plain numbers or tuples of them."""
    after = bisect_right(keys, time, key=lambda key: key[0])
    if after in (0, len(keys)):
        return keys[max(after - 1, 0)][1]
    (start, first), (end, second) = keys[after - 1], keys[after]
    part = (time - start) / (end - start)
    return _mix(first, second, part * part * (3 - 2 * part) if ease == "smooth" else part)


def _mix(first: Any, second: Any, part: float) -> Any:
    if isinstance(first, tuple):
        return tuple(_mix(a, b, part) for a, b in zip(first, second, strict=True))
    if isinstance(first, bool):
        return first
    # Rounding must not carry a value past the end of its range.
    return min(max(first + (second - first) * part, min(first, second)), max(first, second))
