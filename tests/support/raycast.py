"""An exact ray caster for sharp booleans of primitives, sharing no code with the engine.

Each primitive's surface is a few polynomials along a ray. Their real roots, over the whole tree,
cut the ray into spans that are wholly inside or wholly outside; the first inside span is the hit.
"""

import numpy as np

from support.reference import inside, placement, prism_normals, triple, visible


def camera_rays(position, target, size, fov=None, ortho=None, up=(0, 0, 1)):
    """Origins and unit directions [height, width, 3] through pixel centres, top row first."""
    width, height = size
    position = np.asarray(position, float)
    forward = _unit(np.asarray(target, float) - position)
    right = _unit(np.cross(forward, up))
    x, y = np.meshgrid(np.arange(width) + 0.5 - width / 2, height / 2 - np.arange(height) - 0.5)
    across = (x[..., None] * right + y[..., None] * np.cross(right, forward)) / height
    if ortho:
        return position + across * ortho, np.broadcast_to(forward, across.shape)
    directions = _unit(forward + across * 2 * np.tan(np.radians(fov) / 2))
    return np.broadcast_to(position, across.shape), directions


def cast(node, origins, directions):
    """The distance along each ray to the solid, or inf."""
    shape = origins.shape[:-1]
    origins, directions = origins.reshape(-1, 3), directions.reshape(-1, 3)
    with np.errstate(all="ignore"):
        cuts = np.column_stack([np.zeros(len(origins)), *_cuts(node, origins, directions)])
        cuts = np.sort(np.where(cuts >= 0, cuts, np.inf), axis=1)
        depth = np.full(len(origins), np.inf)
        for near, far in zip(cuts.T, [*cuts.T[1:], np.inf], strict=True):
            far = np.where(np.isfinite(far), far, 2 * near + 1)
            # A span of no length is where two faces coincide, as at a flush cut.
            rays = np.flatnonzero(np.isinf(depth) & (far - near > 1e-9 * near))
            middles = origins[rays] + directions[rays] * ((near + far)[rays, None] / 2)
            hits = rays[inside(node, middles)]
            depth[hits] = near[hits]
    return depth.reshape(shape)


def _cuts(node, o, d):
    linear, shift = placement(node)
    inverse = np.linalg.inv(linear)
    o, d = (o - shift) @ inverse.T, d @ inverse.T
    if node.type in ("union", "intersection", "difference", "group"):
        return [cut for child in visible(node) for cut in _cuts(child, o, d)]

    def plane(normal, offset):
        return (offset - o @ normal) / (d @ normal)

    def slab(axis, size):
        return [plane(np.eye(3)[axis], side * size / 2) for side in (-1, 1)]

    def ball(radii, z=0.0):
        p, v = (o - [0, 0, z]) / radii, d / radii
        return _quadratic(_dot(v, v), _dot(p, v), _dot(p, p) - 1)

    def funnel(radius, slope):
        r, dr = radius + slope * o[:, 2], slope * d[:, 2]
        p, v = o[:, :2], d[:, :2]
        return _quadratic(_dot(v, v) - dr * dr, _dot(p, v) - r * dr, _dot(p, p) - r * r)

    match node.type:
        case "sphere":
            return ball(node.radius)
        case "ellipsoid":
            return ball(triple(node.radii))
        case "box":
            return [cut for axis in range(3) for cut in slab(axis, triple(node.size)[axis])]
        case "plane":
            return [plane(_unit(np.array(node.normal, float)), node.offset)]
        case "capsule":
            ends = [cut for side in (-1, 1) for cut in ball(node.radius, side * node.height / 2)]
            return ends + funnel(node.radius, 0)
        case "cylinder" | "cone":
            top = getattr(node, "top_radius", node.radius)
            radius, slope = (node.radius + top) / 2, (top - node.radius) / (node.height or 1)
            caps = slab(2, node.height) if node.height else []
            if not node.sides:
                return caps + funnel(radius, slope)
            flat = np.cos(np.pi / node.sides)
            normals = prism_normals(node.sides)
            return caps + [plane(np.array([*n, -slope * flat]), radius * flat) for n in normals]
        case "torus":
            return _torus(o / node.radius, d / node.radius, node.tube / node.radius)
    raise NotImplementedError(node.type)


def _quadratic(a, half_b, c):
    q = -half_b - np.copysign(np.sqrt(half_b**2 - a * c), half_b)
    return [q / a, c / q]


def _torus(o, d, tube):
    """Eigenvalues of the quartic's companion matrix. Complex ones only add harmless cuts."""
    speed = np.linalg.norm(d, axis=1)
    v = d / speed[:, None]
    nearest = -_dot(o, v)
    p = o + v * nearest[:, None]
    k = _dot(p, p) + 1 - tube**2
    companion = np.zeros((len(o), 4, 4))
    companion[:, 1:, :3] = np.eye(3)
    companion[:, 0, 1] = 4 * _dot(v[:, :2], v[:, :2]) - 2 * k
    companion[:, 0, 2] = 8 * _dot(p[:, :2], v[:, :2])
    companion[:, 0, 3] = 4 * _dot(p[:, :2], p[:, :2]) - k * k
    return list((np.linalg.eigvals(companion).real.T + nearest) / speed)


def _dot(a, b):
    return (a * b).sum(axis=-1)


def _unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)
