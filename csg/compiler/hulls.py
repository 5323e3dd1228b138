"""The simplest SDF with the shape of a convex hull."""

from __future__ import annotations

import numpy as np
from manifold3d import CrossSection, Manifold

from csg.base.transforms import Rows, compose
from csg.compiler import filters, shapes
from csg.compiler.sdfs import EMPTY, Sdf, rows_of
from csg.geometry.convex import SAME, Convex, frame_of
from csg.geometry.outlines import polygon_rings, rings_of
from csg.geometry.triangles import Floats, Triangles


def hull_sdf(hull: Convex, flat: bool) -> Sdf:
    """A capsule, a prism or an offset where one fits, and else triangles."""
    sdf = _simplest(hull, flat) if len(hull.points) else EMPTY
    # A convex shape that is grown keeps its distance inside too.
    return sdf if sdf is EMPTY else sdf.changed(exact_inside=True)


def _simplest(hull: Convex, flat: bool) -> Sdf:
    axes, (widest, middle, smallest), _ = np.linalg.svd(hull.brush)
    is_ball = widest > 0 and widest - smallest <= SAME * widest
    is_disc = widest > 0 and widest - middle + smallest <= SAME * widest
    if flat:
        points = hull.points if is_disc else hull.surface_points()
        return _outline(points[:, :2], widest if is_disc else 0.0)
    if is_ball:
        return _round(hull.points, widest)
    if is_disc and (prism := _prism(hull, axes, widest)):
        return prism
    return _polyhedron(hull.surface_points())


def _polyhedron(points: Floats) -> Sdf:
    return shapes.triangles(*Triangles.of(Manifold.hull_points(np.ascontiguousarray(points))))


def _outline(points: Floats, radius: float) -> Sdf:
    _, axes, rank = frame_of(np.column_stack([points, np.zeros(len(points))]))
    if rank == 2:
        ring = rings_of(CrossSection.hull_points(np.ascontiguousarray(points)))[0]
        return filters.offset(shapes.outline(polygon_rings(ring.tolist())), radius)
    along = points @ axes[:2, 0]
    start, end = points[along.argmin()], points[along.argmax()]
    angle = float(np.degrees(np.arctan2(*(end - start)[::-1])))
    place = compose(rotate=(0, 0, angle), translate=[*((start + end) / 2).tolist(), 0])
    return shapes.rectangle([np.ptp(along) + 2 * radius, 2 * radius], radius).placed(place)


def _round(points: Floats, radius: float) -> Sdf:
    centre, axes, rank = frame_of(points)
    local = (points - centre) @ axes
    if rank == 3:
        return filters.offset(_polyhedron(points), radius)
    if rank == 2:
        # A plate needs some thickness; this much takes 0.01% of the radius off its rim.
        half = radius * 1e-4
        plate = shapes.prism(_outline(local[:, :2], 0), 2 * half)
        return filters.offset(plate, radius - half).placed(_rows(axes, centre))
    middle = centre + axes[:, 0] * (local[:, 0].min() + local[:, 0].max()) / 2
    upright = _rows(np.roll(axes, -1, axis=1), middle)
    return shapes.capsule(radius, np.ptp(local[:, 0])).placed(upright)


def _prism(hull: Convex, axes: Floats, radius: float) -> Sdf | None:
    """An extrusion, if the discs' centres make the same outline at the top as at the bottom."""
    local = hull.points @ axes
    low, high = local[:, 2].min(), local[:, 2].max()
    tolerance = SAME * (np.abs(local).max() + radius)
    for level in (low, high):
        end = local[np.abs(local[:, 2] - level) <= tolerance, :2]
        if (np.abs(local[:, None, :2] - end).max(axis=2).min(axis=1) > tolerance).any():
            return None
    middle = axes[:, 2] * (low + high) / 2
    return shapes.prism(_outline(local[:, :2], radius), high - low).placed(_rows(axes, middle))


def _rows(axes: Floats, origin: Floats) -> Rows:
    return rows_of(np.column_stack([axes, origin]))
