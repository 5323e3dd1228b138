"""Each triangle's face, kept through booleans as one of Manifold's ids: its *mark*.

A fillet's pieces make new faces, and also extend old ones, as at a flush end. With a mark for each
face, a piece's triangle joins any face by bearing its mark.
"""

from __future__ import annotations

from functools import partial

import numpy as np
from manifold3d import Manifold, Mesh64

from csg.geometry import surfaces
from csg.geometry.surfaces import OTHER, Surface
from csg.geometry.triangles import Floats, Indices, Triangles, unit
from csg.tessellation.faces import Face, Labelled
from csg.tessellation.results import Original, Provenance, Tessellation, runs_of


class Marks:
    """The faces of one filleted solid. Surfaces that are nearer than `slack` are the same."""

    def __init__(self, slack: float) -> None:
        self.faces: dict[int, Face] = {}
        self.first_own = 0  # the fillet's own faces have this mark, or a higher one
        self._slack, self._own = slack, dict[bytes, int]()

    def inherit(self, before: Tessellation, radius: float) -> Manifold:
        """The solid to be filleted. A flat shape's corners become a prism's upright edges."""
        known, shape = before.faces, before.shape
        faces, index = list(known.faces), known.index
        if before.is_empty():
            return Manifold()
        if before.is_flat:
            shape = shape.extrude(2 * radius).translate((0, 0, -radius))
        mesh = Triangles.of(shape)
        if before.is_flat:
            normals = unit(mesh.area_vectors())
            index = index[known.nearest(mesh.vertices[mesh.faces] * (1, 1, 0), normals)[0]]
            for way in -1, 1:
                index[way * normals[:, 2] > 0.5] = len(faces)
                faces.append(Face((), surfaces.plane((0, 0, way), (0, 0, way * radius))))
        first = Manifold.reserve_ids(len(faces))
        self.faces.update(enumerate(faces, first))
        self.first_own = first + len(faces)
        return marked(mesh, first + index).with_precision(shape.get_precision())

    def own(self, surface: Surface = OTHER) -> int:
        """The mark of the fillet's face on a surface. An `other` surface is always a new face."""
        key = _key(surface, self._slack)
        if surface.kind == "other" or key not in self._own:
            self._own[key] = Manifold.reserve_ids(1)
            self.faces[self._own[key]] = Face.named("side", surface)
        return self._own[key]

    def surface(self, mark: int) -> Surface:
        return self.faces[mark].surface

    def provenance(self, has_contours: bool) -> Provenance:
        parts = []
        for mark, face in self.faces.items():
            made = Original(mark, partial(_all_of, face), True, has_contours, None)
            parts.append(Provenance(original=made))
        return Provenance(tuple(parts))


def _all_of(face: Face, corners: Floats) -> Labelled:
    return np.zeros(len(corners), np.int64), [face]


def _key(surface: Surface, slack: float) -> bytes:
    """The same for two descriptions of one surface."""
    way = np.sign(surface.axis @ (0.31, 0.57, 0.83)) * (surface.kind != "sphere")
    axis, origin, radius = way * surface.axis, surface.origin, surface.radius
    along = float(origin @ surface.axis)
    if surface.kind == "plane":
        origin = along * surface.axis
    elif surface.kind in ("cylinder", "cone"):
        origin, radius = origin - along * surface.axis, radius - along * surface.slope
    lengths = np.array([*origin, radius, surface.tube]) / slack
    numbers = np.r_[lengths, 1e4 * axis, 1e4 * way * surface.slope]
    # Round numbers are common, so the steps of the rounding are put out of their way.
    return surface.kind.encode() + bytes(np.floor(numbers + 0.4137).astype(np.int64).data)


def marked(mesh: Triangles, marks: Indices) -> Manifold:
    """A solid whose triangles bear these marks. Every vertex must be in use."""
    order = np.argsort(marks, kind="stable")
    ids, starts = np.unique(marks[order], return_index=True)
    arrays = Mesh64(
        np.ascontiguousarray(mesh.vertices),
        np.ascontiguousarray(mesh.faces[order], np.int64).view(np.uint64),
        run_index=3 * np.append(starts, len(marks)).astype(np.uint64),
        run_original_id=ids.astype(np.uint32),
    )
    del order, mesh, marks  # A large solid needs the room.
    return Manifold(arrays)


def read(solid: Manifold) -> tuple[Triangles, Indices]:
    """A solid's triangles, and their marks."""
    mesh = solid.to_mesh64()
    vertices = np.array(mesh.vert_properties, np.float64)[:, :3]
    marks = np.array(mesh.run_original_id, np.int64)[runs_of(mesh)]
    return Triangles(vertices, np.array(mesh.tri_verts, np.int64)), marks
