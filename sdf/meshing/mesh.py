"""A closed triangle mesh, and its measurements."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sdf.meshing.arrays import Floats, Ints, Mask, cross, dot, length


@dataclass(frozen=True, eq=False)
class Mesh:
    vertices: Floats  # [n, 3]
    faces: Ints  # [m, 3], counter-clockwise seen from outside

    @property
    def bounds(self) -> tuple[Floats, Floats]:
        return self.vertices.min(axis=0), self.vertices.max(axis=0)

    @property
    def area(self) -> float:
        return float(length(self.face_vectors().T).sum())

    @property
    def volume(self) -> float:
        return float(self._cones.sum())

    @property
    def centroid(self) -> Floats:
        """The centre of mass."""
        apex = self.vertices[0]
        moment = sum(self._cones @ (self.vertices[self.faces[:, k]] - apex) for k in range(3))
        centroid: Floats = apex + moment / (4 * self.volume)
        return centroid

    @cached_property
    def shells(self) -> Ints:
        """For each triangle, the number of the connected surface that it is part of."""
        root = np.arange(len(self.vertices))
        a, b = self.faces[:, :2].ravel(), self.faces[:, 1:].ravel()
        while len(a):
            root[np.maximum(a, b)] = np.minimum(a, b)
            while not np.array_equal(higher := root[root], root):
                root = higher
            a, b = root[a], root[b]
            a, b = a[a != b], b[a != b]
        return np.unique(root[self.faces[:, 0]], return_inverse=True)[1]

    @property
    def shell_volumes(self) -> Floats:
        """What each shell encloses: negative for the wall of a cavity."""
        return np.bincount(self.shells, self._cones).astype(float)

    def face_vectors(self) -> Floats:
        """Each triangle's outward normal [m, 3], as long as its area."""
        a, b, c = (self.vertices[self.faces[:, k]].T for k in range(3))
        return cross(b - a, c - a).T / 2

    def only(self, faces: Mask) -> "Mesh":
        """Those triangles, and the vertices that they use."""
        used, renumbered = np.unique(self.faces[faces], return_inverse=True)
        return Mesh(self.vertices[used], renumbered.reshape(-1, 3))

    @cached_property
    def _cones(self) -> Floats:
        """The signed volume between each triangle and a vertex (the origin may be far away)."""
        return (
            dot(self.face_vectors().T, (self.vertices[self.faces[:, 0]] - self.vertices[:1]).T) / 3
        )
