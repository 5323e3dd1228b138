"""Flat regions as rings: outer rings counter-clockwise, holes clockwise, none crossing another."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from manifold3d import CrossSection, OpType
from numpy.typing import NDArray

from csg.geometry.arcs import DRAWN_SAG, chords_in_circle

Ring = NDArray[np.float64]
PointList = Sequence[Sequence[float]]

MIN_CHORDS, MAX_CHORDS = 160, 20_000  # in a full turn of a rounded corner


def polygon_rings(
    points: PointList, holes: Sequence[PointList] = (), round: float = 0.0, sag: float = DRAWN_SAG
) -> list[Ring]:
    """The region inside `points` less its `holes`, with every corner rounded by `round`.

    The points may run either way. Where an outline crosses itself, the even-odd rule decides.
    No chord of a corner is further than `sag` from its arc.
    """
    outlines = tuple(np.asarray(ring, np.float64).tobytes() for ring in (points, *(holes or ())))
    chords = min(max(chords_in_circle(round or 0, sag), MIN_CHORDS), MAX_CHORDS)
    return list(_polygon_rings(outlines, float(round or 0), 2 * np.pi / chords))


@lru_cache(maxsize=256)
def _polygon_rings(outlines: tuple[bytes, ...], radius: float, step: float) -> tuple[Ring, ...]:
    rings = [np.frombuffer(outline).reshape(-1, 2) for outline in outlines]
    for index, ring in enumerate(rings):
        if len(ring) < 3:
            what = f"hole {index}" if index else "a polygon"
            raise ValueError(f"{what} needs at least 3 points, but has {len(ring)}")
    centre = (rings[0].min(axis=0) + rings[0].max(axis=0)) / 2
    regions = [CrossSection.even_odd([ring - centre]) for ring in rings]
    if regions[0].is_empty():
        raise ValueError("the polygon has no area: its points lie on one line")
    region = CrossSection.batch_boolean(regions, OpType.Subtract)
    if region.is_empty():
        raise ValueError("the polygon's holes cover all of it")
    if radius > 0:
        region = CrossSection(
            [_filleted(ring, radius, step) for ring in rings_of(region.simplify())]
        )
    return frozen([ring + centre for ring in rings_of(region)])


def rings_of(region: CrossSection) -> list[Ring]:
    return [np.array(ring, np.float64) for ring in region.to_polygons()]


def frozen(rings: Sequence[Ring]) -> tuple[Ring, ...]:
    """Rings that are safe to hand out of a cache."""
    for ring in rings:
        ring.flags.writeable = False
    return tuple(rings)


def signed_area(ring: Ring) -> float:
    x, y = (ring - ring[0]).T
    return float(x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2


def _filleted(ring: Ring, radius: float, step: float) -> Ring:
    """Put a tangent arc in each corner, of a smaller radius where the edges have no room."""
    edges = np.roll(ring, -1, axis=0) - ring
    lengths = np.linalg.norm(edges, axis=1)
    leaving = edges / lengths[:, None]
    arriving = np.roll(leaving, 1, axis=0)
    turns = np.arctan2(
        arriving[:, 0] * leaving[:, 1] - arriving[:, 1] * leaving[:, 0],
        (arriving * leaving).sum(axis=1),
    )
    setbacks = radius * np.tan(np.abs(turns) / 2)
    room = lengths / np.maximum(setbacks + np.roll(setbacks, -1), lengths)
    shares = np.minimum(room, np.roll(room, 1))

    arcs = []
    for corner, direction, turn, setback, share in zip(
        ring, arriving, turns, setbacks, shares, strict=True
    ):
        steps = int(np.ceil(abs(turn) / step))
        if steps <= 1:
            arcs.append(corner[None])
            continue
        heading = complex(*direction)
        start = complex(*corner) - heading * setback * share
        to_centre = heading * 1j * np.sign(turn) * radius * share
        arc = start + to_centre * (1 - np.exp(1j * np.linspace(0, turn, steps + 1)))
        arcs.append(np.column_stack([arc.real, arc.imag]))
    return np.concatenate(arcs)
