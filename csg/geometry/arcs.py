"""How many chords stand in for a curve."""

import math

DEFAULT_TOLERANCE = 0.01  # millimetres
# A chord's share of the tolerance. A sphere with as many sides as a circle sags 2.7 times as far,
# and the edge where two curved faces meet moves further than either face does.
SAG = 0.25
DRAWN_SAG = SAG * DEFAULT_TOLERANCE  # of the outlines in pictures


def default_tolerance(size: float) -> float:
    """For a model of this size: fixed from 10 mm to 1 m across, and in proportion outside."""
    return DEFAULT_TOLERANCE * size / min(max(size, 10), 1000)


def chords_in_circle(radius: float, sag: float) -> int:
    """A multiple of four, so that a circle has a corner on each axis."""
    step = 4 * math.asin(math.sqrt(min(sag / radius, 1) / 2)) if radius > 0 else math.pi
    return 4 * math.ceil(math.pi / 2 / step - 1e-9)
