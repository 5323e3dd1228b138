"""Rings: fillets that go right round an axis, as on a hole or a boss.

One ball gives all of a ring's stations. Its strip of triangles is then stitched into the mesh in
place of the edge, which takes a small share of a boolean's time and memory.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from manifold3d import Manifold, triangulate

from csg.fillets.boundary import Mask, dot, twins
from csg.fillets.choosing import Run
from csg.fillets.marks import Marks, marked, read
from csg.fillets.spans import shared_axis, turned
from csg.fillets.stations import Axis, Ball, Stations, Track, slerp
from csg.geometry.surfaces import Surface
from csg.geometry.topology import groups, loops
from csg.geometry.triangles import Floats, Indices, Triangles, unit

_FLIPS = 4  # tries at each needle, as its neighbour may be one too


def rings_among(ball: Ball, runs: list[Run], known: Marks) -> tuple[list[Track], list[Run]]:
    """The tracks of the runs that are rings, and the other runs."""
    boundary, found, rest = ball.boundary, [], []
    for run in runs:
        sides = boundary.sides(run.edges)
        marks, axis = boundary.mark[sides], None
        if run.closed and (marks == marks[0]).all() and boundary.known.is_known[sides].all():
            left, right = map(known.surface, marks[0].tolist())
            axis = shared_axis(left, right, ball.sag)
        if axis:
            found.append((run, axis))
        else:
            rest.append(run)
    if not found:
        return [], rest
    edges = np.array([run.edges[0] for run, _ in found])
    firsts = ball.settled(edges, boundary.vertices[boundary.start[edges]])
    tracks = [
        Track(
            run,
            int(boundary.kind[edges[k]]),
            _round_about(ball, run, axis, firsts[k : k + 1]),
            axis,
        )
        for k, (run, axis) in enumerate(found)
    ]
    return tracks, rest


def _frames(axis: Axis, points: Floats) -> Floats:
    """At each point, the directions away from an axis, round it and along it."""
    out = unit(axis.split(points)[0])
    x, y, z = axis.direction.tolist()
    around = out @ np.array([[0, z, -y], [-z, 0, x], [y, -x, 0]])
    return np.stack([out, around, np.broadcast_to(axis.direction, out.shape)], axis=1)


def _round_about(ball: Ball, run: Run, axis: Axis, first: Stations) -> Stations:
    """A station at each vertex of a ring, from the one at its first."""
    boundary, edges = ball.boundary, np.append(run.edges, run.edges[0])
    points = boundary.vertices[boundary.start[edges]]
    frames = _frames(axis, points)
    turns = frames[0].T @ frames
    inward, centre = first.inward[0] @ turns, (first.centre[0] - axis.origin) @ turns + axis.origin
    contact = centre[:, None] - ball.radius * inward
    # The chords of a contact's path fall away from a face that is not level.
    chords = np.linalg.norm(np.diff(contact, axis=0), axis=2).max(axis=0)
    out = np.linalg.norm(axis.split(contact[0])[0], axis=1)
    gaps = chords**2 / np.maximum(8 * out, ball.sag) * np.abs(inward[0] @ frames[0, 0])
    is_curved = ~boundary.known.is_plane[first.triangle[0]]
    lift = np.tile(1.3 * gaps + ball.overlap + ball.facet_lift * is_curved, (len(edges), 1))
    return replace(
        first,
        edge=edges,
        point=points,
        tangent=first.tangent[0] @ turns,
        centre=centre,
        triangle=boundary.sides(edges),
        contact=contact,
        inward=inward,
        facing=inward,
        at_edge=first.at_edge[0] @ turns,
        behind=-inward,
        lift=lift,
    )


class Strip(NamedTuple):
    """What takes the place of a ring's edge."""

    axis: Axis
    marks: tuple[int, int, int]  # of the left face, the right face and its own
    section: Floats  # from the left contact to the right: how far from the axis, and along it
    length: int  # of the edge, in half-edges

    @classmethod
    def of(cls, ball: Ball, ring: Track, known: Marks, chords: int, is_round: bool) -> Strip:
        assert ring.axis
        centre, inward = ring.stations.centre[0], ring.stations.inward[0]
        arc = centre - ball.radius * slerp(inward[0], inward[1], np.linspace(0, 1, chords + 1))
        spokes, along = ring.axis.split(arc)
        section = np.column_stack(
            [spokes @ unit(ring.axis.split(ring.stations.point[0])[0]), along]
        )
        left, right = ball.boundary.mark[ring.stations.triangle[0]].tolist()
        own = known.own(turned(ring.axis, centre, inward, ball.radius, is_round))
        return cls(ring.axis, (left, right, own), section, len(ring.run.edges))


