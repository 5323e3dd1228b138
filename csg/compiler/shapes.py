"""The primitive SDFs. Each is the exact distance unless it says otherwise."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from csg.base.transforms import Rows
from csg.compiler.booleans import trimmed, union
from csg.compiler.bounds import Bounds
from csg.compiler.flatten import flatten
from csg.compiler.sdfs import (
    EMPTY,
    ENDLESS,
    NONE,
    SIMILARITY_TOLERANCE,
    Placed,
    Sdf,
    Shape,
    Triple,
    rows_of,
    shift,
)
from sdf.tape import FacetTree, Floats, Joint, mesh_tree, ops, outline_tree

INF = math.inf
MANY_POLYGONS = 6
_BOX_CORNERS = np.array([(x, y, z) for x in (-1, 1) for y in (-1, 1) for z in (-1, 1)])
_BOX_SIDES = np.array(
    [(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)]
)
_BOX_FACES = np.concatenate([_BOX_SIDES[:, :3], _BOX_SIDES[:, [0, 2, 3]]])


def _unscaled(matrix: Rows) -> tuple[Rows, list[float], bool, bool]:
    """Split the scale from a matrix.

    Returns the matrix with unit columns, the columns' lengths, whether X is perpendicular to Y, and
    whether Z is perpendicular to both.
    """
    array = np.array(matrix)
    lengths = np.linalg.norm(array[:, :3], axis=0)
    array[:, :3] /= lengths
    cosines = abs(array[:, :3].T @ array[:, :3]) < SIMILARITY_TOLERANCE / 4
    return rows_of(array), lengths.tolist(), cosines[0, 1], cosines[0, 2] and cosines[1, 2]


def _scaled_on_axis(matrix: Rows) -> tuple[Rows, float, float] | None:
    """The rigid part and the scales across and along Z, of a matrix that keeps circles round."""
    rigid, (x, y, z), square, upright = _unscaled(matrix)
    return (rigid, x, z) if square and upright and abs(x - y) < SIMILARITY_TOLERANCE * x else None


def _through(matrix: Rows, points: Floats) -> Floats:
    array = np.array(matrix)[: points.shape[1]]
    moved: Floats = points @ array[:, : points.shape[1]].T + array[:, 3]
    return moved


def flat_matrix(matrix: Rows) -> Rows:
    """A matrix's effect on the XY plane, with Z scaled to match."""
    (a, b, _, x), (c, d, _, y), _ = matrix
    return (a, b, 0.0, x), (c, d, 0.0, y), (0.0, 0.0, math.sqrt(abs(a * d - b * c)), 0.0)


def box(size: Sequence[float], round: float = 0.0) -> Sdf:
    half = (size[0] / 2 - round, size[1] / 2 - round, size[2] / 2 - round)
    refit = None if round else partial(_refit_box, size)
    shape = ops.RoundedBox(half, round) if round else ops.Box(half)
    return Shape(shape, half, (round, round, round), refit=refit)


def _refit_box(size: Sequence[float], matrix: Rows) -> Sdf:
    rigid, lengths, square, upright = _unscaled(matrix)
    if square and upright:
        return box(np.multiply(size, lengths).tolist()).placed(rigid)
    return _refit_triangles(_BOX_CORNERS * np.array(size) / 2, _BOX_FACES, matrix)


def capsule(radius: float, height: float) -> Sdf:
    if height == 0:
        return sphere(radius)
    half = (0, 0, height / 2)
    return Shape(ops.RoundedBox(half, radius), half, (radius, radius, radius))


def sphere(radius: float) -> Sdf:
    radii = (radius, radius, radius)
    return Shape(ops.Sphere(radius), NONE, radii, refit=partial(_refit_ellipsoid, radii))


