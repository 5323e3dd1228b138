"""The faces of a solid's offset, however that was built."""

from __future__ import annotations

import math

import numpy as np

from csg.geometry import surfaces
from csg.geometry.nearest import Nearest
from csg.geometry.surfaces import OTHER, Surface
from csg.geometry.topology import components, groups
from csg.geometry.triangles import Floats, Indices, Triangles, unit
from csg.offsets.creases import Mask, dot, normals_of, twins_of
from csg.tessellation.faces import Face, FaceMap, Labelled, Labeller, area_vectors
from csg.tessellation.labelling import SHARP_DEGREES, whole
from csg.tessellation.results import Tessellation

_BACK = 0.85  # of the distance: a search is quicker from a point that is moved back this far
_TANGENT = math.radians(0.5)
_FACET = math.radians(8)  # a face whose surface is not known may turn so far from a tangent one


def moved_faces(
    source: Tessellation, distance: float, slack: float, left_out: Mask | None = None
) -> Labeller:
    """The list starts with the source's own faces, moved. Each new edge and corner is a `side`.

    `left_out` marks the source's faces that have no offset.
    """

    def label(corners: Floats) -> Labelled:
        known = source.faces
        used = np.ones(len(known.index), bool) if left_out is None else ~left_out[known.index]
        index, faces = np.zeros(len(corners), np.int64), _moved(known, distance)
        rounds = _Rounds(source, used, distance, slack)
        is_round, numbers = rounds.find(corners.mean(axis=1))
        index[is_round] = len(faces) + numbers
        if not is_round.all():
            kept = FaceMap(known.corners[used], known.index[used], known.faces)
            index[~is_round] = _nearest_faces(kept, corners[~is_round], distance)
        faces += [Face.named("side", surface) for surface in rounds.surfaces]
        for own in groups(index):
            if (surface := faces[index[own[0]]].surface) is not OTHER:
                strays = own[np.abs(surface.heights(corners[own])).max(axis=1) > slack]
                if len(strays):
                    index[strays] = len(faces)
                    faces.append(_beyond(surface, distance, corners[strays], slack))
        return index, faces

    return label


def inside(labeller: Labeller) -> Labeller:
    """The same faces as a shell's own, each named `inside_NAME` and `inside`."""

    def renamed(face: Face) -> Face:
        names = dict.fromkeys(f"inside_{label.name}" for label in face.labels)
        return Face.named([*names, "inside"], face.surface)

    def label(corners: Floats) -> Labelled:
        index, faces = labeller(corners)
        return index, list(map(renamed, faces))

    return label


def _moved(known: FaceMap, distance: float) -> list[Face]:
    faces, vectors = list(known.faces), area_vectors(known.corners)
    for own in groups(known.index):
        if (face := faces[number := known.index[own[0]]]).surface is not OTHER:
            facing = dot(face.surface.normals(known.corners[own].mean(axis=1)), vectors[own]).sum()
            moved = face.surface.offset(distance if facing > 0 else -distance)
            faces[number] = face._replace(surface=moved)
    return faces


def _nearest_faces(known: FaceMap, corners: Floats, distance: float) -> Indices:
    normals = unit(area_vectors(corners))
    found, ways = known.nearest(corners - _BACK * distance * normals[:, None], normals)
    lost = np.abs(np.linalg.norm(ways, axis=1) / abs(distance) - (1 - _BACK)) > 0.02
    if lost.any():  # as a needle is, whose normal may be anything
        found[lost] = known.nearest(corners[lost], normals[lost])[0]
    return known.index[found]


def _beyond(surface: Surface, distance: float, corners: Floats, slack: float) -> Face:
    """The face of some triangles that are off a moved surface, as those round a cone's tip are."""
    if surface.kind == "cone":
        for before in surface.offset(distance), surface.offset(-distance):
            tip = before.origin - before.radius / before.slope * before.axis
            if np.abs((ball := surfaces.sphere(abs(distance), tip)).heights(corners)).max() < slack:
                return Face.named("side", ball)
    return whole()(corners)[1][0]


