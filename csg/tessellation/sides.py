"""Labellers for flat shapes. The points of an outline are complex numbers here."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np

from csg.geometry import surfaces
from csg.geometry.curves import Path
from csg.geometry.nearest import Nearest
from csg.geometry.surfaces import Surface
from csg.geometry.topology import components, groups
from csg.geometry.triangles import Floats, Indices
from csg.tessellation.faces import Face, Labelled, Labeller, lines_of
from csg.tessellation.labelling import SHARP_DEGREES, constant, parted

_SAME_CIRCLE = 1e-5  # of the radius: how far the centres that its corners give may differ


def line(start: complex, end: complex) -> Surface:
    normal = -1j * (end - start)
    return surfaces.plane((normal.real, normal.imag, 0), (start.real, start.imag, 0))


def arc(start: complex, middle: complex, end: complex) -> Surface:
    centre = complex(_centres(np.array([middle - start]), np.array([end - middle]))[0]) + middle
    return surfaces.cylinder(abs(centre - middle), (centre.real, centre.imag, 0))


def _centres(arriving: Path, leaving: Path) -> Path:
    """From each corner to the centre of the circle through it and its two neighbours."""
    turns = (np.conj(arriving) * leaving).imag
    ways = np.abs(leaving) ** 2 * arriving + np.abs(arriving) ** 2 * leaving
    return np.asarray(0.5j * ways / np.where(np.abs(turns) > 1e-100, turns, 1e-100))


def drawn(strokes: Callable[[], Sequence[tuple[Path, Face]]], sag: float) -> Labeller:
    """Lines that lie along one of these paths have its face. The rest are rounded corners."""

    def label(lines: Floats) -> Labelled:
        paths, faces = zip(*strokes(), strict=True)
        known = lines_of([np.column_stack([path.real, path.imag]) for path in paths], closed=False)
        owner = np.repeat(np.arange(len(paths)), [len(path) - 1 for path in paths])
        nearest, feet = Nearest(known).find(middles := lines.mean(axis=1))
        along = np.linalg.norm(feet - middles, axis=1) < 1e-7 * np.ptp(lines, axis=(0, 1)).max()

        def labeller_of(part: int) -> Labeller:
            return by_shape(sag) if part < 0 else constant(faces[part])

        return parted(lambda _: np.where(along, owner[nearest], -1), labeller_of)(lines)

    return label


def by_shape(sag: float) -> Labeller:
    """For an outline with no history: its straights, its arcs, and the curves between them.

    `sag` is the most that its chords stray from its curves. With 0, every line is a straight.
    """

    def label(lines: Floats) -> Labelled:
        starts, ends = np.asarray(lines[..., :2] @ [1, 1j], complex).T
        spans, count = ends - starts, len(lines)
        after = _following(starts, ends)
        turns = np.abs(np.angle(spans[after] * np.conj(spans)))
        smooth = (after != np.arange(count)) & (turns < math.radians(SHARP_DEGREES))
        turns = np.where(smooth, turns, 0)
        bends = turns.copy()
        np.maximum.at(bends, after, turns)
        # A chord of that length, with that turn at an end, would stray further than is allowed.
        is_chord = (np.abs(spans) * bends / 8 < 1.5 * sag) & (bends > 0)
        joined = smooth & is_chord & is_chord[after]
        centres = ends + _centres(spans, spans[after])
        radii = np.abs(centres - ends)
        agree = joined & joined[after] & (np.abs(centres[after] - centres) < _SAME_CIRCLE * radii)
        firsts = np.flatnonzero(agree & agree[after])
        on_arc = np.zeros(count, bool)  # by the corner at each line's end
        on_arc[np.r_[firsts, after[firsts], after[after[firsts]]]] = True
        in_arc = on_arc.copy()
        in_arc[after[on_arc]] = True
        links = np.flatnonzero(on_arc | joined & ~in_arc & ~in_arc[after])
        faces, index = list[Face](), np.zeros(count, np.int64)
        for own in groups(components(count, links, after[links])):
            if on_arc[own].any():
                surface = _circle(ends[own[on_arc[own]]])
            elif len(own) == 1:
                surface = line(starts[own[0]], ends[own[0]])
            else:
                surface = surfaces.OTHER
            index[own] = len(faces)
            faces.append(Face.named("side", surface))
        # A chord that was cut short has an end off its circle, but still belongs to it.
        for first, second in zip(np.flatnonzero(joined), after[joined], strict=True):
            for cut, other in (first, second), (second, first):
                if in_arc[other] and not in_arc[cut] and np.count_nonzero(index == index[cut]) == 1:
                    is_on = np.abs(faces[index[other]].surface.heights(lines[cut])).max() < sag
                    index[cut] = index[other if is_on else cut]
        return index, faces

    return label


def _following(starts: Path, ends: Path) -> Indices:
    """For each line, the one that starts at its end, or else itself."""
    numbers = {point: number for number, point in enumerate(starts.tolist())}
    return np.array([numbers.get(point, own) for own, point in enumerate(ends.tolist())], np.int64)


def _circle(points: Path) -> Surface:
    """The circle through some points, by least squares."""
    middle = points.mean()
    spokes = points - middle
    terms = np.column_stack([2 * spokes.real, 2 * spokes.imag, np.ones(len(spokes))])
    x, y, _ = np.linalg.lstsq(terms, np.abs(spokes) ** 2, rcond=None)[0]
    radius = float(np.abs(spokes - complex(x, y)).mean())
    return surfaces.cylinder(radius, (middle.real + x, middle.imag + y, 0))
