"""A mesh as smooth faces with sharp edges between them.

Half-edge 3f + c leaves corner c of triangle f, and has that triangle on its left.
"""

from __future__ import annotations

import math

import numpy as np
from manifold3d import Manifold, ManifoldError
from numpy.typing import NDArray

from csg.geometry.topology import components
from csg.geometry.triangles import Floats, Indices, Triangles, unit

Mask = NDArray[np.bool_]  # by half-edge, and the same for both halves of an edge

SHARP_DEGREES = 20  # faces that turn by less count as one smooth face
INNER, OUTER = 1, -1  # the kinds of edge. Times the outward normal, each points towards the ball

_SHARP_COSINE = math.cos(math.radians(SHARP_DEGREES) - 1e-6)
_FADED_DEGREES = 6
_DOMINANT = 4  # a plane this many times larger than its neighbours keeps its own normal
_WALK = 40  # triangles


def dot(a: Floats, b: Floats) -> Floats:
    product: Floats = np.einsum("...i,...i->...", a, b)
    return product


class Boundary:
    def __init__(self, solid: Manifold, sag: float) -> None:
        self.solid, mesh = solid, Triangles.of(solid)
        self.vertices, self.faces = mesh
        vectors = mesh.area_vectors()
        self._planes = unit(vectors)
        self.normals = self._planes.copy()
        self.start, self.end = self.faces.ravel(), np.roll(self.faces, -1, axis=1).ravel()
        count = len(self.vertices)
        self.twin = np.empty(len(self.start), np.int64)
        self.twin[np.argsort(self.start * count + self.end)] = np.argsort(
            self.end * count + self.start
        )
        left, right = np.arange(len(self.start)) // 3, self.twin // 3
        self.is_flat = dot(self.normals[left], self.normals[right]) > 1 - 1e-9
        self.plane = plane = components(len(self.faces), left[self.is_flat], right[self.is_flat])
        areas = np.bincount(plane, np.linalg.norm(vectors, axis=1)).astype(float)[plane]
        along = self.vertices[self.end] - self.vertices[self.start]
        lengths = np.linalg.norm(along, axis=1)
        widths = 2 * areas / np.bincount(plane.repeat(3), lengths * ~self.is_flat)[plane]
        self._overlook_ledges(np.flatnonzero(widths < 2 * sag), areas, lengths)
        cosines = dot(self.normals[left], self.normals[right])
        self.is_sharp = cosines < _SHARP_COSINE
        self.is_sharp |= self._kinks(plane, widths, cosines, sag)
        self._follow_fading_edges(cosines)
        turn = dot(np.cross(self.normals[left], self.normals[right]), along)
        self.kind = np.where(turn > 0, OUTER, INNER) * self.is_sharp
        self.face = components(len(self.faces), left[~self.is_sharp], right[~self.is_sharp])
        self.corner_normals = self._smoothed(areas).reshape(-1, 3, 3)
        self.following = self._following()
        # The end of a ledge is too short to have a kind of its own.
        short = np.flatnonzero(
            self.is_sharp & (self.start < self.end) & (dot(along, along) < 16 * sag**2)
        )
        short = short[self.following[self.twin[self.following[short]]] == self.twin[short]]
        for _ in range(3):
            self.kind[short] = self.kind[self.twin[short]] = self.kind[self.following[short]]

    def _overlook_ledges(self, narrow: Indices, areas: Floats, lengths: Floats) -> None:
        """Give each triangle of a narrow plane that is askew its largest neighbour's normal.

        Chords leave such ledges where surfaces are tangent, and they are no edges of the solid.
        """
        around, areas = self.twin.reshape(-1, 3)[narrow] // 3, areas.copy()
        sides = lengths.reshape(-1, 3)[narrow]
        lengthwise = sides > sides.max(axis=1, keepdims=True) / 4
        for _ in range(4):
            sizes = areas[around] * lengthwise
            largest = around[np.arange(len(narrow)), sizes.argmax(axis=1)]
            cosines = dot(self.normals[narrow, None], self.normals[around])
            agrees = ((cosines > 0.97) & (sizes > areas[narrow, None])).any(axis=1)
            moved = ~agrees & (sizes.max(axis=1) > areas[narrow])
            moved &= dot(self.normals[narrow], self.normals[largest]) < _SHARP_COSINE
            self.normals[narrow[moved]] = self.normals[largest[moved]]
            areas[narrow[moved]] = areas[largest[moved]] / 2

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

    def _smoothed(self, areas: Floats) -> Floats:
        """The normal of the smooth face at each corner. `areas` are those of whole planes."""
        smooth = np.flatnonzero(~self.is_sharp)
        fan = components(len(self.start), smooth, _next(self.twin[smooth]))
        corners = self.vertices[self.faces]
        sides = unit(np.roll(corners, -1, axis=1) - corners)
        angles = np.arccos(np.clip(-dot(sides, np.roll(sides, 1, axis=1)), -1, 1)).ravel()
        sizes, largest = areas.repeat(3), np.zeros(len(fan))
        np.maximum.at(largest, fan, sizes)
        weights = angles * (sizes * _DOMINANT > largest[fan])
        normals = self.normals.repeat(3, axis=0) * weights[:, None]
        return unit(np.column_stack([np.bincount(fan, axis, len(fan)) for axis in normals.T]))[fan]

    def _following(self) -> Indices:
        """For each sharp half-edge, the next one round the face on its left."""
        following = _next(np.arange(len(self.start)))
        live = np.flatnonzero(self.is_sharp)
        while len(live := live[~self.is_sharp[following[live]]]):
            following[live] = _next(self.twin[following[live]])
        return following

    def without_ledges(self, width: float) -> Manifold | None:
        """The solid with its ledges' short sides collapsed. None if none can be."""
        start, end = self.lines(np.arange(len(self.start)))
        is_ledge = (self.normals != self._planes).any(axis=1).repeat(3)
        short = np.flatnonzero(is_ledge & (np.linalg.norm(end - start, axis=1) < width))
        if not len(short):
            return None
        merged = components(len(self.vertices), self.start[short], self.end[short])
        try:
            solid = Triangles(self.vertices, merged[self.faces]).manifold()
        except ManifoldError:
            return None
        return solid.with_precision(self.solid.get_precision())

    def arriving(self, edge: int) -> list[int]:
        """The sharp half-edges that end where this one does, starting with it."""
        found = [edge]
        while (other := int(self.twin[self.following[found[-1]]])) != edge:
            found.append(other)
        return found

    def lines(self, edges: Indices) -> tuple[Floats, Floats]:
        return self.vertices[self.start[edges]], self.vertices[self.end[edges]]

    def nearest(self, triangles: Indices, targets: Floats) -> tuple[Indices, Floats, Floats]:
        """Walk over smooth faces towards some points: the triangles, points and normals reached.

        Beyond its sharp edges, a face goes on as a plane.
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
        planes, origins = self.normals[triangles], self.vertices[self.faces[triangles, 0]]
        points = targets - planes * dot(targets - origins, planes)[:, None]
        normals = np.einsum("ij,ijk->ik", np.maximum(weights, 0), self.corner_normals[triangles])
        return triangles, points, unit(normals + 1e-9 * planes)

    def _barycentric(self, triangles: Indices, points: Floats) -> Floats:
        spokes = self.vertices[self.faces[triangles]] - points[:, None]
        areas = np.cross(spokes[:, [1, 2, 0]], spokes[:, [2, 0, 1]])
        shares = dot(areas, self._planes[triangles, None])
        weights: Floats = shares / np.maximum(shares.sum(axis=1, keepdims=True), 1e-30)
        return weights


def _next(edges: Indices) -> Indices:
    return edges - edges % 3 + (edges + 1) % 3


def to_lines(points: Floats, starts: Floats, ends: Floats) -> Floats:
    """The vectors [point, line, xyz] from each point to the nearest point of each line."""
    along, offsets = ends - starts, points[:, None] - starts
    shares = np.clip(dot(offsets, along) / np.maximum(dot(along, along), 1e-300), 0, 1)
    return np.asarray(along * shares[..., None] - offsets)
