"""The measurements of a closed mesh."""

from functools import cached_property

import numpy as np

from csg.geometry.topology import components
from csg.geometry.triangles import Floats, Indices, Triangles

_BATCH = 50_000  # triangles that are measured at once


def _dot(a: Floats, b: Floats) -> Floats:
    return np.asarray(np.einsum("ij,ij->i", a, b))


class Measures:
    def __init__(self, mesh: Triangles) -> None:
        self.mesh = mesh
        self._apex = mesh.vertices[0]  # the origin may be far away
        self._squares, self._areas, self._cones = np.empty((3, len(mesh.faces)))
        for first in range(0, len(mesh.faces), _BATCH):
            own = slice(first, first + _BATCH)
            a, b, c = (mesh.vertices.take(corner, axis=0) for corner in mesh.faces[own].T)
            b, c = b - a, c - a
            vectors = np.cross(b, c) / 2
            self._squares[own] = np.maximum(_dot(b, b), _dot(c, c))
            self._areas[own] = np.sqrt(_dot(vectors, vectors))
            self._cones[own] = _dot(vectors, a - self._apex) / 3
        self.area, self.volume = float(self._areas.sum()), float(self._cones.sum())

    @property
    def centroid(self) -> Floats:
        """The centre of mass."""
        moment = sum(self._cones @ self._corners(k) for k in range(3))
        return np.asarray(self._apex + moment / (4 * self.volume))

    def has_needles(self, height: float) -> bool:
        """Whether any triangle is lower than about this."""
        return bool((4 * self._areas**2 < height**2 * self._squares).any())

    @cached_property
    def shells(self) -> Indices:
        """For each triangle, the number of the connected surface that it is part of."""
        vertices, faces = self.mesh
        roots = components(len(vertices), faces[:, :2].ravel(), faces[:, 1:].ravel())
        return np.asarray((np.cumsum(roots == np.arange(len(roots))) - 1)[roots[faces[:, 0]]])

    @property
    def shell_volumes(self) -> Floats:
        """What each shell encloses: negative for the wall of a cavity."""
        return np.bincount(self.shells, self._cones).astype(float)

    @property
    def shell_areas(self) -> Floats:
        return np.bincount(self.shells, self._areas).astype(float)

    def _corners(self, k: int) -> Floats:
        return np.asarray(self.mesh.vertices[self.mesh.faces[:, k]] - self._apex)
