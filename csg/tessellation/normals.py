"""The normals of the true surface at the corners of a tessellation's triangles."""

from __future__ import annotations

import math

import numpy as np

from csg.geometry.topology import Edges, components, groups
from csg.geometry.triangles import Floats, Indices, Triangles, unit
from csg.tessellation.faces import FaceMap
from csg.tessellation.labelling import SHARP_DEGREES
from csg.tessellation.results import Tessellation

_SMOOTH = math.cos(math.radians(SHARP_DEGREES))


def corner_normals(whole: Tessellation) -> tuple[Floats, Floats]:
    """The corners [n, 3, xyz], and the normals there. What was made of flat facets keeps them."""
    known = whole.curved_faces
    normals, unknown = known.normals[:, None].repeat(3, axis=1), []
    for own in groups(known.index):
        surface = known.faces[known.index[own[0]]].surface
        if surface.kind == "other":
            unknown.append(own)
        elif surface.kind != "plane":
            found = surface.normals(known.corners[own])
            cosines = (found * normals[own]).sum(axis=2, keepdims=True)
            # The tip of a cone has no normal.
            normals[own] = np.where(
                np.abs(cosines) > _SMOOTH, found * np.sign(cosines), normals[own]
            )
    if unknown:
        own = np.concatenate(unknown)
        normals[own] = _averaged(Triangles.of(whole.shape), known, own)
    return known.corners, normals


def _averaged(mesh: Triangles, known: FaceMap, own: Indices) -> Floats:
    """For some triangles: the mean normal round each corner, as far as the face or a crease."""
    normals, index, corners = known.normals[own], known.index[own], known.corners[own]
    first, second = Edges(Triangles(mesh.vertices, mesh.faces[own])).pairs()
    left, right = first // 3, second // 3
    smooth = (index[left] == index[right]) & (
        (normals[left] * normals[right]).sum(axis=1) > _SMOOTH
    )
    starts = np.r_[first[smooth], second[smooth]]
    others = np.r_[second[smooth], first[smooth]]
    fan = components(3 * len(own), starts, others - others % 3 + (others + 1) % 3)
    sides = unit(np.roll(corners, -1, axis=1) - corners)
    angles = np.arccos(np.clip(-(sides * np.roll(sides, 1, axis=1)).sum(axis=2), -1, 1))
    weighted = (normals[:, None] * angles[..., None]).reshape(-1, 3)
    sums = np.column_stack([np.bincount(fan, axis, len(fan)) for axis in weighted.T])
    return unit(sums.astype(float))[fan].reshape(-1, 3, 3)