def ball_of(sdf: Sdf, flat: bool) -> tuple[Floats, float] | None:
    """The centre and radius of an SDF that is one ball or, if it is flat, one disc."""
    if not isinstance(sdf, Shape):
        return None
    shape = sdf.instruction
    is_ball = isinstance(shape, ops.Sphere | ops.RoundedBox) and not any(
        sdf.half[: 2 if flat else 3]
    )
    is_disc = flat and isinstance(shape, ops.Prism) and not shape.sides
    if not (is_ball or is_disc):
        return None
    matrix = np.array(sdf.matrix)
    return matrix[:, 3], sdf.radii[0] * float(np.linalg.norm(matrix[:, 0]))


def meridian(radius: float, sides: int) -> Floats:
    """The profile of OpenSCAD's sphere, whose end rings are half a step from the poles."""
    count = (sides + 1) // 2
    polar = (np.arange(2 * count) + 0.5) * math.pi / count
    return np.column_stack([radius * np.sin(polar), -radius * np.cos(polar)])


def ellipsoid(radii: Sequence[float]) -> Sdf:
    return _refit_ellipsoid(radii, shift())


def _refit_ellipsoid(radii: Sequence[float], matrix: Rows) -> Sdf:
    array = np.array(matrix)
    axes, lengths, _ = np.linalg.svd(array[:, :3] * radii)
    largest, middle, smallest = lengths.tolist()
    shape = sphere(largest)
    if smallest < largest * (1 - 1e-9):
        own = (smallest, middle, largest)
        # The kernel's copy is of unit size, so that its squares neither overflow nor vanish.
        small = (smallest / largest, middle / largest, 1.0)
        refit = partial(_refit_ellipsoid, small)
        shape = Shape(ops.Ellipsoid(small, is_solid=True), NONE, small, refit=refit)
        shape = shape.placed(shift(scale=(own[2],) * 3))
    return shape.placed(rows_of(np.c_[axes[:, ::-1], array[:, 3]]))


def cylinder(
    radius: float, height: float | None, round: float = 0.0, sides: int | None = None
) -> Sdf:
    """A cylinder, or with `sides` a prism, whose `radius` is measured to its corners."""
    half = ENDLESS if height is None else height / 2
    width, side = radius, 0.0
    if sides:
        width = radius * math.cos(math.pi / sides)
        round = min(round, width)
        side = (width - round) * math.tan(math.pi / sides)
    kind = ops.Prism if sides or round else ops.Cylinder
    shape = kind(sides or 0, half - round, radius=width - round, half_side=side, rounding=round)
    refit = None if round else partial(_refit_cylinder, radius, height, sides)
    return Shape(shape, (0, 0, half), (radius, radius, 0), refit=refit)


def _refit_cylinder(
    radius: float, height: float | None, sides: int | None, matrix: Rows
) -> Sdf | None:
    if even := _scaled_on_axis(matrix):
        rigid, across, along = even
        return cylinder(radius * across, height and height * along, sides=sides).placed(rigid)
    return _refit_prism(circle(radius, sides), height, matrix)


def cone(bottom: float, top: float, height: float, sides: int | None = None) -> Sdf:
    """A cone, or with `sides` a pyramid, whose SDF is a bound that is exact on the faces."""
    if bottom == top:
        return cylinder(top, height, sides=sides)
    inward, widest = math.cos(math.pi / sides) if sides else 1.0, max(bottom, top)

    def refit(matrix: Rows) -> Sdf | None:
        if not (even := _scaled_on_axis(matrix)):
            return None
        rigid, across, along = even
        return cone(bottom * across, top * across, height * along, sides).placed(rigid)

    shape = ops.Cone(sides or 0, height / 2, bottom * inward, top * inward)
    half, radii = (0, 0, height / 2), (widest, widest, 0)
    exact = {"exact_outside": not sides, "exact_inside": not sides}
    return Shape(shape, half, radii, refit=refit, min_gradient=inward, **exact)


def torus(radius: float, tube: float) -> Sdf:
    half, radii = (0, 0, tube), (radius + tube, radius + tube, 0)
    return Shape(ops.Torus(radius, tube), half, radii, exact_inside=tube <= radius)


