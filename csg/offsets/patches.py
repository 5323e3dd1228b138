"""Some triangles of a solid, pushed outwards between the faces round them."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np
from manifold3d import Manifold, triangulate

from csg.compiler.shapes import frame_along
from csg.geometry.nearest import Nearest
from csg.geometry.topology import components, groups, loops
from csg.geometry.triangles import Floats, Indices, Triangles, unit
from csg.offsets.creases import Creases, Mask, dot, fans_of, following, summed, twins_of
from csg.tessellation.labelling import SHARP_DEGREES

_PARALLEL = 0.02  # planes that hold a vertex by less than this in some direction leave it free


class CannotOpen(Exception):
    def __init__(self, cause: str, face: int, place: Floats) -> None:
        self.cause, self.face, self.place = cause, face, place


class Patch:
    """The half-edges round it are its *rim*. It has vertices of its own, which are its `points`."""

    def __init__(self, surface: Creases, chosen: Mask, index: Indices, tolerance: float) -> None:
        """`index` has the face of each of the solid's triangles."""
        self._surface, self._chosen, self._tolerance = surface, chosen, tolerance
        self._index, self._normals = index[chosen], surface.normals[chosen]
        self._corners = np.flatnonzero(chosen.repeat(3))
        whole = surface.mesh.faces[chosen]
        self._twins = twins_of(whole)
        self._fans = fans = fans_of(self._twins, self._twins >= 0)
        self._faces = fans.reshape(-1, 3)
        self._vertices = np.empty(fans.max() + 1, np.int64)
        self._vertices[fans] = whole.ravel()
        self.points = surface.mesh.vertices[self._vertices]
        own = np.flatnonzero(self._twins < 0)
        self._rim, self._rim_triangles = self._corners[own], own // 3
        self.rim = np.stack([fans[own], fans[following(own)]], axis=1)
        self._is_sharp = surface.angles[self._rim] > math.radians(SHARP_DEGREES)
        self.is_edge = self._is_sharp & surface.is_convex[self._rim]

    def check_rim(self) -> None:
        """Chords leave ledges where surfaces are tangent, but a real wall must not rise from it."""
        vertices, faces = self._surface.mesh
        across = Triangles(vertices, faces[self._surface.twins[self._rim] // 3])
        longest = np.linalg.norm(self._surface.along.reshape(-1, 3, 3), axis=2).max(axis=1)
        areas = np.linalg.norm(across.area_vectors(), axis=1)
        is_wall = areas > self._tolerance * longest[self._surface.twins[self._rim] // 3]
        if len(wrong := np.flatnonzero(self._is_sharp & ~self.is_edge & is_wall)):
            face, place = (
                self._index[self._rim_triangles[wrong[0]]],
                self.points[self.rim[wrong[0], 0]],
            )
            raise CannotOpen("a wall rises from it there", int(face), place)

    def smoothly_bordered(self) -> Mask:
        """The solid's triangles in those connected parts of it that lack an edge somewhere."""
        inner = np.flatnonzero(self._twins >= 0)
        parts = components(len(self._faces), inner // 3, self._twins[inner] // 3)
        is_smooth = np.bincount(parts[self._rim_triangles[~self.is_edge]], minlength=len(parts)) > 0
        found = self._chosen.copy()
        found[self._chosen] = is_smooth[parts]
        return found

    @cached_property
    def ways(self) -> Floats:
        """For each point, the least move that goes 1 along the patch's normals, and keeps to the
        faces across any edges of the rim."""
        surface, spans = self._surface, self._surface.spans[self._corners]
        back = surface.twins[self._rim[self.is_edge]]
        across = surface.fan_normals[
            surface.fans[np.stack([following(back), back], axis=1).ravel()]
        ]
        held = np.concatenate([self._fans, self.rim[self.is_edge].ravel()])
        normals = np.concatenate([self._normals.repeat(3, axis=0), across])
        weighted = normals * np.concatenate([spans, np.ones(len(across))])[:, None]
        squares = summed(held, (weighted[:, :, None] * normals[:, None]).reshape(-1, 9))
        wanted = summed(self._fans, weighted[: len(spans)])
        strengths, axes = np.linalg.eigh(squares.reshape(-1, 3, 3))
        shares = np.einsum("nij,ni->nj", axes, wanted) / np.maximum(strengths, _PARALLEL)
        return np.asarray(np.einsum("nij,nj->ni", axes, shares * (strengths > _PARALLEL)))

    def pushed(self, distance: float) -> Manifold:
        """The whole solid with the patch moved out, and new walls from its rim to where it went."""
        vertices, faces = self._surface.mesh
        ends = self.points + distance * self.ways
        walls = _walls(self._vertices[self.rim], len(vertices) + self.rim)
        faces = np.concatenate([faces[~self._chosen], len(vertices) + self._caps(ends), walls])
        return Triangles(np.concatenate([vertices, ends]), faces).manifold()

    def plug(self, starts: Floats, ends: Floats) -> Manifold:
        """What the patch sweeps through, as its points go from some places to others."""
        count = len(starts)
        walls = _walls(self.rim, count + self.rim)
        faces = np.concatenate([self._caps(starts)[:, ::-1], count + self._caps(ends), walls])
        return Triangles(np.concatenate([starts, ends]), faces).manifold()

    def check_clear(self, solid: Manifold, near: float, far: float, points: Floats) -> None:
        """Between two distances from these places of its points, it must meet nothing of a solid,
        and no other part of itself."""
        whole = self.plug(points + near * self.ways, points + far * self.ways)
        for part in whole.decompose():
            if (clash := part ^ solid).volume() > self._tolerance**2 * far:
                middle = np.reshape(clash.bounding_box(), (2, 3)).mean(axis=0, keepdims=True)
                triangle = int(Nearest(points[self._faces]).find(middle)[0][0])
                raise self._refusal("the gap in front of it is too narrow", triangle)
            solid = solid + part

    def _caps(self, points: Floats) -> Indices:
        """The patch's triangles on moved points. A plane in which some turn over is filled anew."""
        vectors = Triangles(points, self._faces).area_vectors()
        is_turned = dot(vectors, self._normals) < -1e-6 * self._tolerance**2
        caps = []
        for own in groups(self._index):
            cap = self._faces[own]
            found = _refilled(points, cap, self._normals[own]) if is_turned[own].any() else cap
            if found is None:
                cause = "it is too small there for walls of that thickness"
                raise self._refusal(cause, own[is_turned[own].argmax()])
            caps.append(found)
        return np.concatenate(caps)

    def _refusal(self, cause: str, triangle: int) -> CannotOpen:
        place = self.points[self._faces[triangle]].mean(axis=0)
        return CannotOpen(cause, int(self._index[triangle]), place)


def _walls(lower: Indices, upper: Indices) -> Indices:
    """Two triangles between each line [n, 2] and the one above it."""
    return np.concatenate([np.c_[lower, upper[:, 1]], np.c_[lower[:, 0], upper[:, ::-1]]])


def _refilled(points: Floats, faces: Indices, normals: Floats) -> Indices | None:
    """New triangles within the outline of some. None if they are not flat, or it crosses itself."""
    normal = unit(normals.sum(axis=0))
    if (normals @ normal < 1 - 1e-6).any():
        return None
    rim = np.flatnonzero(twins_of(faces) < 0)
    ends = faces.ravel()[rim].tolist(), faces.ravel()[following(rim)].tolist()
    rings = loops(list(zip(*ends, strict=True)))
    plane = np.array(frame_along(normal))[:, :2]
    found: Indices = np.concatenate(rings)[triangulate([points[ring] @ plane for ring in rings])]
    areas = Triangles(points, found).area_vectors() @ normal
    return found if areas.min() >= -1e-9 * areas.sum() and areas.sum() > 0 else None
