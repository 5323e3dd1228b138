"""The curves of a drawing. Each is a function that gives its points, first and last included."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from csg.base.limits import MAX_DRAWING_POINTS
from csg.geometry.arcs import chords_in_circle

Points = NDArray[np.complex128]

MIN_SIDES = 72  # in a full turn, so that a small hole is still round
TOO_MANY_POINTS = f"its outlines take more than {MAX_DRAWING_POINTS:,} points, which is the limit"


class Chords(NamedTuple):
    """How finely curves are divided."""

    sag: float  # the furthest that a chord may be from its curve
    sides: Callable[[float], int] | None = None  # for a circle of some radius, in place of the sag


Curve = Callable[[Chords], Points]


def polyline(points: Sequence[complex]) -> Curve:
    corners = np.array(points, np.complex128)
    return lambda chords: corners


def elliptic_arc(centre: complex, u: complex, v: complex, start: float, sweep: float) -> Curve:
    """The points centre + u cos(t) + v sin(t), for t from `start` through `sweep` radians."""

    def points(chords: Chords) -> Points:
        radius = max(abs(u), abs(v))
        if chords.sides:
            sides = chords.sides(radius)
        else:
            sides = max(chords_in_circle(radius, max(chords.sag, 1e-15 * radius)), MIN_SIDES)
        t = start + sweep * _steps(sides * abs(sweep) / math.tau)
        return np.asarray(centre + u * np.cos(t) + v * np.sin(t), np.complex128)

    return points


def arc(centre: complex, radius: float, start: float = 0.0, sweep: float = math.tau) -> Curve:
    return elliptic_arc(centre, radius, 1j * radius, start, sweep)


def bulged(start: complex, end: complex, bulge: float) -> Curve:
    """The arc between two points whose sweep is four times the arc tangent of `bulge`."""
    if abs(bulge) < 1e-8 or start == end:
        return polyline([start, end])
    centre = (start + end) / 2 + 1j * (end - start) * (1 / bulge - bulge) / 4
    return elliptic_arc(centre, start - centre, 1j * (start - centre), 0, 4 * math.atan(bulge))


def bezier(controls: Sequence[complex]) -> Curve:
    hull, degree = np.array(controls, np.complex128), len(controls) - 1

    def points(chords: Chords) -> Points:
        # A chord over a step h of the parameter sags by at most h * h * max|B''| / 8.
        bend = degree * (degree - 1) * float(np.abs(np.diff(hull, 2)).max())
        legs = np.diff(hull)
        legs = legs[legs != 0]
        turn = float(np.abs(np.angle(legs[1:] * legs[:-1].conj())).sum())
        t = _steps(max(math.sqrt(bend / 8 / chords.sag), MIN_SIDES * turn / math.tau))
        terms = [
            math.comb(degree, k) * t**k * (1 - t) ** (degree - k) * control
            for k, control in enumerate(hull)
        ]
        return np.asarray(sum(terms), np.complex128)

    return points


def _steps(count: float) -> NDArray[np.float64]:
    if not count <= MAX_DRAWING_POINTS:
        raise ValueError(TOO_MANY_POINTS)
    return np.linspace(0, 1, max(math.ceil(count - 1e-9), 1) + 1)


def as_rows(points: Points) -> NDArray[np.float64]:
    return np.column_stack([points.real, points.imag])
