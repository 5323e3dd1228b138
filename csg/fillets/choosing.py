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
    # Edges that are near each other share a batch, so that few lines are near each batch.
    order = np.lexsort((middles // (np.ptp(boundary.vertices, axis=0).max() / 8)).T)
    for first in range(0, len(sharp), 64):
        some = middles[own := order[first : first + 64]]
        near = ((low <= some.max(axis=0)) & (high >= some.min(axis=0))).all(axis=1)
        ways = to_lines(some, starts[near], ends[near])
        found[own] = (dot(ways, ways) < reach**2).any(axis=1)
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
    then make one smooth edge, which a ball can roll along. Edges of one kind that meet in a corner
    go together. If they cannot, just one goes first, and the rest then roll round it.
    """
    chain, edges = chains(boundary), np.flatnonzero(wanted)
    early, late, meetings = set(), set(), []
    for edge in edges[~_goes_on(boundary, edges)].tolist():
        _, *others = boundary.arriving(edge)
        is_alike, own = boundary.kind[others] == boundary.kind[edge], int(chain[edge])
        met = {int(chain[other]) for other in others if wanted[other]}
        if len(others) > 1 and not is_alike.any():
            late |= met
            early |= {own} if met else set()
        elif is_alike.all():
            meetings += [(own, other) for other in met]
    if not early:
        return wanted
    first, second = np.array(meetings, np.int64).reshape(-1, 2).T
    cluster = components(len(chain), first, second)
    if ready := set(cluster[list(early)].tolist()) - set(cluster[list(late)].tolist()):
        return wanted & np.isin(cluster[chain], list(ready))
    picked: list[int] = []
    for own in sorted(early - late or early):
        if not np.isin(second[first == own], picked).any():
            picked.append(own)
    return wanted & np.isin(chain, picked)


def bridges(boundary: Boundary, wanted: Mask, is_chamfer: Mask) -> Mask:
    """The ends of chamfers that lie between two wanted edges. `is_chamfer` is by triangle."""
    found, chain = np.zeros(len(wanted), bool), chains(boundary)
    edges = np.flatnonzero(boundary.is_sharp & is_chamfer.repeat(3) & ~wanted)
    for first in np.unique(chain[edges]).tolist():
        own = np.flatnonzero(chain == first)
        fans = [boundary.arriving(edge) for edge in own[~_goes_on(boundary, own)].tolist()]
        onward = [boundary.kind[[e for e in fan[1:] if wanted[e]]].tolist() for fan in fans]
        found[own] = list(map(len, fans)) == [3, 3] and onward == [[boundary.kind[first]]] * 2
    return found


def runs(boundary: Boundary, wanted: Mask, bridges: Mask, tolerance: float) -> list[Run]:
    """The wanted edges, joined where they go on smoothly, by a pivot or by a bridge."""
    edges = np.flatnonzero(wanted)
    smooth = _goes_on(boundary, edges) & wanted[boundary.following[edges]]
    onward = dict(
        zip(edges[smooth].tolist(), boundary.following[edges[smooth]].tolist(), strict=True)
    )
    for edge in edges[~smooth].tolist():
        _, *others = boundary.arriving(edge)
        alike = [other for other in others if boundary.kind[other] == boundary.kind[edge]]
        if bridges[[edge, *others]].any():
            alike = [other for other in alike if wanted[other]]
        if len(others) == 2 and len(alike) == 1 and [o for o in others if wanted[o]] == alike:
            onward[edge] = int(boundary.twin[alike[0]])
    found, seen = [], set[int]()
    # A closed run starts after a turn or else after its longest edge, so that no bend is split.
    lengths = np.linalg.norm(np.subtract(*boundary.lines(edges)), axis=1)
    seams = [onward.get(edge, edge) for edge in edges[np.lexsort((-lengths, smooth))].tolist()]
    for first in [*sorted(set(edges.tolist()) - set(onward.values())), *seams]:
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
