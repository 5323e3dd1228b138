"""Twisted and bent meshes. Only stacks of prisms twist truly: other results are proxies."""

from __future__ import annotations

import math
from itertools import pairwise

import numpy as np
from manifold3d import Manifold

from csg.geometry.surfaces import OTHER, Surface, cylinder
from csg.geometry.triangles import Floats, Triangles, unit
from csg.tessellation import labelling
from csg.tessellation.detail import Detail
from csg.tessellation.extrusions import extruded
from csg.tessellation.pieces import combined
from csg.tessellation.results import Tessellation, original

_MAX_TRIANGLES = 300_000  # in a proxy
_MAX_LEVELS = 20


def _twisted_prisms(solid: Manifold, degrees_a_mm: float, detail: Detail) -> Manifold | None:
    """The twist of a solid whose faces are all level or upright, and None for any other."""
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


def twisted(whole: Tessellation, degrees_a_mm: float, detail: Detail) -> Tessellation:
    solid, rate = whole.shape, math.radians(degrees_a_mm)

    def move(points: Floats, way: int = 1) -> Floats:
        x, y, z = np.moveaxis(points, -1, 0)
        turned = (x + 1j * y) * np.exp(1j * way * rate * z)
        return np.stack([turned.real, turned.imag, z], axis=-1)

    def lift(surface: Surface) -> Surface:
        is_centred = surface.kind == "plane" or not surface.origin[:2].any()
        return surface if not rate or (is_centred and _is_upright(surface)) else OTHER

    faces = labelling.inherited(whole, detail.tolerance, lambda points: move(points, -1), lift)
    if not detail.is_proxy and (true := _twisted_prisms(solid, degrees_a_mm, detail)) is not None:
        return original(true, max(whole.error, detail.tolerance), faces)
    radius = float(np.abs(np.reshape(solid.bounding_box(), (2, 3))[:, :2]).max())
    rough = _refined(solid, abs(rate) * (2 + radius * abs(rate)), detail).warp_batch(move)
    return original(rough, math.inf, faces)


def bent(whole: Tessellation, radius: float, detail: Detail) -> Tessellation:
    def move(points: Floats) -> Floats:
        angle, out = points[:, 0] / radius, radius - points[:, 1]
        return np.column_stack([out * np.sin(angle), radius - out * np.cos(angle), points[:, 2]])

    def back(points: Floats) -> Floats:
        x, y, z = np.moveaxis(points, -1, 0)
        middle = np.mean(whole.shape.bounding_box()[::3]) / radius
        spoke = (radius - y + 1j * x) * np.sign(radius) * np.exp(-1j * middle)
        out = np.copysign(np.abs(spoke), radius)
        return np.stack([(np.angle(spoke) + middle) * radius, radius - out, z], axis=-1)

    def lift(surface: Surface) -> Surface:
        if surface.kind == "plane" and abs(surface.axis[1]) > 1 - 1e-12:
            return cylinder(abs(radius - surface.origin[1]), (0, radius, 0))
        return surface if surface.kind == "plane" and _is_upright(surface) else OTHER

    rough = _refined(whole.shape, 2 / abs(radius), detail).warp_batch(move)
    return original(rough, math.inf, labelling.inherited(whole, detail.tolerance, back, lift))


def _is_upright(surface: Surface) -> bool:
    return bool(abs(surface.axis[2]) > 1 - 1e-12)


def _refined(solid: Manifold, curvature: float, detail: Detail) -> Manifold:
    """With edges short enough to follow a warp that curves straight lines this much."""
    if solid.is_empty() or not curvature:
        return solid
    shortest = math.sqrt(2 * solid.surface_area() / _MAX_TRIANGLES)
    return solid.refine_to_length(max(math.sqrt(8 * detail.tolerance / curvature), shortest))
