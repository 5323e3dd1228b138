"""A mesh as smooth faces with sharp edges between them.

An edge is where two faces meet and their true surfaces are not tangent. Where a surface is not
known, as on an imported mesh, edges and normals come from the angles between the triangles.

Half-edge 3f + c leaves corner c of triangle f, and has that triangle on its left.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np
from manifold3d import Manifold, ManifoldError
from numpy.typing import NDArray

from csg.fillets.known import KnownSurfaces, cross
from csg.fillets.known import dot as dot
from csg.fillets.marks import marked, read
from csg.geometry.surfaces import OTHER, Surface
from csg.geometry.topology import components
from csg.geometry.triangles import Floats, Indices, Triangles, unit

Mask = NDArray[np.bool_]  # by half-edge, and the same for both halves of an edge

SHARP_DEGREES = 20  # where surfaces are not known, faces that turn by less count as one
INNER, OUTER = 1, -1  # the kinds of edge. Times the outward normal, each points towards the ball

_SHARP_COSINE = math.cos(math.radians(SHARP_DEGREES) - 1e-6)
_TANGENT = math.radians(1)
_FADED_DEGREES = 6
_DOMINANT = 4  # a plane this many times larger than its neighbours keeps its own normal
_WALK = 40  # triangles


class Boundary:
    def __init__(
        self, solid: Manifold, sag: float, surface_of: Callable[[int], Surface] = lambda _: OTHER
    ) -> None:
        """`surface_of` gives the surface of the triangles that bear a mark."""
        mesh, self.mark = read(solid)
        self.solid, (self.vertices, self.faces) = solid, mesh
        self.known = known = KnownSurfaces(mesh, self.mark, surface_of, sag)
        vectors = mesh.area_vectors()
        self._planes = unit(vectors)
        self.normals = self._planes.copy()
        self.start, self.end = self.faces.ravel(), np.roll(self.faces, -1, axis=1).ravel()
        self.twin = twins(self.faces)
        left, right = np.arange(len(self.start)) // 3, self.twin // 3
        askew = known.is_plane | known.is_known & (dot(known.normals, self.normals) < 0.97)
        self.normals[askew] = known.normals[askew]
        cosines = dot(self.normals[:, None], self.normals[right.reshape(-1, 3)]).ravel()
        self.is_flat = cosines > 1 - 1e-9
        self.plane = plane = components(len(self.faces), left[self.is_flat], right[self.is_flat])
        self._areas = np.bincount(plane, np.linalg.norm(vectors, axis=1)).astype(float)[plane]
        lengths = np.sqrt(sum((axis[self.end] - axis[self.start]) ** 2 for axis in self.vertices.T))
        rims = np.bincount(plane.repeat(3), lengths * ~self.is_flat)[plane]
        widths = 2 * self._areas / np.maximum(rims, 1e-300)
        self._ledges = self._overlook_ledges(np.flatnonzero(widths < 2 * sag), lengths)

        self.is_sharp = np.zeros(len(left), bool)
        is_known = known.is_known[left] & known.is_known[right]
        if not is_known.all():
            cosines = np.where(is_known, 1, dot(self.normals[left], self.normals[right]))
            self.is_sharp = cosines < _SHARP_COSINE
            self.is_sharp |= self._kinks(plane, widths, cosines, sag)
        borders = np.flatnonzero(is_known & (self.mark[left] != self.mark[right]))
        self.is_sharp[borders] = ~self._are_tangent(borders)
        if not is_known.all():
            self._follow_fading_edges(cosines)
        self.face = components(len(self.faces), left[~self.is_sharp], right[~self.is_sharp])
        self.following = self._following()
        self.kind = self._kinds(lengths < 4 * sag)

    def _are_tangent(self, edges: Indices) -> Mask:
        """Chords move the border of two tangent faces by up to a facet, to where they differ."""
        middles, sides = np.add(*self.lines(edges)) / 2, self.sides(edges).T
        slack = sum(self.known.chord_angles(side, middles) for side in sides)
        limits = np.clip(slack, _TANGENT, math.radians(SHARP_DEGREES) - 1e-6)
        left, right = (self.known.at(side, middles)[1] for side in sides)
        return np.asarray(dot(left, right) > np.cos(limits))

    def _kinds(self, is_short: Mask) -> Indices:
        sharp, kind = np.flatnonzero(self.is_sharp), np.zeros(len(self.start), np.int64)
        starts, ends = self.lines(sharp)
        across = np.cross(self.normals[sharp // 3], self.normals[self.twin[sharp] // 3])
        kind[sharp] = np.where(dot(across, ends - starts) > 0, OUTER, INNER)
        # The end of a ledge is too short to have a kind of its own.
        short = np.flatnonzero(self.is_sharp & (self.start < self.end) & is_short)
        short = short[self.following[self.twin[self.following[short]]] == self.twin[short]]
        for _ in range(3):
            kind[short] = kind[self.twin[short]] = kind[self.following[short]]
        return kind

    def _overlook_ledges(self, narrow: Indices, lengths: Floats) -> Indices:
        """Give each triangle of a narrow plane that is askew to its largest neighbour's face.

        Chords leave such ledges where surfaces are tangent, and they are no edges of the solid.
        """
        around, areas = self.twin.reshape(-1, 3)[narrow] // 3, self._areas.copy()
        sides, is_ledge = lengths.reshape(-1, 3)[narrow], np.zeros(len(narrow), bool)
        lengthwise = sides > sides.max(axis=1, keepdims=True) / 4
        for _ in range(4):
            sizes = areas[around] * lengthwise
            largest = around[np.arange(len(narrow)), sizes.argmax(axis=1)]
            cosines = dot(self.normals[narrow, None], self.normals[around])
            agrees = ((cosines > 0.97) & (sizes > areas[narrow, None])).any(axis=1)
            moved = ~agrees & (sizes.max(axis=1) > areas[narrow])
            moved &= dot(self.normals[narrow], self.normals[largest]) < _SHARP_COSINE
            ledges, faces = narrow[moved], largest[moved]
            self.normals[ledges], self.mark[ledges] = self.normals[faces], self.mark[faces]
            self.known.adopt(ledges, faces)
            areas[ledges] = areas[faces] / 2
            is_ledge |= moved
        return narrow[is_ledge]

    def _kinks(self, plane: Indices, widths: Floats, cosines: Floats, sag: float) -> Mask:
        """Gentle edges that are no facets: between wide planes, one with no other gentle edge."""
        left, right = np.arange(len(self.start)) // 3, self.twin // 3
        gentle = ~self.is_sharp & (cosines < math.cos(math.radians(1)))
        pairs = np.unique(plane[left[gentle]] * len(plane) + plane[right[gentle]])
        alone = (np.bincount(pairs // len(plane), minlength=len(plane)) == 1)[plane]
        sags = np.minimum(widths[left], widths[right]) * np.arccos(np.clip(cosines, -1, 1)) / 8
        return np.asarray(gentle & (alone[left] | alone[right]) & (sags > 20 * sag))

    def _follow_fading_edges(self, cosines: Floats) -> None:
        """An edge whose faces come to meet ever more gently goes on well below the usual angle."""
        gentle = cosines < math.cos(math.radians(_FADED_DEGREES))
        directions = unit(self.vertices[self.end] - self.vertices[self.start])
        while True:
            degree = np.bincount(self.end[self.is_sharp], minlength=len(self.vertices))
            loose = np.flatnonzero(self.is_sharp & (degree[self.end] == 1))
            heading = np.zeros(self.vertices.shape)
            heading[self.end[loose]] = directions[loose]
            agreement = dot(heading[self.start], directions) * (gentle & ~self.is_sharp)
            onward = np.flatnonzero(agreement > 0.85)
            if not len(onward):
                return
            onward = onward[np.argsort(cosines[onward])]
            onward = onward[np.unique(self.start[onward], return_index=True)[1]]
            self.is_sharp[onward] = self.is_sharp[self.twin[onward]] = True

    @cached_property
    def corner_normals(self) -> Floats:
        """The normal of the smooth face at each corner, as the triangles round it suggest."""
        smooth = np.flatnonzero(~self.is_sharp)
        fan = components(len(self.start), smooth, _next(self.twin[smooth]))
        corners = self.vertices[self.faces]
        sides = unit(np.roll(corners, -1, axis=1) - corners)
        angles = np.arccos(np.clip(-dot(sides, np.roll(sides, 1, axis=1)), -1, 1)).ravel()
        sizes, largest = self._areas.repeat(3), np.zeros(len(fan))
        np.maximum.at(largest, fan, sizes)
        weights = angles * (sizes * _DOMINANT > largest[fan])
        normals = self.normals.repeat(3, axis=0) * weights[:, None]
        sums = np.column_stack([np.bincount(fan, axis, len(fan)) for axis in normals.T])
        known = np.flatnonzero(self.known.is_known.repeat(3))
        sums[fan[known]] = self.known.at(known // 3, self.vertices[self.start[known]])[1]
        return unit(sums.astype(np.float64))[fan].reshape(-1, 3, 3)

    def _following(self) -> Indices:
        """For each sharp half-edge, the next one round the face on its left."""
        following = _next(np.arange(len(self.start)))
        live = np.flatnonzero(self.is_sharp)
        while len(live := live[~self.is_sharp[following[live]]]):
            following[live] = _next(self.twin[following[live]])
        return following

    def without_ledges(self, width: float) -> Manifold | None:
        """The solid with its ledges' short sides collapsed. None if none can be."""
        sides = (3 * self._ledges[:, None] + np.arange(3)).ravel()
        short = sides[np.linalg.norm(np.subtract(*self.lines(sides)), axis=1) < width]
        if not len(short):
            return None
        merged = components(len(self.vertices), self.start[short], self.end[short])
        try:
            solid = marked(Triangles(self.vertices, merged[self.faces]).compacted(), self.mark)
        except ManifoldError:
            return None
        return solid.with_precision(self.solid.get_precision())

    def arriving(self, edge: int) -> list[int]:
        """The sharp half-edges that end where this one does, starting with it."""
        found = [edge]
        while (other := int(self.twin[self.following[found[-1]]])) != edge:
            found.append(other)
        return found

    def sides(self, edges: Indices) -> Indices:
        """The triangles on the left and the right of each half-edge."""
        return np.column_stack([edges // 3, self.twin[edges] // 3])

    def lines(self, edges: Indices) -> tuple[Floats, Floats]:
        return self.vertices[self.start[edges]], self.vertices[self.end[edges]]

    def nearest(self, triangles: Indices, targets: Floats) -> tuple[Indices, Floats, Floats]:
        """Walk over smooth faces towards some points: the triangles, points and normals reached.

        Beyond its sharp edges, a face goes on as its surface, or as a plane if that is not known.
        """
        triangles, before = triangles.copy(), np.full(len(triangles), -1)
        weights = np.empty((len(triangles), 3))
        live = np.arange(len(triangles))
        for steps_left in reversed(range(_WALK)):
            here = triangles[live]
            weights[live] = self._barycentric(here, targets[live])
            edges: Indices = (3 * here[:, None] + [1, 2, 0]).astype(
                np.int64
            )  # opposite each corner
            closed = self.is_sharp[edges] | (self.twin[edges] // 3 == before[live, None])
            beyond = np.where(closed, 0, weights[live])
            moving = beyond.min(axis=1) < -1e-6
            if not moving.any() or not steps_left:
                break
            live, edges = live[moving], edges[moving, beyond[moving].argmin(axis=1)]
            before[live], triangles[live] = triangles[live], self.twin[edges] // 3
        heights, normals = self.known.at(triangles, targets)
        points = targets - normals * heights[:, None]
        if len(rest := np.flatnonzero(~self.known.is_known[triangles])):
            own = triangles[rest]
            planes, offsets = self.normals[own], targets[rest] - self.vertices[self.faces[own, 0]]
            points[rest] = targets[rest] - planes * dot(offsets, planes)[:, None]
            mean = np.einsum("ij,ijk->ik", np.maximum(weights[rest], 0), self.corner_normals[own])
            normals[rest] = unit(mean + 1e-9 * planes)
        return triangles, points, normals

    def _barycentric(self, triangles: Indices, points: Floats) -> Floats:
        spokes = self.vertices[self.faces[triangles]] - points[:, None]
        areas = cross(spokes[:, [1, 2, 0]], spokes[:, [2, 0, 1]])
        shares = dot(areas, self._planes[triangles, None])
        weights: Floats = shares / np.maximum(shares.sum(axis=1, keepdims=True), 1e-30)
        return weights


def twins(faces: Indices) -> Indices:
    """For each half-edge of a closed mesh, the one that runs against it."""
    start, end = faces.ravel(), np.roll(faces, -1, axis=1).ravel()
    pairs = np.argsort(np.minimum(start, end) * len(start) + np.maximum(start, end))
    twin = np.empty(len(start), np.int64)
    twin[pairs[0::2]], twin[pairs[1::2]] = pairs[1::2], pairs[0::2]
    return twin


def _next(edges: Indices) -> Indices:
    return edges - edges % 3 + (edges + 1) % 3


def to_lines(points: Floats, starts: Floats, ends: Floats) -> Floats:
    """The vectors [point, line, xyz] from each point to the nearest point of each line."""
    along, offsets = ends - starts, points[:, None] - starts
    shares = np.clip(dot(offsets, along) / np.maximum(dot(along, along), 1e-300), 0, 1)
    return np.asarray(along * shares[..., None] - offsets)
