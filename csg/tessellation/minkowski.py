"""Minkowski sums, and those offsets that can be built without contouring."""

from __future__ import annotations

import math

import numpy as np
from manifold3d import CrossSection, JoinType, Manifold, triangulate

from csg.geometry.outlines import rings_of
from csg.geometry.triangles import Floats, Triangles, unit
from csg.tessellation import pieces
from csg.tessellation.detail import Detail
from csg.tessellation.pieces import AnyShape

_MAX_PAIRS = 1_000_000  # of corners; a larger sum of convex solids takes only those that face alike
_BATCH = 4_000_000  # products of a corner and a direction
_SLIVER = 1e-7  # of a mesh's size: a triangle that is no higher has no reliable normal
_MAX_CUTS = 200


def offset(shape: AnyShape, distance: float, detail: Detail) -> AnyShape | None:
    """The offset of a flat shape or a convex solid, or a prism shrunk. None for any other."""
    if shape.is_empty() or not distance:
        return shape
    if isinstance(shape, CrossSection):
        return shape.offset(distance, JoinType.Round, quality=detail.sides(abs(distance)))
    if is_convex(shape):
        return _grown(shape, distance, detail) if distance > 0 else _shrunk(shape, -distance)
    return _shrunk_prism(shape, -distance, detail) if distance < 0 else None


def summed(first: AnyShape, second: AnyShape, detail: Detail) -> AnyShape:
    """Every point of one shape plus every point of the other."""
    if first.is_empty() or second.is_empty():
        return type(first)()
    if isinstance(first, CrossSection):
        return _flat_sum(first, second, detail)
    convex, also_convex = is_convex(first), is_convex(second)
    if convex and also_convex:
        return _convex_sum(first.hull(), second.hull(), detail)
    if convex or also_convex:
        body, brush = (second, first) if convex else (first, second)
        detail.spend(body.num_tri() * brush.num_tri() / 4)
        # Manifold's sum includes the body where it stands, so the brush must hold the origin.
        middle = Triangles.of(brush).vertices.mean(axis=0)
        return body.minkowski_sum(brush.translate(-middle)).translate(middle)
    detail.spend(8 * first.num_tri() * second.num_tri())
    # The two surfaces sweep all but the places where one solid holds a whole piece of the other.
    corner = Triangles.of(second).vertices[0]
    parts = [first.minkowski_sum(second.translate(-corner)).translate(corner)]
    for whole, other in (first, second), (second, first):
        parts += [whole.translate(Triangles.of(part).vertices[0]) for part in other.decompose()]
    return pieces.combined(parts)


def is_convex(shape: AnyShape) -> bool:
    measure = CrossSection.area if isinstance(shape, CrossSection) else Manifold.volume
    return bool(measure(shape.hull()) <= measure(shape) * (1 + 1e-10))


def _flat_sum(first: CrossSection, second: CrossSection, detail: Detail) -> CrossSection:
    """Each convex piece of the simpler shape is drawn along every edge of the other."""
    brush, body = sorted((first, second), key=lambda each: (not is_convex(each), each.num_vert()))
    rings = rings_of(brush)
    corners = np.concatenate(rings)
    dabs = [corners] if is_convex(brush) else list(corners[triangulate(rings, allow_convex=False)])
    detail.spend(body.num_vert() * sum(map(len, dabs)))
    parts = [body.translate(dab.mean(axis=0)) for dab in dabs]
    for ring in rings_of(body):
        for edge in np.stack([ring, np.roll(ring, -1, axis=0)], axis=1):
            strokes = [(edge[:, None] + dab).reshape(-1, 2) for dab in dabs]
            parts += map(CrossSection.hull_points, strokes)
    return pieces.combined(parts).simplify()


def _convex_sum(first: Manifold, second: Manifold, detail: Detail) -> Manifold:
    a, b = Triangles.of(first), Triangles.of(second)
    if len(a.vertices) * len(b.vertices) <= _MAX_PAIRS:
        return Manifold.hull_points((a.vertices[:, None] + b.vertices).reshape(-1, 3))
    step = math.tau / detail.sides(min(_size(a), _size(b)))
    points = []
    for mesh, other in (a, b), (b, a):
        corners, normals = _normal_fan(mesh, step)
        points.append(corners + _furthest(other.vertices, normals))
    return Manifold.hull_points(np.unique(np.concatenate(points), axis=0))


def _grown(solid: Manifold, distance: float, detail: Detail) -> Manifold:
    """Faces move out, edges become parts of cylinders, and corners parts of balls."""
    mesh = Triangles.of(solid.hull())
    corners, normals = _normal_fan(mesh, math.tau / detail.sides(distance))
    detail.spend(len(corners) / 3)
    spokes = Triangles.of(pieces.ball([distance] * 3, detail)).vertices
    caps = _furthest(mesh.vertices, spokes) + spokes
    return Manifold.hull_points(np.concatenate([corners + distance * normals, caps]))


