"""A mesh on its way from the octree's patches to the contour."""

from dataclasses import dataclass

import numpy as np

from sdf.meshing.arrays import Floats, Ints, Mask, greatest
from sdf.meshing.octree import Octree
from sdf.meshing.patches import Blades


@dataclass
class Mesh:
    """Its vectors are rows, as the kernels read them."""

    points: Floats  # [n, 3], from the probe's origin
    faces: Ints  # [m, 3]
    facing: Floats  # [m, 3]: the surface's normal at each face
    error: Floats  # the furthest that each face is from the surface
    in_sheet: Mask  # which faces are part of a smooth sheet

    def vertices_of(self, faces: Mask) -> Mask:
        found = np.zeros(len(self.points), bool)
        found[self.faces[faces]] = True
        return found

    def faces_at(self, vertices: Mask) -> Mask:
        a, b, c = vertices[self.faces.T]
        found: Mask = a | b | c
        return found

    def greatest_round(self, values: Floats) -> Floats:
        """For each vertex, the greatest of its faces' values."""
        return greatest(self.faces.ravel(), values.repeat(3), len(self.points))

    def normals(self) -> Floats:
        """The surface's normal [3, n] at each vertex, or the mean of those that meet there."""
        corners, count = self.faces.ravel(), len(self.points)
        sums = np.stack([np.bincount(corners, row.repeat(3), count) for row in self.facing.T])
        normals: Floats = sums / np.maximum(np.linalg.norm(sums, axis=0), 1e-300)
        return normals

    def part(self, faces: Ints) -> "Mesh":
        """Some of the faces, with all the vertices."""
        rows = self.faces.take(faces, axis=0), self.facing.take(faces, axis=0)
        return Mesh(self.points, *rows, self.error[faces], self.in_sheet[faces])


def fans(tree: Octree, blades: Blades, error: Floats) -> tuple[Mesh, Ints]:
    """The patches' triangles, and the cell of each. `error` is by cell."""
    opens = np.r_[True, (np.diff(blades.cell) != 0) | (np.diff(blades.loop) != 0)]
    crossings, ends = renumbered(blades.ends)
    arcs, bend = renumbered(blades.arc)
    bends = np.empty((3, len(arcs)))
    bends[:, bend] = blades.bend
    bend, hub = bend + len(crossings), opens.cumsum() - 1 + len(crossings) + len(arcs)
    points = np.concatenate([tree.crossings.point.T[crossings], bends.T, blades.hub.T[opens]])
    faces = np.stack([hub, ends[0], bend, hub, bend, ends[1]], 1, dtype=np.int32).reshape(-1, 3)
    facing, cell = tree.crossings.normal.T[blades.ends.T.ravel()], blades.cell.repeat(2)
    in_sheet = np.zeros(len(faces), bool)
    return Mesh(np.ascontiguousarray(points), faces, facing, error[cell], in_sheet), cell


def renumbered(numbers: Ints) -> tuple[Ints, Ints]:
    """The distinct numbers, and where each of the given ones is among them."""
    is_used = np.zeros(numbers.max(initial=0) + 1, bool)
    is_used[numbers] = True
    return np.flatnonzero(is_used), (is_used.cumsum(dtype=np.int32) - 1)[numbers]
