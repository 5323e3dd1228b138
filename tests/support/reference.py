"""What a resolved tree means, in plain float64 NumPy that shares no code with the engine.

Copies are evaluated one by one and nothing is pruned, so keep the trees small.
"""

from functools import reduce
from itertools import product

import numpy as np


class Undefined(Exception):
    """The format leaves this value to the engine."""


def visible(node):
    return [child for child in node.children if not child.hidden]


def triple(value):
    return np.broadcast_to(np.asarray(value, float), 3)


def turn(axis, degrees):
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    a, b = (axis + 1) % 3, (axis + 2) % 3
    matrix = np.eye(3)
    matrix[[a, a, b, b], [a, b, a, b]] = cos, -sin, sin, cos
    return matrix


def placement(node):
    """The linear part and the shift of the map from a node's space to its parent's."""
    if node.matrix:
        return np.array(node.matrix)[:3, :3], np.array(node.matrix)[:3, 3]
    x, y, z = node.get("rotate")
    linear = turn(2, z) @ turn(1, y) @ turn(0, x) * triple(node.get("scale"))
    return linear, triple(node.get("translate"))


def prism_normals(sides):
    angles = (np.arange(sides) + 0.5) * 2 * np.pi / sides
    return np.column_stack([np.cos(angles), np.sin(angles)])


def distance(node, points):
    """Exact for a primitive; minima and maxima of those, sharp or blended, for a boolean."""
    linear, shift = placement(node)
    axes = 2 if node.flat else 3
    stretches = np.linalg.svd(linear[:axes, :axes], compute_uv=False)
    if np.ptp(stretches) > 1e-9 * stretches[0]:
        raise Undefined("distance under an uneven scale")
    return stretches[0] * _distance(node, (points - shift) @ np.linalg.inv(linear).T)


def _is_exact_below(node, outside):
    """Whether `distance` is the true one for the union of a node's children, on one side."""
    children = visible(node)
    return (outside or len(children) == 1) and all(
        not child.children
        or (
            child.type in ("union", "extrude")
            and not getattr(child, "blend", 0)
            and _is_exact_below(child, outside)
        )
        for child in children
    )


def _distance(node, p):
    x, y, z = p.T
    rho = np.hypot(x, y)
    sides = getattr(node, "sides", None)

    def children(at):
        return np.min([distance(child, at) for child in visible(node)], axis=0)

    match node.type:
        case "sphere" if not sides:
            return np.linalg.norm(p, axis=1) - node.radius
        case "box":
            return _corner(np.abs(p) - triple(node.size) / 2, node.round)
        case "rectangle":
            return _corner(np.abs(p[:, :2]) - np.array(node.size) / 2, node.round)
        case "circle" | "cylinder" if not (sides and getattr(node, "round", 0)):
            wall = _ring(_regular(node.radius, sides), x, y) if sides else rho - node.radius
            if getattr(node, "height", None) is None:
                return wall
            return _corner(np.column_stack([wall, np.abs(z) - node.height / 2]), node.round)
        case "cone" if not sides:
            low, high, h = node.radius, node.top_radius, node.height / 2
            return _ring(np.array([[-low, -h], [low, -h], [high, h], [-high, h]]), rho, z)
        case "torus" if node.tube <= node.radius:
            return np.hypot(rho - node.radius, z) - node.tube
        case "capsule":
            return np.hypot(rho, np.maximum(np.abs(z) - node.height / 2, 0)) - node.radius
        case "plane":
            return p @ node.normal / np.linalg.norm(node.normal) - node.offset
        case "polygon" if not node.round and all(type(p) is tuple for p in node.points):
            holes = [-_ring(np.array(hole), x, y) for hole in node.holes]
            return np.max([_ring(np.array(node.points), x, y), *holes], axis=0)
        case "union" | "intersection" | "difference":
            first, *rest = [distance(child, p) for child in visible(node)]
            if node.type == "union":
                return _blended(node, [first, *rest])
            return -_blended(
                node, [-first, *(d if node.type == "difference" else -d for d in rest)]
            )
        case "group":
            return children(p)
        case "offset" if _is_exact_below(node, outside=node.distance > 0):
            return children(p) - node.distance
        case "shell" if not node.open and _is_exact_below(node, outside=False):
            return np.maximum(children(p), -children(p) - node.thickness)
        case "mirror" | "repeat" | "radial":
            return np.min([children(at) for at in _copies(node, p)], axis=0)
        case "extrude" if not node.twist and tuple(node.taper) == (1, 1):
            return _corner(np.column_stack([children(p * [1, 1, 0]), np.abs(z) - node.height / 2]))
    raise Undefined(f"the distance of this {node.type}")


