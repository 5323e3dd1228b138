"""The true surfaces of a mesh's triangles, where those are known, asked about many at a time."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from csg.geometry.surfaces import Surface
from csg.geometry.triangles import Floats, Indices, Triangles, unit

_NEXT, _LAST = np.array([1, 2, 0]), np.array([2, 0, 1])
_STRAY = 6  # sags. A triangle that is further from its face's surface is not taken to lie on it


def cross(a: Floats, b: Floats) -> Floats:
    """As NumPy's, which spends longer on its arguments than on a few vectors."""
    return a[..., _NEXT] * b[..., _LAST] - a[..., _LAST] * b[..., _NEXT]


def dot(a: Floats, b: Floats) -> Floats:
    product: Floats = np.einsum("...i,...i->...", a, b)
    return product


class KnownSurfaces:
    def __init__(
        self, mesh: Triangles, marks: Indices, surface_of: Callable[[int], Surface], sag: float
    ) -> None:
        used, self._row = np.unique(marks, return_inverse=True)
        surfaces = [surface_of(mark) for mark in used.tolist()]
        kinds = np.array([surface.kind for surface in surfaces])
        self._origin, self._axis, self._radius, self._slope, self._tube = (
            np.array([getattr(surface, name) for surface in surfaces], float)
            for name in ("origin", "axis", "radius", "slope", "tube")
        )
        self._is_plane, is_sphere = kinds == "plane", kinds == "sphere"
        self._is_ball = is_sphere | (kinds == "torus")
        self._tube[is_sphere], self._radius[is_sphere] = self._radius[is_sphere], 0
        self._sag, self._side = sag, np.ones(len(marks))

        a, b, c = (mesh.vertices[corner] for corner in mesh.faces.T)
        heights, normals = self.at(np.arange(len(marks)), (a + b + c) / 3)
        self.is_known = (kinds != "other")[self._row] & (np.abs(heights) < _STRAY * sag)
        self.is_plane = self.is_known & self._is_plane[self._row]
        # A sliver or a ledge may face any way, so it goes by the rest of its face.
        vectors = np.cross(b - a, c - a)
        facing, squares = dot(normals, vectors), dot(vectors, vectors)
        usual = np.bincount(self._row, facing, len(used))[self._row]
        longest = np.maximum(dot(b - a, b - a), dot(c - a, c - a))
        is_sound = (facing**2 > 0.8 * squares) & (squares > 16 * sag**2 * longest)
        self._side = np.where(np.where(is_sound, facing, usual) < 0, -1.0, 1.0)
        self.normals = normals * self._side[:, None]  # at the triangles' middles

    def adopt(self, triangles: Indices, others: Indices) -> None:
        """Take some triangles to lie on the surfaces of others."""
        for values in self._row, self._side, self.is_known, self.is_plane:
            values[triangles] = values[others]

    def is_ball(self, triangle: int) -> bool:
        """Whether a triangle is on a sphere or a torus."""
        return bool(self._is_ball[self._row[triangle]])

    def at(self, triangles: Indices, points: Floats) -> tuple[Floats, Floats]:
        """How far points are outside the surfaces of some triangles, and the outward normals."""
        row = self._row[triangles]
        axis, offsets = self._axis[row], points - self._origin[row]
        along = dot(offsets, axis)
        spokes = offsets - along[:, None] * axis
        out = np.sqrt(dot(spokes, spokes))
        # In the half-plane through the axis and the point, each surface is a line or a circle.
        beyond, is_ball, is_plane = out - self._radius[row], self._is_ball[row], self._is_plane[row]
        x = np.where(is_ball, beyond, ~is_plane)
        y = np.where(is_ball, along, np.where(is_plane, 1, -self._slope[row]))
        scale = self._side[triangles] / np.maximum(np.hypot(x, y), 1e-300)
        heights = (x * beyond + y * along) * scale - self._side[triangles] * self._tube[row]
        across = x * scale / np.maximum(out, 1e-300)
        return heights, spokes * across[:, None] + axis * (y * scale)[:, None]

    def chord_angles(self, triangles: Indices, points: Floats) -> Floats:
        """The most that a surface may turn across one of its facets, near each point."""
        row = self._row[triangles]
        out = np.linalg.norm(np.cross(points - self._origin[row], unit(self._axis[row])), axis=1)
        radius = np.where(self._is_ball[row], self._tube[row], out)
        angles = np.sqrt(8 * self._sag / np.maximum(radius, self._sag))
        return np.where(self._is_plane[row], 0, np.minimum(angles, math.pi))
