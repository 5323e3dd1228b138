"""Whether the triangles round a fold cross. A sliver may lean past the upright and do no harm."""

import numpy as np

from sdf.meshing.arrays import Floats, Ints, Mask
from sdf.meshing.mesh import Mesh

_MAX_FOLDS = 1000  # So many are a sign of a surface that is not smooth, and none is searched.
_GRAZING = 1e-6  # of the tolerance: a line that ends this near a triangle's plane only touches it


def are_harmless(mesh: Mesh, folded: Ints, tolerance: float) -> Mask:
    """Which folded faces are lower than the tolerance, with no crossing in the two rings round."""
    harmless = np.zeros(len(folded), bool)
    if not 0 < len(folded) <= _MAX_FOLDS:
        return harmless
    near = _two_rings(mesh.faces, mesh.faces[folded])
    for index, face in enumerate(mesh.faces[folded]):
        corners = mesh.points[face]
        sides = np.roll(corners, -1, axis=0) - corners
        height = np.linalg.norm(np.cross(sides[0], sides[1])) / np.linalg.norm(sides, axis=1).max()
        if height < tolerance:
            around = (mesh.points[_two_rings(near, face)] - corners[0]) / tolerance
            harmless[index] = not _any_cross(around)
    return harmless


def _two_rings(faces: Ints, vertices: Ints) -> Ints:
    for _ in range(2):
        vertices = faces[np.isin(faces, vertices, kind="table").any(axis=1)]
    return vertices


def _any_cross(corners: Floats) -> bool:
    """Whether a side of any of some triangles [n, corner, xyz] passes through another."""
    sides = np.roll(corners, -1, axis=1) - corners
    normals = np.cross(sides[:, 0], sides[:, 1])
    normals /= np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-300)
    starts = np.einsum("tski,ti->tsk", corners[None] - corners[:, None, :1], normals)
    ends = np.roll(starts, -1, axis=2)
    through = (starts * ends < 0) & (np.minimum(np.abs(starts), np.abs(ends)) > _GRAZING)
    target, source, side = np.nonzero(through)
    share = starts[through] / (starts - ends)[through]
    points = corners[source, side] + share[:, None] * sides[source, side]
    turns = np.cross(sides[target], points[:, None] - corners[target])
    return bool((np.einsum("nki,ni->nk", turns, normals[target]) > 0).all(axis=1).any())