def frame_along(normal: ArrayLike, origin: ArrayLike = NONE) -> Rows:
    """A rigid frame whose Z is `normal`, and whose Y is as near to up as it can be."""
    z = np.array(normal, float) / np.linalg.norm(normal)
    x = np.cross((0, 0, 1), z) if math.hypot(z[0], z[1]) > 1e-9 else np.cross((0, 1, 0), z)
    x /= np.linalg.norm(x)
    return rows_of(np.c_[x, np.cross(z, x), z, np.array(origin)])


def half_space(normal: ArrayLike, point: ArrayLike = NONE) -> Sdf:
    """Everything behind the plane through `point` that `normal` points out of."""

    def refit(matrix: Rows) -> Sdf:
        array = np.array(matrix)
        return half_space(np.linalg.inv(array[:, :3])[2], array[:, 3])

    plane = Shape(ops.Plane(), (ENDLESS,) * 3)
    return Placed(
        plane, frame_along(normal, point), None, Bounds((-INF,) * 3, (INF, INF, 0)), refit
    )


def gyroid(period: float, thickness: float) -> Sdf:
    """A gyroid sheet, whose SDF is a bound on the distance.

    The wall is within about a tenth of `thickness` while that is small.
    """
    # Across the sheet the gyroid function rises like 1.5 sin, at a mean slope of 1.53.
    level = 1.5 * math.sin(min(1.53 / 1.5 * math.pi * thickness / period, math.pi / 2))
    sheet = Shape(
        ops.Gyroid(level), (ENDLESS,) * 3, typical_gradient=1.53 / math.sqrt(3), min_gradient=0.8
    )
    sheet.exact_outside = sheet.exact_inside = False
    return sheet.placed(shift(scale=(period,) * 3))


def _facets(tree: FacetTree, half: Triple, middle: Floats, **more: Any) -> Sdf:
    shape = ops.Facets(tree.depth, tree.leaf_size, tree.solid)
    return Shape(shape, half, tree=tree, **more).placed(shift(*middle.tolist()))


def triangles(vertices: ArrayLike, faces: ArrayLike) -> Sdf:
    """The solid within a closed mesh whose triangles face outwards.

    The mesh may pass through itself, so the SDF is not known to be exact inside.
    """
    points, corners = np.asarray(vertices, float), np.asarray(faces)
    if not len(corners):
        return EMPTY
    low, high = points.min(axis=0), points.max(axis=0)
    points = points - (low + high) / 2
    refit = partial(_refit_triangles, points, corners)
    x, y, z = ((high - low) / 2).tolist()
    tree = mesh_tree(points, corners)
    return _facets(tree, (x, y, z), (low + high) / 2, refit=refit, exact_inside=False)


def _refit_triangles(points: Floats, faces: Floats, matrix: Rows) -> Sdf:
    mirrored = np.linalg.det(np.array(matrix)[:, :3]) < 0
    return triangles(_through(matrix, points), faces[:, ::-1] if mirrored else faces)


def outline(rings: Sequence[ArrayLike]) -> Sdf:
    """The flat shape within rings that each have the inside on their left."""
    if not len(rings):
        return EMPTY
    loops = [np.asarray(ring, float) for ring in rings]
    low, high = np.concatenate(loops).min(axis=0), np.concatenate(loops).max(axis=0)
    loops = [loop - (low + high) / 2 for loop in loops]
    x, y = ((high - low) / 2).tolist()
    more = {"refit": partial(_refit_outline, loops), "rings": lambda: loops}
    return _facets(outline_tree(loops), (x, y, ENDLESS), (low + high) / 2, **more)


def moved_rings(rings: Sequence[Floats], matrix: Rows) -> list[Floats]:
    turn = 1 if np.linalg.det(np.array(matrix)[:2, :2]) > 0 else -1
    return [_through(matrix, ring)[::turn] for ring in rings]


