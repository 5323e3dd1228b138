"""Putting vertices exactly on the flat faces that they belong to, after simplifying."""

import numpy as np

from sdf.meshing.arrays import Floats, Mask, dot, length, unit
from sdf.meshing.grid import Grid
from sdf.meshing.mesh import Mesh
from sdf.meshing.vertices import least_squares

_FURTHEST = 0.05  # cells that a vertex may move
_MIN_AREA = 0.5  # square cells; a smaller triangle cannot tell flat from curved
_BATCH = 1 << 17  # triangles


def trued(mesh: Mesh, grid: Grid) -> Mesh:
    vectors = mesh.face_vectors().T
    large = np.flatnonzero(length(vectors) > _MIN_AREA)
    count = len(mesh.vertices)
    planes, pull = np.zeros((3, 3, count)), np.zeros((3, count))
    for start in range(0, len(large), _BATCH):
        batch = large[start : start + _BATCH]
        normal, heights, flat = _planes(grid, mesh.vertices[mesh.faces[batch]], vectors[:, batch])
        vertex, normal = mesh.faces[batch[flat]].ravel(), normal[:, flat].repeat(3, axis=1)
        for i in range(3):
            pull[i] -= np.bincount(vertex, normal[i] * heights[flat].ravel(), count)
            for j in range(3):
                planes[i, j] += np.bincount(vertex, normal[i] * normal[j], count)
    move = least_squares(planes, pull, 0.02)
    move[:, length(move) > _FURTHEST] = 0
    return Mesh(mesh.vertices + move.T, mesh.faces)


def _planes(grid: Grid, corners: Floats, vectors: Floats) -> tuple[Floats, Floats, Mask]:
    """For triangles [m, 3, 3]: the surface's normal, each corner's height over it, and if flat."""
    centre = corners.mean(axis=1, keepdims=True)
    values = grid.values(
        np.concatenate([(corners + centre) / 2, centre], axis=1).transpose(2, 0, 1)
    )
    halfway, middle = values[:, :3], values[:, 3:]
    gradient = grid.gradients(centre[:, 0].T)
    slope = np.maximum(length(gradient), 1e-9)
    normal = gradient / slope
    flat = np.abs(halfway.mean(axis=1) - middle[:, 0]) < grid.noise / 4 * slope
    flat &= dot(normal, unit(vectors)) > 0.99
    return normal, (2 * halfway - middle) / slope[:, None], flat
