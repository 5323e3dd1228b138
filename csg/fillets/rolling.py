"""The ball's stations along each run of edges."""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise

import numpy as np

from csg.fillets.boundary import Mask, dot
from csg.fillets.choosing import Run
from csg.fillets.stations import Ball, Stations, Track
from csg.fillets.turns import bridge, pivot
from csg.geometry.triangles import Indices, unit

_BRINK_SPACING = 0.25  # radii: the most between two stations where a brink may come and go
_HALVINGS = 7  # of the space between two stations
_CLOSEST = 0.05  # radii: the least between two stations
_SPACING = 2  # radii: the most between two stations, before those on straight stretches are dropped


def roll(ball: Ball, runs: list[Run], bridges: Mask) -> list[Track]:
    """The ball does not stop on `bridges`, which are the ends of earlier chamfers."""
    if not runs:
        return []
    boundary, rolled = ball.boundary, [run.edges[~bridges[run.edges]] for run in runs]
    edges = np.concatenate(rolled)
    starts, ends = boundary.lines(edges)
    lengths = np.linalg.norm(ends - starts, axis=1)
    spacing, most = (_SPACING, 16) if ball.brinks is None else (_BRINK_SPACING, 400)
    counts = np.clip(np.ceil(lengths / (spacing * ball.radius)), 1, most).astype(int) + 1
    owner = np.repeat(np.arange(len(edges)), counts)
    shares = (np.arange(len(owner)) - (counts.cumsum() - counts)[owner]) / (counts[owner] - 1)
    points = starts[owner] + (ends - starts)[owner] * shares[:, None]
    stations, owner = _refined(ball, ball.settled(edges[owner], points), owner)

    limits = np.r_[0, np.bincount(owner).cumsum()][np.cumsum([0, *map(len, rolled)])]
    parts = [
        _along(ball, run, stations[start:end], bridges)
        for run, start, end in zip(runs, limits, limits[1:], strict=False)
    ]
    return [
        Track(run, int(boundary.kind[run.edges[0]]), part)
        for run, part in zip(runs, _lifted(ball, parts), strict=True)
    ]


def _refined(ball: Ball, stations: Stations, owner: Indices) -> tuple[Stations, Indices]:
    """With more stations where the ball does not go straight. `owner` numbers their edges."""
    doubtful = np.flatnonzero(np.diff(owner) == 0)
    for _ in range(_HALVINGS):
        before, after = stations[doubtful], stations[doubtful + 1]
        turns = np.abs(after.inward - before.inward).max(axis=(1, 2))
        if not len(doubtful := doubtful[turns**2 * ball.radius > ball.sag / 4]):
            break
        paths = (stations.paths[doubtful] + stations.paths[doubtful + 1]) / 2
        middles = ball.settled(stations.edge[doubtful], paths[:, -1])
        across = np.cross(middles.paths - paths, middles.heading[:, None])
        astray = np.linalg.norm(across, axis=2).max(axis=1) > 2 * ball.sag
        places = doubtful[astray] + 1
        order = np.insert(np.arange(len(owner)), places, len(owner) + np.arange(len(places)))
        stations = Stations.joined([stations, middles[astray]])[order]
        owner, added = np.insert(owner, places, owner[places]), places + np.arange(len(places))
        doubtful = np.column_stack([added - 1, added]).ravel()
    return stations, owner


def _along(ball: Ball, run: Run, stations: Stations, bridges: Mask) -> Stations:
    """A run's stations, with more where the ball pivots and fewer where it goes straight."""
    boundary = ball.boundary
    joints = np.flatnonzero(np.diff(stations.edge)) + 1
    pivots = joints[
        boundary.following[boundary.twin[stations.edge[joints]]]
        != boundary.twin[stations.edge[joints - 1]]
    ]
    others = joints[boundary.following[stations.edge[joints - 1]] != stations.edge[joints]]
    limits = [0, *np.union1d(pivots, others).tolist(), len(stations)]
    parts = [_steadied(ball, _thinned(ball, stations[a:b])) for a, b in pairwise(limits)]
    last, first = int(stations.edge[-1]), int(stations.edge[0])
    wraps = run.closed and len(boundary.arriving(last)) > 2
    fans = [_turn(ball, a[-1:], b[:1], bridges) for a, b in pairwise(parts)]
    fans += [_turn(ball, parts[-1][-1:], parts[0][:1], bridges)] if wraps else []
    pieces = []
    for index, part in enumerate(parts):
        # The ball starts to pivot where its contact reaches the edge, which may be early.
        kept = np.ones(len(part), bool)
        if index < len(fans):
            kept &= ~_is_past(part, fans[index][:1], 1, ball.radius)
        if index or wraps:
            kept &= ~_is_past(part, fans[index - 1][-1:], -1, ball.radius)
        pieces += [part[kept], *fans[index : index + 1]]
    whole = Stations.joined(pieces)
    if run.closed:
        whole = Stations.joined([whole if wraps or first == last else whole[:-1], whole[:1]])
    return whole


