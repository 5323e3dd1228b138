"""From a sheet of marks to the region that they stand for.

Fills and wide strokes are painted in order, as a browser paints them. Thin lines are outlines, as
a cutter takes them: they enclose the region, and one within another is a hole.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np
from manifold3d import CrossSection, OpType

from csg.base.limits import MAX_DRAWING_POINTS, MAX_NUMBER
from csg.geometry.arcs import default_tolerance
from csg.geometry.drawings.curves import TOO_MANY_POINTS, Chords, Points, as_rows
from csg.geometry.drawings.joining import Snapper, joined
from csg.geometry.drawings.sheet import Mark, Sheet, and_more, moved
from csg.geometry.drawings.strokes import band
from csg.geometry.outlines import Ring, frozen, rings_of, signed_area

# A stroke is an outline unless it is wider than one of these.
THIN_MILLIMETRES, THIN_SHARE = 0.5, 1 / 25
GAP = 2  # default tolerances, between ends that count as meeting

Clips = tuple[tuple[Mark, ...], ...]


class Painted(NamedTuple):
    rings: tuple[Ring, ...]
    notes: tuple[str, ...]


def coarse_lines(sheet: Sheet) -> list[Points]:
    """The lines that are filled or stroked, in place and with the fewest chords."""
    lines, count = [], 0
    for mark in sheet.marks:
        for trace in mark.traces if mark.fill or mark.stroke else ():
            with np.errstate(all="ignore"):
                lines.append(moved(trace.points(Chords(math.inf)), mark.matrix))
            if (count := count + len(lines[-1])) > MAX_DRAWING_POINTS:
                raise ValueError(TOO_MANY_POINTS)
    return lines


def extent(sheet: Sheet) -> tuple[complex, float]:
    """The middle of the sheet's lines, and about how far across they are."""
    lines = coarse_lines(sheet)
    rows = as_rows(np.concatenate(lines)) if lines else np.zeros((1, 2))
    if not np.abs(rows).max() <= MAX_NUMBER:
        raise ValueError(f"it reaches beyond {MAX_NUMBER:g} mm, which is the limit")
    low, high = rows.min(axis=0), rows.max(axis=0)
    return complex(*(low + high) / 2), max(float((high - low).max()), 1e-9)


def painted(
    sheet: Sheet,
    sag: float,
    strokes: str | None = None,
    white: str | None = None,
    sides: Callable[[float], int] | None = None,
    close: bool = False,
) -> Painted:
    """The sheet's region in millimetres. `strokes` and `white` are as in the `drawing` node.

    `sides` and `close` give OpenSCAD's reading: arcs have facets, and open outlines are closed.
    """
    painter = _Painter(sheet, Chords(sag, sides), strokes)
    for mark in sheet.marks:
        painter.add(mark, white != "solid")
    region = painter.finish(white, close)
    middle = painter.middle.real, painter.middle.imag
    rings = frozen([ring + middle for ring in rings_of(region.simplify())])
    return Painted(rings, (*sheet.notes(), *painter.notes))


