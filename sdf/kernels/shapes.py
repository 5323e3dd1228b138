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
    item,
    let,
    maximum,
    minimum,
    no_unroll,
    polar_angle,
    select,
    sine,
    sqrt,
)
from sdf.kernels.operands import Cases, Operands
from sdf.tape import Column, Trait, ops

ELLIPSOID_ROUNDS = 7
DISTANCES = Cases(Trait.SHAPE)


class Query:
    """Who asks for a distance, of which opcode, in which lanes, and what error it may have."""

    _data_oriented = True

    def __init__(self, worker: Any, op: Expr, live: Expr, tolerance: Expr) -> None:
        self.worker, self.op, self.live, self.tolerance = worker, op, live, tolerance


def corner(a: Expr, b: Expr) -> Expr:
    """The distance to a right-angled corner, from those to its two sides."""
    a, b = let(a), let(b)
    return let(hypot(maximum(a, 0.0), maximum(b, 0.0)) + minimum(maximum(a, b), 0.0))


def from_mid_side(p: Vec, sides: Expr) -> Expr:
    """The angle in turns from the middle of the nearest side of a polygon with a corner on +X."""
    return let((fract(polar_angle(p.x, p.y) * sides) - 0.5) * (1.0 / sides))


def reciprocal(x: Expr) -> Expr:
    return 1.0 / x


@DISTANCES.of(ops.RoundedBox)
def box(shape: Operands, p: Vec, _: Query) -> Expr:
    q = p.map(absolute) - shape.half
    return q.map(maximum, broadcast(0)).length() + minimum(q.max_component(), 0.0) - shape.rounding


@DISTANCES.of(ops.Sphere)
def sphere(shape: Operands, p: Vec, _: Query) -> Expr:
    return p.length() - shape.radius


def cone(shape: Operands, out: Expr, z: Expr) -> Expr:
    """`out` is the distance from the axis."""
    bottom, top = broadcast(shape.bottom_radius), broadcast(shape.top_radius)
    half = broadcast(shape.half_height)
    beyond_cap = maximum(out - select(z < 0.0, bottom, top), 0.0)
    above_cap = let(absolute(z) - half)
    run, rise = let(top - bottom), let(half + half)
    x, y = let(out - bottom), let(z + half)
    along = clamp((x * run + y * rise) / (run * run + rise * rise), 0.0, 1.0)
    distance = let(minimum(hypot(beyond_cap, above_cap), hypot(x - run * along, y - rise * along)))
    return select((x * rise < y * run) & (above_cap < 0.0), 0.0 - distance, distance)


@DISTANCES.of(ops.Turned)
@func
def turned_shape(shape: Any, p: Any, query: Any) -> Expr:
    """A prism or a cone, round or with flat sides."""
    prism, is_cone = Operands(ops.Prism, shape.row), query.op == ops.Cone.code
    out = hypot(p.x, p.y)
    sides = shape.sides
    if sides > 0:
        turns = from_mid_side(p, sides)
        sideways = absolute(out * sine(turns))
        out *= cosine(turns)
        if not is_cone:
            past_corner = maximum(sideways - prism.half_side, 0.0)
            to_corner = hypot(out - prism.radius, past_corner)
            out = select(past_corner > 0.0, prism.radius + to_corner, out)
    distance = out
    if is_cone:
        distance = cone(Operands(ops.Cone, shape.row), out, p.z)
    else:
        distance = corner(out - prism.radius, absolute(p.z) - prism.half_height) - prism.rounding
    return distance


@DISTANCES.of(ops.Plane)
def plane(shape: Operands, p: Vec, _: Query) -> Expr:
    return p.z


@DISTANCES.of(ops.Torus)
def torus(shape: Operands, p: Vec, _: Query) -> Expr:
    return hypot(hypot(p.x, p.y) - shape.radius, p.z) - shape.tube_radius


@DISTANCES.of(ops.Facets)
def facets(shape: Operands, p: Vec, query: Query) -> Expr:
    tolerance = query.tolerance * (1.0 / absolute(shape.row[Column.SCALE]))
    return facet_distance(query.worker, shape, p, query.live, tolerance)


@DISTANCES.of(ops.Ellipsoid)
@func
def ellipsoid(shape: Any, point: Any, query: Any) -> Expr:
    """Newton's method finds the nearest point's normal; the tangent plane gives the distance.

    The equation is Eberly's ("Distance from a Point to an Ellipse, an Ellipsoid, or a
    Hyperellipsoid"), solved in the nearly linear form that trust-region methods use. The search
    starts from the root for a point on the surface, which is where most points are asked for.
    """
    radii = shape.radii
    p = Vec(maximum(absolute(point.x), radii.x * 1e-5), absolute(point.y), absolute(point.z))
    p.z *= shape.is_solid
    pull, excess = p * radii, radii * radii - radii.x * radii.x
    lowest = (pull - excess).max_component()
    root = maximum(lowest, radii.x * radii.x)
    for _ in range(no_unroll(ELLIPSOID_ROUNDS, item(radii.x, 0))):
        inverse = (excess + root).map(reciprocal)
        on_sphere = pull * inverse
        square = on_sphere.dot(on_sphere)
        root += (sqrt(square) - 1.0) * (square / (on_sphere * on_sphere).dot(inverse))
        root = maximum(root, lowest)
        if not any_lane(query.live & (absolute(square - 1.0) > 0.001)):
            break
    normal = p * (excess + root).map(reciprocal)
    return (p.dot(normal) - (normal * radii).length()) / sqrt(normal.dot(normal) + 1e-30)


def beyond_ellipsoid(shape: Operands, p: Vec) -> Expr:
    """The distance to an ellipsoid's box, which is far quicker to find. It is 0 within."""
    q = Vec(p.x, p.y, p.z * shape.is_solid).map(absolute) - shape.radii
    return q.map(maximum, broadcast(0)).length()


@DISTANCES.of(ops.Gyroid)
def gyroid(shape: Operands, p: Vec, _: Query) -> Expr:
    level = p.map(sine).dot(Vec(p.y, p.z, p.x).map(cosine))
    return (absolute(level) - shape.level) * (1 / (math.tau * math.sqrt(3)))


def shape_distance(row: Record, p: Vec, query: Query) -> Expr:
    """The distance from a point, which is in the row's own frame, in the units outside that."""
    distance = broadcast(0)
    DISTANCES.run(query.op, row, p, query, into=distance)
    return let(distance * row.lanes(Column.SCALE))
