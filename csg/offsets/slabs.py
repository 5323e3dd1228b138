"""Thin solids that lie just behind a sheet, none of which passes through itself.

The sides of each one flare a little, so that neighbours overlap and no crack is left between them.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from manifold3d import CrossSection, Manifold, Mesh64, OpType

from csg.geometry.topology import components, groups, loops
from csg.geometry.triangles import Floats, Indices, Triangles, unit
from csg.offsets.creases import Mask, dot, fans_of, following, summed, twins_of
from csg.offsets.sheet import Corner, Sheet

THICKNESS = 0.25  # of the distance
# Manifold's ids for the sheet's own triangles; for the sides and bottoms of slabs, which are no
# part of any offset; and for the hulls of folds and the aprons, which may be.
TOP = Manifold.reserve_ids(3)
BACK, FOLD = TOP + 1, TOP + 2
_FLARE = 2e-3  # radians
_MAX_PAIRS = 50_000  # of hulls
_SMALL_FOLD = 16  # triangles
_EARLY = 0.9  # of the way out
_FURTHER = 1.3  # times the distance
_APRON = 0.1  # of the distance
_SHRUNK = 1e-3  # of its area: a triangle that is left with less counts as folded
_UPRIGHT = 0.8  # the least cosine between a sound triangle's normal and those of its vertices
# The directions that slabs face. They are askew, so that a model's own symmetries cause no ties.
_FRAME = np.linalg.qr([[1, 0.043, -0.071], [-0.057, 1, 0.031], [0.083, -0.037, 1]])[0]
_AXES = np.concatenate([_FRAME, -_FRAME])


def layers(sheet: Sheet, distance: float) -> Iterator[Manifold]:
    """Solids whose surface should include the offset's, with the likeliest first.

    Where triangles have long since crossed over, the sheet is deep within the offset and nothing
    is needed. But a fold may run out to the surface, and so the second has the border of each.

    A fillet whose radius is just the distance shrinks to a line, in a crowd of folds. The last
    leaves that out, and gives the faces beside it *aprons*: they run on a little, and so cross.
    """
    folded, crossed = _folds(sheet, distance)
    nearly = _folds(sheet, _FURTHER * distance)[1]
    for gone, apron in (crossed, 0), (nearly, _APRON * distance):
        left_out, first, second = _sorted_folds(sheet, distance, folded, gone)
        if _is_crowded(sheet, first) or (apron and not (left_out & ~first).any()):
            continue
        aprons = np.zeros(len(sheet.feet))
        aprons[sheet.faces[left_out & ~first]] = apron
        parts = [_cap(corner, distance) for corner in sheet.corners]
        patches = _patches(sheet, sheet.at(distance), ~left_out)
        parts += [_slab(sheet, patch, distance, aprons) for patch in patches]
        yield (layer := Manifold.batch_boolean(parts + _hulls(sheet, first, distance), OpType.Add))
        if not apron and second.any() and not _is_crowded(sheet, first | second):
            yield Manifold.batch_boolean([layer, *_hulls(sheet, second, distance)], OpType.Add)


def _sorted_folds(
    sheet: Sheet, distance: float, folded: Mask, crossed: Mask
) -> tuple[Mask, Mask, Mask]:
    """The triangles that are in no slab, and those that have hulls in each of the two layers."""
    # A small triangle amid those that have crossed is one of them, whatever its own normals say.
    corners = sheet.feet[sheet.faces]
    is_small = np.abs(corners - corners[:, :1]).max(axis=(1, 2)) < THICKNESS * distance
    crossed = crossed | is_small & _touched(sheet, crossed).all(axis=1)
    # One folded triangle takes its whole segment of a strip with it, which then parts the strip.
    folded = (np.bincount(sheet.segments, folded | crossed) > 0)[sheet.segments]
    fold = _clusters(sheet, crossed)
    first = folded & (~crossed | (np.bincount(fold, crossed)[fold] < _SMALL_FOLD))
    return folded, first, crossed & _touched(sheet, ~crossed).any(axis=1) & ~first


def _touched(sheet: Sheet, chosen: Mask) -> Mask:
    """Which corners of each triangle are also corners of a chosen one."""
    return (np.bincount(sheet.faces[chosen].ravel(), minlength=len(sheet.feet)) > 0)[sheet.faces]


def _clusters(sheet: Sheet, chosen: Mask) -> Indices:
    """For each triangle, a number that those of the chosen ones which touch have in common."""
    links = sheet.faces[chosen]
    lowest = components(len(sheet.feet), links[:, :2].ravel(), links[:, 1:].ravel())
    return lowest[sheet.faces[:, 0]]


def _is_crowded(sheet: Sheet, chosen: Mask) -> bool:
    """Whether contouring is quicker than hulls of these. Each may cross all others in its fold."""
    firsts = np.unique(sheet.segments[chosen], return_index=True)[1]
    counts = np.bincount(_clusters(sheet, chosen)[chosen][firsts])
    return bool(counts @ counts > _MAX_PAIRS + len(sheet.faces))


def is_whole(sheet: Sheet, distance: float) -> bool:
    """Whether the sheet is closed and has no folds, so that it may be the offset as it is."""
    return bool((twins_of(sheet.faces) >= 0).all() and not _folds(sheet, distance)[0].any())


def _folds(sheet: Sheet, distance: float) -> tuple[Mask, Mask]:
    """The triangles that turn over on their way out, and those that do so well before its end.

    That happens in a curve that is tighter than the distance. On the way, a triangle's area is a
    quadratic. In a bowl it only touches zero, as the triangle turns over twice at once.
    """
    feet, normals = sheet.feet[sheet.faces], sheet.normals[sheet.faces]
    a, b = (feet[:, k] - feet[:, 0] for k in (1, 2))
    u, v = (distance * (normals[:, k] - normals[:, 0]) for k in (1, 2))
    terms = np.cross(a, b), np.cross(a, v) + np.cross(u, b), np.cross(u, v)
    up = unit(normals.sum(axis=1))
    first, slope, curve = (dot(term, up) for term in terms)

    def least(end: float) -> Floats:
        share = np.where(curve > 0, np.clip(-slope / np.maximum(2 * curve, 1e-300), 0.1, end), end)
        return np.asarray(first + share * (slope + share * curve))

    tilts = dot(unit(terms[0] + terms[1] + terms[2]), up)
    crossed = (least(_EARLY) < 0) | ((slope < 0) & (-slope < 2 * _EARLY * curve) & (-slope > first))
    folded = crossed | (least(1) <= _SHRUNK * first) | (tilts < _UPRIGHT)
    bends = dot(u, u) + dot(v, v) > (1e-9 * distance) ** 2  # a needle in a plane only moves
    return folded & bends, crossed & bends


def _patches(sheet: Sheet, top: Triangles, sound: Mask) -> Iterator[Indices]:
    """The sound triangles in connected patches, each with no overlap as seen along some axis."""
    chosen = np.flatnonzero(sound)
    facing = (sheet.normals[sheet.faces[chosen]].sum(axis=1) @ _AXES.T).argmax(axis=1)
    waiting = [(chosen[each], int(facing[each[0]])) for each in groups(facing)]
    while waiting:
        triangles, axis = waiting.pop()
        twins = twins_of(sheet.faces[triangles])
        inner = np.flatnonzero(twins >= 0)
        is_rim = (twins < 0).reshape(-1, 3)
        for each in groups(components(len(triangles), inner // 3, twins[inner] // 3)):
            patch = triangles[each]
            if len(patch) == 1 or _lies_flat(top.vertices, sheet.faces[patch], is_rim[each], axis):
                yield patch
            else:
                half = _half(sheet, top, patch)
                waiting += [(patch[half], axis), (patch[~half], axis)]


def _lies_flat(points: Floats, faces: Indices, is_rim: Mask, axis: int) -> bool:
    """Whether a patch's outline does not cross itself, as seen along an axis."""
    start, end = faces[is_rim], np.roll(faces, -1, axis=1)[is_rim]
    plane = _FRAME[[(axis + 1) % 3, (axis + 2) % 3]]
    plane = plane if np.cross(*plane) @ _AXES[axis] > 0 else plane[::-1]
    outline = loops(list(zip(start.tolist(), end.tolist(), strict=True)))
    origin = points[start[0]]
    covered = CrossSection([(points[ring] - origin) @ plane.T for ring in outline]).area()
    area = np.cross(points[start] - origin, points[end] - origin).sum(axis=0) @ _AXES[axis] / 2
    return bool(abs(covered - area) <= 1e-11 * area)


