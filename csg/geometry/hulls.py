"""The simplest ordinary node with the shape of a hull."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from manifold3d import CrossSection, Manifold

import csg
from csg.geometry.convex import SAME, Convex, convex, frame_of
from csg.geometry.outlines import rings_of
from csg.geometry.triangles import Floats, Triangles
from csg.nodes import Node


def hull_shape(children: Sequence[Node], flat: bool) -> Node | Triangles | None:
    """A node where one is exact, else triangles. None if the children are empty."""
    hull = convex(children)
    if not len(hull.points):
        return None
    axes, (widest, middle, least), _ = np.linalg.svd(hull.brush)
    is_ball = widest > 0 and widest - least <= SAME * widest
    is_disc = widest > 0 and widest - middle + least <= SAME * widest
    if flat:
        points = hull.points if is_disc else hull.surface_points()
        return _outline(points[:, :2], widest if is_disc else 0.0)
    if is_ball:
        return _round(hull.points, widest)
    if is_disc and (prism := _prism(hull, axes, widest)):
        return prism
    return Triangles.of(Manifold.hull_points(np.ascontiguousarray(hull.surface_points())))


def _outline(points: Floats, radius: float) -> Node:
    _, axes, rank = frame_of(np.column_stack([points, np.zeros(len(points))]))
    if rank == 2:
        ring = rings_of(CrossSection.hull_points(np.ascontiguousarray(points)))[0]
        polygon = csg.polygon(points=ring.tolist())
        return csg.offset(polygon, distance=radius) if radius else polygon
    along = points @ axes[:2, 0]
    start, end = points[along.argmin()], points[along.argmax()]
    return csg.rectangle(
        size=[np.ptp(along) + 2 * radius, 2 * radius],
        round=radius,
        rotate=np.degrees(np.arctan2(*(end - start)[::-1])),
        translate=((start + end) / 2).tolist(),
    )


def _round(points: Floats, radius: float) -> Node:
    centre, axes, rank = frame_of(points)
    local = (points - centre) @ axes
    if rank == 3:
        vertices, faces = Triangles.of(Manifold.hull_points(np.ascontiguousarray(points)))
        return csg.offset(csg.mesh(points=vertices.tolist(), faces=faces.tolist()), distance=radius)
    if rank == 2:
        # A plate needs some thickness; this much takes 0.01% of the radius off its rim.
        half = radius * 1e-4
        plate = csg.extrude(_outline(local[:, :2], 0), height=2 * half)
        return csg.offset(plate, distance=radius - half, matrix=_rows(axes, centre))
    middle = centre + axes[:, 0] * (local[:, 0].min() + local[:, 0].max()) / 2
    upright = _rows(np.roll(axes, -1, axis=1), middle)
    return csg.capsule(radius=radius, height=np.ptp(local[:, 0]), matrix=upright)


def _prism(hull: Convex, axes: Floats, radius: float) -> Node | None:
    """An extrusion, if the discs' centres make the same outline at the top as at the bottom."""
    local = hull.points @ axes
    low, high = local[:, 2].min(), local[:, 2].max()
    slack = SAME * (np.abs(local).max() + radius)
    for level in (low, high):
        end = local[np.abs(local[:, 2] - level) <= slack, :2]
        if (np.abs(local[:, None, :2] - end).max(axis=2).min(axis=1) > slack).any():
            return None
    middle = axes[:, 2] * (low + high) / 2
    return csg.extrude(
        _outline(local[:, :2], radius), height=high - low, matrix=_rows(axes, middle)
    )


def _rows(axes: Floats, origin: Floats) -> list[list[float]]:
    return [list(row) for row in np.column_stack([axes, origin]).tolist()]
