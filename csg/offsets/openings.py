"""The cavity of a shell that has open faces.

Where an open face ends in sharp edges all round, it is pushed out between its neighbours by more
than the wall, before the solid is shrunk. The inner walls then run straight on through it. Where it
runs smoothly into a neighbour, as beside a fillet, no wall leads to it. Then the solid is shrunk
first, and the cavity's own face is pushed out.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from manifold3d import Manifold

from csg.geometry.nearest import Nearest
from csg.geometry.triangles import Floats, Triangles, unit
from csg.offsets.creases import Creases, Mask, dot
from csg.offsets.patches import Patch
from csg.tessellation.labelling import SHARP_DEGREES
from csg.tessellation.results import Tessellation

_MARGIN = 4  # tolerances: how far the cavity stands out of an open face
_SLIP = 0.1  # of the thickness: how far facets may shift the line at which two faces are tangent


def open_cavity(
    whole: Tessellation,
    is_open: Mask,
    thickness: float,
    tolerance: float,
    shrunk: Callable[[Manifold], Manifold],
) -> Manifold:
    """`is_open` is by face, and `shrunk` offsets a solid inwards by the thickness."""
    index = whole.faces.index
    if not (chosen := is_open[index]).any():
        return shrunk(whole.shape)
    surface = Creases(Triangles.of(whole.shape), thickness, tolerance)
    patch = Patch(surface, chosen, index, tolerance)
    patch.check_rim()
    is_smooth, solid = patch.smoothly_bordered(), whole.shape
    if (is_sharp := chosen & ~is_smooth).any():
        sharp, push = Patch(surface, is_sharp, index, tolerance), thickness + _MARGIN * tolerance
        sharp.check_clear(solid, tolerance, push, sharp.points)
        solid = sharp.pushed(push).with_precision(solid.get_precision())
    cavity = shrunk(solid)
    if cavity.is_empty() or not is_smooth.any():
        return cavity
    smooth = Patch(surface, is_smooth, index, tolerance)
    return cavity + _plug(whole, smooth, is_smooth, cavity, thickness, tolerance)


def _plug(
    whole: Tessellation, face: Patch, chosen: Mask, cavity: Manifold, depth: float, tolerance: float
) -> Manifold:
    """The way out through a face, from the part of the cavity's surface that is behind it."""
    mesh, known = Triangles.of(cavity), whole.faces
    middles = mesh.vertices[mesh.faces].mean(axis=1)
    nearest, feet = Nearest(known.corners[chosen]).find(middles)
    depths = np.linalg.norm(feet - middles, axis=1)
    index, surface = known.index[chosen][nearest], Creases(mesh, depth, tolerance)
    is_plane = np.array([each.surface.kind == "plane" for each in known.faces])[index]
    is_level = dot(surface.normals, known.normals[chosen][nearest]) > 1 - 1e-7
    is_behind = (depths < depth + 2 * tolerance) & (is_level | ~is_plane)
    if len(face.rim) and is_behind.any():
        to_rim = _distances(face.points[face.rim], middles[is_behind])
        is_behind[is_behind] = to_rim > depths[is_behind] + 1e-9 * depth
    if not is_behind.any():
        return Manifold()
    patch = Patch(surface, is_behind, index, tolerance)
    # The patch ends where facets happen to cross. Wherever there is room, it goes to the true line.
    points, ends = patch.points.copy(), np.unique(patch.rim[~patch.is_edge])
    if len(ends) and not face.is_edge.all():
        lines = (face.points - depth * face.ways)[face.rim[~face.is_edge]]
        true = Nearest(lines).find(points[ends])[1]
        if len(corners := _corners_of(lines)):
            nearest_corner = Nearest(corners[:, None].repeat(2, axis=1)).find(true)[1]
            at_corner = np.linalg.norm(nearest_corner - true, axis=1) < _SLIP * depth / 2
            true[at_corner] = nearest_corner[at_corner]
        is_near = np.linalg.norm(true - points[ends], axis=1) < _SLIP * depth
        if is_near.any():
            is_near[is_near] = _distances(known.corners, true[is_near]) > depth - tolerance
        points[ends[is_near]] = true[is_near]
    push = depth + _MARGIN * tolerance
    patch.check_clear(whole.shape, depth + 2 * tolerance, push, points)
    return patch.plug(points - 2 * tolerance * patch.ways, points + push * patch.ways)


def _corners_of(lines: Floats) -> Floats:
    """The points at which one line ends, and the next sets off at a sharp angle."""
    directions = unit(lines[:, 1] - lines[:, 0])
    starts = {start.tobytes(): number for number, start in enumerate(lines[:, 0])}
    onward = [starts.get(end.tobytes(), number) for number, end in enumerate(lines[:, 1])]
    return lines[dot(directions, directions[onward]) < math.cos(math.radians(SHARP_DEGREES)), 1]


def _distances(corners: Floats, points: Floats) -> Floats:
    return np.asarray(np.linalg.norm(Nearest(corners).find(points)[1] - points, axis=1))


def opened_faces(whole: Tessellation, is_open: Mask, cavity: Manifold) -> Mask:
    """The faces that a cavity stands out of."""
    vertices, triangles = Triangles.of(cavity)
    middles, known = vertices[triangles].mean(axis=1), whole.faces
    outside = middles[np.array(whole.shape.winding_number(middles), int) == 0]
    chosen = np.flatnonzero(is_open[known.index])
    if not len(outside) or not len(chosen):
        return np.zeros(len(is_open), bool)
    nearest = chosen[Nearest(known.corners[chosen]).find(outside)[0]]
    return np.bincount(known.index[nearest], minlength=len(is_open)) > 0
