"""What every conversion works from: a call's checked arguments, and OpenSCAD's facet rules."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from csg.base.errors import ModelError, Place, shown
from csg.geometry.triangles import Floats
from csg.openscad.parser import Call

# With `round`, a $fn up to this is taken to mean a polygon, such as a nut trap.
MAX_DELIBERATE_SIDES = 12
# Beyond this many sides, a polygon is within 0.002% of its circle's diameter.
MAX_FACETED_SIDES = 360
# These tune OpenSCAD's preview and caches, or matter only for some kinds of file.
IRRELEVANT = {"convexity", "timestamp", "layer", "origin", "dpi", "id", "language", "script"}


@dataclass
class Conversion:
    """One import's options, and what the user should hear about it."""

    folder: Path
    round: bool
    _places: dict[str, list[Place | None]] = field(default_factory=dict)

    def note(self, message: str, at: Place | None = None) -> None:
        self._places.setdefault(message, []).append(at)

    def notes(self) -> list[str]:
        return [
            (f"{places[0]}: " if places[0] else "")
            + message
            + (f" ({len(places):,} times)" if len(places) > 1 else "")
            for message, places in self._places.items()
        ]


class CallArguments:
    """A call's arguments. One that is left out, or undef, takes the default that is asked for."""

    def __init__(self, call: Call, conversion: Conversion, order: tuple[str, ...]) -> None:
        self.call, self.conversion = call, conversion
        self._values = {
            order[key] if isinstance(key, int) and key < len(order) else key: value
            for key, value in call.arguments.items()
            if value is not None
        }
        self._unread = dict.fromkeys(self._values)

    def __contains__(self, name: str) -> bool:
        return name in self._values

    def get(self, name: str, default: Any = None) -> Any:
        self._unread.pop(name, None)
        return self._values.get(name, default)

    def number(self, name: str, default: float) -> float:
        value = self.get(name, default)
        if type(value) not in (int, float):
            raise self.wrong(name, "a number")
        return float(value)

    def finite(self, name: str, default: float) -> float:
        if not abs(value := self.number(name, default)) < 1e12:
            raise self.wrong(name, "a finite number")
        return value

    def flag(self, name: str) -> bool:
        return bool(self.get(name))

    def text(self, name: str, default: str = "") -> str:
        if not isinstance(value := self.get(name, default), str):
            raise self.wrong(name, "text")
        return value

    def vector(self, name: str, length: int, default: float) -> list[float]:
        """An argument as a list of `length` numbers. A single number stands for all of them."""
        value = self.get(name, default)
        items = value if isinstance(value, list) else [value] * length
        if len(items) != length or not all(isinstance(item, int | float) for item in items):
            raise self.wrong(name, f"{length} numbers")
        return [float(item) for item in items]

    def table(self, name: str, *widths: int) -> Floats:
        rows = self.get(name, [])
        if not isinstance(rows, list) or not all(
            isinstance(row, list)
            and len(row) in widths
            and all(isinstance(item, float) and abs(item) < 1e12 for item in row)
            for row in rows
        ):
            raise self.wrong(name, f"lists of {widths[0]} finite numbers")
        padded = [[*row, 0, 0][: widths[0]] for row in rows]
        return np.array(padded, np.float64).reshape(-1, widths[0])

    def index_lists(self, name: str, count: int) -> list[list[int]]:
        rows = self.get(name, [])
        if not isinstance(rows, list) or not all(
            isinstance(row, list) and all(isinstance(i, float) and 0 <= i < count for i in row)
            for row in rows
        ):
            raise self.wrong(name, f"lists of places in points, from 0 to {count - 1}")
        return [[int(index) for index in row] for row in rows]

    def radius(self, suffix: str, default: float) -> float:
        return self.number(f"d{suffix}", 2 * self.number(f"r{suffix}", default)) / 2

    def fineness(self) -> tuple[float, float, float]:
        """$fn, $fa and $fs, within the ranges that OpenSCAD keeps them to."""
        angle, length = self.finite("$fa", 12), self.finite("$fs", 2)
        return self.finite("$fn", 0), max(angle, 0.01), max(length, 0.01)

    def fragments(self, radius: float) -> int:
        """The sides that OpenSCAD gives a circle."""
        count, angle, length = self.fineness()
        if count > 0:
            return max(int(count), 3)
        return math.ceil(max(min(360 / angle, radius * 2 * math.pi / length), 5))

    def sides(self, radius: float) -> int | None:
        """The `sides` of a node: None if it is to be round."""
        count = self.fragments(radius)
        deliberate = 0 < self.fineness()[0] <= MAX_DELIBERATE_SIDES
        return (
            None
            if count > MAX_FACETED_SIDES or (self.conversion.round and not deliberate)
            else count
        )

    def has_extent(self, *sizes: float) -> bool:
        if all(0 < size < math.inf for size in sizes):
            return True
        self.note(f"a {self.call.name} with no size is left out, as OpenSCAD leaves it out")
        return False

    def note(self, message: str) -> None:
        self.conversion.note(message, self.call.place)

    def note_unread(self) -> None:
        for name in self._unread:
            if name not in IRRELEVANT and not str(name).startswith("$"):
                label = f"argument {name + 1}" if isinstance(name, int) else f"argument '{name}'"
                self.note(f"{self.call.name}'s {label} is unknown, and is ignored")

    def error(self, message: str) -> ModelError:
        return ModelError(message, self.call.place)

    def wrong(self, name: str, wanted: str) -> ModelError:
        value = self._values.get(name)
        found = "" if isinstance(value, list) else f", not {shown(value)}"
        return self.error(f"{self.call.name}'s {name} must be {wanted}{found}")
