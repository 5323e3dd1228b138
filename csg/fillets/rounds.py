"""The whole job. Edges are filleted in rounds, each on the solid that the one before it left."""

from __future__ import annotations

import math
from copy import copy
from functools import cached_property
from typing import NamedTuple

import numpy as np
from manifold3d import Manifold

from csg.compiler.booleans import amended, copies
from csg.compiler.sdfs import EMPTY, Sdf
from csg.fillets import choosing
from csg.fillets.boundary import INNER, OUTER, Boundary, Mask
from csg.fillets.brinks import Brinks
from csg.fillets.corners import corners_of
from csg.fillets.fitting import Room
from csg.fillets.marks import Marks
from csg.fillets.pieces import Cap, Sweep
from csg.fillets.rings import Stitching, Strip, rings_among
from csg.fillets.rolling import roll
from csg.fillets.sdfs import cap_sdf, ring_sdf, sweep_sdf
from csg.fillets.spans import Spans, in_corner
from csg.fillets.stations import Ball, Misfit, Track
from csg.geometry.arcs import chords_in_circle
from csg.geometry.triangles import Indices
from csg.tessellation.detail import Detail
from csg.tessellation.pieces import combined

_MIN_SIDES = 48  # in the ball's circle, where no edge has to be told from the angles of facets
_MAX_ROUNDS = 8
_HALVINGS = 12  # in the search for the largest radius that fits
_MANY_RINGS = 50  # from here on, their arcs have only the chords that the tolerance needs


class Job(NamedTuple):
    """What is to be filleted, and how."""

    boundary: Boundary
    wanted: Mask
    marks: Marks
    is_round: bool
    detail: Detail