def _refit_outline(rings: Sequence[Floats], matrix: Rows) -> Sdf:
    return outline(moved_rings(rings, matrix))


def rings_of(sdf: Sdf) -> list[Floats] | None:
    """A flat SDF's outline, if it is one polygon."""
    if isinstance(sdf, Shape) and sdf.rings:
        return moved_rings(sdf.rings(), sdf.matrix)
    return None


def flat_union(flats: Sequence[Sdf]) -> Sdf:
    """A union of flat SDFs, with its unpainted polygons as one outline if there are many.

    Under a strong twist little can be pruned, and one outline costs about what one polygon does.
    """
    outlines = [None if flat.paint else rings_of(flat) for flat in flats]
    if sum(map(bool, outlines)) < MANY_POLYGONS:
        return union(flats)
    from manifold3d import CrossSection

    whole = CrossSection([ring.copy() for rings in outlines for ring in rings or ()])
    others = [flat for flat, rings in zip(flats, outlines, strict=True) if not rings]
    return union([outline(whole.to_polygons()), *others])


def rectangle(size: Sequence[float], round: float = 0.0) -> Sdf:
    half = (size[0] / 2 - round, size[1] / 2 - round, ENDLESS)
    if round:
        return Shape(ops.RoundedBox(half, round), half, (round, round, 0))
    ring = [np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) * half[:2]]

    def refit(matrix: Rows) -> Sdf:
        rigid, (x, y, _), square, _ = _unscaled(matrix)
        if square:
            return rectangle((size[0] * x, size[1] * y)).placed(rigid)
        return _refit_outline(ring, matrix)

    return Shape(ops.Box(half), half, refit=refit, rings=lambda: ring)


def circle(radius: float, sides: int | None = None) -> Sdf:
    def ring() -> list[Floats]:
        angles = np.arange(sides or 0) * math.tau / (sides or 1)
        return [radius * np.c_[np.cos(angles), np.sin(angles)]]

    if sides:
        more = {"refit": lambda matrix: _refit_outline(ring(), matrix), "rings": ring}
        return cylinder(radius, None, sides=sides).changed(**more)
    return cylinder(radius, None).changed(refit=partial(_refit_ellipse, (radius, radius)))


def _refit_ellipse(radii: Sequence[float], matrix: Rows) -> Sdf:
    array = np.array(matrix)
    axes, (largest, smallest), _ = np.linalg.svd(array[:2, :2] * radii)
    array[:2, :2] = axes[:, ::-1] * largest
    small = (smallest / largest, 1.0)
    refit = partial(_refit_ellipse, small)
    shape = Shape(
        ops.Ellipsoid((*small, 1), is_solid=False), (0, 0, ENDLESS), (*small, 0), refit=refit
    )
    return shape.placed(flat_matrix(rows_of(array)))


def slab(height: float) -> Sdf:
    half = (ENDLESS, ENDLESS, height / 2)
    return Shape(ops.Box(half), (ENDLESS,) * 3)


def prism(profile: Sdf, height: float | None) -> Sdf:
    """A flat SDF drawn out along Z."""
    (x0, y0, _), (x1, y1, _), _ = flatten(profile).box
    half = INF if height is None else height / 2
    solid = profile if height is None else trimmed(profile, slab(height), joint=Joint.CORNER)
    limit = Bounds((x0, y0, -half), (x1, y1, half))
    return Placed(solid, limit=limit, refit=partial(_refit_prism, profile, height))


def _refit_prism(profile: Sdf, height: float | None, matrix: Rows) -> Sdf | None:
    if not _unscaled(matrix)[3]:
        return None
    array = np.array(matrix)
    rigid, scales = np.linalg.qr(array[:, :3])
    flat = profile.placed(flat_matrix(rows_of(np.c_[scales, np.zeros(3)])))
    return prism(flat, height and height * abs(scales[2, 2])).placed(
        rows_of(np.c_[rigid, array[:, 3]])
    )
