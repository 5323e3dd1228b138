"""Loose lines joined into loops.

Lines are the edges of a graph whose vertices are their ends. Each edge that a spanning forest
leaves out closes one loop, and an edge that is in no loop is open.
"""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from csg.base.limits import MAX_DRAWING_POINTS
from csg.geometry.drawings.curves import TOO_MANY_POINTS, Points


class Joined(NamedTuple):
    figures: list[list[Points]]  # each is one loop, or several that share lines
    loose_ends: list[complex]  # a point on each line that is in no loop, free ends first


class Snapper:
    """Numbers points, giving the same number to those within a gap of the first of them."""

    def __init__(self, gap: float) -> None:
        self._gap = gap
        self._cells: dict[tuple[int, int], list[tuple[complex, int]]] = {}
        self._count = 0

    def number(self, point: complex) -> int:
        x, y = int(point.real // self._gap), int(point.imag // self._gap)
        near = [
            (abs(other - point), number)
            for cell in product((x - 1, x, x + 1), (y - 1, y, y + 1))
            for other, number in self._cells.get(cell, ())
        ]
        if near and min(near)[0] <= self._gap:
            return min(near)[1]
        self._count += 1
        self._cells.setdefault((x, y), []).append((point, self._count))
        return self._count


class _Edge(NamedTuple):
    start: int
    end: int
    points: Points


def joined(lines: Sequence[Points], gap: float, close: bool = False) -> Joined:
    """Join lines whose ends are within `gap`. A line that is drawn twice counts once.

    With `close`, a straight line joins the two ends of each open chain.
    """
    ends, middles = Snapper(gap), Snapper(2 * gap)
    figures, unique = [], {}
    for points in lines:
        along = np.append(0, np.cumsum(np.abs(np.diff(points))))
        if points[0] == points[-1]:
            figures += [[points]] if len(points) > 3 else []
            continue
        start, end = ends.number(complex(points[0])), ends.number(complex(points[-1]))
        if start != end or along[-1] > 4 * gap:
            middle = middles.number(complex(np.interp(along[-1] / 2, along, points)))
            unique[min(start, end), max(start, end), middle] = _Edge(start, end, points)
    edges = list(unique.values())
    meeting: dict[int, list[int]] = {}
    for index, edge in enumerate(edges):
        for vertex in edge.start, edge.end:
            meeting.setdefault(vertex, []).append(index)

    if close:
        return joined([*lines, *_closing_lines(edges, meeting)], gap)
    loops = _loops(edges, meeting)
    for group in _sharing_edges(loops):
        rings = [[edges[index].points[::way] for index, way in loop] for loop in group]
        figures.append([np.concatenate([part[:-1] for part in ring]) for ring in rings])
    used = {index for loop in loops for index, _ in loop}
    loose = [
        min(
            (len(meeting[edge.start]), 0, edge.points[0]),
            (len(meeting[edge.end]), 1, edge.points[-1]),
        )
        for index, edge in enumerate(edges)
        if index not in used
    ]
    return Joined(figures, [complex(end[2]) for end in sorted(loose, key=lambda end: end[0])])


def _closing_lines(edges: list[_Edge], meeting: dict[int, list[int]]) -> Iterator[Points]:
    def point(vertex: int) -> complex:
        edge = edges[meeting[vertex][0]]
        return complex(edge.points[0 if edge.start == vertex else -1])

    for first in [vertex for vertex in meeting if len(meeting[vertex]) == 1]:
        vertex, ahead = first, meeting[first]
        while len(ahead) == 1:
            (index,) = ahead
            vertex = edges[index].start + edges[index].end - vertex
            ahead = [other for other in meeting[vertex] if other != index]
        if not ahead and first < vertex:
            yield np.array([point(first), point(vertex)])


_Loop = list[tuple[int, int]]  # each edge's index, with 1 if it is followed forwards or else -1


def _loops(edges: list[_Edge], meeting: dict[int, list[int]]) -> list[_Loop]:
    depth: dict[int, int] = {}
    upward: dict[int, tuple[int, int, int]] = {}  # a vertex's parent, and the edge and way to it
    for root in meeting:
        queue = [] if root in depth else [root]
        depth.setdefault(root, 0)
        for vertex in queue:
            for index in meeting[vertex]:
                start, end, _ = edges[index]
                other, way = (end, -1) if start == vertex else (start, 1)
                if other not in depth:
                    depth[other], upward[other] = depth[vertex] + 1, (vertex, index, way)
                    queue.append(other)

    loops, points = [], 0
    for index in sorted(set(range(len(edges))) - {step[1] for step in upward.values()}):
        behind, ahead, _ = edges[index]
        rising, falling = [(index, 1)], []
        while ahead != behind:
            if depth[ahead] >= depth[behind]:
                ahead, edge, way = upward[ahead]
                rising.append((edge, way))
            else:
                behind, edge, way = upward[behind]
                falling.append((edge, -way))
        loops.append(rising + falling[::-1])
        points += sum(len(edges[edge].points) for edge, _ in loops[-1])
        if points > MAX_DRAWING_POINTS:
            raise ValueError(TOO_MANY_POINTS)
    return loops


def _sharing_edges(loops: list[_Loop]) -> list[list[_Loop]]:
    leaders = list(range(len(loops)))

    def leader(loop: int) -> int:
        while leaders[loop] != loop:
            leaders[loop] = leaders[leaders[loop]]
            loop = leaders[loop]
        return loop

    first_user: dict[int, int] = {}
    for number, loop in enumerate(loops):
        for edge, _ in loop:
            leaders[leader(number)] = leader(first_user.setdefault(edge, number))
    groups: dict[int, list[_Loop]] = {}
    for number, loop in enumerate(loops):
        groups.setdefault(leader(number), []).append(loop)
    return list(groups.values())
