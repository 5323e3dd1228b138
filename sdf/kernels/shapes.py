"""Distances to the primitives, each in its own frame.

The box, cylinder and cone follow the formulas in Inigo Quilez's "Distance functions".
"""

import math
from typing import Any

from sdf.kernels.facets import facet_distance
from sdf.kernels.lanes import (
    Expr,
    Record,
    Vec,
    absolute,
    any_lane,
    broadcast,
    clamp,
    cosine,
    fract,
    func,
    hypot,
    let,
    maximum,
    minimum,
    no_unroll,
    polar_angle,
    select,
    sine,
    sqrt,
)
from sdf.tape import Column, Op, is_turned

ELLIPSOID_ROUNDS = 7


def corner(a: Expr, b: Expr) -> Expr:
    """The distance to a right-angled corner, from those to its two sides."""
    a, b = let(a), let(b)
    return let(hypot(maximum(a, 0.0), maximum(b, 0.0)) + minimum(maximum(a, b), 0.0))


def box(shape: Record, p: Vec) -> Expr:
    q = p.map(absolute) - shape.vec(0)
    return q.map(maximum, broadcast(0)).length() + minimum(q.max_component(), 0.0) - shape.lanes(3)


def cone(shape: Record, out: Expr, z: Expr) -> Expr:
    """`out` is the distance from the axis."""
    bottom, top, half = shape.lanes(0), shape.lanes(1), shape.lanes(2)
    beyond_cap = maximum(out - select(z < 0.0, bottom, top), 0.0)
    above_cap = let(absolute(z) - half)
    run, rise = let(top - bottom), let(half + half)
    x, y = let(out - bottom), let(z + half)
    along = clamp((x * run + y * rise) / (run * run + rise * rise), 0.0, 1.0)
    distance = let(minimum(hypot(beyond_cap, above_cap), hypot(x - run * along, y - rise * along)))
    return select((x * rise < y * run) & (above_cap < 0.0), 0.0 - distance, distance)


def gyroid(shape: Record, p: Vec) -> Expr:
    level = p.map(sine).dot(Vec(p.y, p.z, p.x).map(cosine))
    return (absolute(level) - shape.lanes(0)) * (1 / (math.tau * math.sqrt(3)))


@func
def ellipsoid(shape: Any, point: Any, live: Expr) -> Expr:
    """Newton's method finds the nearest point's normal; the tangent plane gives the distance.

    The equation is Eberly's ("Distance from a Point to an Ellipse, an Ellipsoid, or a
    Hyperellipsoid"), solved in the nearly linear form that trust-region methods use. The search
    starts from the root for a point on the surface, which is where most points are asked for.
    """
    radii = shape.vec(0)
    p = Vec(maximum(absolute(point.x), radii.x * 1e-5), absolute(point.y), absolute(point.z))
    p.z *= shape[3]
    pull, excess = p * radii, radii * radii - radii.x * radii.x
    lowest = (pull - excess).max_component()
    root = maximum(lowest, radii.x * radii.x)
    for _ in range(no_unroll(ELLIPSOID_ROUNDS, shape[0])):
        inverse = (excess + root).map(reciprocal)
        on_sphere = pull * inverse
        square = on_sphere.dot(on_sphere)
        root += (sqrt(square) - 1.0) * (square / (on_sphere * on_sphere).dot(inverse))
        root = maximum(root, lowest)
        if not any_lane(live & (absolute(square - 1.0) > 0.001)):
            break
    normal = (p * (excess + root).map(reciprocal)).unit()
    return p.dot(normal) - (normal * radii).length()


def beyond_ellipsoid(shape: Record, p: Vec) -> Expr:
    """The distance to an ellipsoid's box, which is far quicker to find. It is 0 within."""
    q = Vec(p.x, p.y, p.z * shape[3]).map(absolute) - shape.vec(0)
    return q.map(maximum, broadcast(0)).length()


def from_mid_side(p: Vec, sides: Expr) -> Expr:
    """The angle in turns from the middle of the nearest side of a polygon with a corner on +X."""
    return let((fract(polar_angle(p.x, p.y) * sides) - 0.5) * (1.0 / sides))


def reciprocal(x: Expr) -> Expr:
    return 1.0 / x


@func
def turned_shape(shape: Any, op: Expr, p: Any) -> Expr:
    """A cylinder, ring or cone, round or with flat sides. Radii are to the middle of a side."""
    out = hypot(p.x, p.y)
    sides = shape[4]
    if sides > 0:
        turns = from_mid_side(p, sides)
        sideways = absolute(out * sine(turns))
        out *= cosine(turns)
        if op == Op.CYLINDER:
            past_corner = maximum(sideways - shape[5], 0.0)
            out = select(past_corner > 0.0, shape[0] + hypot(out - shape[0], past_corner), out)
    distance = out
    if op == Op.CYLINDER:
        across = absolute(out - shape.lanes(1)) - shape.lanes(0)
        distance = corner(across, absolute(p.z) - shape.lanes(2)) - shape.lanes(3)
    else:
        distance = cone(shape, out, p.z)
    return distance


@func
def shape_distance(
    worker: Any, row: Any, op: Expr, point: Any, live: Expr, tolerance: Expr
) -> Expr:
    p = row.apply(Column.MATRIX, point)
    shape = row.at(Column.SHAPE)
    distance = p.z  # Op.PLANE
    if op == Op.BOX:
        distance = box(shape, p)
    elif is_turned(op):
        distance = turned_shape(shape, op, p)
    elif op == Op.FACETS:
        distance = facet_distance(
            worker, shape, p, live, tolerance * (1.0 / abs(row[Column.SCALE]))
        )
    elif op == Op.ELLIPSOID:
        distance = ellipsoid(shape, p, live)
    elif op == Op.GYROID:
        distance = gyroid(shape, p)
    return distance * row.lanes(Column.SCALE)