class Round:
    """Edges that are filleted together. Raises Misfit if the ball has no room."""

    def __init__(self, job: Job, now: Mask, bridges: Mask, radius: float) -> None:
        sag = job.detail.sag
        self._is_known = bool(job.boundary.known.is_known.all())
        sides = max(chords_in_circle(radius, sag), _MIN_SIDES)
        sides = sides if self._is_known else job.detail.sides(radius)
        self.ball = ball = Ball(job.boundary, radius, sag, sides)
        self.is_round, self.marks, self._bridges = job.is_round, job.marks, bridges
        self.is_last = not (job.wanted & ~now & ~bridges).any()
        runs = choosing.runs(ball.boundary, now, bridges, 4 * ball.sag)
        rings, runs = rings_among(ball, runs, job.marks)
        self.tracks = roll(ball, runs, bridges) + rings
        corners = corners_of(ball, self.tracks, now)
        self.room = Room(ball, self.tracks, job.is_round, job.wanted)
        if any(map(len, passed := self.room.check(self.tracks, corners))):
            self.tracks = list(map(self._on_brinks, self.tracks, passed))
            self.room = Room(ball, self.tracks, job.is_round, job.wanted)
            for edges in filter(len, self.room.check(self.tracks, corners)):
                place = ball.boundary.vertices[ball.boundary.start[edges[0]]]
                raise Misfit(place, "it would run off its face")
        chords = {
            edge: self._chords(track)
            for track in self.tracks
            if not track.run.closed
            for edge in self._ends(track)
        }
        self.caps = [Cap(ball, c, [chords.get(edge, 1) for edge in c.edges]) for c in corners]

    def _on_brinks(self, track: Track, edges: Indices) -> Track:
        """The track rolled again, by a ball that knows of some brinks and all that they lead to."""
        if not len(edges):
            return track
        ball, boundary, chain = copy(self.ball), self.ball.boundary, self.room.chain
        own = np.isin(chain, chain[edges]) & np.isin(
            boundary.face, boundary.face[edges // 3]
        ).repeat(3)
        ball.brinks = Brinks(boundary, np.flatnonzero(own))
        return roll(ball, [track.run], self._bridges)[0]

    def _ends(self, track: Track) -> tuple[int, int]:
        return int(self.ball.boundary.twin[track.run.edges[0]]), int(track.run.edges[-1])

    def _chords(self, track: Track, sides: int | None = None) -> int:
        left, right = track.stations.inward.transpose(1, 0, 2)
        return max(self.ball.chords(left, right, sides), 2) if self.is_round else 1

    @cached_property
    def result(self) -> Manifold:
        ball, numbers = self.ball, range(len(self.tracks))
        rings = [k for k in numbers if self.tracks[k].axis]
        others = [k for k in numbers if not self.tracks[k].axis]
        solid = self._with_pieces(ball.boundary.solid, others, self.caps)
        sides = chords_in_circle(ball.radius, 3 * ball.sag) if len(rings) >= _MANY_RINGS else None
        strips = {
            k: Strip.of(ball, ring, self.marks, self._chords(ring, sides), self.is_round)
            for k, ring in ((k, self.tracks[k]) for k in rings)
        }
        while strips:
            stitching = Stitching(solid, list(strips.values()), self.marks, ball.sag)
            if not (refused := np.compress(stitching.refused, list(strips)).tolist()):
                del solid
                return stitching.solid()
            solid = self._with_pieces(solid, refused, [])
            strips = {k: strip for k, strip in strips.items() if k not in refused}
        return solid

    def _with_pieces(self, solid: Manifold, numbers: list[int], caps: list[Cap]) -> Manifold:
        for kind in INNER, OUTER:
            pieces = [self._piece(k) for k in numbers if self.tracks[k].kind == kind]
            for cap in [cap for cap in caps if cap.corner.kind == kind]:
                surface = in_corner(cap.corner, self.ball.radius, self.is_round)
                pieces.append(cap.solid(self.is_round, self.marks.own(surface)))
            if pieces:
                solid = solid + combined(pieces) if kind == INNER else solid - combined(pieces)
        if not numbers or (self.is_last and self._is_known):
            return solid  # Export removes what few needles there are.
        return tidied(solid, self.ball.sag / 25 if self.is_last else self.ball.sag)

    def _piece(self, number: int) -> Manifold:
        """On curved faces it reaches well behind them, where there is room, to leave no facet."""
        ball, track = self.ball, self.tracks[number]
        is_curved = track.stations.lift.max() > ball.facet_lift
        depth = min(self.room.clearance(track), 0.15 * ball.radius) if is_curved else 0.0
        sweep = Sweep(ball, track, self._chords(track), depth)
        return sweep.solid(Spans(ball, track, self.marks, self.is_round, self._bridges))

    def sdf(self, sdf: Sdf, flat: bool) -> Sdf:
        """An SDF of the solid before this round, made into one of the solid after it."""
        ball = self.ball
        for kind, how in (INNER, "add"), (OUTER, "cut"):
            pieces, depths = [], {}
            for track in self.tracks:
                if track.kind != kind:
                    continue
                # The SDF stays small near where a piece ends, as if a face were there.
                depth = self.room.clearance(track)
                depths.update(dict.fromkeys(self._ends(track), depth))
                if track.axis:
                    pieces.append(ring_sdf(ball, track, self.is_round, max(depth, ball.sag)))
                else:
                    sweep = Sweep(ball, track, 1, max(depth, ball.sag))
                    pieces.append(sweep_sdf(sweep, self.is_round, flat))
            for cap in [cap for cap in self.caps if cap.corner.kind == kind]:
                depth = min(depths.get(edge, 0.0) for edge in cap.corner.edges)
                pieces.append(cap_sdf(cap, self.is_round, depth))
            if pieces := [piece for piece in pieces if piece is not EMPTY]:
                sdf = amended(sdf, copies(pieces), how, ball.radius)
        return sdf


def boundary_of(solid: Manifold, marks: Marks, sag: float) -> Boundary:
    boundary = Boundary(solid, sag, marks.surface)
    level = boundary.without_ledges(2 * sag)
    return boundary if level is None else Boundary(level, sag, marks.surface)


def plan(job: Job, radius: float) -> list[Round]:
    """The rounds that fillet the wanted edges. Raises Misfit."""
    rounds: list[Round] = []
    bridges, sag = np.zeros(len(job.wanted), bool), job.detail.sag
    while job.wanted.any():
        boundary, wanted = job.boundary, job.wanted
        now = choosing.first_round(boundary, wanted) if len(rounds) < _MAX_ROUNDS - 1 else wanted
        rounds.append(Round(job, now, bridges, radius))
        if rounds[-1].is_last:
            break
        later = np.flatnonzero(wanted & ~now & ~bridges & (boundary.start < boundary.end))
        lines, boundary = boundary.lines(later), boundary_of(rounds[-1].result, job.marks, sag)
        wanted = choosing.along_lines(boundary, *lines, 2 * sag)
        is_chamfer = (boundary.mark >= job.marks.first_own) & (not job.is_round)
        bridges = choosing.bridges(boundary, wanted, is_chamfer)
        job = job._replace(boundary=boundary, wanted=wanted | bridges)
    return rounds


def largest_radius(job: Job, radius: float) -> float:
    """To three figures, the largest below `radius` that fits. 0 if none is found."""
    fits, too_large = 0.0, radius
    for _ in range(_HALVINGS):
        middle = (fits + too_large) / 2 if fits else too_large / 4
        middle = round(middle, 2 - math.floor(math.log10(middle)))
        if not max(fits, job.detail.tolerance) < middle < too_large:
            break
        try:
            plan(job, middle)
            fits = middle
        except Misfit:
            too_large = middle
    return fits


def tidied(solid: Manifold, sag: float) -> Manifold:
    """Without the slivers that booleans leave, whose normals would pass for sharp edges."""
    return solid.simplify(sag / 4)
