"""Trees of oriented boxes over a mesh's triangles or an outline's edges, for `ops.Facets`.

Everything is made of records of 16 floats. The tree is complete and in heap order, so that the
kernel walks it with no stack. Its boxes are turned to fit: those of a smooth surface are thin, so
even a distant point need look into only a few of them.

An outline's sign comes from the normal at the nearest edge or corner. A mesh may fold or pass
through itself, so its sign comes from counting crossings along a ray.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sdf.tape.program import FAR, Floats

RECORD = 16
MAX_LEAF_EDGES, MAX_LEAF_TRIANGLES = 12, 6
# The ray goes up Z, leaning so that it runs along no face that a modeller would draw. A point's
# *plan* is its place as seen along the ray: x and y, plus these times z.
LEAN = 0.0137, 0.0089

# A node or a triangle takes two records, and starts with a 3x4 matrix into a frame of its own.
FRAME = 0
# A node has its box's half sizes, the x that parts its children, its box in plan, and its top.
HALF, SPLIT, PLAN_LOW, PLAN_HIGH, TOP = 12, 15, 16, 18, 20
# There is no node 0. In its place are the square of the margin by which a search looks past the
# nearest facet, and a bound on the rounding error of a distance.
MARGIN_SQUARED, ROUNDING = 0, 1
# A triangle stands on its longest edge, which is on the x axis, and has its apex on the y axis.
# That axis cuts it into two halves, each with a base, a hypotenuse and the angle between them.
LEFT, RIGHT = 12, 16
BASE, HYPOTENUSE, COSINE, SINE = range(4)
CORNERS, WEIGHT = 20, 26  # its corners in plan, and 0 if it is a copy that only fills a leaf
# For casting, their place is taken by its normal at the origin, that normal's rates along x and y,
# and its height.
NORMALS, HEIGHT = 20, 29
# An edge takes one record. It has two lines, which measure along it and out from it, and for each
# end the tangent of the angle from its own normal to the corner's.
ALONG, OUT, LENGTH, START_TURN, END_TURN = 0, 4, 8, 9, 10


@dataclass(frozen=True, eq=False)
class FacetTree:
    """Records, and the numbers that the kernel needs to walk them."""

    records: NDArray[np.float32]
    depth: int
    leaf_size: int
    solid: bool


def outline_tree(rings: list[Floats]) -> FacetTree:
    """The tree of closed rings in the plane, each with the inside on its left."""
    rings = [ring[(ring != np.roll(ring, 1, axis=0)).any(axis=1)] for ring in rings]
    starts = np.concatenate(rings)
    following = np.concatenate(
        [np.roll(each, -1) for each in np.split(np.arange(len(starts)), _ends(rings))]
    )
    ends = starts[following]
    along, lengths = _unit(ends - starts), np.linalg.norm(ends - starts, axis=1)
    out = along[:, ::-1] * [1, -1]
    bisectors = out + out[following]
    edges = np.zeros((len(starts), RECORD), np.float32)
    for line, axis in (ALONG, along), (OUT, out):
        edges[:, [line, line + 1, line + 3]] = np.c_[axis, -_dot(axis, starts)]
    edges[:, LENGTH] = lengths
    edges[:, END_TURN] = _dot(bisectors, along) / np.maximum(_dot(bisectors, bisectors) / 2, 1e-20)
    edges[following, START_TURN] = -edges[:, END_TURN]
    corners = np.stack([starts, ends], axis=1)
    return _tree(edges, corners, min(lengths.mean(), 0.01 * np.ptp(starts, axis=0).max()), False)


def mesh_tree(vertices: Floats, faces: NDArray[np.integer]) -> FacetTree:
    """The tree of a closed mesh whose triangles turn counter-clockwise seen from outside."""
    corners = vertices[faces]
    triangles, real = triangle_records(corners)
    corners = corners[real]
    triangles[:, CORNERS:WEIGHT] = _plan(vertices)[faces[real]].reshape(-1, 6)
    margin = min(0.5 * triangles[:, HEIGHT].mean(), 0.002 * np.ptp(vertices, axis=0).max())
    return _tree(triangles, corners, margin, True)


def triangle_records(
    corners: Floats, normals: Floats | None = None
) -> tuple[NDArray[np.float32], NDArray[np.intp]]:
    """The records of the triangles that have some area, and which those are."""
    sides = np.roll(corners, -1, axis=1) - corners
    areas = np.cross(sides[:, 0], sides[:, 1])
    real = np.flatnonzero(areas.any(axis=1))
    longest_first = (_dot(sides, sides)[real].argmax(axis=1)[:, None] + np.arange(3)) % 3
    corners = corners[real[:, None], longest_first]
    left, right, apex = corners.transpose(1, 0, 2)
    x, z = _unit(right - left), _unit(areas[real])
    y = np.cross(z, x)
    height = _dot(apex - left, y)
    triangles = np.zeros((len(real), 2 * RECORD), np.float32)
    for row, (axis, origin) in enumerate([(x, apex), (y, left), (z, left)]):
        triangles[:, 4 * row : 4 * row + 4] = np.c_[axis, -_dot(axis, origin)]
    for half, base in (LEFT, _dot(apex - left, x)), (RIGHT, _dot(right - apex, x)):
        angle = np.arctan2(height, base)
        triangles[:, half : half + 4] = np.c_[
            base, np.hypot(base, height), np.cos(angle), np.sin(angle)
        ]
    triangles[:, HEIGHT] = height
    if normals is not None:
        first, second, third = normals[real[:, None], longest_first].transpose(1, 0, 2)
        along = (second - first) / _dot(right - left, x)[:, None]
        foot = first + along * _dot(apex - left, x)[:, None]
        triangles[:, NORMALS:HEIGHT] = np.c_[
            foot, along, (third - foot) / (height[:, None] + 1e-12)
        ]
    return triangles, real


def _ends(rings: list[Floats]) -> NDArray[np.intp]:
    return np.cumsum([len(ring) for ring in rings[:-1]], dtype=np.intp)


def _dot(a: Floats, b: Floats) -> Floats:
    products: Floats = np.einsum("...i,...i", a, b)
    return products


def _unit(vectors: Floats) -> Floats:
    return vectors / np.maximum(np.sqrt(_dot(vectors, vectors)), 1e-300)[..., None]


def _plan(points: Floats) -> Floats:
    plan: Floats = points[..., :2] + points[..., 2:] * LEAN
    return plan


def _tree(facets: NDArray[np.float32], corners: Floats, margin: float, solid: bool) -> FacetTree:
    """Halve the facets level by level, across the box of each node. Copies fill up the leaves."""
    max_leaf_size = MAX_LEAF_TRIANGLES if solid else MAX_LEAF_EDGES
    depth = max(0, int(np.ceil(np.log2(len(facets) / max_leaf_size))))
    leaf_size = -(-len(facets) // 2**depth)
    order = np.arange(leaf_size << depth) * len(facets) // (leaf_size << depth)
    rounding = 2e-6 * np.abs(corners).max()
    nodes = np.zeros((2 << depth, 2 * RECORD), np.float32)
    # A tree of one leaf has nothing to search for, so its margin takes in every facet.
    nodes[0, [MARGIN_SQUARED, ROUNDING]] = (margin if depth else FAR / 2) ** 2, 2 * rounding
    for level in range(depth + 1):
        groups, own = order.reshape(1 << level, -1), nodes[1 << level : 2 << level]
        own[:, :HALF], half_sizes, keys = _fit_boxes(corners.take(groups, axis=0))
        own[:, HALF : HALF + corners.shape[2]] = half_sizes + rounding
        if level < depth:
            middle = groups.shape[1] // 2
            ranks = np.argpartition(keys, middle, axis=1)
            order = np.take_along_axis(groups, ranks, axis=1).ravel()
            own[:, SPLIT] = keys[np.arange(len(keys)), ranks[:, middle]]
    facets = facets[order]
    if solid:
        facets[np.unique(order, return_index=True)[1], WEIGHT] = 1
        leaves = corners[order].reshape(1 << depth, -1, 3)
        plans = facets[:, CORNERS:WEIGHT].reshape(1 << depth, -1, 2)
        low, high = plans.min(axis=1), np.c_[plans.max(axis=1), leaves[..., 2].max(axis=1)]
        for level in range(depth, -1, -1):
            nodes[1 << level : 2 << level, PLAN_LOW : TOP + 1] = np.c_[low, high]
            low, high = np.minimum(low[:-1:2], low[1::2]), np.maximum(high[:-1:2], high[1::2])
    records = np.concatenate([nodes.reshape(-1, RECORD), facets.reshape(-1, RECORD)])
    return FacetTree(records, depth, leaf_size, solid)


def _fit_boxes(corners: Floats) -> tuple[Floats, Floats, Floats]:
    """A box on the principal axes of each group of facets, from [group, facet, corner, axis].

    Returns the boxes' frames, their half sizes, and the x of each facet's middle in its frame.
    The x axis is the one on which those middles are spread the widest.
    """
    groups, count, each, dimensions = corners.shape
    points = corners.reshape(groups, -1, dimensions)
    means = np.full((1, count * each), 1 / (count * each)) @ points
    points = points - means
    axes = np.linalg.eigh(points.transpose(0, 2, 1) @ points)[1].transpose(0, 2, 1)
    local = axes @ points.transpose(0, 2, 1)
    low, high = local.min(axis=2), local.max(axis=2)
    centres = (low + high) / 2
    middles = (local.reshape(-1, each) @ np.full(each, 1 / each)).reshape(groups, -1, count)
    group, widest = np.arange(groups), _dot(middles, middles).argmax(axis=1)
    turned = group[:, None], (widest[:, None] + np.arange(dimensions)) % dimensions
    frames = np.zeros((groups, 3, 4))
    frames[:, :dimensions, :dimensions] = axes[turned]
    frames[:, :dimensions, 3] = -(centres + _dot(axes, means))[turned]
    keys = middles[group, widest] - centres[group, widest, None]
    return frames.reshape(groups, -1), (high - centres)[turned], keys
