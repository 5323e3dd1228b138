"""An extrusion whose walls lean in by one angle. Its corners stay sharp."""

from __future__ import annotations

import math

import numpy as np
from manifold3d import CrossSection, Manifold, OpType

from csg.geometry import surfaces
from csg.geometry.outlines import Ring, rings_of, signed_area
from csg.geometry.triangles import Floats, unit
from csg.tessellation import labelling, pieces
from csg.tessellation.detail import Detail
from csg.tessellation.extrusions import stacked
from csg.tessellation.faces import Labelled, area_vectors
from csg.tessellation.results import Tessellation, original

_CUSP = 1e-3  # the least that one plus the cosine of a corner's turn counts as


def drafted(profile: Tessellation, height: float, degrees: float, detail: Detail) -> Tessellation:
    """Centred on Z = 0, with the profile for its bottom. A negative angle leans out."""
    slope = math.tan(math.radians(degrees))
    detail.spend(8 * profile.shape.num_vert())
    islands = profile.shape.simplify().decompose()
    parts = [_island(island, height, slope * height, detail) for island in islands]
    solid = pieces.combined(parts or [Manifold()]).translate((0, 0, -height / 2))
    error = profile.error and profile.error + detail.sag  # A curve that widens has longer chords.

    def back(corners: Floats) -> Floats:
        outward = unit(area_vectors(corners) * (1, 1, 0))[:, None]
        return corners + outward * slope * (corners[..., 2:] + height / 2)

    def walls(corners: Floats) -> Labelled:
        known, leaning = profile.faces, {}
        for line, number in zip(*np.unique(known.index, return_index=True)[::-1], strict=True):
            if (side := known.faces[number].surface).kind == "cylinder":
                way = np.sign(side.normals(known.corners[line, 0]) @ known.normals[line])
                base = side.origin - (0, 0, height / 2)
                leaning[side] = surfaces.cone(side.radius, -way * slope, base)
        return labelling.inherited(
            profile, error + detail.sag, back, lambda side: leaning.get(side, surfaces.OTHER)
        )(corners)

    faces = labelling.upright(walls, -height / 2, height / 2, min(detail.sag, height) / 4)
    return original(solid, error, faces)


def _island(region: CrossSection, height: float, inset: float, detail: Detail) -> Manifold:
    rings = rings_of(region)
    tops = [ring + inset * _mitres(ring) for ring in rings]
    if _keeps_its_sides(rings, tops):
        layers = [np.pad(np.concatenate(each), [(0, 0), (0, 1)]) for each in (rings, tops)]
        layers[1][:, 2] = height
        return stacked(rings, np.array(layers), top=tops).manifold()
    # Some side shrinks to nothing or runs into another, so each wall is made by a wedge of its own.
    wedges = [wedge for ring in rings for wedge in _wedges(ring, height, inset, detail.sag / 10)]
    prism = region.extrude(height)
    if inset > 0:
        return pieces.combined([prism, *wedges], OpType.Subtract)
    whole = pieces.combined([prism, *wedges])
    return whole.trim_by_plane((0, 0, 1), 0).trim_by_plane((0, 0, -1), -height)


def _inward(ring: Ring) -> Floats:
    """The normal of the side that leaves each corner."""
    return unit((np.roll(ring, -1, axis=0) - ring)[:, ::-1] * (-1, 1))


def _mitres(ring: Ring) -> Floats:
    """How each corner moves when both its sides move in by one."""
    leaving = _inward(ring)
    arriving = np.roll(leaving, 1, axis=0)
    cosines = (arriving * leaving).sum(axis=1, keepdims=True)
    return np.asarray((arriving + leaving) / np.maximum(1 + cosines, _CUSP))


def _keeps_its_sides(rings: list[Ring], tops: list[Ring]) -> bool:
    for ring, top in zip(rings, tops, strict=True):
        before, after = (np.roll(each, -1, axis=0) - each for each in (ring, top))
        if ((before * after).sum(axis=1) < 1e-6 * (before**2).sum(axis=1)).any():
            return False
    area = sum(map(signed_area, tops))
    return area > 0 and bool(abs(CrossSection.even_odd(tops).area() - area) < 1e-9 * area)


def _wedges(ring: Ring, height: float, inset: float, overlap: float) -> list[Manifold]:
    """What lies between each upright wall and the leaning one, and a little behind the first."""
    normals, mitres = _inward(ring), _mitres(ring)
    arriving = np.roll(normals, 1, axis=0)
    opens = inset * (arriving[:, 0] * normals[:, 1] - arriving[:, 1] * normals[:, 0]) < 0
    starts = np.where(opens[:, None], mitres, normals)
    ends = np.roll(np.where(opens[:, None], mitres, arriving), -1, axis=0)
    extra = min(overlap / abs(inset), 0.1)
    section = np.array([(-extra, -extra), (1 + extra, 1 + extra), (-extra, 1 + extra)])
    corners, ways = np.stack([ring, np.roll(ring, -1, axis=0)], 1), np.stack([starts, ends], 1)
    flat = corners[:, :, None] + ways[:, :, None] * (inset * section[:, :1])
    up = np.broadcast_to(height * section[:, 1:], (*flat.shape[:3], 1))
    return list(map(Manifold.hull_points, np.concatenate([flat, up], axis=3).reshape(-1, 6, 3)))