def _half(sheet: Sheet, top: Triangles, patch: Indices) -> Mask:
    """About half of a patch: some of its faces and strips or, if it is all one, one end of it."""
    parts = sheet.parts[patch]
    if len(kinds := sorted(set(parts.tolist()))) > 1:
        return np.asarray(parts < kinds[len(kinds) // 2])
    middles = top.vertices[top.faces[patch]].mean(axis=1) @ _FRAME.T
    ranks = middles[:, np.ptp(middles, axis=0).argmax()].argsort().argsort()
    return np.asarray(ranks < len(patch) // 2)


def _slab(sheet: Sheet, patch: Indices, distance: float, aprons: Floats) -> Manifold:
    runs_on = aprons[sheet.faces[patch]].any(axis=1)
    corners = sheet.faces[patch[np.argsort(runs_on, kind="stable")]]
    twins = twins_of(corners)
    fans = fans_of(twins, twins >= 0)
    used = np.empty(count := int(fans.max()) + 1, np.int64)
    used[fans] = corners.ravel()
    faces, normals = fans.reshape(-1, 3), sheet.normals[used]
    top = sheet.feet[used] + distance * normals
    rim = np.flatnonzero(twins < 0)
    a, b = fans[rim], fans[following(rim)]
    outward = unit(np.cross(top[b] - top[a], normals[a] + normals[b]))
    flare = summed(a, outward, count) + summed(b, outward, count)
    flare = unit(flare - normals * dot(flare, normals)[:, None])
    flare[np.bincount(used)[used] > 1] = 0  # where the outline touches itself
    top += aprons[used, None] * flare
    bottom = top + THICKNESS * distance * (_FLARE * flare - normals)
    # The slab on the other side of a wall splits it along the same diagonal.
    c, d, rises = a + count, b + count, (used[a] < used[b])[:, None]
    walls = np.where(rises, np.c_[b, a, d], np.c_[b, a, c])
    more = np.where(rises, np.c_[a, c, d], np.c_[b, c, d])
    faces = np.concatenate([faces, faces[:, ::-1] + count, walls, more])
    mesh = Mesh64(
        np.concatenate([top, bottom]),
        faces.astype(np.uint64, order="C"),
        run_index=np.array([0, 3 * (~runs_on).sum(), 3 * len(patch), faces.size], np.uint64),
        run_original_id=np.array([TOP, FOLD, BACK], np.uint32),
    )
    return Manifold(mesh)


def _hulls(sheet: Sheet, chosen: Mask, distance: float) -> list[Manifold]:
    """For each segment, all that its chosen triangles pass through on the last of their way."""
    found, faces = [], sheet.faces[chosen]
    for each in groups(sheet.segments[chosen]):
        used = sorted(set(faces[each].ravel().tolist()))
        feet, reach = sheet.feet[used], distance * sheet.normals[used]
        bottoms = feet + (1 - THICKNESS) * reach
        flared = (bottoms[:, None] + _FLARE * distance * _AXES).reshape(-1, 3)
        found.append(Manifold.hull_points(np.concatenate([feet + reach, flared])).as_original(FOLD))
    return found


def _cap(corner: Corner, distance: float) -> Manifold:
    behind = -THICKNESS * unit(corner.directions.mean(axis=0))
    return Manifold.hull_points(corner.point + distance * np.vstack([corner.directions, behind]))
