"""The offset of any solid, built from its mesh and checked against it."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from manifold3d import Manifold

from csg.geometry.measures import Measures
from csg.geometry.nearest import Nearest
from csg.geometry.topology import components, groups
from csg.geometry.triangles import Floats, Indices, Triangles
from csg.offsets.creases import Creases, Mask
from csg.offsets.sheet import Sheet, sheet_of
from csg.offsets.slabs import BACK, FOLD, TOP, is_whole, layers
from csg.tessellation.detail import Detail

_SAMPLES = 50  # of a surface's triangles, by number and again by area
_MAX_DOUBTS = 3000  # vertices
_GROOVE = 1.5  # tolerances. The solid's own chords leave that much of their share unused
_GENTLE = math.radians(20)
_MAX_GENTLE = 1200  # creases. With more, as on a coarsely faceted curve, contouring is quicker
_CLEAN = 0.02  # of the tolerance: smaller features of the solid are dropped first
_SEAM = 1e-3  # of the tolerance
_SPECK = 10  # square tolerances

Errors = Callable[[Floats], Floats]
"""For some points, how far each is beyond the true offset. It is negative short of it."""


def built_offset(solid: Manifold, distance: float, detail: Detail) -> Manifold | None:
    """None if it cannot be trusted, or would be slow. Shrinking grows the space outside."""
    reach, tolerance, way = abs(distance), detail.tolerance, 1 if distance > 0 else -1
    vertices, faces = Triangles.of(solid.as_original().simplify(_CLEAN * tolerance))
    if not len(faces):
        return None
    nearest = Nearest(vertices[faces])

    def errors(points: Floats) -> Floats:
        found = np.linalg.norm(nearest.find(points)[1] - points, axis=1)
        inside = np.array(solid.winding_number(points), bool)
        return np.asarray(np.where(inside == (distance < 0), found, -found) - reach)

    creases = Creases(Triangles(vertices, faces[:, ::way]), reach, tolerance)
    if (creases.is_sharp & (creases.angles < _GENTLE)).sum() / 2 > _MAX_GENTLE + len(faces) / 200:
        return None
    sheet = sheet_of(creases, reach, detail)
    if is_whole(sheet, reach):
        mesh = Triangles(sheet.at(reach).vertices, sheet.faces[:, ::way])
        kept = _true_shells(mesh, np.full(len(mesh.faces), TOP), errors, tolerance)
        if kept is not None and kept.all():
            whole = mesh.manifold()
            if _is_clear(whole, sheet, distance, tolerance):
                return whole
    for layer in layers(sheet, reach):
        joined = layer.to_mesh64()
        mesh = Triangles(np.array(joined.vert_properties), np.array(joined.tri_verts, np.int64))
        sizes = (np.diff(joined.run_index) // 3).astype(np.int64)
        ids = np.repeat(np.array(joined.run_original_id, np.int64), sizes)
        if (kept := _true_shells(mesh, ids, errors, tolerance)) is not None:
            return _tidied(Triangles(mesh.vertices, mesh.faces[kept, ::way]).manifold(), tolerance)
    return None


def _tidied(solid: Manifold, tolerance: float) -> Manifold:
    """Without the vertices that seams leave, and the films where pieces only graze each other."""
    if (solid := solid.simplify(_SEAM * tolerance)).is_empty():
        return solid
    whole = Measures(mesh := Triangles.of(solid))
    kept = (np.abs(whole.shell_volumes) > _CLEAN * tolerance * whole.shell_areas)[whole.shells]
    return solid if kept.all() else Triangles(mesh.vertices, mesh.faces[kept]).manifold()


def _is_clear(whole: Manifold, sheet: Sheet, distance: float, tolerance: float) -> bool:
    """Whether a closed sheet stays clear of itself, as it does not where a wall is too thin.

    The sheet is moved a little further. No vertex of that may be behind the first, and no edge may
    cross it that is long enough for a curve to bulge through by the tolerance.
    """
    points, faces = sheet.at(abs(distance) + tolerance)
    if (np.array(whole.winding_number(points)) != (distance < 0)).any():
        return False
    ends = np.stack([faces.ravel(), np.roll(faces, -1, axis=1).ravel()], axis=1)
    lines = points[ends[ends[:, 0] < ends[:, 1]]]
    is_long = ((lines[:, 1] - lines[:, 0]) ** 2).sum(axis=1) > 16 * tolerance * abs(distance)
    return not any(whole.ray_cast(start, end) for start, end in lines[is_long].tolist())


def _true_shells(mesh: Triangles, ids: Indices, errors: Errors, tolerance: float) -> Mask | None:
    """The triangles of the closed surfaces that are the offset's. The others lie short of it.

    A crack in the layer joins a surface of each kind into one, and then the result is None.
    """
    shells = components(len(mesh.vertices), mesh.faces[:, :2].ravel(), mesh.faces[:, 1:].ravel())
    shells, areas = shells[mesh.faces[:, 0]], np.linalg.norm(mesh.area_vectors(), axis=1)
    speck, is_back = _SPECK * tolerance**2, ids == BACK
    fronts = np.flatnonzero(~is_back & (np.bincount(shells, areas)[shells] > speck))
    if not len(fronts):
        return None
    tried = np.concatenate([_samples(fronts[each], areas) for each in groups(shells[fronts])])
    found = errors(mesh.vertices[mesh.faces[tried]].mean(axis=1))
    is_true = np.zeros(len(mesh.vertices), bool)
    is_true[shells[tried[found > -tolerance]]] = True
    kept = is_true[shells]
    if (np.abs(found[kept[tried]]) > tolerance).any() or areas @ (
        kept & is_back
    ) > areas @ kept / 20:
        return None
    # Where a fold runs out to the surface, it may leave a groove too small for samples to find.
    doubts = np.unique(mesh.faces[kept & (is_back | (ids == FOLD))])
    points = mesh.vertices[doubts[:: len(doubts) // _MAX_DOUBTS + 1]]
    return kept if not len(points) or np.abs(errors(points)).max() <= _GROOVE * tolerance else None


def _samples(triangles: Indices, areas: Floats) -> Indices:
    """Some of these triangles, evenly by number and again by area."""
    count = min(_SAMPLES, len(triangles) // 8 + 1)
    shares, totals = (np.arange(count) + 0.5) / count, areas[triangles].cumsum()
    places = np.searchsorted(totals, shares * totals[-1]), (shares * len(totals)).astype(np.int64)
    return np.asarray(triangles[np.concatenate(places)])
