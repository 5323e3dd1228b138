"""Whether the ball has room: a fillet may not cover, or break into, any other part of the solid."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from csg.fillets.boundary import INNER, Mask, dot
from csg.fillets.choosing import chains
from csg.fillets.rolling import Ball, Corner, Misfit, Track
from csg.geometry.triangles import Floats, Indices, unit

_MAX_REVERSAL = 0.02  # radii that the ball may roll backwards for each radian that it turns


class _Lines(NamedTuple):
    """Lines that mark where the surface has something in the way."""

    start: Floats
    end: Floats
    chain: Indices  # of the sharp edge that it is, or whose fillet it borders; else -1
    face: Indices  # that it lies within, if it is no such thing; else -1
    is_border: Indices
    direction: Floats  # a border's tangent, or the normal of the face that a line is on


class Room:
    """What lies round the tracks of one round."""

    def __init__(self, ball: Ball, tracks: list[Track], is_round: bool) -> None:
        self.ball, self.is_round, self.chain = ball, is_round, chains(ball.boundary)
        boundary = ball.boundary
        edges = np.flatnonzero(
            (boundary.is_sharp | ~boundary.is_flat) & (boundary.start < boundary.end)
        )
        sharp = boundary.is_sharp[edges]
        marks = (
            np.where(sharp, self.chain[edges], -1),
            np.where(sharp, -1, boundary.face[edges // 3]),
        )
        parts = [(*boundary.lines(edges), *marks, 0 * edges, boundary.normals[edges // 3])]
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
                        track.stations.tangent[1:],
                    )
                )
        self.lines = _Lines(*map(np.concatenate, zip(*parts, strict=True)))
        self._low = np.minimum(self.lines.start, self.lines.end).T.copy()
        self._high = np.maximum(self.lines.start, self.lines.end).T.copy()

    def check(self, tracks: list[Track], corners: list[Corner]) -> None:
        centres = {edge: corner.centres for corner in corners for edge in corner.edges}
        for track in tracks:
            stations, (first, last) = track.stations, track.run.edges[[0, -1]].tolist()
            self._check_curvature(track)
            ends = centres.get(int(self.ball.boundary.twin[first])), centres.get(last)
            if len(stations) == 2 and ends[0] is not None and ends[1] is not None:
                along = [end @ stations.tangent[0] for end in ends]
                if along[0].max() > along[1].min() + 4 * self.ball.sag:
                    raise Misfit(stations.point.mean(axis=0), "the edge is too short")
            self._check_cusp(track)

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

    def _check_cusp(self, track: Track) -> None:
        """Nothing may lie between the ball and the two faces, or on the faces beneath it."""
        zone, slack = _Zone(track, self.ball.sag), 4 * self.ball.sag
        segment, line = self._nearby(track, zone, 0)
        segment, line = (x[~self._is_own(track, segment, line, 0.85)] for x in (segment, line))
        start, end = self.lines.start[line], self.lines.end[line]
        on_face = self.lines.chain[line] >= 0
        margins = zone.bulge[segment] * np.where(on_face, -1, 1)[:, None]
        first, last = zone.clip(segment, start, end, margins, slack)
        hit = np.flatnonzero(first < last)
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

    def _is_own(self, track: Track, segment: Indices, line: Indices, cosine: float) -> Mask:
        """Which lines face the way its own faces do, or are its own border running alongside."""
        stations, lines, direction = track.stations, self.lines, self.lines.direction[line]
        normals = np.concatenate([stations.inward, stations.at_edge], axis=1)[segment + 1]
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
        near = np.ones(len(lines.chain), bool)
        for axis in range(3):
            near &= (self._low[axis] <= high[:, axis].max()) & (
                self._high[axis] >= low[:, axis].min()
            )
        near_lines = np.flatnonzero(near)
        meets = np.ones((len(low), len(near_lines)), bool)
        for axis in range(3):
            meets &= self._low[axis, near_lines] <= high[:, axis, None]
            meets &= self._high[axis, near_lines] >= low[:, axis, None]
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
            (x[:-1] + x[1:]) / 2 for x in (corners, stations.inward, stations.at_edge)
        )
        self._contacts, legs = middle[:, :2], unit(middle[:, :2] - middle[:, 2:])
        self._faces = unit(inward - legs * dot(inward, legs)[..., None])
        self._across = unit(inward.sum(axis=1))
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
