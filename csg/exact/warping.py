"""Twisted and bent meshes. They may fold by as much as the tolerance, so they are only sketches."""

from __future__ import annotations

import math

import numpy as np
from manifold3d import Manifold

from csg.exact.detail import Detail
from csg.geometry.triangles import Floats

_MAX_TRIANGLES = 300_000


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
