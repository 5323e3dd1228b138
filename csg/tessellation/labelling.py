"""Labellers for the meshes that nodes make. Each is a few of these, put together."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cache

import numpy as np

from csg.geometry import surfaces
from csg.geometry.surfaces import OTHER, Surface
from csg.geometry.topology import Edges, components, groups
from csg.geometry.triangles import Floats, Indices, Triangles, unit
from csg.tessellation.faces import Face, FaceMap, Labelled, Labeller, area_vectors
from csg.tessellation.results import Tessellation

SIDE = Face.named("side")
SHARP_DEGREES = 20  # where surfaces are not known, faces that turn by less count as one

_BOX_NAMES = ("left", "right"), ("front", "back"), ("bottom", "top")
_LEVEL = math.cos(math.radians(0.5))
_IN_PLANE = 1e-6  # of a mesh's size
_MAX_PLANES = 2000  # that are looked for in one mesh. The smallest facets are left as `other`


def constant(face: Face) -> Labeller:
    return lambda corners: (np.zeros(len(corners), np.int64), [face])


def single(surface: Surface = OTHER, name: str = "side") -> Labeller:
    """All of it is one face of the node's own."""
    return constant(Face.named(name, surface))


def parted(split: Callable[[Floats], Indices], labeller_of: Callable[[int], Labeller]) -> Labeller:
    """`split` numbers the triangles by part, and each part has a labeller of its own."""

    def label(corners: Floats) -> Labelled:
        parts, faces = split(corners), list[Face]()
        index = np.zeros(len(corners), np.int64)
        for own in groups(parts):
            numbers, found = labeller_of(int(parts[own[0]]))(corners[own])
            index[own] = numbers + len(faces)
            faces += found
        return index, faces

    return label


def capped(walls: Labeller, caps: Mapping[str, Surface], slack: float) -> Labeller:
    """The triangles in some planes, whose axes point outwards, are caps. The rest are walls."""
    labellers = [walls, *(single(plane, name) for name, plane in caps.items())]

    def split(corners: Floats) -> Indices:
        normals, middles = unit(area_vectors(corners)), corners.mean(axis=1)
        reaches = [np.full(len(corners), 1e300)]
        for plane in caps.values():
            heights = np.abs(plane.heights(corners)).max(axis=1)
            level = (heights < 1e-6 * slack) | (heights < slack) & (normals @ plane.axis > _LEVEL)
            # Both ends of half a turn are in one plane, so the nearer one counts.
            reaches.append(np.where(level, np.linalg.norm(middles - plane.origin, axis=1), np.inf))
        return np.asarray(np.argmin(reaches, axis=0))

    return parted(split, labellers.__getitem__)


def upright(walls: Labeller, low: float, high: float, slack: float) -> Labeller:
    """Walls between a bottom and a top at these heights."""

    def label(corners: Floats) -> Labelled:
        bottom, top = (surfaces.plane((0, 0, way), (0, 0, z)) for way, z in ((-1, low), (1, high)))
        return capped(walls, {"bottom": bottom, "top": top}, slack)(corners)

    return label


def block(core: Sequence[float], radius: float, names: bool = True) -> Labeller:
    """A box or a rectangle with these half sizes, grown by `radius`.

    Without `names`, as for a capsule, every face is a `side`.
    """

    def label(corners: Floats) -> Labelled:
        is_flat, half = corners.shape[1] == 2, np.array([*core, math.inf][:3])
        middles = corners.mean(axis=1)
        beyond = np.abs(middles) - half
        is_past = beyond >= (0 if radius else beyond.max(axis=1, keepdims=True))
        is_past &= (is_past.cumsum(axis=1) == 1) | bool(radius)
        # Where the core has no width, the curves on both sides of it are one.
        signs = np.where((middles < 0) & (half > 0), -1, 1) * is_past
        codes, index = np.unique((signs + 1) @ [9, 3, 1], return_inverse=True)
        faces = []
        for code in codes.tolist():
            way = np.array(np.unravel_index(code, (3, 3, 3))) - 1
            origin, axis = way * np.where(way, half, 0), int(np.abs(way).argmax())
            if np.count_nonzero(way) == 1:
                name = _BOX_NAMES[axis][int(way[axis] > 0)]
                plane = surfaces.plane(way, origin + radius * way)
                faces.append(Face.named([name, "side"] if is_flat else name, plane))
            else:
                along = (way == 0).astype(float)
                curve = (surfaces.cylinder(radius, origin, along) if along.any() else None) or (
                    surfaces.sphere(radius, origin)
                )
                faces.append(Face.named("round" if names and not is_flat else "side", curve))
        return index, faces

    return label


