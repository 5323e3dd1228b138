"""Twisted and bent meshes. Only stacks of prisms twist exactly: other results are sketches."""

from __future__ import annotations

import math
from itertools import pairwise

import numpy as np
from manifold3d import Manifold

from csg.geometry.triangles import Floats, Triangles, unit
from csg.tessellation.detail import Detail
from csg.tessellation.extrusions import extruded
from csg.tessellation.pieces import combined

_MAX_TRIANGLES = 300_000  # in a sketch
_MAX_LEVELS = 20


def twisted_prisms(solid: Manifold, degrees_a_mm: float, detail: Detail) -> Manifold | None:
    """The exact twist of a solid whose faces are all level or upright, and None for any other."""
    if solid.is_empty():
        return solid
    mesh = Triangles.of(solid)
    rise = np.abs(unit(mesh.area_vectors())[:, 2])
    levels = np.unique(mesh.vertices[mesh.faces[rise > 0.5], 2].round(9))
    if ((rise > 1e-9) & (rise < 1 - 1e-12)).any() or len(levels) > _MAX_LEVELS:
        return None
    slabs = []
    for low, high in pairwise(levels.tolist()):
        profile = solid.slice((low + high) / 2).simplify().rotate(degrees_a_mm * low)
        slab = extruded(profile, high - low, degrees_a_mm * (high - low), (1, 1), detail)
        slabs.append(slab.translate((0, 0, (low + high) / 2)))
    return combined(slabs)


def twisted(solid: Manifold, degrees_a_mm: float, detail: Detail) -> Manifold:
    rate = math.radians(degrees_a_mm)
    radius = float(np.abs(np.reshape(solid.bounding_box(), (2, 3))[:, :2]).max())

    def move(points: Floats) -> Floats:
        turned = (points[:, 0] + 1j * points[:, 1]) * np.exp(1j * rate * points[:, 2])
        return np.column_stack([turned.real, turned.imag, points[:, 2]])

    return _refined(solid, abs(rate) * (2 + radius * abs(rate)), detail).warp_batch(move)


def bent(solid: Manifold, radius: float, detail: Detail) -> Manifold:
    def move(points: Floats) -> Floats:
        angle, out = points[:, 0] / radius, radius - points[:, 1]
        return np.column_stack([out * np.sin(angle), radius - out * np.cos(angle), points[:, 2]])

    return _refined(solid, 2 / abs(radius), detail).warp_batch(move)


def _refined(solid: Manifold, curvature: float, detail: Detail) -> Manifold:
    """With edges short enough to follow a warp that curves straight lines this much."""
    if solid.is_empty() or not curvature:
        return solid
    shortest = math.sqrt(2 * solid.surface_area() / _MAX_TRIANGLES)
    return solid.refine_to_length(max(math.sqrt(8 * detail.tolerance / curvature), shortest))
