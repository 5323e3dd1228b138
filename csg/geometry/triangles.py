"""Indexed triangles, and the way to them from polygons and from Manifold."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from manifold3d import Manifold, Mesh64, triangulate
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]


class Triangles(NamedTuple):
    vertices: Floats
    faces: Indices

    @classmethod
    def of(cls, solid: Manifold) -> "Triangles":
        mesh = solid.to_mesh64()
        vertices = np.array(mesh.vert_properties, np.float64)[:, :3]
        return cls(vertices, np.array(mesh.tri_verts, np.int64))

    def manifold(self) -> Manifold:
        vertices, faces = self.compacted()
        return Manifold(Mesh64(np.ascontiguousarray(vertices), faces.astype(np.uint64, order="C")))

    def compacted(self) -> "Triangles":
        """This mesh without the vertices that no face uses."""
        is_used = np.zeros(len(self.vertices), bool)
        is_used[self.faces] = True
        numbers = is_used.cumsum(dtype=np.int64) - 1
        return Triangles(self.vertices[is_used], numbers[self.faces].reshape(-1, 3))

    def area_vectors(self) -> Floats:
        """Each face's normal times its area."""
        a, b, c = self.vertices[self.faces.T]
        return np.asarray(np.cross(b - a, c - a) / 2, np.float64)


def joined(meshes: Sequence[Triangles]) -> Triangles:
    starts = np.cumsum([0] + [len(mesh.vertices) for mesh in meshes])
    return Triangles(
        np.concatenate([mesh.vertices for mesh in meshes]),
        np.concatenate([mesh.faces + start for mesh, start in zip(meshes, starts, strict=False)]),
    )


def triangulated(points: Any, polygons: Any) -> Triangles:
    """Triangles for faces with any number of corners, convex or not."""
    vertices = np.asarray(points, np.float64).reshape(-1, 3)
    if not np.isfinite(vertices).all():
        raise ValueError("a vertex is infinite or not a number")
    by_count: dict[int, Any] = {}
    if isinstance(polygons, np.ndarray):
        by_count[polygons.shape[1]] = polygons
    else:
        for polygon in polygons:
            by_count.setdefault(len(polygon), []).append(polygon)

    faces = [np.empty((0, 3), np.int64)]
    for count, group in by_count.items():
        corners = np.asarray(group)
        strays = corners[~((corners >= 0) & (corners < len(vertices)))]
        if len(strays):
            raise ValueError(
                f"a face uses point {strays[0]}, counting from 0, "
                f"but there are {len(vertices):,} points"
            )
        if count >= 3:
            faces += _split(vertices, corners.astype(np.int64))
    return Triangles(vertices, np.concatenate(faces))


def _split(vertices: Floats, polygons: Indices) -> list[Indices]:
    """Triangulate polygons: as fans where no triangle folds back, and else by ear clipping."""
    count = polygons.shape[1]
    if count == 3:
        return [polygons]
    fans = polygons[:, [[0, corner, corner + 1] for corner in range(1, count - 1)]]
    areas = Triangles(vertices, fans.reshape(-1, 3)).area_vectors().reshape(-1, count - 2, 3)
    normals = areas.sum(axis=1)
    folded = (np.einsum("ijk,ik->ij", areas, normals) < 0).any(axis=1)
    faces = [fans[~folded].reshape(-1, 3)]
    for polygon, normal in zip(polygons[folded], normals[folded], strict=True):
        axis = int(np.abs(normal).argmax())
        plane = [(axis + 1) % 3, (axis + 2) % 3][:: 1 if normal[axis] > 0 else -1]
        flat = np.ascontiguousarray(vertices[polygon][:, plane])
        faces.append(polygon[triangulate([flat], allow_convex=False)])
    return faces


def unit(vectors: Floats) -> Floats:
    """Rows at length 1. A zero vector stays zero."""
    lengths: Floats = np.linalg.norm(vectors, axis=-1, keepdims=True)
    return vectors / np.maximum(lengths, 1e-300)