def faceted(face: Face = SIDE, least_width: float = 0.0) -> Labeller:
    """Each plane that has a triangle over `least_width` wide is a face. The rest make one more."""

    def label(corners: Floats) -> Labelled:
        vectors = area_vectors(corners)
        longest = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).max(axis=1)
        widths = 2 * np.linalg.norm(vectors, axis=1) / np.maximum(longest, 1e-300)
        slack = _IN_PLANE * np.ptp(corners, axis=(0, 1)).max()
        index, faces = np.zeros(len(corners), np.int64), [face._replace(surface=OTHER)]
        left = np.argsort(-widths)
        while len(left) and widths[left[0]] > least_width and len(faces) <= _MAX_PLANES:
            plane = surfaces.plane(vectors[left[0]], corners[left[0], 0])
            within = np.abs(plane.heights(corners[left])).max(axis=1) <= slack
            within[0] = True
            index[left[within]], left = len(faces), left[~within]
            faces.append(face._replace(surface=plane))
        return index, faces

    return label


def whole(face: Face = SIDE) -> Labeller:
    """One face, which is a plane if it turns out to be flat."""
    return lambda corners: constant(face._replace(surface=_plane_through(corners)))(corners)


def _plane_through(corners: Floats) -> Surface:
    normal = area_vectors(corners).sum(axis=0)
    plane = surfaces.plane(normal, corners.mean(axis=(0, 1)))
    slack = _IN_PLANE * np.ptp(corners, axis=(0, 1)).max()
    return plane if normal.any() and np.abs(plane.heights(corners)).max() <= slack else OTHER


def by_angles(mesh: Triangles) -> Labeller:
    """For a mesh with no history: a face goes as far as the sharp edges."""

    @cache
    def found() -> FaceMap:
        corners, normals = mesh.vertices[mesh.faces], unit(mesh.area_vectors())
        left, right = (half_edges // 3 for half_edges in Edges(mesh).pairs())
        cosines = (normals[left] * normals[right]).sum(axis=1)
        smooth = cosines > math.cos(math.radians(SHARP_DEGREES))
        roots = components(len(corners), left[smooth], right[smooth])
        index, faces = parted(lambda _: roots, lambda _: whole())(corners)
        return FaceMap(corners, index, faces)

    return lambda corners: (found().index[found().nearest(corners)[0]], found().faces)


def inherited(
    source: Tessellation,
    slack: float,
    back: Callable[[Floats], Floats] = lambda corners: corners,
    lift: Callable[[Surface], Surface] = lambda surface: surface,
    surfaceless: Callable[[Face], Labeller] = whole,
) -> Labeller:
    """Each triangle takes the nearest face of the shape that it was made from.

    `back` takes points to where they were on that shape, and `lift` gives what each of its surfaces
    has become. Triangles that are not within `slack` of that make a face of their own.
    `surfaceless` labels those of a face that has no known surface left.
    """

    def label(corners: Floats) -> Labelled:
        known, before = source.faces, back(corners)
        if not len(known.index):
            return surfaceless(SIDE)(corners)
        normals = unit(area_vectors(corners))
        if source.is_flat and corners.shape[1] == 3:
            normals, before = unit(area_vectors(before) * (1, 1, 0)), before * (1, 1, 0)
        nearest = known.index[known.nearest(before, normals)[0]]
        lifted = {number: lift(known.faces[number].surface) for number in set(nearest.tolist())}
        parts = 2 * nearest
        for own in groups(nearest):
            heights = lifted[int(nearest[own[0]])].heights(corners[own])
            parts[own] += np.abs(heights).max(axis=1) > slack

        def labeller_of(part: int) -> Labeller:
            face = known.faces[part // 2]._replace(surface=lifted[part // 2])
            if face.surface is OTHER:
                return surfaceless(face)
            return constant(face._replace(surface=OTHER) if part % 2 else face)

        return parted(lambda _: parts, labeller_of)(corners)

    return label


def unknown(surface: Surface) -> Surface:
    """A `lift` for a shape that deforms every surface."""
    return OTHER


def surviving(source: Tessellation, slack: float, rest: Labeller, distance: float = 0) -> Labeller:
    """What lies on a face of `source`, once that has moved out by `distance`, keeps that face."""

    def label(corners: Floats) -> Labelled:
        known, normals = source.faces, unit(area_vectors(corners))
        if not len(known.index):
            return rest(corners)
        nearest, ways = known.nearest(corners, normals)
        index, faces = known.index[nearest], list(known.faces)
        cosines = (known.normals[nearest] * normals).sum(axis=1)
        kept = (np.abs(np.linalg.norm(ways, axis=1) - abs(distance)) < slack) & (cosines > 0.99)
        for own in groups(index):
            number, surface = index[own[0]], faces[index[own[0]]].surface
            if surface is not OTHER:
                facing = surface.normals(known.corners[nearest[own]].mean(axis=1))
                way = np.sign((facing * known.normals[nearest[own]]).sum())
                surface = surface.offset(way * distance)
                kept[own] = np.abs(surface.heights(corners[own])).max(axis=1) < slack
                kept[own] &= cosines[own] > (_LEVEL if surface.kind == "plane" else 0.99)
                faces[number] = faces[number]._replace(surface=surface)
        if not kept.all():
            numbers, found = rest(corners[~kept])
            index[~kept] = len(faces) + numbers
            faces += found
        return index, faces

    return label