def inside(node, points):
    """Whether each of [n, 3] points is in the solid, or for a flat shape above or below it."""
    linear, shift = placement(node)
    p = (points - shift) @ np.linalg.inv(linear).T
    x, y, z = p.T
    sides = getattr(node, "sides", None)

    def children(*at):
        at = np.column_stack(np.broadcast_arrays(*at))
        return np.any([inside(child, at) for child in visible(node)], axis=0)

    match node.type:
        case "union" | "group" if not getattr(node, "blend", 0):
            return children(x, y, z)
        case "intersection" if not node.blend:
            return np.all([inside(child, p) for child in visible(node)], axis=0)
        case "difference" if not node.blend:
            first, *rest = [inside(child, p) for child in visible(node)]
            return first & ~np.any(rest, axis=0)
        case "ellipsoid":
            return np.linalg.norm(p / triple(node.radii), axis=1) < 1
        case "torus":
            return np.hypot(np.hypot(x, y) - node.radius, z) < node.tube
        case "sphere" if sides:
            rings = (sides + 1) // 2
            polar = (np.arange(2 * rings) + 0.5) * np.pi / rings
            profile = node.radius * np.column_stack([np.sin(polar), np.cos(polar)])
            return _ring(profile, _corner_radius(x, y, sides), z) < 0
        case "cone" if sides:
            radius = node.radius + (node.top_radius - node.radius) * (z / node.height + 0.5)
            return (_corner_radius(x, y, sides) < radius) & (np.abs(z) < node.height / 2)
        case "mesh" if node.points:
            return _winding_number(np.array(node.points), node.faces, p) > 0.5
        case "mirror" | "repeat" | "radial":
            return np.any([children(*at.T) for at in _copies(node, p)], axis=0)
        case "twist":
            return children(*_turned(x, y, -node.rate * z), z)
        case "bend":
            side, radius = np.sign(node.radius), abs(node.radius)
            along = radius * np.arctan2(x, radius - side * y)
            return children(along, side * (radius - np.hypot(x, radius - side * y)), z)
        case "extrude":
            # The section is twisted, then tapered, and the bottom is the shape as drawn.
            up = np.clip(z / node.height + 0.5, 0, 1 - 1e-12)
            u, v = (p[:, :2] / (1 + np.outer(up, np.subtract(node.taper, 1)))).T
            return children(*_turned(u, v, -node.twist * up), 0) & (np.abs(z) < node.height / 2)
        case "revolve":
            azimuth, radius = np.degrees(np.arctan2(y, x)) % 360, np.hypot(x, y)
            if sides:
                step = node.angle / np.ceil(sides * node.angle / 360 - 1e-9)
                off_middle = np.radians(azimuth % step - step / 2)
                radius = radius * np.cos(off_middle) / np.cos(np.radians(step / 2))
            return children(radius, z, 0) & (azimuth <= node.angle)
    return _distance(node, p) < 0


def _copies(node, p):
    """The points as each copy sees them."""
    if node.type == "mirror":
        normal = np.array(node.normal) / np.linalg.norm(node.normal)
        return [p, p - 2 * np.outer(p @ normal, normal)]
    if node.type == "radial":
        return [p @ turn(2, 360 * index / node.count) for index in range(node.count)]
    places = product(*(np.arange(count) - (count - 1) / 2 for count in node.count))
    return [p - triple(node.spacing) * place for place in places]


def _blended(node, fields):
    def smooth_minimum(a, b):
        overlap = np.maximum(node.blend - np.abs(a - b), 0)
        if node.joint == "chamfer" or not node.blend:
            return np.minimum(a, b) - overlap / 2
        return np.minimum(a, b) - overlap**2 / (4 * node.blend)

    return reduce(smooth_minimum, fields)


def _corner(gaps, radius=0.0):
    """The distance to where all the columns, measured at right angles, are negative."""
    gaps = gaps + radius
    return np.linalg.norm(np.maximum(gaps, 0), axis=1) + np.minimum(gaps.max(axis=1), 0) - radius


def _regular(radius, sides):
    angles = np.arange(sides) * 2 * np.pi / sides
    return radius * np.column_stack([np.cos(angles), np.sin(angles)])


def _corner_radius(x, y, sides):
    """The radius, to its corners, of the regular polygon through each point."""
    return (np.column_stack([x, y]) @ prism_normals(sides).T).max(axis=1) / np.cos(np.pi / sides)


def _turned(x, y, degrees):
    turned = (x + 1j * y) * np.exp(1j * np.radians(degrees))
    return turned.real, turned.imag


def _ring(corners, x, y):
    """The signed distance to a closed outline, by the even-odd rule."""
    nearest, odd = np.full(len(x), np.inf), np.zeros(len(x), bool)
    for (ax, ay), (bx, by) in zip(corners, np.roll(corners, -1, axis=0), strict=True):
        ex, ey, px, py = bx - ax, by - ay, x - ax, y - ay
        along = np.clip((px * ex + py * ey) / max(ex * ex + ey * ey, 1e-300), 0, 1)
        nearest = np.minimum(nearest, np.hypot(px - along * ex, py - along * ey))
        odd ^= ((ay > y) != (by > y)) & ((ex * py > ey * px) == (ey > 0))
    return np.where(odd, -nearest, nearest)


def _winding_number(vertices, faces, p):
    total = np.zeros(len(p))
    for face in faces:
        for corner in range(1, len(face) - 1):
            rays = vertices[[face[0], face[corner], face[corner + 1]]][:, None] - p
            a, b, c = rays / np.linalg.norm(rays, axis=2, keepdims=True)
            cosines = 1 + (a * b + b * c + c * a).sum(axis=1)
            total += np.arctan2((a * np.cross(b, c)).sum(axis=1), cosines)
    return np.abs(total) / (2 * np.pi)
