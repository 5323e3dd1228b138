"""The ball at stations along a run of edges, and in corners: what rolling finds and pieces use."""

from __future__ import annotations

import math
from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np

from csg.fillets.boundary import Boundary, Mask, dot
from csg.fillets.brinks import Brinks
from csg.fillets.choosing import Run
from csg.fillets.known import cross
from csg.geometry.triangles import Floats, Indices, unit

ROUNDS = 30  # of finding the contacts for a centre, and the centre for those contacts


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
    facing: Floats  # the faces' normals there, which differ from that only on a brink
    at_edge: Floats  # the same faces' normals at the edge, towards the ball's side
    behind: Floats  # the way from each contact that leads one unit behind its face
    lift: Floats  # how far behind its face a piece must reach, to meet it all along

    def __getitem__(self, which: Indices | Mask | slice) -> Stations:
        return Stations(*[values[which] for values in vars(self).values()])

    @property
    def paths(self) -> Floats:
        """The two contacts, the centre and the point on the edge."""
        return np.concatenate([self.contact, self.centre[:, None], self.point[:, None]], axis=1)

    @property
    def heading(self) -> Floats:
        """The way that the ball goes, which differs from the edge's if the faces are curved."""
        across = unit(cross(self.inward[:, 0], self.inward[:, 1]))
        return np.asarray(across * np.where(dot(across, self.tangent) < 0, -1, 1)[:, None])

    @property
    def is_on_edge(self) -> Mask:
        """Whether each contact is on a brink, or on an edge that the ball pivots about."""
        return np.asarray(np.abs(self.behind + self.facing).max(axis=2) > 1e-9)

    @property
    def is_on_brink(self) -> Mask:
        return np.asarray((self.inward != self.facing).any(axis=2))

    def __len__(self) -> int:
        return len(self.edge)

    @staticmethod
    def joined(parts: list[Stations]) -> Stations:
        names = [each.name for each in fields(Stations)]
        return Stations(*(np.concatenate([getattr(p, name) for p in parts]) for name in names))


class Axis(NamedTuple):
    origin: Floats
    direction: Floats

    def split(self, points: Floats) -> tuple[Floats, Floats]:
        """The way out to some points from the axis, and how far along it they are."""
        along = (points - self.origin) @ self.direction
        return points - self.origin - along[..., None] * self.direction, along


@dataclass(frozen=True)
class Track:
    """A run with its stations. A closed one ends with its first station again."""

    run: Run
    kind: int
    stations: Stations
    axis: Axis | None = None  # if it is a *ring*: one section, turned right round an axis


@dataclass(frozen=True)
class Corner:
    """Where three or more edges of one kind meet. The ball settles against all their faces."""

    edges: list[int]  # that arrive there
    kind: int
    point: Floats
    centres: Floats  # one, unless there are over three faces and no ball touches them all
    inward: Floats  # from the face on the left of each edge
    lift: float


class Search:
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
        self.brinks: Brinks | None = None
        self.overlap = sag / 5  # pieces reach this far behind flat faces
        self.facet_lift = 1.5 * sag  # and this much further behind the facets of curved ones

    def drawn_radius(self, lift: float) -> float:
        """An SDF's faces are truly curved, so its ball need only just reach through them."""
        return self.radius + max(lift - self.facet_lift / 2 - self.overlap, self.overlap / 5)

    def chords(self, first: Floats, second: Floats, sides: int | None = None) -> int:
        """For the widest of the arcs between some pairs of directions."""
        angle = math.acos(np.clip(dot(first, second).min(), -1, 1))
        return max(1, math.ceil(angle / math.tau * (sides or self.sides) - 1e-3))

    def touch(
        self, triangles: Indices, targets: Floats, kinds: Indices
    ) -> tuple[Indices, Floats, Floats]:
        """Contacts [n, faces] near some targets, with normals that point to the ball's side."""
        found, points, normals = self.boundary.nearest(triangles.ravel(), targets.reshape(-1, 3))
        inward = normals.reshape(targets.shape) * kinds[:, None, None]
        return found.reshape(triangles.shape), points.reshape(targets.shape), inward

    def rested(
        self, triangles: Indices, centres: Floats, contact: Floats, facing: Floats
    ) -> tuple[Floats, Floats, Floats]:
        """Contacts [n, faces] with any brink that a ball is past, and their inward and behind."""
        if self.brinks is None:
            return contact, facing, -facing
        contact, inward, behind = contact.copy(), facing.copy(), -facing
        for side, own in enumerate(triangles.T):
            past, points, ways = self.brinks.beneath(own, centres)
            contact[past, side], behind[past, side] = points, ways
            inward[past, side] = unit(centres[past] - points)
        return contact, inward, behind

    def settled(self, edges: Indices, points: Floats) -> Stations:
        """The ball that touches both faces, in the plane across the edge at each point."""
        boundary, kinds = self.boundary, self.boundary.kind[edges]
        triangles = boundary.sides(edges)
        triangles, contact, at_edge = self.touch(triangles, points[:, None].repeat(2, 1), kinds)
        tangent = unit(cross(at_edge[:, 1], at_edge[:, 0]) * kinds[:, None])
        inward, centre, live = at_edge.copy(), points.copy(), np.arange(len(points))
        facing, behind = inward.copy(), -inward
        search, drift = Search(contact), np.zeros(len(points))
        for count in range(ROUNDS):
            planes = np.concatenate([inward[live], tangent[live, None]], axis=1)
            heights = dot(inward[live], contact[live] - points[live, None]) + self.radius
            moved = points[live] + meeting(planes, np.c_[heights, np.zeros(len(live))])
            ways = moved[:, None] - self.radius * inward[live] - contact[live]
            steps = search.steps(live, ways)
            drift[live] = np.linalg.norm(moved - centre[live], axis=1)
            is_known = boundary.known.is_known[triangles[live]].all(axis=1)
            still = np.abs(ways).max(axis=(1, 2)) < np.where(is_known, self.sag / 20, self.sag)
            still &= self.brinks is None or count > 0
            centre[live] = moved
            if not len(live := live[~still]):
                break
            targets = contact[live] + steps[~still]
            triangles[live], found, facing[live] = self.touch(triangles[live], targets, kinds[live])
            contact[live], inward[live], behind[live] = self.rested(
                triangles[live], centre[live], found, facing[live]
            )
        if len(lost := live[~(drift[live] < 10 * self.sag)]):
            raise Misfit(points[lost[0]], "the ball finds no place to rest there")
        contact, lift = centre[:, None] - self.radius * inward, np.zeros(triangles.shape)
        return Stations(
            edges,
            points,
            tangent,
            centre,
            triangles,
            contact,
            inward,
            facing,
            at_edge,
            behind,
            lift,
        )


def meeting(normals: Floats, heights: Floats) -> Floats:
    """Where each three planes meet. If they hardly do, some point that is not far away."""
    transposed = normals.transpose(0, 2, 1)
    damped = transposed @ normals + 1e-10 * np.eye(3)
    return np.asarray(np.linalg.solve(damped, transposed @ heights[..., None])[..., 0])


def slerp(start: Floats, end: Floats, shares: Floats) -> Floats:
    """Directions [..., share, xyz] at even angles from one unit vector to another."""
    angle = np.maximum(np.arccos(np.clip(dot(start, end), -1, 1)), 1e-9)[..., None, None]
    weights = np.sin((1 - shares[:, None]) * angle), np.sin(shares[:, None] * angle)
    return unit(weights[0] * start[..., None, :] + weights[1] * end[..., None, :])
