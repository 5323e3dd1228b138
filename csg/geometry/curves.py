"""Outlines of lines, arcs and Bézier curves, as chords. Points are complex numbers here."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from csg.geometry.arcs import chords_in_circle
from csg.geometry.outlines import Ring

Path = NDArray[np.complex128]

_MAX_CHORDS = 5_000  # in one curve
_SMOOTH = 1e-4  # radians: a smaller turn is no corner


class Edge(NamedTuple):
    """The way to a corner from the one before, and what is done to that corner."""

    to: complex
    through: complex | None = None
    controls: tuple[complex, ...] = ()
    round: float = 0.0
    chamfer: float = 0.0


class BadEdge(ValueError):
    def __init__(self, index: int, message: str) -> None:
        super().__init__(message)
        self.index = index


class Fineness(NamedTuple):
    sag: float
    chords: int  # the fewest in a full turn

    def of_arc(self, radius: float, turn: float) -> int:
        whole = max(chords_in_circle(radius, self.sag), self.chords)
        return min(max(math.ceil(whole * abs(turn) / math.tau - 1e-9), 1), _MAX_CHORDS)


class _Curve(NamedTuple):
    points: Path
    tangents: Path  # of unit length

    @property
    def lengths(self) -> NDArray[np.float64]:
        """From its start to each of its points."""
        return np.concatenate([[0], np.abs(np.diff(self.points)).cumsum()])

    def at(self, length: float) -> complex:
        return complex(np.interp(length, self.lengths, self.points))


def flattened(edges: Sequence[Edge], fineness: Fineness) -> Ring:
    """The closed outline. A point may repeat the one before, and the last may repeat the first."""
    numbers, curves, corners = [], [], []
    for index, edge in enumerate(edges):
        start = edges[index - 1].to
        if start != edge.to or edge.controls or edge.through is not None:
            try:
                curves.append(_curve(start, edge, fineness))
            except ValueError as error:
                raise BadEdge(index, str(error)) from None
            # The corner's treatment may be given at either of two points that coincide.
            after = edges[(index + 1) % len(edges)]
            repeats = after[:3] == (edge.to, None, ()) and (after.round or after.chamfer)
            numbers.append(index)
            corners.append(after if repeats else edge)
    if not curves:
        raise BadEdge(0, "the outline has no area: its points are all the same")

    starts, ends = [0.0] * len(curves), [float(curve.lengths[-1]) for curve in curves]
    joins = []
    for k, corner in enumerate(corners):
        following = (k + 1) % len(curves)
        found = _join(curves[k], curves[following], corner, fineness)
        if found is None:
            raise BadEdge(numbers[k], _no_room(corner))
        ends[k], starts[following], join = found
        joins.append(join)
    pieces: list[ArrayLike] = []
    for k, curve in enumerate(curves):
        lengths = curve.lengths
        if starts[k] > ends[k] + 1e-9 * lengths[-1]:
            culprit = k if ends[k] < lengths[-1] else k - 1
            raise BadEdge(numbers[culprit], _no_room(corners[culprit]))
        between = curve.points[(lengths > starts[k]) & (lengths < ends[k])]
        pieces += [[curve.at(starts[k])], between, [curve.at(ends[k])], joins[k]]
    path = np.concatenate(pieces)
    path = path[np.abs(path - np.roll(path, 1)) > 1e-12 * np.abs(path).max()]
    return np.column_stack([path.real, path.imag])


def points_along(start: complex, edge: Edge, fineness: Fineness) -> Path:
    """One edge alone, from end to end."""
    return (
        np.array([start]) if edge[:3] == (start, None, ()) else _curve(start, edge, fineness).points
    )


def _no_room(corner: Edge) -> str:
    what = f"chamfer of {corner.chamfer:g}" if corner.chamfer else f"radius of {corner.round:g}"
    place = f"[{corner.to.real:g}, {corner.to.imag:g}]"
    return f"the edges at {place} have no room for a {what}"


def _curve(start: complex, edge: Edge, fineness: Fineness) -> _Curve:
    if edge.through is not None:
        return _arc_through(start, edge.through, edge.to, fineness)
    if edge.controls:
        return _bezier(np.array([start, *edge.controls, edge.to]), fineness)
    return _Curve(np.array([start, edge.to]), np.full(2, (edge.to - start) / abs(edge.to - start)))


def _cross(a: Path, b: Path) -> NDArray[np.float64]:
    return np.asarray((np.conj(a) * b).imag)


def _arc_through(start: complex, middle: complex, end: complex, fineness: Fineness) -> _Curve:
    if middle in (start, end) or start == end:
        raise ValueError("an arc needs three different points. Draw a full circle as two arcs.")
    half = cmath.phase((end - middle) / (middle - start))  # of the arc's whole turn
    if abs(half) > math.pi - 1e-9:
        raise ValueError("no arc passes through these three points, which are in a line")
    if abs(half) < 1e-7:
        return _curve(start, Edge(end), fineness)
    centre = (start + end) / 2 + 0.5j * (end - start) / math.tan(half)
    count = fineness.of_arc(abs(start - centre), 2 * half)
    spokes = (start - centre) * np.exp(2j * half * np.linspace(0, 1, count + count % 2 + 1))
    points = centre + spokes
    points[[0, -1]] = start, end
    return _Curve(points, spokes / np.abs(spokes) * math.copysign(1, half) * 1j)


def _bezier(controls: Path, fineness: Fineness) -> _Curve:
    def at(points: Path, shares: NDArray[np.float64]) -> Path:
        rows = points[:, None] + 0 * shares
        while len(rows) > 1:
            rows = rows[:-1] + shares * np.diff(rows, axis=0)
        return np.asarray(rows[0])

    if not np.diff(controls).any():
        raise ValueError("the curve has no length")
    shares = np.linspace(0, 1, 9)
    for _ in range(12):
        # A control on its end point leaves no direction there, so that is taken just inside.
        points, speeds = at(controls, shares), at(np.diff(controls), shares.clip(1e-9, 1 - 1e-9))
        turns = np.abs(np.angle(speeds[1:] * np.conj(speeds[:-1])))
        coarse = turns * np.abs(np.diff(points)) / 8 > fineness.sag
        coarse = np.flatnonzero(coarse | (turns > math.tau / fineness.chords))
        if not len(coarse) or len(shares) > _MAX_CHORDS:
            break
        shares = np.insert(shares, coarse + 1, (shares[coarse] + shares[coarse + 1]) / 2)
    return _Curve(points, np.exp(1j * np.angle(speeds)))


def _join(
    before: _Curve, after: _Curve, corner: Edge, fineness: Fineness
) -> tuple[float, float, Path] | None:
    """Where one curve stops, where the next starts, and the points between. None if no room."""
    length, nothing = float(before.lengths[-1]), np.empty(0, complex)
    turn = cmath.phase(after.tangents[0] / before.tangents[-1])
    if abs(turn) < _SMOOTH or not (corner.round or corner.chamfer):
        return length, 0.0, nothing
    if corner.chamfer:
        return length - corner.chamfer, corner.chamfer, nothing
    # The rounding's centre is where the two curves cross, once each is moved in by the radius.
    inward = 1j * math.copysign(corner.round, turn)
    first, second = (curve.points + inward * curve.tangents for curve in (before, after))
    along_second = np.diff(second)
    for i in reversed(range(len(first) - 1)):
        along, gaps = first[i + 1 : i + 2] - first[i], second[:-1] - first[i]
        with np.errstate(divide="ignore", invalid="ignore"):
            shares = np.array([_cross(gaps, along_second), _cross(gaps, along)])
            shares /= _cross(along, along_second)
        if len(hits := np.flatnonzero((np.abs(shares - 0.5) < 0.5 + 1e-9).all(axis=0))):
            break
    else:
        return None
    j = int(hits[0])
    end = float(np.interp(shares[0, j], [0, 1], before.lengths[i : i + 2]))
    start = float(np.interp(shares[1, j], [0, 1], after.lengths[j : j + 2]))
    centre = first[i] + shares[0, j] * along[0]
    spoke = before.at(end) - centre
    way = math.copysign(1, turn)
    sweep = way * (way * cmath.phase((after.at(start) - centre) / spoke) % math.tau)
    angles = np.linspace(0, sweep, fineness.of_arc(corner.round, sweep) + 1)[1:-1]
    return end, start, centre + spoke * np.exp(1j * angles)
