"""The true surfaces of a fillet's own faces.

A *span* is a stretch of a track over which the ball stays on the same two faces. If both slide
along one line, a fillet there is a cylinder and a chamfer is a plane. If both turn about one axis,
a fillet is a torus and a chamfer is a cone.
"""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from csg.fillets.boundary import Mask, dot
from csg.fillets.known import cross
from csg.fillets.marks import Marks
from csg.fillets.stations import Axis, Ball, Corner, Stations, Track, meeting
from csg.geometry import surfaces
from csg.geometry.surfaces import OTHER, Surface
from csg.geometry.triangles import Floats, unit

_UNKNOWN, _PIVOT, _BRINK, _BRIDGE = -1, -2, -3, -4  # in place of the mark of a face
_PARALLEL = 1e-6  # the sine between two directions


class Spans:
    """`marks` has a row for each segment of a track: its left face, its right face and its own."""

    def __init__(
        self, ball: Ball, track: Track, known: Marks, is_round: bool, is_bridge: Mask
    ) -> None:
        self._ball, self._known, self._is_round = ball, known, is_round
        stations, boundary = track.stations, ball.boundary
        triangles, ends = stations.triangle[:-1].copy(), boundary.mark[stations.triangle]
        if len(split := np.flatnonzero(np.diff(ends, axis=0).any(axis=1))):
            middles = (stations.contact[split] + stations.contact[split + 1]) / 2
            triangles[split] = ball.touch(triangles[split], middles, 0 * split + track.kind)[0]
        beneath = boundary.mark[triangles]
        keys = np.where(boundary.known.is_known[triangles], beneath, _UNKNOWN)
        is_still = ~np.diff(stations.point, axis=0).any(axis=1, keepdims=True)
        keys[stations.is_on_edge[:-1] & stations.is_on_edge[1:] & is_still] = _PIVOT
        keys[stations.is_on_brink[:-1] | stations.is_on_brink[1:]] = _BRINK
        keys[is_bridge[stations.edge[1:]]] = _BRIDGE
        limits = np.r_[0, np.flatnonzero(np.diff(keys, axis=0).any(axis=1)) + 1, len(keys)]
        own, other = np.zeros(len(keys), np.int64), 0
        for start, end in pairwise(limits):
            surface = self._surface(stations[start : end + 1], keys[start].tolist())
            if surface is OTHER:
                own[start:end] = other = other or known.own()
            else:
                own[start:end], other = known.own(surface), 0
        self.marks = np.column_stack([beneath, own])

    def across(self, point: Floats, normal: Floats) -> int:
        """The mark for an end that is flush with no face."""
        return self._known.own(surfaces.plane(normal, point))

    def _surface(self, stations: Stations, keys: list[int]) -> Surface:
        radius, sag = self._ball.radius, self._ball.sag
        points = stations.contact.reshape(-1, 3)
        if self._is_round:
            points = np.r_[points, stations.centre - radius * unit(stations.inward.sum(axis=1))]
        faces = [self._face(stations, side, key) for side, key in enumerate(keys)]
        centre, inward = _between(faces, stations, radius)
        heading = unit(cross(*inward))
        guesses = []
        if all(_slides_along(face, heading) for face in faces):
            guesses.append(straight(centre, inward, radius, self._is_round))
        elif axis := shared_axis(faces[0], faces[1], sag):
            guesses.append(turned(axis, centre, inward, radius, self._is_round))
        if len(stations) == 2 and not self._is_round:  # as across the end of another chamfer
            normal = cross(points[3] - points[0], points[2] - points[1])
            guesses.append(surfaces.plane(normal, points.mean(axis=0)))
        fitting = (each for each in guesses if np.abs(each.heights(points)).max() < 2 * sag)
        return next(fitting, OTHER)

    def _face(self, stations: Stations, side: int, key: int) -> Surface:
        """An edge that the ball rests on is a cylinder with no radius."""
        first, last = stations.contact[[0, -1], side]
        if key == _PIVOT:
            return surfaces.cylinder(0, first, cross(*stations.inward[:2, side]))
        if key == _BRINK and stations.is_on_brink[:, side].all():
            return surfaces.cylinder(0, first, last - first)
        return OTHER if key < 0 else self._known.surface(key)


def _between(faces: list[Surface], stations: Stations, radius: float) -> tuple[Floats, Floats]:
    """The centre of a ball in the middle of a span, and the ways to it from two true surfaces."""
    middle = [(len(stations) - 1) // 2, len(stations) // 2]
    centre, inward = stations.centre[middle].mean(axis=0), unit(stations.inward[middle].sum(axis=0))
    for _ in range(2 * all(face.kind != "other" for face in faces)):
        heights = np.zeros(3)
        for side, face in enumerate(faces):
            # Half way to the centre, the normal is sound even if the contact or the centre is on
            # the surface's axis.
            point = centre - radius / 2 * inward[side]
            normal = face.normals(point)
            way = np.sign(normal @ inward[side])
            inward[side] = way * normal
            heights[side] = radius - way * face.heights(point) - inward[side] @ (centre - point)
        centre = centre + meeting(np.array([[*inward, unit(cross(*inward))]]), heights[None])[0]
    return centre, inward


def _is_parallel(first: Floats, second: Floats) -> bool:
    return bool(1 - (first @ second) ** 2 < _PARALLEL**2 + 1e-15)


def _slides_along(face: Surface, direction: Floats) -> bool:
    return face.kind == "plane" or (face.kind == "cylinder" and _is_parallel(face.axis, direction))


def shared_axis(first: Surface, second: Surface, slack: float) -> Axis | None:
    """The one line that both surfaces are turned about, if there is one."""
    order = {"plane": 2, "sphere": 1, "other": 3}
    first, second = sorted((first, second), key=lambda surface: order.get(surface.kind, 0))
    if second.kind == "other" or first.kind == "plane":
        return None
    direction = first.axis
    if first.kind == "sphere":
        direction = second.axis if second.kind == "plane" else unit(second.origin - first.origin)
    axis = Axis(first.origin, direction)
    if second.kind != "sphere" and not _is_parallel(direction, second.axis):
        return None
    is_on = second.kind == "plane" or np.abs(axis.split(second.origin)[0]).max() < slack / 100
    return axis if is_on and direction.any() else None


def straight(centre: Floats, inward: Floats, radius: float, is_round: bool) -> Surface:
    if is_round:
        return surfaces.cylinder(radius, centre, cross(*inward))
    return surfaces.plane(inward.sum(axis=0), centre - radius * inward[0])


def turned(axis: Axis, centre: Floats, inward: Floats, radius: float, is_round: bool) -> Surface:
    spokes, along = axis.split(np.array([*(centre - radius * inward), centre]))
    out = np.linalg.norm(spokes, axis=1)
    foot = axis.origin + along[:, None] * axis.direction
    if is_round:
        return surfaces.torus(out[2] * (out[2] > 1e-5 * radius), radius, foot[2], axis.direction)
    if abs(rise := along[1] - along[0]) < _PARALLEL * radius:
        return surfaces.plane(axis.direction, foot[0])
    return surfaces.cone(out[0], (out[1] - out[0]) / rise, foot[0], axis.direction)


def in_corner(corner: Corner, radius: float, is_round: bool) -> Surface:
    if len(corner.centres) > 1:
        return OTHER
    if is_round:
        return surfaces.sphere(radius, corner.centres[0])
    a, b, c, *_ = contacts = corner.centres[0] - radius * corner.inward
    plane = surfaces.plane(cross(b - a, c - a), a)
    return plane if np.abs(dot(contacts - a, plane.axis)).max() < 1e-6 * radius else OTHER
