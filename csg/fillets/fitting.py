"""Whether the ball has room: a fillet may not cover, or break into, any other part of the solid."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from csg.fillets.boundary import INNER, Mask, dot, to_lines
from csg.fillets.choosing import chains
from csg.fillets.stations import Ball, Corner, Misfit, Track
from csg.geometry.triangles import Floats, Indices, unit

_MAX_REVERSAL = 0.02  # radii that the ball may roll backwards for each radian that it turns


class _Lines(NamedTuple):
    """Lines that mark where the surface has something in the way."""

    start: Floats
    end: Floats
    chain: Indices  # of the sharp edge that it is, or whose fillet it borders; else -1
    face: Indices  # that it lies within, if it is no such thing; else -1
    is_border: Indices
    edge: Indices  # the half-edge that it is; else -1
    direction: Floats  # a border's tangent, or the normal of the face that a line is on


class _Boxes:
    """The boxes of some lines. The narrow ones are sorted along X, so a search meets only a few."""

    def __init__(self, start: Floats, end: Floats) -> None:
        self.low, self.high = np.minimum(start, end).T.copy(), np.maximum(start, end).T.copy()
        widths = self.high[0] - self.low[0]
        self._width = np.quantile(widths, 0.99)
        self._wide = np.flatnonzero(widths > self._width)
        narrow = np.flatnonzero(widths <= self._width)
        self._narrow = narrow[np.argsort(self.low[0, narrow])]
        self._lefts = self.low[0, self._narrow]

    def meeting(self, low: Floats, high: Floats) -> Indices:
        first, last = np.searchsorted(self._lefts, [low[0] - self._width, high[0]])
        found = np.concatenate([self._narrow[first:last], self._wide])
        for axis in 1, 2, 0:
            found = found[
                (self.low[axis, found] <= high[axis]) & (self.high[axis, found] >= low[axis])
            ]
        return np.sort(found)


class Room:
    """What lies round the tracks of one round."""

    def __init__(self, ball: Ball, tracks: list[Track], is_round: bool, wanted: Mask) -> None:
        """`wanted` are the edges of this round and of later ones."""
        self.ball, self.is_round, self.chain = ball, is_round, chains(ball.boundary)
        self._wanted = wanted
        boundary = ball.boundary
        edges = np.flatnonzero(
            (boundary.is_sharp | ~boundary.is_flat) & (boundary.start < boundary.end)
        )
        sharp = boundary.is_sharp[edges]
        marks = (
            np.where(sharp, self.chain[edges], -1),
            np.where(sharp, -1, boundary.face[edges // 3]),
        )
        parts = [(*boundary.lines(edges), *marks, 0 * edges, edges, boundary.normals[edges // 3])]
        for track in tracks:
            chain = self.chain[track.stations.edge[1:]]
            for path in track.stations.contact.transpose(1, 0, 2):
                parts.append(
                    (
                        path[:-1],
                        path[1:],
                        chain,
                        0 * chain - 1,
                        0 * chain + 1,
                        0 * chain - 1,
                        track.stations.tangent[1:],
                    )
                )
        self.lines = _Lines(*map(np.concatenate, zip(*parts, strict=True)))
        self._boxes = _Boxes(self.lines.start, self.lines.end)

    def check(self, tracks: list[Track], corners: list[Corner]) -> list[Indices]:
        """Raises Misfit. Gives the brinks that each track reaches past."""
        centres = {edge: corner.centres for corner in corners for edge in corner.edges}
        passed = []
        for track in tracks:
            stations, (first, last) = track.stations, track.run.edges[[0, -1]].tolist()
            self._check_curvature(track)
            _check_brinks(track, corners, self.ball.radius)
            ends = centres.get(int(self.ball.boundary.twin[first])), centres.get(last)
            if len(stations) == 2 and ends[0] is not None and ends[1] is not None:
                along = [end @ stations.tangent[0] for end in ends]
                if along[0].max() > along[1].min() + 4 * self.ball.sag:
                    raise Misfit(stations.point.mean(axis=0), "the edge is too short")
            passed.append(self._check_cusp(track))
        return passed

    def _check_curvature(self, track: Track) -> None:
        stations, radius = track.stations, self.ball.radius
        forwards = dot(np.diff(stations.centre, axis=0), stations.heading[1:])
        turns = np.linalg.norm(np.diff(stations.heading, axis=0), axis=1)
        # A mesh's normals waver, so only a reversal that lasts counts.
        lost = np.r_[0, np.cumsum(-forwards - _MAX_REVERSAL * radius * turns)]
        lost -= np.minimum.accumulate(lost)
        if not lost.max() < 0.06 * radius:
            raise Misfit(
                stations.point[np.nan_to_num(lost).argmax()], "the edge curves too tightly"
            )

    def _check_cusp(self, track: Track) -> Indices:
        """Nothing may lie between the ball and the two faces, and the faces may only fall away."""
        if track.axis and self._is_alone(track, 4 * self.ball.sag):
            return np.zeros(0, np.int64)
        zone, slack = _Zone(track, self.ball.sag), 4 * self.ball.sag
        segment, line = self._nearby(track, zone, 0)
        segment, line = (x[~self._is_own(track, segment, line, 0.85)] for x in (segment, line))
        start, end = self.lines.start[line], self.lines.end[line]
        on_face = self.lines.chain[line] >= 0
        margins = zone.bulge[segment] * np.where(on_face, -1, 1)[:, None]
        first, last = zone.clip(segment, start, end, margins, slack)
        hit = np.flatnonzero(first < last)
        middles = start[hit] + (end - start)[hit] * (first + last)[hit, None] / 2
        lies_on = zone.heights(segment[hit], middles) < zone.bulge[segment[hit]]
        is_new = ~_is_rolled_on(track, middles, slack)
        hit, lies_on = hit[is_new], lies_on[is_new]
        passed, is_harmless = self._brinks(track, segment[hit], line[hit], lies_on)
        hit = hit[~is_harmless]
        for share in first[hit], last[hit]:
            points = start[hit] + (end - start)[hit] * share[:, None]
            beyond = zone.from_centres(segment[hit], points) > self.ball.radius - slack
            beyond |= (zone.heights(segment[hit], points) < zone.bulge[segment[hit]]).any(axis=1)
            if len(found := np.flatnonzero(beyond | (not self.is_round))):
                is_border = self.lines.is_border[line[hit[found[0]]]]
                cause = (
                    "two fillets would overlap" if is_border else "it would run into another face"
                )
                raise Misfit(points[found[0]], cause)
        return passed

    def _brinks(
        self, track: Track, segment: Indices, line: Indices, lies_on: Mask
    ) -> tuple[Indices, Mask]:
        """Of some lines in a track's way, the brinks, with its face on their left.

        It also gives which lines are brinks, or lead down from them.
        """
        boundary, edges = self.ball.boundary, self.lines.edge[line]
        falls = (edges >= 0) & (boundary.kind[edges] == -track.kind) & ~self._wanted[edges]
        own = np.where(lies_on, boundary.face[track.stations.triangle[segment]], -1)
        left, right = (boundary.face[boundary.sides(edges)].T[..., None] == own).any(axis=2)
        brinks = np.unique(np.where(left, edges, boundary.twin[edges])[falls & (left != right)])
        ends = np.r_[boundary.start[brinks], boundary.end[brinks]]
        touches = np.isin(boundary.start[edges], ends) | np.isin(boundary.end[edges], ends)
        return brinks, falls & touches

    def _is_alone(self, ring: Track, reach: float) -> bool:
        """Whether all the lines near a ring are its own, or within its two faces."""
        boundary, lines, paths = self.ball.boundary, self.lines, ring.stations.paths[:, [0, 1, 3]]
        near = self._boxes.meeting(paths.min(axis=(0, 1)) - reach, paths.max(axis=(0, 1)) + reach)
        near = near[lines.chain[near] != self.chain[ring.run.edges[0]]]
        left, right = boundary.mark[ring.stations.triangle[0]]
        marks = boundary.mark[lines.edge[near] // 3]
        return bool(((lines.face[near] >= 0) & ((marks == left) | (marks == right))).all())

    def _is_own(self, track: Track, segment: Indices, line: Indices, cosine: float) -> Mask:
        """Which lines face the way its own faces do, or are its own border running alongside."""
        stations, lines, direction = track.stations, self.lines, self.lines.direction[line]
        normals = np.concatenate([stations.facing, stations.at_edge], axis=1)[segment + 1]
        facet = (dot(normals, track.kind * direction[:, None]) > cosine).any(axis=1)
        border = np.isin(lines.chain[line], self.chain[track.run.edges]) & (
            lines.is_border[line] > 0
        )
        border &= dot(direction, stations.tangent[segment]) > -0.7
        return np.asarray(border | (facet & (lines.face[line] >= 0)))

    def clearance(self, track: Track) -> float:
        """How far behind its faces a piece may reach without meeting anything."""
        zone = _Zone(track, self.ball.sag)
        for depth in self.ball.radius * np.array([0.6, 0.15, 0.03]):
            segment, line = self._nearby(track, zone, 3 * depth)
            solid = (self.lines.is_border[line] == 0) & ~self._is_own(track, segment, line, 0.2)
            segment, line = segment[solid], line[solid]
            start, end = self.lines.start[line], self.lines.end[line]
            margins = np.full((len(line), 2), -1.5 * depth)
            first, last = zone.clip(segment, start, end, margins, -1.5 * depth)
            hit = np.flatnonzero(first < last)
            ends = [start[hit] + (end - start)[hit] * share[hit, None] for share in (first, last)]
            heights = np.minimum(*(zone.heights(segment[hit], points) for points in ends))
            if not (heights < -2 * zone.bulge[segment[hit]]).any() and self._is_clear(track, depth):
                return float(depth)
        return 0.0

    def _is_clear(self, track: Track, depth: float) -> bool:
        """A face that is larger than the fillet may pass behind it with none of its edges near."""
        stations = track.stations
        behind = stations.contact + 1.2 * depth * stations.behind
        points = np.concatenate(
            [behind, behind + (stations.point[:, None] - stations.contact) / 2], 1
        )
        points = ((points[1:] + points[:-1]) / 2).reshape(-1, 3)
        return all(
            (turns > 0) == (track.kind == INNER)
            for turns in self.ball.boundary.solid.winding_number(points)
        )

    def _nearby(self, track: Track, zone: _Zone, reach: float) -> tuple[Indices, Indices]:
        """Pairs of a segment of the track and a line near it. Its own edges are left out, and so
        are those that it ends on or pivots about, with their faces."""
        boundary, lines = self.ball.boundary, self.lines
        low, high = zone.low - reach, zone.high + reach
        near_lines = self._boxes.meeting(low.min(axis=0), high.max(axis=0))
        meets = np.ones((len(low), len(near_lines)), bool)
        for axis in range(3):
            meets &= self._boxes.low[axis, near_lines] <= high[:, axis, None]
            meets &= self._boxes.high[axis, near_lines] >= low[:, axis, None]
        meets &= zone.is_real[:, None]

        edges, own = track.run.edges, self.chain[track.stations.edge[1:]]
        breaks = np.flatnonzero(np.diff(self.chain[edges]))
        for first, last in zip(edges[np.r_[0, breaks + 1]], edges[np.r_[breaks, -1]], strict=True):
            chain = self.chain[first]
            fans = [boundary.arriving(int(edge)) for edge in (boundary.twin[first], last)]
            others = [edge for fan in fans for edge in fan[1:] if self.chain[edge] != chain]
            faces = boundary.face[[edge // 3 for fan in fans for edge in fan[1:-1]]]
            excused = np.isin(lines.chain[near_lines], self.chain[others])
            excused |= np.isin(lines.face[near_lines], faces)
            excused |= (lines.chain[near_lines] == chain) & (lines.is_border[near_lines] == 0)
            meets[np.ix_(own == chain, excused)] = False
        segment, line = np.nonzero(meets)
        return segment, near_lines[line]


def _check_brinks(track: Track, corners: list[Corner], radius: float) -> None:
    """The ball may rest on a brink for part of its way, but not for all of it, nor in a corner."""
    stations = track.stations
    if not (is_on := stations.is_on_brink).any():
        return
    wrong = is_on & (is_on.all(axis=0) | (dot(stations.inward, stations.facing) < 0.05))
    for corner in corners:
        near = np.linalg.norm(stations.centre - corner.centres[0], axis=1) < 2 * radius
        wrong |= is_on & near[:, None] & (corner.kind == track.kind)
    if wrong.any():
        raise Misfit(stations.contact[wrong][0], "it would run off its face")


def _is_rolled_on(track: Track, points: Floats, slack: float) -> Mask:
    """Which points are on the path of a contact along a brink."""
    contact, is_on = track.stations.contact, track.stations.is_on_brink
    along = is_on[:-1] | is_on[1:]
    ways = to_lines(points, contact[:-1][along], contact[1:][along])
    return np.asarray((dot(ways, ways) < slack**2).any(axis=1))


class _Zone:
    """For each segment of a track, the prism between its edge and its two contacts' paths."""

    def __init__(self, track: Track, sag: float) -> None:
        stations = track.stations
        corners = np.concatenate([stations.contact, stations.point[:, None]], axis=1)
        both = np.concatenate([corners[:-1], corners[1:]], axis=1)
        self.low, self.high = both.min(axis=1) - 4 * sag, both.max(axis=1) + 4 * sag
        self._ends = [(stations.point[k], stations.tangent[k]) for k in (np.s_[:-1], np.s_[1:])]
        self._centres = stations.centre
        middle, inward, at_edge = (
            (x[:-1] + x[1:]) / 2 for x in (corners, stations.facing, stations.at_edge)
        )
        self._contacts, legs = middle[:, :2], unit(middle[:, :2] - middle[:, 2:])
        self._faces = unit(inward - legs * dot(inward, legs)[..., None])
        self._across = unit((stations.inward[:-1] + stations.inward[1:]).sum(axis=1))
        self.is_real = np.linalg.norm(np.diff(stations.centre, axis=0), axis=1) > sag
        # The true faces and the contacts' paths stray from the prism's planes by this much.
        curve = np.abs(dot(middle[:, :2] - middle[:, 2:], inward - at_edge)) / 5
        twist = np.abs(dot(np.diff(stations.contact, axis=0), self._faces)) / 2
        self.bulge = curve + twist + 2 * stations.lift[1:] + sag
        self._chord = dot(both[:, [0, 1, 3, 4]], self._across[:, None]).min(axis=1)

    def heights(self, segment: Indices, points: Floats) -> Floats:
        """Above each of the two faces, on the ball's side."""
        return dot(points[:, None] - self._contacts[segment], self._faces[segment])

    def clip(
        self, segment: Indices, start: Floats, end: Floats, margins: Floats, short: float
    ) -> tuple[Floats, Floats]:
        """The part of each line that is `margins` above the faces and `short` of the contacts."""
        (first, ahead), (last, behind) = ((p[segment], t[segment]) for p, t in self._ends)
        a, b = (
            np.column_stack(
                [
                    self.heights(segment, points) - margins,
                    self._chord[segment] - dot(points, self._across[segment]) - short,
                    dot(points - first, ahead) - abs(short) / 100,
                    dot(last - points, behind) - abs(short) / 100,
                ]
            )
            for points in (start, end)
        )
        share = a / np.where(a == b, 1e-300, a - b)
        entry = np.where(a < 0, np.where(b < 0, 2, share), 0).max(axis=1, initial=0)
        return entry, np.where(b < 0, share, 1).min(axis=1, initial=1)

    def from_centres(self, segment: Indices, points: Floats) -> Floats:
        start = self._centres[segment]
        along = unit(self._centres[segment + 1] - start)
        offset = points - start
        return np.asarray(np.linalg.norm(offset - along * dot(offset, along)[:, None], axis=1))
