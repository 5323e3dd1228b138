"""Where the ball is: at stations along each run of edges, and in the corners where runs meet."""

from __future__ import annotations

import math
from dataclasses import dataclass, fields, replace
from itertools import combinations, pairwise

import numpy as np

from csg.fillets.boundary import Boundary, Mask, dot
from csg.fillets.choosing import Run
from csg.geometry.triangles import Floats, Indices, unit

_ROUNDS = 30  # of finding the contacts for a centre, and the centre for those contacts
_HALVINGS = 7  # of the space between two stations
_CLOSEST = 0.05  # radii: the least between two stations
_SPACING = 2  # radii: the most between two stations, before those on straight stretches are dropped


class Misfit(ValueError):
    """The ball has no room at some place."""

    def __init__(self, place: Floats, cause: str) -> None:
        self.place, self.cause = place, cause


@dataclass(frozen=True)
class Stations:
    """The ball at some places. A second axis of two is for the left and the right face."""

    edge: Indices
    point: Floats  # on the edge
    tangent: Floats
    centre: Floats
    triangle: Indices  # that each contact is on
    contact: Floats
    inward: Floats  # the unit vector from each contact to the centre
    at_edge: Floats  # the same faces' normals at the edge, towards the ball's side
    behind: Floats  # the way from each contact that leads one unit behind its face
    lift: Floats  # how far behind its face a piece must reach, to meet it all along

    def __getitem__(self, which: Indices | Mask | slice) -> Stations:
        return Stations(*(getattr(self, each.name)[which] for each in fields(self)))

    @property
    def paths(self) -> Floats:
        """The two contacts, the centre and the point on the edge."""
        return np.concatenate([self.contact, self.centre[:, None], self.point[:, None]], axis=1)

    @property
    def heading(self) -> Floats:
        """The way that the ball goes, which differs from the edge's if the faces are curved."""
        across = unit(np.cross(self.inward[:, 0], self.inward[:, 1]))
        return np.asarray(across * np.where(dot(across, self.tangent) < 0, -1, 1)[:, None])

    def __len__(self) -> int:
        return len(self.edge)

    @staticmethod
    def joined(parts: list[Stations]) -> Stations:
        names = [each.name for each in fields(Stations)]
        return Stations(*(np.concatenate([getattr(p, name) for p in parts]) for name in names))


@dataclass(frozen=True)
class Track:
    """A run with its stations. A closed one ends with its first station again."""

    run: Run
    kind: int
    stations: Stations


@dataclass(frozen=True)
class Corner:
    """Where three or more edges of one kind meet. The ball settles against all their faces."""

    edges: list[int]  # that arrive there
    kind: int
    point: Floats
    centres: Floats  # one, unless there are over three faces and no ball touches them all
    inward: Floats  # from the face on the left of each edge
    lift: float


class _Search:
    """Steps that take contacts towards their faces' nearest points to a centre.

    A full step overshoots on a face that bulges towards the ball, so each turn back shortens it.
    """

    def __init__(self, contact: Floats) -> None:
        self._last, self._shares = np.zeros(contact.shape), np.ones(contact.shape[:2])

    def steps(self, which: Indices | slice, ways: Floats) -> Floats:
        turned_back = dot(ways, self._last[which]) < 0
        self._shares[which] = np.minimum(self._shares[which] * np.where(turned_back, 0.4, 1.25), 1)
        self._last[which] = ways
        return np.asarray(ways * self._shares[which, :, None])