def _normal_fan(mesh: Triangles, step: float) -> tuple[Floats, Floats]:
    """Corners of a convex mesh, each with a direction in which it is the furthest point.

    The directions are the faces' normals, and arcs between them across the edges, `step` apart.
    """
    normals, sound = _normals(mesh)
    starts, ends = mesh.faces.ravel(), np.roll(mesh.faces, -1, axis=1).ravel()
    keys = np.minimum(starts, ends) * len(mesh.vertices) + np.maximum(starts, ends)
    edges, twins = np.argsort(keys, kind="stable").reshape(-1, 2).T
    both_sound = sound[edges // 3] & sound[twins // 3]
    edges, twins = edges[both_sound], twins[both_sound]
    left, right = normals[edges // 3], normals[twins // 3]
    cosines = (left * right).sum(axis=1)
    angles = np.arccos(np.clip(cosines, -1, 1))
    across = unit(right - left * cosines[:, None])
    counts = np.maximum(np.ceil(angles / step - 1e-6).astype(np.int64) - 1, 0)
    which = np.repeat(np.arange(len(edges)), counts)
    places = np.arange(len(which)) - (counts.cumsum() - counts)[which] + 1
    turns = (places * (angles / (counts + 1))[which])[:, None]
    arcs = left[which] * np.cos(turns) + across[which] * np.sin(turns)
    corners = [mesh.faces[sound].ravel(), starts[edges[which]], ends[edges[which]]]
    directions = [normals[sound].repeat(3, axis=0), arcs, arcs]
    return mesh.vertices[np.concatenate(corners)], np.concatenate(directions)


def _furthest(points: Floats, directions: Floats) -> Floats:
    batches = np.array_split(directions, len(points) * len(directions) // _BATCH + 1)
    found: Floats = points[np.concatenate([(each @ points.T).argmax(axis=1) for each in batches])]
    return found


def _shrunk(solid: Manifold, depth: float) -> Manifold | None:
    """What lies behind all the faces' planes once they have moved in.

    About a point within it, the planes are dual to points, and its corners to their hull's faces.
    """
    mesh = Triangles.of(solid := solid.hull())
    normals, sound = _normals(mesh)
    normals = normals[sound]
    heights = (normals * mesh.vertices[mesh.faces[sound, 0]]).sum(axis=1) - depth
    for _ in range(_MAX_CUTS):
        if solid.is_empty():
            return solid
        middle = _centroid(left := Triangles.of(solid))
        room = heights - normals @ middle
        nearest = room.argmin()
        if room[nearest] > 1e-4 * _size(left):
            break
        solid = solid.trim_by_plane(-normals[nearest], -heights[nearest])
        if solid.volume() <= _SLIVER * depth * solid.surface_area():
            return Manifold()
    else:
        return None
    dual = Triangles.of(Manifold.hull_points(normals / room[:, None]))
    facing, sound = _normals(dual)
    reaches = (facing * dual.vertices[dual.faces[:, 0]]).sum(axis=1, keepdims=True)
    return Manifold.hull_points(middle + facing[sound] / reaches[sound])


def _shrunk_prism(solid: Manifold, depth: float, detail: Detail) -> Manifold | None:
    """The offset of a solid that is one outline drawn out along Z, and None for any other."""
    mesh, (_, _, low, _, _, high) = Triangles.of(solid), solid.bounding_box()
    normals, sound = _normals(mesh)
    heights = mesh.vertices[mesh.faces[sound & (np.abs(normals[:, 2]) > 1e-9)], 2]
    gaps = np.minimum(heights.max(axis=1) - low, high - heights.min(axis=1))
    if (gaps > 1e-9 * (high - low)).any():
        return None
    if high - low <= 2 * depth:
        return Manifold()
    core = solid.slice((low + high) / 2).simplify()
    core = core.offset(-depth, JoinType.Round, quality=detail.sides(depth))
    return core.extrude(high - low - 2 * depth).translate((0, 0, low + depth))


def _normals(mesh: Triangles) -> tuple[Floats, np.ndarray]:
    """Each face's normal, and whether it can be relied on."""
    areas, corners = mesh.area_vectors(), mesh.vertices[mesh.faces]
    longest = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).max(axis=1)
    return unit(areas), np.linalg.norm(areas, axis=1) > _SLIVER / 100 * _size(mesh) * longest


def _centroid(mesh: Triangles) -> Floats:
    corners = mesh.vertices[mesh.faces] - mesh.vertices[0]
    volumes = np.abs(np.linalg.det(corners)) + 1e-300
    found: Floats = mesh.vertices[0] + volumes @ corners.sum(axis=1) / (4 * volumes.sum())
    return found


def _size(mesh: Triangles) -> float:
    return float(np.ptp(mesh.vertices, axis=0).max())
