"""The pieces as SDFs. Each is a coarse wedge less the ball's path, so it is truly round."""

from __future__ import annotations

from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np

from csg.base.transforms import Rows
from csg.compiler import shapes, warps
from csg.compiler.booleans import copies, trimmed
from csg.compiler.bounds import Bounds
from csg.compiler.sdfs import EMPTY, ENDLESS, Placed, Sdf, Shape, shift
from csg.fillets.boundary import dot
from csg.fillets.pieces import Cap, Sweep, sections
from csg.fillets.stations import Ball, Track
from csg.geometry.outlines import rings_of, signed_area
from csg.geometry.triangles import Floats, Triangles, unit
from sdf.tape import ops

_MAX_PLANES = 9  # a convex wedge with no more is quicker as planes than as triangles


def sweep_sdf(sweep: Sweep, is_round: bool, flat: bool) -> Sdf:
    ball, pairs = sweep.ball, []
    radius = ball.drawn_radius(float(np.quantile(sweep.track.stations.lift.max(axis=1), 0.8)))
    for mesh, path in sweep.parts():
        if flat:
            wedge = shapes.outline(rings_of(mesh.manifold().slice(0)))
            pairs.append((wedge, shapes.circle(radius).placed(shift(*path[0, :2].tolist()))))
        else:
            lines = list(pairwise(path[[0, -1]] if len(sweep.track.stations) == 2 else path))
            pairs.append((_polyhedron(mesh), _capsules(lines, radius, ball.overlap)))
    pieces = [trimmed(a, b, cut=True) if is_round else a for a, b in pairs if a is not EMPTY]
    return copies(pieces) if pieces else EMPTY


def ring_sdf(ball: Ball, track: Track, is_round: bool, depth: float) -> Sdf:
    assert track.axis
    station = replace(track.stations[:1], lift=np.full((1, 2), ball.overlap))
    points = np.r_[sections(station, ball.radius, 1, depth)[0], station.centre]
    spokes, along = track.axis.split(points)
    outward = unit(track.axis.split(station.point[0])[0])
    *section, (out, up) = np.column_stack([np.maximum(spokes @ outward, 0), along])
    outline, frame = np.array(section), shapes.frame_along(track.axis.direction, track.axis.origin)
    wedge = warps.revolved(shapes.outline([outline[:: 1 if signed_area(outline) > 0 else -1]]))
    path = shapes.torus(out, ball.drawn_radius(0)).placed(shift(z=up))
    return (
        trimmed(wedge.placed(frame), path.placed(frame), cut=True)
        if is_round
        else wedge.placed(frame)
    )


def cap_sdf(cap: Cap, is_round: bool, depth: float) -> Sdf:
    if not is_round:
        return _polyhedron(Triangles.of(cap.cell(depth) - cap.kept(False)))
    centres, cell = cap.corner.centres, _polyhedron(Triangles.of(cap.cell(depth)))
    lines = list(combinations(centres, 2)) or [(centres[0], centres[0])]
    path = _capsules(lines, cap.ball.drawn_radius(cap.corner.lift), cap.ball.overlap)
    return cell if cell is EMPTY else trimmed(cell, path, cut=True)


def _polyhedron(mesh: Triangles) -> Sdf:
    if not 0 < len(mesh.faces) < 100:
        return shapes.triangles(*mesh)
    vectors, size = mesh.area_vectors(), np.ptp(mesh.vertices, axis=0).max()
    real = np.linalg.norm(vectors, axis=1) > 1e-9 * size**2
    normals, points = unit(vectors[real]), mesh.vertices[mesh.faces[real, 0]]
    heights = normals @ mesh.vertices.T - dot(normals, points)[:, None]
    distinct = ~np.tril(normals @ normals.T > 1 - 1e-9, -1).any(axis=1)
    if heights.max() > 1e-7 * size or distinct.sum() > _MAX_PLANES:
        return shapes.triangles(*mesh)
    plane = Shape(ops.Plane(), (ENDLESS,) * 3)
    first, *rest = map(plane.placed, _frames(normals[distinct], points[distinct]))
    box = Bounds(mesh.vertices.min(axis=0).tolist(), mesh.vertices.max(axis=0).tolist())
    return Placed(trimmed(first, *rest), limit=box).changed(min_gradient=0.2)


def _capsules(lines: list[tuple[Floats, Floats]], radius: float, shortest: float) -> Sdf:
    starts, ends = np.array(lines).transpose(1, 0, 2)
    lengths = np.linalg.norm(ends - starts, axis=1)
    if not (long := lengths > shortest).any():
        return shapes.sphere(radius).placed(shift(*starts[0].tolist()))
    frames = _frames(unit(ends - starts)[long], (starts + ends)[long] / 2)
    pairs = zip(lengths[long].tolist(), frames, strict=True)
    return copies([shapes.capsule(radius, length).placed(frame) for length, frame in pairs])


def _frames(z: Floats, origins: Floats) -> list[Rows]:
    x = unit(np.cross(z, np.eye(3)[np.abs(z).argmin(axis=1)]))
    frames = np.stack([x, np.cross(z, x), z, origins], axis=2).tolist()
    return [tuple(map(tuple, frame)) for frame in frames]
