"""The band that a pen covers along a line."""

import cmath
import math

import numpy as np

from csg.geometry.drawings.curves import Chords, Points, elliptic_arc
from csg.geometry.drawings.sheet import Pen


def band(points: Points, closed: bool, pen: Pen, chords: Chords) -> list[Points]:
    """Rings that cover the band by the non-zero rule. A closed line repeats its first point."""
    ways = points.tolist(), points[::-1].tolist()
    if len(points) == 1:  # A dot is its two caps.
        dot, half = ways[0][0], pen.width / 2
        ends = [[dot - 1j * way * half, *_cap(dot, way, pen, chords)] for way in (1, -1)]
        return [np.array(ends[0] + ends[1], np.complex128)]
    out, back = (_right_side(way, closed, pen, chords) for way in ways)
    return [np.array(ring, np.complex128) for ring in ([out, back] if closed else [out + back])]


def _right_side(points: list[complex], closed: bool, pen: Pen, chords: Chords) -> list[complex]:
    """The band's edge on the right of the line, and round the cap at its end."""
    steps = np.diff(points).tolist()
    side = [] if closed else [points[0] - 0.5j * pen.width * steps[0] / abs(steps[0])]
    for index in range(0 if closed else 1, len(steps)):
        side += _join(points[index], steps[index - 1], steps[index], pen, chords)
    if not closed:
        heading = steps[-1] / abs(steps[-1])
        side += [points[-1] - 0.5j * pen.width * heading, *_cap(points[-1], heading, pen, chords)]
    return side


def _join(at: complex, before: complex, after: complex, pen: Pen, chords: Chords) -> list[complex]:
    half, turn = pen.width / 2, cmath.phase(after / before)
    if abs(turn) > math.pi - 1e-9:  # A line that doubles back has an outer corner on both sides.
        turn = math.pi
    first, last = (-1j * half * step / abs(step) for step in (before, after))
    reach = 1 / math.cos(turn / 2)
    mitre = at + first * cmath.rect(reach, turn / 2)
    if turn <= 0:
        has_room = half * math.tan(-turn / 2) <= min(abs(before), abs(after)) / 2
        return [mitre] if has_room else [at + first, at, at + last]
    if pen.join == "round":
        return list(elliptic_arc(at, first, 1j * first, 0, turn)(chords))
    if pen.join != "bevel" and reach <= pen.miter_limit:
        return [mitre]
    return [at + first, at + last]


def _cap(at: complex, heading: complex, pen: Pen, chords: Chords) -> list[complex]:
    ahead = heading * pen.width / 2
    if pen.cap == "round":
        return list(elliptic_arc(at, -1j * ahead, ahead, 0, math.pi)(chords)[1:-1])
    return [at + ahead * (1 - 1j), at + ahead * (1 + 1j)] if pen.cap == "square" else []