def _thinned(ball: Ball, stations: Stations) -> Stations:
    """Without the stations that lie between their neighbours (Douglas and Peucker, 1973)."""
    stations = stations[np.r_[True, np.diff(stations.edge) == 0]]
    paths = stations.paths
    kept = np.zeros(len(stations), bool)
    kept[[0, -1]] = True
    # The piece's own face changes where one of the faces beneath it does.
    beneath = ball.boundary.mark[ball.boundary.sides(stations.edge)]
    kept[:-1] |= np.diff(beneath, axis=0).any(axis=1)
    while True:
        marks = np.flatnonzero(kept)
        span = np.minimum(kept.cumsum() - 1, len(marks) - 2)
        start, along = paths[marks[span]], paths[marks[span + 1]] - paths[marks[span]]
        shares = dot(paths - start, along) / np.maximum(dot(along, along), 1e-300)
        misses = np.linalg.norm(paths - start - along * np.clip(shares, 0, 1)[..., None], axis=2)
        misses = misses.max(axis=1) * ~kept
        worst = np.maximum.reduceat(misses, marks[:-1])[span]
        if not (more := (misses == worst) & (misses > 0.8 * ball.sag)).any():
            break
        kept |= more
    # Stations that are close together would turn the mesh's wavering into creases.
    spaced = [0]
    for mark in marks[1:-1].tolist():
        apart = paths[[spaced[-1], -1], 2:] - paths[mark, 2:]
        if dot(apart, apart).max(axis=1).min() > (_CLOSEST * ball.radius) ** 2:
            spaced.append(mark)
    return stations[np.array([*spaced, marks[-1]])]


def _steadied(ball: Ball, stations: Stations) -> Stations:
    """Round a curve of its own radius the ball turns on the spot, but facets make it waver."""
    advance, wander = (np.diff(x, axis=0) for x in (stations.point, stations.centre))
    turns = np.linalg.norm(np.diff(stations.tangent, axis=0), axis=1)
    slow = dot(wander, unit(advance)) < 0.6 * np.linalg.norm(advance, axis=1)
    if not (slow := slow & (turns > 1e-3)).any():
        return stations
    centre = stations.centre.copy()
    for start, end in np.flatnonzero(np.diff(np.r_[0, slow, 0])).reshape(-1, 2):
        spot = centre[start : end + 1]
        middle = np.median(spot, axis=0)
        if np.linalg.norm(spot - middle, axis=1).mean() < 2 * ball.sag + ball.radius / 50:
            spot[:] = middle
    return replace(stations, centre=centre, contact=centre[:, None] - ball.radius * stations.inward)


def _lifted(ball: Ball, parts: list[Stations]) -> list[Stations]:
    """Between stations a contact goes straight, and a curved face may fall away from it."""
    whole, sizes = Stations.joined(parts), [len(part) for part in parts]
    kinds, gaps = ball.boundary.kind[whole.edge[:-1]], np.zeros((len(whole) - 1, 2))
    for share in 0.0, 0.3, 0.7:
        targets = whole.contact[:-1] + share * np.diff(whole.contact, axis=0)
        _, points, inward = ball.touch(whole.triangle[:-1], targets, kinds)
        # The ball touched the face all along, so a wide gap only means that the walk strayed.
        near = np.linalg.norm(targets - points, axis=2) < ball.radius / 20 + 10 * ball.sag
        gaps = np.maximum(gaps, dot(targets - points, inward) * near)
    gaps[np.cumsum(sizes)[:-1] - 1] = 0
    gaps[~np.diff(whole.point, axis=0).any(axis=1)] = 0
    gaps = np.maximum(np.r_[gaps, 0 * gaps[:1]], np.r_[0 * gaps[:1], gaps])
    facets = np.abs(dot(ball.boundary.normals[whole.triangle], whole.inward))
    curved = np.minimum(facets, dot(whole.inward, whole.at_edge)) < 1 - 1e-7
    lifts = np.split(1.3 * gaps + ball.overlap + ball.facet_lift * curved, np.cumsum(sizes)[:-1])
    for lift in lifts:  # a closed run's two ends are one station
        lift[0] = lift[-1] = np.maximum(lift[0], lift[-1])
    return [replace(part, lift=lift) for part, lift in zip(parts, lifts, strict=True)]


def _turn(ball: Ball, before: Stations, after: Stations, bridges: Mask) -> Stations:
    others = ball.boundary.arriving(int(before.edge[0]))[1:]
    if bridges[others].any():
        return bridge(ball, before, after, int(bridges[others[0]]))
    return pivot(ball, before, after)


def _is_past(part: Stations, limit: Stations, way: int, radius: float) -> Mask:
    """Which stations near one end of a stretch are at or beyond a ball there."""
    steps = np.linalg.norm(np.diff(part.point, axis=0), axis=1)
    travelled = np.r_[0, steps.cumsum()]
    near = (travelled[-1] - travelled if way > 0 else travelled) < 3 * radius
    ahead = way * dot(part.centre - limit.centre, limit.tangent) > -1e-3 * radius
    return np.asarray(near & ahead)