class _Rounds:
    """The edges and corners of a solid that an offset rounds off, and the surface of each."""

    def __init__(self, source: Tessellation, used: Mask, distance: float, slack: float) -> None:
        mesh, known = Triangles.of(source.shape), source.faces
        twins = twins_of(mesh.faces)
        start, end = mesh.faces.ravel(), np.roll(mesh.faces, -1, axis=1).ravel()
        edges = np.flatnonzero((start < end) & used.repeat(3) & used[twins // 3])
        sides = np.stack([edges, twins[edges]]) // 3
        ends = np.stack([start[edges], end[edges]], axis=1)
        lines, normals = mesh.vertices[ends], normals_of(mesh, twins, slack)[sides]
        along = unit(lines[:, 1] - lines[:, 0])
        opens = dot(np.cross(normals[0], normals[1]), along) * distance > 0
        opens &= _are_sharp(known, known.index[sides], normals, lines.mean(axis=1))
        self._lines, ends, pairs = lines[opens], ends[opens], known.index[sides[:, opens]]
        self._inward = np.cross(normals, along * np.array([1, -1])[:, None, None])[:, opens]
        self._reach = abs(distance) + slack

        degrees = np.bincount(ends.ravel(), minlength=len(mesh.vertices))
        pair = pairs.min(axis=0) * len(known.faces) + pairs.max(axis=0)
        # An edge goes on through each vertex at which just two lines between its faces meet.
        through = np.flatnonzero(degrees[ends.ravel()] == 2)
        first, second = (through[np.argsort(ends.ravel()[through])] // 2).reshape(-1, 2).T
        same = pair[first] == pair[second]
        self._edges = np.unique(
            components(len(ends), first[same], second[same]), return_inverse=True
        )[1]
        self.surfaces = [
            _tube(
                self._lines[own],
                [known.faces[k].surface for k in pairs[:, own[0]]],
                abs(distance),
                slack,
            )
            for own in groups(self._edges)
        ]
        corners = np.flatnonzero(degrees > 2)
        self._corners = np.where(
            degrees[ends] > 2, len(self.surfaces) + np.searchsorted(corners, ends), -1
        )
        self.surfaces += [surfaces.sphere(abs(distance), at) for at in mesh.vertices[corners]]

    def find(self, points: Floats) -> tuple[Mask, Indices]:
        """Which points of the offset are on a rounded edge or corner, and the number of each's."""
        if not len(self._lines):
            return np.zeros(len(points), bool), np.zeros(0, np.int64)
        line, feet = Nearest(self._lines).find(points)
        ways = points - feet
        is_round = np.linalg.norm(ways, axis=1) < self._reach
        is_round &= (dot(self._inward[:, line], ways) < 0).all(axis=0)
        line, feet = line[is_round], feet[is_round]
        at_end = np.linalg.norm(self._lines[line] - feet[:, None], axis=2) < 1e-9 * self._reach
        corner = np.where(at_end, self._corners[line], -1).max(axis=1)
        return is_round, np.where(corner < 0, self._edges[line], corner)


def _are_sharp(known: FaceMap, faces: Indices, normals: Floats, points: Floats) -> Mask:
    """Whether the true surfaces meet at an angle on some lines. `faces` are those on both sides."""
    cosines, apart = dot(normals[0], normals[1]), faces[0] != faces[1]
    true, is_known = np.zeros(normals.shape), np.zeros(faces.shape, bool)
    side, line = np.nonzero(np.stack([apart, apart]))
    for own in groups(faces[side, line]):
        if (surface := known.faces[faces[side[own[0]], line[own[0]]]].surface) is not OTHER:
            true[side[own], line[own]] = surface.normals(points[line[own]])
            is_known[side[own], line[own]] = True
    are_tangent = is_known.all(axis=0) & (np.abs(dot(true[0], true[1])) > math.cos(4 * _TANGENT))
    are_planes = np.array([face.surface.kind == "plane" for face in known.faces])[faces].all(axis=0)
    least = np.where(apart, np.where(are_planes, _TANGENT, _FACET), math.radians(SHARP_DEGREES))
    return np.asarray((cosines < np.cos(least)) & (are_planes | ~are_tangent))


def _tube(lines: Floats, beside: list[Surface], radius: float, slack: float) -> Surface:
    """What is at a distance from an edge: a cylinder if it is straight, and a torus if round."""
    points = lines.reshape(-1, 3)
    middle = points.mean(axis=0)
    along, _, across = np.linalg.eigh((points - middle).T @ (points - middle))[1].T[::-1]
    if np.linalg.norm(np.cross(points - middle, along), axis=1).max() < slack / 10:
        return surfaces.cylinder(radius, middle, along)
    for surface in beside:
        if surface.kind not in ("plane", "other"):
            axis = across if surface.kind == "sphere" else surface.axis
            heights = (points - surface.origin) @ axis
            radii = np.linalg.norm(np.cross(points - surface.origin, axis), axis=1)
            if max(np.ptp(heights), np.ptp(radii)) < slack:
                centre = surface.origin + heights.mean() * axis
                return surfaces.torus(float(radii.max()), radius, centre, axis)
    return OTHER
