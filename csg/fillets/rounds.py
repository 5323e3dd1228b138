"""The whole job. Edges are filleted in rounds, each on the solid that the one before it left."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np
from manifold3d import Manifold

from csg.compiler.booleans import amended, copies
from csg.compiler.sdfs import EMPTY, Sdf
from csg.fillets import choosing
from csg.fillets.boundary import INNER, OUTER, Boundary, Mask
from csg.fillets.fitting import Room
from csg.fillets.pieces import Cap, Sweep
from csg.fillets.rolling import Ball, Misfit, Track
from csg.fillets.sdfs import cap_sdf, sweep_sdf
from csg.tessellation.detail import Detail
from csg.tessellation.pieces import combined

Choice = Callable[[Boundary], Mask]

_MAX_ROUNDS = 8
_HALVINGS = 12  # in the search for the largest radius that fits


class Round:
    """Edges that are filleted together. Raises Misfit if the ball has no room."""

    def __init__(self, ball: Ball, wanted: Mask, is_round: bool) -> None:
        self.ball, self.is_round = ball, is_round
        runs = choosing.runs(ball.boundary, wanted, 4 * ball.sag)
        self.tracks = ball.roll(runs) if runs else []
        corners = ball.corners(self.tracks, wanted)
        self.room = Room(ball, self.tracks, is_round)
        self.room.check(self.tracks, corners)
        chords = {edge: self._chords(track) for track in self.tracks for edge in self._ends(track)}
        self.caps = [Cap(ball, c, [chords.get(edge, 1) for edge in c.edges]) for c in corners]

    def _ends(self, track: Track) -> tuple[int, int]:
        return int(self.ball.boundary.twin[track.run.edges[0]]), int(track.run.edges[-1])

    def _chords(self, track: Track) -> int:
        left, right = track.stations.inward.transpose(1, 0, 2)
        return max(self.ball.chords(left, right), 2) if self.is_round else 1

    def _piece(self, track: Track) -> Manifold:
        """On curved faces it reaches well behind them, where there is room, to leave no facet."""
        is_curved = track.stations.lift.max() > self.ball.facet_lift
        depth = min(self.room.clearance(track), 0.15 * self.ball.radius) if is_curved else 0.0
        return Sweep(self.ball, track, self._chords(track), depth).solid()

    @cached_property
    def result(self) -> Manifold:
        solid = self.ball.boundary.solid
        precision = solid.get_precision()
        for kind in INNER, OUTER:
            tracks = [track for track in self.tracks if track.kind == kind]
            pieces = [self._piece(track) for track in tracks]
            pieces += [cap.solid(self.is_round) for cap in self.caps if cap.corner.kind == kind]
            if pieces:
                whole = combined([piece.with_precision(precision) for piece in pieces])
                solid = solid + whole if kind == INNER else solid - whole
        return _tidied(solid, self.ball.sag)

    def sdf(self, sdf: Sdf, flat: bool) -> Sdf:
        """An SDF of the solid before this round, made into one of the solid after it."""
        for kind, how in (INNER, "add"), (OUTER, "cut"):
            pieces, depths = [], {}
            for track in [track for track in self.tracks if track.kind == kind]:
                # The SDF stays small near where a piece ends, as if a face were there.
                depth = self.room.clearance(track)
                depths.update(dict.fromkeys(self._ends(track), depth))
                sweep = Sweep(self.ball, track, 1, max(depth, self.ball.sag))
                pieces.append(sweep_sdf(sweep, self.is_round, flat))
            for cap in [cap for cap in self.caps if cap.corner.kind == kind]:
                depth = min(depths.get(edge, 0.0) for edge in cap.corner.edges)
                pieces.append(cap_sdf(cap, self.is_round, depth))
            if pieces := [piece for piece in pieces if piece is not EMPTY]:
                sdf = amended(sdf, copies(pieces), how, self.ball.radius)
        return sdf


def plan(
    solid: Manifold, choose: Choice, radius: float, is_round: bool, detail: Detail
) -> list[Round]:
    """The rounds that fillet the chosen edges: none if no edge is chosen. Raises Misfit."""
    rounds: list[Round] = []
    solid = _tidied(solid, detail.sag)
    if solid.is_empty():
        return rounds
    boundary = _boundary(solid, detail.sag)
    wanted = choose(boundary)
    while wanted.any():
        now = choosing.first_round(boundary, wanted) if len(rounds) < _MAX_ROUNDS - 1 else wanted
        ball = Ball(boundary, radius, detail.sag, detail.sides(radius))
        rounds.append(Round(ball, now, is_round))
        if not len(later := np.flatnonzero(wanted & ~now & (boundary.start < boundary.end))):
            break
        lines, boundary = boundary.lines(later), _boundary(rounds[-1].result, detail.sag)
        wanted = choosing.along_lines(boundary, *lines, 2 * detail.sag)
    return rounds


def largest_radius(
    solid: Manifold, choose: Choice, radius: float, is_round: bool, detail: Detail
) -> float:
    """To three figures, the largest below `radius` that fits. 0 if none is found."""
    fits, too_large = 0.0, radius
    for _ in range(_HALVINGS):
        middle = (fits + too_large) / 2 if fits else too_large / 4
        middle = round(middle, 2 - math.floor(math.log10(middle)))
        if not max(fits, detail.tolerance) < middle < too_large:
            break
        try:
            plan(solid, choose, middle, is_round, detail)
            fits = middle
        except Misfit:
            too_large = middle
    return fits


def _boundary(solid: Manifold, sag: float) -> Boundary:
    boundary = Boundary(solid, sag)
    level = boundary.without_ledges(2 * sag)
    return boundary if level is None else Boundary(level, sag)


def _tidied(solid: Manifold, sag: float) -> Manifold:
    """Without the slivers that booleans leave, whose normals would pass for sharp edges."""
    return solid.simplify(sag / 4)