class Ball:
    def __init__(self, boundary: Boundary, radius: float, sag: float, sides: int) -> None:
        self.boundary, self.radius, self.sag, self.sides = boundary, radius, sag, sides
        self.overlap = sag / 5  # pieces reach this far behind flat faces
        self.facet_lift = 1.5 * sag  # and this much further behind the facets of curved ones

    def drawn_radius(self, lift: float) -> float:
        """A field's faces are truly curved, so its ball need only just reach through them."""
        return self.radius + max(lift - self.facet_lift / 2 - self.overlap, self.overlap / 5)

    def chords(self, first: Floats, second: Floats) -> int:
        """For the widest of the arcs between some pairs of directions."""
        angle = math.acos(np.clip(dot(first, second).min(), -1, 1))
        return max(1, math.ceil(angle / math.tau * self.sides - 1e-3))

    def roll(self, runs: list[Run]) -> list[Track]:
        boundary = self.boundary
        edges = np.concatenate([run.edges for run in runs])
        starts, ends = boundary.lines(edges)
        lengths = np.linalg.norm(ends - starts, axis=1)
        counts = np.minimum(np.ceil(lengths / (_SPACING * self.radius)), 16).astype(int) + 1
        owner = np.repeat(np.arange(len(edges)), counts)
        shares = (np.arange(len(owner)) - (counts.cumsum() - counts)[owner]) / (counts[owner] - 1)
        points = starts[owner] + (ends - starts)[owner] * shares[:, None]
        stations, owner = self._refined(self._settled(edges[owner], points), owner)
        counts = np.bincount(owner)

        limits = np.r_[0, counts.cumsum()][np.cumsum([0] + [len(run.edges) for run in runs])]
        parts = [
            self._along(run, stations[start:end])
            for run, start, end in zip(runs, limits, limits[1:], strict=False)
        ]
        lifted = self._lifted(parts)
        return [
            Track(run, int(boundary.kind[run.edges[0]]), part)
            for run, part in zip(runs, lifted, strict=True)
        ]

    def _refined(self, stations: Stations, owner: Indices) -> tuple[Stations, Indices]:
        """With more stations where the ball does not go straight. `owner` numbers their edges."""
        doubtful = np.flatnonzero(np.diff(owner) == 0)
        for _ in range(_HALVINGS):
            before, after = stations[doubtful], stations[doubtful + 1]
            turns = np.abs(after.inward - before.inward).max(axis=(1, 2))
            if not len(doubtful := doubtful[turns**2 * self.radius > self.sag / 4]):
                break
            paths = (stations.paths[doubtful] + stations.paths[doubtful + 1]) / 2
            middles = self._settled(stations.edge[doubtful], paths[:, -1])
            across = np.cross(middles.paths - paths, middles.heading[:, None])
            astray = np.linalg.norm(across, axis=2).max(axis=1) > 2 * self.sag
            places = doubtful[astray] + 1
            order = np.insert(np.arange(len(owner)), places, len(owner) + np.arange(len(places)))
            stations = Stations.joined([stations, middles[astray]])[order]
            owner, added = np.insert(owner, places, owner[places]), places + np.arange(len(places))
            doubtful = np.column_stack([added - 1, added]).ravel()
        return stations, owner

    def _touch(
        self, triangles: Indices, targets: Floats, kinds: Indices
    ) -> tuple[Indices, Floats, Floats]:
        """Contacts [n, faces] near some targets, with normals that point to the ball's side."""
        found, points, normals = self.boundary.nearest(triangles.ravel(), targets.reshape(-1, 3))
        inward = normals.reshape(targets.shape) * kinds[:, None, None]
        return found.reshape(triangles.shape), points.reshape(targets.shape), inward

    def _settled(self, edges: Indices, points: Floats) -> Stations:
        """The ball that touches both faces, in the plane across the edge at each point."""
        boundary, kinds = self.boundary, self.boundary.kind[edges]
        triangles = np.column_stack([edges // 3, boundary.twin[edges] // 3])
        triangles, contact, at_edge = self._touch(triangles, points[:, None].repeat(2, 1), kinds)
        tangent = unit(np.cross(at_edge[:, 1], at_edge[:, 0]) * kinds[:, None])
        inward, centre, live = at_edge.copy(), points.copy(), np.arange(len(points))
        search, drift = _Search(contact), np.zeros(len(points))
        for _ in range(_ROUNDS):
            planes = np.concatenate([inward[live], tangent[live, None]], axis=1)
            heights = dot(inward[live], contact[live] - points[live, None]) + self.radius
            moved = points[live] + _meeting(planes, np.c_[heights, np.zeros(len(live))])
            ways = moved[:, None] - self.radius * inward[live] - contact[live]
            steps = search.steps(live, ways)
            drift[live] = np.linalg.norm(moved - centre[live], axis=1)
            still = np.abs(ways).max(axis=(1, 2)) < self.sag
            centre[live] = moved
            if not len(live := live[~still]):
                break
            targets = contact[live] + steps[~still]
            triangles[live], contact[live], inward[live] = self._touch(
                triangles[live], targets, kinds[live]
            )
        if len(lost := live[~(drift[live] < 10 * self.sag)]):
            raise Misfit(points[lost[0]], "the ball finds no place to rest there")
        contact, lift = centre[:, None] - self.radius * inward, np.zeros(triangles.shape)
        return Stations(
            edges, points, tangent, centre, triangles, contact, inward, at_edge, -inward, lift
        )

    def _along(self, run: Run, stations: Stations) -> Stations:
        """A run's stations, with more where the ball pivots and fewer where it goes straight."""
        boundary = self.boundary
        joints = np.flatnonzero(np.diff(stations.edge)) + 1
        pivots = joints[
            boundary.following[boundary.twin[stations.edge[joints]]]
            != boundary.twin[stations.edge[joints - 1]]
        ]
        others = joints[boundary.following[stations.edge[joints - 1]] != stations.edge[joints]]
        limits = [0, *np.union1d(pivots, others).tolist(), len(stations)]
        parts = [self._steadied(self._thinned(stations[a:b])) for a, b in pairwise(limits)]
        last, first = int(run.edges[-1]), int(run.edges[0])
        wraps = run.closed and len(boundary.arriving(last)) > 2
        fans = [self._pivot(a[-1:], b[:1]) for a, b in pairwise(parts)]
        fans += [self._pivot(parts[-1][-1:], parts[0][:1])] if wraps else []
        pieces = []
        for index, part in enumerate(parts):
            # The ball starts to pivot where its contact reaches the edge, which may be early.
            kept = np.ones(len(part), bool)
            if index < len(fans):
                kept &= ~_is_past(part, fans[index][:1], 1, self.radius)
            if index or wraps:
                kept &= ~_is_past(part, fans[index - 1][-1:], -1, self.radius)
            pieces += [part[kept], *fans[index : index + 1]]
        whole = Stations.joined(pieces)
        if run.closed:
            whole = Stations.joined([whole if wraps or first == last else whole[:-1], whole[:1]])
        return whole

    def _thinned(self, stations: Stations) -> Stations:
        """Without the stations that lie between their neighbours (Douglas and Peucker, 1973)."""
        stations = stations[np.r_[True, np.diff(stations.edge) == 0]]
        paths = stations.paths
        kept = np.zeros(len(stations), bool)
        kept[[0, -1]] = True
        while True:
            marks = np.flatnonzero(kept)
            span = np.minimum(kept.cumsum() - 1, len(marks) - 2)
            start, along = paths[marks[span]], paths[marks[span + 1]] - paths[marks[span]]
            shares = dot(paths - start, along) / np.maximum(dot(along, along), 1e-300)
            misses = np.linalg.norm(
                paths - start - along * np.clip(shares, 0, 1)[..., None], axis=2
            )
            misses = misses.max(axis=1) * ~kept
            worst = np.maximum.reduceat(misses, marks[:-1])[span]
            if not (more := (misses == worst) & (misses > 0.8 * self.sag)).any():
                break
            kept |= more
        # Stations that are close together would turn the mesh's wavering into creases.
        spaced = [0]
        for mark in marks[1:-1].tolist():
            apart = paths[[spaced[-1], -1], 2:] - paths[mark, 2:]
            if dot(apart, apart).max(axis=1).min() > (_CLOSEST * self.radius) ** 2:
                spaced.append(mark)
        return stations[np.array([*spaced, marks[-1]])]

    def _steadied(self, stations: Stations) -> Stations:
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
            if np.linalg.norm(spot - middle, axis=1).mean() < 2 * self.sag + self.radius / 50:
                spot[:] = middle
        return replace(
            stations, centre=centre, contact=centre[:, None] - self.radius * stations.inward
        )

    def _pivot(self, before: Stations, after: Stations) -> Stations:
        """The ball turning about an edge of the other kind, while it stays on one face."""
        side = int(self.boundary.following[before.edge[0]] == after.edge[0])  # that pivots
        start, end = before.inward[0, side], after.inward[0, side]
        turning = slerp(start, end, np.linspace(0, 1, self.chords(start, end) + 1))
        count, axis = len(turning), unit(np.cross(start, end))
        fan = Stations.joined([before[np.zeros(count - 1, np.int64)], after])
        inward, shares = fan.inward.copy(), np.linspace(0, 1, count)[:, None]
        ends = np.concatenate([before.inward, after.inward])[:, 1 - side]
        inward[:, side], inward[:, 1 - side] = turning, unit(ends[0] + shares * (ends[1] - ends[0]))
        # The axis is where the two faces' tangent planes meet.
        point, contacts = before.point[0], np.concatenate([before.contact, after.contact])
        heights = dot(np.array([start, end]), contacts[:, side] - point)
        origin = point + _meeting(np.array([[start, end, axis]]), np.array([[*heights, 0]]))[0]
        floor = contacts[0, 1 - side] + shares * np.diff(contacts[:, 1 - side], axis=0)
        other = inward[:, 1 - side]
        base = origin + self.radius * turning
        slope = dot(other, axis)
        slope = np.where(np.abs(slope) < 0.1, np.copysign(0.1, slope), slope)
        centre = base + axis * ((self.radius - dot(other, base - floor)) / slope)[:, None]
        behind = -inward
        behind[:, side] = -(start + end) / max(1 + start @ end, 0.1)
        tangent = unit(np.cross(inward[:, 1], inward[:, 0]) * self.boundary.kind[before.edge])
        contact = centre[:, None] - self.radius * inward
        changes = {"tangent": tangent, "centre": centre, "contact": contact, "behind": behind}
        return replace(fan, inward=inward, at_edge=inward, **changes)

    def _lifted(self, parts: list[Stations]) -> list[Stations]:
        """Between stations a contact goes straight, and a curved face may fall away from it."""
        whole, sizes = Stations.joined(parts), [len(part) for part in parts]
        kinds, gaps = self.boundary.kind[whole.edge[:-1]], np.zeros((len(whole) - 1, 2))
        for share in 0.0, 0.3, 0.7:
            targets = whole.contact[:-1] + share * np.diff(whole.contact, axis=0)
            _, points, inward = self._touch(whole.triangle[:-1], targets, kinds)
            # The ball touched the face all along, so a wide gap only means that the walk strayed.
            near = np.linalg.norm(targets - points, axis=2) < self.radius / 20 + 10 * self.sag
            gaps = np.maximum(gaps, dot(targets - points, inward) * near)
        gaps[np.cumsum(sizes)[:-1] - 1] = 0
        gaps[~np.diff(whole.point, axis=0).any(axis=1)] = 0
        gaps = np.maximum(np.r_[gaps, 0 * gaps[:1]], np.r_[0 * gaps[:1], gaps])
        facets = np.abs(dot(self.boundary.normals[whole.triangle], whole.inward))
        curved = np.minimum(facets, dot(whole.inward, whole.at_edge)) < 1 - 1e-7
        lifts = np.split(
            1.3 * gaps + self.overlap + self.facet_lift * curved, np.cumsum(sizes)[:-1]
        )
        for lift in lifts:  # a closed run's two ends are one station
            lift[0] = lift[-1] = np.maximum(lift[0], lift[-1])
        return [replace(part, lift=lift) for part, lift in zip(parts, lifts, strict=True)]

    def corners(self, tracks: list[Track], wanted: Mask) -> list[Corner]:
        boundary, lifts, found = self.boundary, {}, {}
        for track in tracks:
            ends = (
                [] if track.run.closed else [boundary.twin[track.run.edges[0]], track.run.edges[-1]]
            )
            for edge in map(int, ends):
                lifts[edge], fan = float(track.stations.lift.max()), boundary.arriving(edge)
                if len(fan) > 2 and (boundary.kind[fan] * wanted[fan] == track.kind).all():
                    found[min(fan)] = fan
        fans = list(found.values())
        triples = [
            (index, triple)
            for index, edges in enumerate(fans)
            for triple in combinations(edges[:: math.ceil(len(edges) / 12)], 3)
        ]
        if not triples:
            return []
        owner, edges = (np.array(column) for column in zip(*triples, strict=True))
        points, kinds = boundary.vertices[boundary.end[edges[:, 0]]], boundary.kind[edges[:, 0]]
        triangles, contact, inward = self._touch(edges // 3, points[:, None].repeat(3, 1), kinds)
        search = _Search(contact)
        for _ in range(_ROUNDS):
            heights = dot(inward, contact - points[:, None]) + self.radius
            centres = points + _meeting(inward, heights)
            ways = centres[:, None] - self.radius * inward - contact
            steps = search.steps(slice(None), ways)
            if np.abs(ways).max() < self.sag / 10:
                break
            triangles, contact, inward = self._touch(triangles, contact + steps, kinds)

        corners = []
        for index, fan in enumerate(fans):
            own = np.flatnonzero(owner == index)
            point, normals, centre = points[own[0]], inward[own[0]], centres[own]
            if len(fan) > 3:
                normals = boundary.normals[np.array(fan) // 3] * kinds[own[0]]
                room = ((centre - point) @ normals.T).min(axis=1)
                centre = centre[room >= min(room.max(), self.radius) - self.sag]
                centre = centre[
                    np.unique((centre / self.sag).round(), axis=0, return_index=True)[1]
                ]
            lift = max(lifts.get(edge, self.overlap) for edge in fan)
            corners.append(Corner(fan, int(kinds[own[0]]), point, centre, normals, lift))
        return corners


def _is_past(part: Stations, limit: Stations, way: int, radius: float) -> Mask:
    """Which stations near one end of a stretch are at or beyond a ball there."""
    steps = np.linalg.norm(np.diff(part.point, axis=0), axis=1)
    travelled = np.r_[0, steps.cumsum()]
    near = (travelled[-1] - travelled if way > 0 else travelled) < 3 * radius
    ahead = way * dot(part.centre - limit.centre, limit.tangent) > -1e-3 * radius
    return np.asarray(near & ahead)


def _meeting(normals: Floats, heights: Floats) -> Floats:
    """Where each three planes meet. If they hardly do, some point that is not far away."""
    transposed = normals.transpose(0, 2, 1)
    damped = transposed @ normals + 1e-10 * np.eye(3)
    return np.asarray(np.linalg.solve(damped, transposed @ heights[..., None])[..., 0])


def slerp(start: Floats, end: Floats, shares: Floats) -> Floats:
    """Directions [..., share, xyz] at even angles from one unit vector to another."""
    angle = np.maximum(np.arccos(np.clip(dot(start, end), -1, 1)), 1e-9)[..., None, None]
    weights = np.sin((1 - shares[:, None]) * angle), np.sin(shares[:, None] * angle)
    return unit(weights[0] * start[..., None, :] + weights[1] * end[..., None, :])
