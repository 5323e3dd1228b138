"""A solid through some outlines. The points of a ring are complex numbers here."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from manifold3d import CrossSection

from csg.geometry.curves import Path
from csg.geometry.outlines import Ring, rings_of, signed_area
from csg.geometry.triangles import Floats
from csg.tessellation import labelling
from csg.tessellation.detail import Detail
from csg.tessellation.extrusions import stacked
from csg.tessellation.faces import Labelled, Labeller
from csg.tessellation.results import Tessellation, original

_FEW_CORNERS = 32  # rings that all have the same few corners are joined corner to corner
_SAMPLES = 4096  # round a ring, to find the turn that lines it up with the one below
_CHECKS = 15  # sections between two outlines, in which the wall must not cross itself


def lofted(
    outlines: Sequence[Tessellation], heights: Sequence[float], smooth: bool, detail: Detail
) -> Tessellation:
    """`heights` rise. The walls are ruled, or with `smooth` they are cubic in Z."""
    chains = _chains([rings_of(outline.shape.simplify()) for outline in outlines], heights)
    knots, sag = np.array(heights, float), detail.sag
    walls = [_matched(chain) for chain in chains]
    probes = np.linspace(knots[:-1], knots[1:], _CHECKS + 2)[1:-1].T.ravel()
    sections = [_at(probes, knots, wall, smooth) for wall in walls]
    for index, height in enumerate(probes):
        _check_section([_ring(rings[index]) for rings in sections], height)
    levels = _levels(knots, np.concatenate(walls, axis=1), smooth, sag, detail)
    walls = [_untwisted(_at(levels, knots, wall, smooth), levels, sag, detail) for wall in walls]

    layers = np.concatenate(walls, axis=1)
    points = np.dstack([layers.real, layers.imag, np.broadcast_to(levels[:, None], layers.shape)])
    bottom, top = ([_ring(wall[end]) for wall in walls] for end in (0, -1))
    solid = stacked(bottom, points, alternate=True, top=top).manifold()
    faces = labelling.upright(_walls(outlines, knots), knots[0], knots[-1], sag / 2)
    return original(solid, max(detail.tolerance, *(each.error for each in outlines)), faces)


def _walls(outlines: Sequence[Tessellation], knots: Floats) -> Labeller:
    """The walls take the sides of the outline that has most, as if each section filled its box."""

    def label(corners: Floats) -> Labelled:
        chosen = max(outlines, key=lambda outline: len(outline.faces.faces))
        boxes, goal = np.array([each.shape.bounds() for each in outlines]), chosen.shape.bounds()

        def back(points: Floats) -> Floats:
            box = np.stack([np.interp(points[..., 2], knots, side) for side in boxes.T], axis=-1)
            shares = (points[..., :2] - box[..., :2]) / (box[..., 2:] - box[..., :2])
            return np.dstack([goal[:2] + shares * np.subtract(goal[2:], goal[:2]), points[..., 2]])

        return labelling.inherited(chosen, 0, back, labelling.unknown)(corners)

    return label


def _path(ring: Ring) -> Path:
    return np.asarray(ring @ [1, 1j])


def _ring(path: Path) -> Ring:
    return np.column_stack([path.real, path.imag])


def _chains(sections: list[list[Ring]], heights: Sequence[float]) -> list[list[Path]]:
    """Each ring of the lowest section, with the ring that continues it in every higher one."""
    kinds = [[signed_area(ring) > 0 for ring in rings] for rings in sections]
    for own, height in zip(kinds, heights, strict=True):
        if not own:
            raise ValueError(f"the outline at Z = {height:g} is empty")
        if sorted(own) != sorted(kinds[0]):
            raise ValueError(
                f"the outlines at Z = {heights[0]:g} and Z = {height:g} differ in their numbers of "
                "pieces or holes. Loft each piece, and each hole, on its own."
            )
    chains: list[list[Path]] = [[_path(ring)] for ring in sections[0]]
    below = _places(sections[0])
    for rings, own in zip(sections[1:], kinds[1:], strict=True):
        places = _places(rings)
        gaps = np.abs(below[:, None] - places).sum(axis=2)
        gaps[np.not_equal.outer(kinds[0], own)] = np.inf
        for _ in rings:
            chain, index = np.unravel_index(gaps.argmin(), gaps.shape)
            chains[chain].append(_path(rings[index]))
            below[chain] = places[index]
            gaps[chain], gaps[:, index] = np.inf, np.inf
    return chains


def _places(rings: list[Ring]) -> Floats:
    """Each ring's box, within the box of them all."""
    points = np.concatenate(rings)
    boxes = np.array([(ring.min(axis=0), ring.max(axis=0)) for ring in rings])
    return np.asarray((boxes - points.min(axis=0)) / np.ptp(points, axis=0)).reshape(-1, 4)