class _Painter:
    """It works about the middle of the drawing, which may be far from the origin."""

    def __init__(self, sheet: Sheet, chords: Chords, strokes: str | None) -> None:
        self.middle, self._size = extent(sheet)
        self.notes: list[str] = []
        self._chords, self._strokes = chords, strokes
        self._gap = GAP * default_tolerance(self._size)
        self._coats: list[tuple[str, CrossSection]] = []
        self._lines: dict[Clips, list[Points]] = {}
        self._windows: dict[tuple[Mark, ...], CrossSection] = {}
        self._closed_bands = self._count = 0

    def add(self, mark: Mark, white_is_paper: bool) -> None:
        if not (mark.fill or mark.stroke) or not (area := abs(np.linalg.det(mark.matrix))):
            return
        lines, chords = self._flattened(mark)
        inside = self._filled(mark, lines) if mark.fill else CrossSection()
        fill = None if inside.is_empty() else mark.fill
        is_band = mark.stroke and self._is_band(mark.pen.width * math.sqrt(area))
        if mark.stroke and not is_band and (not fill or (fill == "white" and white_is_paper)):
            self._lines.setdefault(mark.clips, []).extend(self._placed(mark, lines))
        elif fill:
            self._coats.append((fill, self._clipped(inside, mark.clips)))
        if mark.stroke and is_band:
            closed = [trace.closed for trace in mark.traces]
            self._closed_bands += 0 if fill == "ink" else sum(closed)
            rings = [
                ring
                for line, is_closed in zip(lines, closed, strict=True)
                for ring in band(line, is_closed, mark.pen, chords)
            ]
            stroke = _region(self._placed(mark, rings), even_odd=False)
            self._coats.append((mark.stroke, self._clipped(stroke, mark.clips)))

    def finish(self, white: str | None, close: bool) -> CrossSection:
        outlined = self._outlined(close)
        coats = self._coats
        filled = _union([region for _, region in coats]) if white == "solid" else self._layered()
        if white is None and any(paint == "white" for paint, _ in coats):
            if filled.is_empty() and outlined.is_empty():
                filled = _union([region for _, region in coats])
            else:
                self.notes.append(
                    "its white shapes count as bare paper, and cut away the fills beneath them. "
                    "Choose with 'white: paper' or 'white: solid'"
                )
        if self._closed_bands and self._strokes is None:
            self.notes.append(
                "its wide strokes are drawn as bands, and what they enclose is left empty. "
                "Choose with 'strokes: band' or 'strokes: outline'"
            )
        both, shared = filled + outlined, _common(filled, outlined).area()
        if min(shared, both.area() - shared) > self._gap * math.sqrt(both.area()):
            self.notes.append(
                "its filled shapes overlap what its outlines enclose, and the two are joined. "
                "To take one of them, put it on a layer and give 'layer'"
            )
        return both

    def _is_band(self, width: float) -> bool:
        if width > MAX_NUMBER:
            raise ValueError(f"a stroke is wider than {MAX_NUMBER:g} mm, which is the limit")
        if self._strokes:
            return self._strokes == "band" and width > 0
        return width > min(THIN_MILLIMETRES, THIN_SHARE * self._size) * (1 + 1e-6)

    def _flattened(self, mark: Mark) -> tuple[list[Points], Chords]:
        """A mark's lines in its own coordinates, and the chords that serve there."""
        stretch = float(np.linalg.norm(mark.matrix[:2, :2], 2)) or 1.0
        chords = self._chords._replace(sag=self._chords.sag / stretch)
        return [trace.points(chords) for trace in mark.traces], chords

    def _placed(self, mark: Mark, lines: list[Points]) -> list[Points]:
        self._count += sum(map(len, lines))
        if self._count > MAX_DRAWING_POINTS:
            raise ValueError(TOO_MANY_POINTS)
        return [moved(line, mark.matrix) - self.middle for line in lines]

    def _filled(self, mark: Mark, lines: list[Points]) -> CrossSection:
        return _region(self._placed(mark, lines), mark.even_odd)

    def _clipped(self, region: CrossSection, clips: Clips) -> CrossSection:
        for clip in clips:
            if clip not in self._windows:
                self._windows[clip] = _union(
                    [self._clipped(self._filled(m, self._flattened(m)[0]), m.clips) for m in clip]
                )
            region = _common(region, self._windows[clip])
        return region

    def _layered(self) -> CrossSection:
        region = CrossSection()
        for paint, run in groupby(self._coats, key=lambda coat: coat[0]):
            coat = _union([each for _, each in run])
            region = region - coat if paint == "white" else region + coat
        return region

    def _outlined(self, close: bool) -> CrossSection:
        figures, loose, branching = [], [], []
        for clips, lines in self._lines.items():
            found = joined(lines, self._gap, close)
            loose += found.loose_ends
            for loops in found.figures:
                branching += [complex(loops[0][0])] * (len(loops) > 1)
                figures.append(self._clipped(_union([_region([loop]) for loop in loops]), clips))
        if loose:
            self.notes.append(f"skipped open outlines ({self._where(loose, 'a line that ends')})")
        if branching:
            where = self._where(branching, "one")
            self.notes.append(f"where outlines branch, all that they enclose is filled ({where})")
        rings = [ring for figure in _distinct(figures, self._gap) for ring in rings_of(figure)]
        if not rings:
            return CrossSection()
        region = CrossSection.even_odd(rings)
        if crossings := _lost_rings(region, rings):
            where = self._where(crossings, "one")
            self.notes.append(
                f"its outlines cross or touch, and any overlap is left empty ({where})"
            )
        return region

    def _where(self, points: Sequence[complex], what: str) -> str:
        point = points[0] + self.middle
        x, y = (f"{round(value, 3) + 0:.10g}" for value in (point.real, point.imag))
        return f"{what} at {x}, {y} mm{and_more(len(points))}"


def _region(rings: Sequence[Points], even_odd: bool = True) -> CrossSection:
    rows = [as_rows(ring) for ring in rings if len(ring) > 2]
    if not rows:
        return CrossSection()
    return CrossSection.even_odd(rows) if even_odd else CrossSection.non_zero(rows)


def _union(regions: Sequence[CrossSection]) -> CrossSection:
    return regions[0] if len(regions) == 1 else CrossSection.batch_boolean(regions, OpType.Add)


def _common(first: CrossSection, second: CrossSection) -> CrossSection:
    return CrossSection.batch_boolean([first, second], OpType.Intersect)


def _distinct(figures: Sequence[CrossSection], gap: float) -> list[CrossSection]:
    """Leave out each figure that repeats another, since the two would cancel."""
    corners = Snapper(gap)
    by_box: dict[tuple[int, int], list[CrossSection]] = {}
    for figure in figures:
        if not figure.is_empty():
            left, bottom, right, top = figure.bounds()
            box = corners.number(complex(left, bottom)), corners.number(complex(right, top))
            alike = by_box.setdefault(box, [])
            slack = gap * (right - left + top - bottom)
            if all((figure - other).area() + (other - figure).area() > slack for other in alike):
                alike.append(figure)
    return [figure for alike in by_box.values() for figure in alike]


def _lost_rings(region: CrossSection, rings: Sequence[Ring]) -> list[complex]:
    """A point on each ring whose area no ring of the region has, because another one crosses it."""
    kept = np.sort([math.inf, *(abs(signed_area(ring)) for ring in rings_of(region))])
    areas = np.abs([signed_area(ring) for ring in rings])
    lost = kept[np.searchsorted(kept, areas * (1 - 1e-6))] > areas * (1 + 1e-6)
    return [
        complex(*rings[int(index)][0])
        for index in np.flatnonzero(lost & (areas > 1e-9 * areas.max()))
    ]
