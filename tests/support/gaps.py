"""How far apart the surfaces of two closed meshes are. It shares no code with Hewn."""

import numpy as np
import trimesh
from manifold3d import ManifoldError

from support.meshes import distance_to_mesh
from support.solids import to_manifold


def strays(mesh, other, limit, count=3000):
    """Points of one mesh that are over `limit` from the other, and how far they are, up to 0.5.

    The points are the triangles' centres, so that no small face is missed, and some more by area.
    """
    rng = np.random.default_rng(0)
    centres = rng.permutation(len(mesh.faces))[: 2 * count]
    spread = rng.choice(len(mesh.faces), count, p=mesh.area_faces / mesh.area)
    weights = np.r_[np.full((len(centres), 3), 1 / 3), rng.dirichlet([1, 1, 1], count)]
    which = np.r_[centres, spread]
    points = (mesh.triangles[which] * weights[..., None]).sum(axis=1)
    try:  # A step that leads from inside the other mesh to outside it proves that it is near.
        solid, step = to_manifold(other.vertices, other.faces), limit * mesh.face_normals[which]
        above, below = (np.array(solid.winding_number(points + way * step)) for way in (1, -1))
        points = points[above == below]
    except ManifoldError:
        points = points[::4]
    if not len(points):
        return points, np.zeros(0)
    distances = distance_to_mesh(other.vertices, other.faces, points[:1500], 0.5)
    return points[:1500][distances > limit], distances[distances > limit]


def gaps(first, second, limit):
    """The strays of each mesh from the other, together."""
    both = strays(first, second, limit), strays(second, first, limit)
    return tuple(map(np.concatenate, zip(*both, strict=True)))


def welded(vertices, faces):
    mesh = trimesh.Trimesh(vertices, faces)
    mesh.merge_vertices(digits_vertex=6)
    mesh.update_faces((mesh.faces != np.roll(mesh.faces, 1, axis=1)).all(axis=1))
    return mesh