class Stitching:
    """A solid's mesh with strips in place of some edges. It is sound if no strip is `refused`."""

    def __init__(self, solid: Manifold, strips: list[Strip], known: Marks, sag: float) -> None:
        (vertices, self._faces), self._marks = read(solid)
        self._precision, self._sag = solid.get_precision(), sag
        self._points, self._added = [vertices], list[tuple[Indices, int]]()
        self._twin, self._count = twins(self._faces), len(vertices)
        self._is_kept = np.ones(len(self._faces), bool)
        self.refused = np.zeros(len(strips), bool)
        self._before = self._faces.copy()
        moved = self._opened(strips)
        self._vertices = np.concatenate(self._points)
        del self._points
        sides = np.array([strip.marks[:2] for strip in strips])
        for own in groups(self._marks):
            mark = int(self._marks[own[0]])
            if moved[own].any():
                surface = known.surface(mark)
                mend = self._refill if surface.kind == "plane" else self._still_lies_on
                if not mend(own, moved[own], surface):
                    self.refused |= (sides == mark).any(axis=1)

    def _opened(self, strips: list[Strip]) -> Mask:
        """Part the faces along each strip's edge, and put it between. Gives the moved triangles."""
        marks, faces = self._marks, self._faces
        left, right = marks.repeat(3), marks[self._twin // 3]
        borders = np.flatnonzero(left != right)
        by_pair = {
            (int(left[own[0]]), int(right[own[0]])): own
            for some in groups(left[borders] << 32 | right[borders])
            for own in [borders[some]]
        }
        starts, ends = faces.ravel(), np.roll(faces, -1, axis=1).ravel()
        meeting = np.bincount(starts[borders], minlength=self._count)
        # For each vertex of an edge: its place on the left and on the right, and the left's mark.
        parted = np.full((self._count, 3), -1)
        for number, strip in enumerate(strips):
            edges = by_pair.get(strip.marks[:2], borders[:0])
            rim = starts[edges]
            is_whole = 0 < len(rim) <= strip.length and (meeting[rim] == 2).all()
            if not is_whole or strip.section[:, 0].min() < 4 * self._sag:
                self.refused[number] = True
                continue
            (origin, direction), (out, along) = strip.axis, strip.section.T[..., None]
            ways = unit(strip.axis.split(self._points[0][rim])[0])[:, None]
            self._points.append((origin + out * ways + along * direction).reshape(-1, 3))
            firsts = self._count + len(out) * np.arange(len(rim))
            self._count += len(out) * len(rim)
            parted[rim] = np.column_stack([firsts, firsts + len(out) - 1, 0 * rim + strip.marks[0]])
            a, b = (parted[each, :1] + np.arange(len(out) - 1) for each in (rim, ends[edges]))
            quads = np.stack([b, a, a + 1, b, a + 1, b + 1], axis=2).reshape(-1, 3)
            self._added.append((quads.astype(np.int32), strip.marks[2]))
        triangle, corner = np.nonzero(parted[faces, 0] >= 0)
        on_left, on_right, mark = parted[faces[triangle, corner]].T
        faces[triangle, corner] = np.where(marks[triangle] == mark, on_left, on_right)
        return np.bincount(triangle, minlength=len(faces)) > 0

    def _still_lies_on(self, triangles: Indices, moved: Mask, surface: Surface) -> bool:
        """Whether a wall's triangles only slid along it, and none has turned over."""
        if surface.kind not in ("cylinder", "cone"):
            return False
        mesh = Triangles(self._vertices, self._faces[triangles[moved]])
        corners, vectors = self._vertices[mesh.faces], mesh.area_vectors()
        cosines = dot(unit(vectors), surface.normals(corners.mean(axis=1)))
        was = Triangles(self._vertices, self._before[triangles[moved]]).area_vectors()
        longest = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).max(axis=1)
        is_wide = np.linalg.norm(vectors, axis=1) > longest * self._sag / 10
        return bool((is_wide & (np.abs(cosines) > 0.99) & (dot(vectors, was) > 0)).all())

    def _refill(self, triangles: Indices, moved: Mask, plane: Surface) -> bool:
        """Triangulate a flat face again. False if its outlines cross, or leave it no width."""
        edges = (3 * triangles[:, None] + np.arange(3)).ravel()
        mark, faces = int(self._marks[triangles[0]]), self._faces[triangles]
        is_border = self._marks[self._twin[edges] // 3] != mark
        starts, ends = faces.ravel()[is_border], np.roll(faces, -1, axis=1).ravel()[is_border]
        outlines = loops(list(zip(starts.tolist(), ends.tolist(), strict=True)))
        was = Triangles(self._vertices, self._before[triangles]).area_vectors().sum(axis=0)
        normal = plane.axis * np.sign(was @ plane.axis)
        x = unit(np.cross(normal, np.eye(3)[np.abs(normal).argmin()]))
        axes = np.array([x, np.cross(normal, x)]).T
        corners = triangulate([self._vertices[each] @ axes for each in outlines], -1, False)
        filled = _without_needles(self._vertices, np.concatenate(outlines)[corners], self._sag / 20)
        areas = Triangles(self._vertices, filled).area_vectors() @ normal
        rim = np.linalg.norm(self._vertices[ends] - self._vertices[starts], axis=1).sum()
        self._is_kept[triangles] = False
        self._added.append((filled, mark))
        return bool(areas.sum() > self._sag * rim and areas.min() > -1e-6 * self._sag**2)

    def solid(self) -> Manifold:
        """It can be asked for only once, as a large mesh needs the room."""
        added, kept, precision = self._added, self._is_kept, self._precision
        faces = np.concatenate([self._faces[kept], *(each for each, _ in added)])
        marks = np.repeat([mark for _, mark in added], [len(each) for each, _ in added])
        marks, vertices = np.r_[self._marks[kept], marks], self._vertices
        added.clear()
        vars(self).clear()
        return marked(Triangles(vertices, faces), marks).with_precision(precision)


def _without_needles(vertices: Floats, faces: Indices, height: float) -> Indices:
    """A flat face's triangles, with the longest side of each that is lower than this flipped.

    Holes in rows leave many such, and export would simplify the whole mesh to be rid of them.
    """

    def heights(corners: Indices) -> tuple[Floats, Indices]:
        points = vertices[corners]
        sides = np.linalg.norm(np.roll(points, -1, axis=1) - points, axis=2)
        areas = Triangles(vertices, corners).area_vectors() @ normal
        return 2 * areas / np.maximum(sides.max(axis=1), 1e-300), sides.argmax(axis=1)

    normal = unit(Triangles(vertices, faces).area_vectors().sum(axis=0))
    lows, longest = heights(faces)
    if not (needles := np.flatnonzero(lows < height).tolist()):
        return faces
    near = np.flatnonzero(np.isin(faces, faces[needles]).any(axis=1))
    sides = np.dstack([faces[near], np.roll(faces[near], -1, axis=1)]).reshape(-1, 2).tolist()
    owner = dict(zip(map(tuple, sides), near.repeat(3).tolist(), strict=True))
    for own in needles * _FLIPS:
        a, b, c = np.roll(faces[own], -longest[own]).tolist()
        if lows[own] >= height or (other := owner.get((b, a))) is None:
            continue
        d = int(faces[other].sum()) - a - b
        after = heights(flipped := np.array([[c, a, d], [d, b, c]]))
        if after[0].min() > min(lows[own], lows[other]) - 1e-9 * height and (c, d) not in owner:
            faces[[own, other]], lows[[own, other]], longest[[own, other]] = flipped, *after
            del owner[a, b], owner[b, a]
            owner.update({(a, d): own, (d, c): own, (b, c): other, (c, d): other})
    return faces