def _squared(path: Path) -> Path:
    """Stretched to fill a square, so that a long rectangle's corners match an ellipse's."""
    x, y = ((part - (part.min() + part.max()) / 2) / np.ptp(part) for part in _ring(path).T)
    return np.asarray(x + 1j * y)


def _matched(chain: list[Path]) -> Path:
    """The rings [section, point] with equally many points, which keep all their corners."""
    by_corners = len(set(map(len, chain))) == 1 and len(chain[0]) <= _FEW_CORNERS
    count = len(chain[0]) if by_corners else _SAMPLES
    even = np.arange(count) / count
    marks: list[Floats] = []  # how far round each ring its points are, from 0 to 1
    for index, path in enumerate(chain):
        square = _squared(path)
        steps = np.ones(count) if by_corners else np.abs(np.roll(square, -1) - square)
        own = (steps.cumsum() - steps) / steps.sum()
        if index:
            below = np.interp(even, marks[-1], _squared(chain[index - 1]), period=1)
            here = np.interp(even, own, square, period=1)
            likeness = np.fft.ifft(np.fft.fft(below) * np.conj(np.fft.fft(here))).real
            own += even[likeness.argmax()]
            miss = (own - marks[-1][0] + 0.5) % 1 - 0.5
            nearest = miss[np.abs(miss).argmin()]
            own -= nearest if abs(nearest) < 1 / _SAMPLES else 0
        marks.append(own % 1)
    shared = np.sort(np.concatenate(marks))
    shared = shared[np.diff(shared, append=shared[0] + 1) > 1e-9]
    pairs = zip(marks, chain, strict=True)
    return np.array([np.interp(shared, own, path, period=1) for own, path in pairs])


def _at(levels: Floats, knots: Floats, wall: Path, smooth: bool) -> Path:
    """The rings at some heights. A smooth wall's slopes are those of parabolas through three."""
    span = np.clip(np.searchsorted(knots, levels) - 1, 0, len(knots) - 2)
    tall = np.diff(knots)[span, None]
    share, step = (levels - knots[span])[:, None] / tall, np.diff(wall, axis=0)[span]
    rings = wall[span] + share * step
    if smooth and len(knots) > 2:
        slopes = np.gradient(wall, knots, axis=0, edge_order=2)
        start, end = slopes[span] * tall - step, slopes[span + 1] * tall - step
        rings += share * (1 - share) * ((1 - share) * start - share * end)
    return np.asarray(rings)


def _skews(wall: Path, levels: Floats) -> Floats:
    """How far each quad [level, point] strays from its two triangles."""
    edges = np.roll(wall, -1, axis=1) - wall
    along = np.exp(1j * np.angle(edges[:-1] + edges[1:]))
    leaning, tall = (np.diff(wall, axis=0) / along).imag, np.diff(levels)[:, None]
    across = np.abs((np.diff(edges, axis=0) / along).imag)
    return np.asarray(across * tall / np.hypot(tall, leaning) / 4)


def _levels(knots: Floats, walls: Path, smooth: bool, sag: float, detail: Detail) -> Floats:
    found = [knots[:1]]
    for low, high in pairwise(knots):
        probes = np.linspace(low, high, 9)
        rings = _at(probes, knots, walls, smooth)
        bend = np.abs(np.diff(rings, 2, axis=0)).max() * 8**2 / 8
        # Quads that are far from flat are cut as often across as along.
        skew = 8 * np.quantile(_skews(rings, probes).max(axis=0), 0.5, method="higher")
        count = math.ceil(max(math.sqrt(1.5 * bend / sag), math.sqrt(skew / sag), 1) - 1e-6)
        detail.spend(2 * count * walls.shape[1])
        found.append(np.linspace(low, high, count + 1)[1:])
    return np.concatenate(found)


def _untwisted(wall: Path, levels: Floats, sag: float, detail: Detail) -> Path:
    """The wall with more points round it where its quads are not flat."""
    parts = np.maximum(np.ceil(_skews(wall, levels).max(axis=0) / sag), 1).astype(int)
    detail.spend(2 * len(levels) * (parts - 1).sum())
    edge = np.repeat(np.arange(len(parts)), parts)
    shares = (np.arange(len(edge)) - (parts.cumsum() - parts)[edge]) / parts[edge]
    return np.asarray(wall[:, edge] + shares * (np.roll(wall, -1, axis=1) - wall)[:, edge])


def _check_section(rings: list[Ring], height: float) -> None:
    """Rings that do not cross have the same area however the inside is decided."""
    area = sum(map(signed_area, rings))
    if area <= 0 or abs(CrossSection.even_odd(rings).area() - area) > 1e-5 * area:
        raise ValueError(
            f"the loft's wall passes through itself near Z = {height:.4g}. "
            "Add an outline there, or make the outlines more alike."
        )
