"""What a drawing holds, whichever format it came from."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from csg.geometry.drawings.curves import Chords, Curve, Points

Affine = NDArray[np.float64]  # three rows of three

MILLIMETRES = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "in": 25.4, "pt": 25.4 / 72, "px": 25.4 / 96}


def affine(a: float, b: float, c: float, d: float, e: float = 0, f: float = 0) -> Affine:
    """A matrix from its columns, in SVG's order."""
    return np.array([[a, c, e], [b, d, f], [0, 0, 1]], np.float64)


def shift(x: float, y: float) -> Affine:
    return affine(1, 0, 0, 1, x, y)


def moved(points: Points, matrix: Affine) -> Points:
    x, y, origin = matrix[0] + 1j * matrix[1]
    return np.asarray(points.real * x + points.imag * y + origin, np.complex128)


class Trace(NamedTuple):
    """Curves that follow one another without a break."""

    curves: Sequence[Curve]
    closed: bool = False

    def points(self, chords: Chords) -> Points:
        """If it is closed, the last point is the first again."""
        first, *others = [curve(chords) for curve in self.curves]
        points = np.concatenate([first, *(part[1:] for part in others), first[: self.closed]])
        with np.errstate(all="ignore"):
            steps = np.abs(np.diff(points))
            length = steps.sum()
        if not np.isfinite(length):
            raise ValueError("a line has a coordinate that is too large, or is not a number")
        # A step that is only rounding has no direction, and would put a spike on a stroke.
        points = points[np.append(True, steps > 1e-9 * length)]
        return np.append(points[:-1], points[0]) if self.closed else points


class Pen(NamedTuple):
    width: float = 0.0
    cap: str = "butt"
    join: str = "miter"
    miter_limit: float = 4.0


@dataclass(frozen=True, eq=False)
class Mark:
    """One shape of a drawing, and how it is painted."""

    traces: Sequence[Trace]
    matrix: Affine  # from its own coordinates to millimetres, with Y up
    fill: str | None = None  # "ink", "white", or None if it has none
    stroke: str | None = "ink"
    pen: Pen = field(default_factory=Pen)
    even_odd: bool = True
    clips: tuple[tuple[Mark, ...], ...] = ()  # it shows only within each of these unions


class Page(NamedTuple):
    """The attributes of an SVG file's root, and what they come to."""

    attributes: dict[str, str]
    matrix: Affine  # from the root's coordinates to millimetres
    size: complex | None  # in millimetres, if the file gives it


@dataclass(eq=False)
class Sheet:
    marks: list[Mark] = field(default_factory=list)
    page: Page | None = None
    doubt: str | None = None  # why its size may not be the one that was meant
    _skipped: dict[str, list[str]] = field(default_factory=dict)

    def skip(self, what: str, where: str) -> None:
        self._skipped.setdefault(what, []).append(where)

    def notes(self) -> list[str]:
        return [
            f"skipped {what} ({places[0]}{and_more(len(places))})"
            for what, places in self._skipped.items()
        ]


def and_more(count: int) -> str:
    return f", and {count - 1:,} more" if count > 1 else ""
