"""Which edges are filleted, how they join up, and which must go before others."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from csg.fillets.boundary import INNER, OUTER, Boundary, Mask, dot, to_lines
from csg.geometry.topology import components
from csg.geometry.triangles import Floats, Indices, unit


class NoEdgeNear(ValueError):
    def __init__(self, index: int, nearest: Floats | None) -> None:
        self.index, self.nearest = index, nearest


class Run(NamedTuple):
    """Half-edges that one ball rolls along, in order."""

    edges: Indices
    closed: bool


def by_word(boundary: Boundary, word: str, tolerance: float) -> Mask:
    start, end = boundary.lines(np.arange(len(boundary.start)))
    heights = np.column_stack([start[:, 2], end[:, 2]])
    wanted = {
        "all": True,
        "inner": boundary.kind == INNER,
        "outer": boundary.kind == OUTER,
        "top": heights.min(axis=1) > heights.max() - tolerance / 10,
        "bottom": heights.max(axis=1) < heights.min() + tolerance / 10,
        "upright": np.abs(unit(end - start)[:, 2]) > 1 - 1e-8,
    }[word]
    return np.asarray(boundary.is_sharp & wanted)


def by_points(boundary: Boundary, points: Floats, among: Mask, reach: float) -> Mask:
    """The edge nearest to each point, with those that continue it smoothly."""
    sharp, picked = np.flatnonzero(among), []
    for index, point in enumerate(points):
        if not len(sharp):
            raise NoEdgeNear(index, None)
        ways = to_lines(point[None], *boundary.lines(sharp))[0]
        nearest = dot(ways, ways).argmin()
        if np.linalg.norm(ways[nearest]) > reach:
            raise NoEdgeNear(index, point + ways[nearest])
        picked.append(sharp[nearest])
    chain = chains(boundary)
    return np.isin(chain, chain[picked])


def along_lines(boundary: Boundary, starts: Floats, ends: Floats, reach: float) -> Mask:
    """The edges that lie along some lines, with those that continue them smoothly."""
    sharp = np.flatnonzero(boundary.is_sharp & (boundary.start < boundary.end))
    middles, found = np.mean(boundary.lines(sharp), axis=0), np.zeros(len(sharp), bool)
    low, high = np.minimum(starts, ends) - reach, np.maximum(starts, ends) + reach
    for first in range(0, len(sharp), 64):
        some = middles[first : first + 64]
        near = ((low <= some.max(axis=0)) & (high >= some.min(axis=0))).all(axis=1)
        ways = to_lines(some, starts[near], ends[near])
        found[first : first + 64] = (dot(ways, ways) < reach**2).any(axis=1)
    chain = chains(boundary)
    return np.isin(chain, chain[sharp[found]])


def _goes_on(boundary: Boundary, edges: Indices) -> Mask:
    """Whether just one other sharp edge meets each at its end, and is of the same kind."""
    onward = boundary.following[edges]
    alone = boundary.following[boundary.twin[onward]] == boundary.twin[edges]
    is_other = onward != boundary.twin[edges]
    return np.asarray(alone & is_other & (boundary.kind[onward] == boundary.kind[edges]))


def chains(boundary: Boundary) -> Indices:
    """A number for each half-edge, shared by the edges that continue each other smoothly."""
    sharp = np.flatnonzero(boundary.is_sharp)
    smooth = sharp[_goes_on(boundary, sharp)]
    others = np.r_[boundary.twin[sharp], boundary.following[smooth]]
    return components(len(boundary.start), np.r_[sharp, smooth], others)


def first_round(boundary: Boundary, wanted: Mask) -> Mask:
    """The edges to fillet now. The rest are found again on the result.

    Where one inner edge meets two outer ones, or the reverse, the odd one goes first. The other two
    then make one smooth edge, which a ball can roll along.
    """
    chain, edges = chains(boundary), np.flatnonzero(wanted)
    early, late = set(), set()
    for edge in edges[~_goes_on(boundary, edges)].tolist():
        _, *others = boundary.arriving(edge)
        if len(others) > 1 and (boundary.kind[others] != boundary.kind[edge]).all():
            waiting = {int(chain[other]) for other in others if wanted[other]}
            late |= waiting
            early |= {int(chain[edge])} if waiting else set()
    return wanted & np.isin(chain, list(early - late or early)) if early else wanted


def runs(boundary: Boundary, wanted: Mask, tolerance: float) -> list[Run]:
    """The wanted edges, joined where they go on smoothly and where the ball can pivot."""
    edges = np.flatnonzero(wanted)
    smooth = _goes_on(boundary, edges) & wanted[boundary.following[edges]]
    onward = dict(
        zip(edges[smooth].tolist(), boundary.following[edges[smooth]].tolist(), strict=True)
    )
    for edge in edges[~smooth].tolist():
        _, *others = boundary.arriving(edge)
        alike = [other for other in others if boundary.kind[other] == boundary.kind[edge]]
        if len(others) == 2 and len(alike) == 1 and [o for o in others if wanted[o]] == alike:
            onward[edge] = int(boundary.twin[alike[0]])
    found, seen = [], set[int]()
    for first in [*sorted(set(edges.tolist()) - set(onward.values())), *edges.tolist()]:
        if first in seen:
            continue
        run = [first]
        while (edge := onward.get(run[-1], first)) != first:
            run.append(edge)
        seen.update(run, boundary.twin[run].tolist())
        starts, ends = boundary.lines(np.array(run))
        # Shorter ones are specks of a contoured or scanned surface.
        if np.linalg.norm(ends - starts, axis=1).sum() > 3 * tolerance:
            found.append(Run(np.array(run), run[-1] in onward))
    return found
