"""Bounding-box trees over a mesh's triangles or an outline's edges, for `Op.FACETS`.

Everything is a record of 16 floats. The tree is complete and in heap order, so that the kernel
walks it with no stack. An outline's sign comes from the normal at the nearest edge or corner. A
mesh may fold or pass through itself, so its sign comes from counting crossings along a ray.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sdf.tape.program import Floats

RECORD = 16
# The ray goes up Z, leaning so that it runs along no face that a modeller would draw. A point's
# *plan* is its place as seen along the ray: x and y, plus these times z.
LEAN = 0.0137, 0.0089
LOW, HIGH, SPLIT = 0, 3, 6  # a tree node: its box, and a plane between its children
PLAN_LOW, PLAN_HIGH = 10, 12  # and its box in plan
START, ALONG, INVERSE_SQUARE, START_NORMAL, END_NORMAL, EDGE_NORMAL = 0, 3, 6, 7, 10, 13  # an edge
FACE_PLANE, SIDE_PLANES = 0, 4  # a triangle, which its three edges follow
CORNERS = RECORD + START_NORMAL  # its corners in plan, where an outline's edge has normals


@dataclass(frozen=True, eq=False)
class FacetTree:
    """Records, and the numbers that the kernel needs to walk them."""

    records: NDArray[np.float32]
    depth: int
    leaf_size: int
    solid: bool


def outline_tree(rings: list[Floats]) -> FacetTree:
    """The tree of closed rings in the plane, each with the inside on its left."""
    edges = []
    for flat in rings:
        ring = np.c_[flat, np.zeros(len(flat))]
        ring = ring[(ring != np.roll(ring, 1, axis=0)).any(axis=1)]
        ends = np.roll(ring, -1, axis=0)
        normals = _unit(np.cross(ends - ring, [0, 0, 1]))
        corners = normals + np.roll(normals, 1, axis=0)
        edges.append(_edges(ring, ends, corners, np.roll(corners, -1, axis=0), normals))
    facets = np.concatenate(edges)
    starts = facets[:, START : START + 3]
    return _tree(facets, np.stack([starts, starts + facets[:, ALONG : ALONG + 3]], 1), 6, False)


def mesh_tree(vertices: Floats, faces: NDArray[np.integer]) -> FacetTree:
    """The tree of a closed mesh whose triangles turn counter-clockwise seen from outside."""
    corners = vertices[faces]
    ends = np.roll(corners, -1, axis=1)
    areas = np.cross(ends[:, 0] - corners[:, 0], ends[:, 1] - corners[:, 1])
    normals, along = _unit(areas), _unit(ends - corners)
    outward = np.cross(along, normals[:, None])
    planes = np.concatenate([normals[:, None], outward], axis=1)
    offsets = -(planes * corners[:, [0, 0, 1, 2]]).sum(axis=2, keepdims=True)
    records = np.zeros((len(faces), 4, RECORD))
    records[:, 0] = np.concatenate([planes, offsets], axis=2).reshape(-1, RECORD)
    records[:, 1:, :START_NORMAL] = _edges(corners, ends)
    facets = records.reshape(len(faces), -1)
    facets[:, CORNERS : CORNERS + 6] = _plan(corners).reshape(-1, 6)
    real = areas.any(axis=1)
    return _tree(facets[real], corners[real], 3, True)


def _unit(vectors: Floats) -> Floats:
    lengths: Floats = np.linalg.norm(vectors, axis=-1, keepdims=True)
    return vectors / np.maximum(lengths, 1e-300)


def _plan(points: Floats) -> Floats:
    plan: Floats = points[..., :2] + points[..., 2:] * LEAN
    return plan


def _edges(start: Floats, end: Floats, *normals: Floats) -> Floats:
    along = end - start
    inverse_square = 1 / np.maximum((along * along).sum(axis=-1, keepdims=True), 1e-30)
    return np.concatenate([start, along, inverse_square, *normals], axis=-1)


def _tree(facets: Floats, corners: Floats, max_leaf_size: int, solid: bool) -> FacetTree:
    """Halve the facets along their longest axis, level by level. Copies fill up the leaves."""
    depth = max(0, int(np.ceil(np.log2(len(facets) / max_leaf_size))))
    leaf_size = -(-len(facets) // 2**depth)
    order = np.arange(leaf_size << depth) * len(facets) // (leaf_size << depth)
    middles = corners.mean(axis=1)
    nodes = np.zeros((2 << depth, RECORD))
    for level in range(depth):
        groups, each = order.reshape(1 << level, -1), np.arange(1 << level)
        points = middles[groups]
        axes = np.ptp(points, axis=1).argmax(axis=1)
        keys = points[each, :, axes]
        half = groups.shape[1] // 2
        ranks = np.argpartition(keys, half, axis=1)
        order = np.take_along_axis(groups, ranks, axis=1).ravel()
        nodes[each + (1 << level), SPLIT + axes] = 1
        nodes[each + (1 << level), SPLIT + 3] = -keys[each, ranks[:, half]]
    leaves = corners[order].reshape(1 << depth, -1, 3)
    leaves = np.concatenate([leaves, _plan(leaves)], axis=2)
    low, high = leaves.min(axis=1), leaves.max(axis=1)
    for level in range(depth, -1, -1):
        nodes[1 << level : 2 << level, LOW:SPLIT] = np.c_[low[:, :3], high[:, :3]]
        nodes[1 << level : 2 << level, PLAN_LOW : PLAN_HIGH + 2] = np.c_[low[:, 3:], high[:, 3:]]
        if level:
            low, high = np.minimum(low[::2], low[1::2]), np.maximum(high[::2], high[1::2])
    facets = facets[order]
    if solid:  # a copy is shrunk to a point in plan, so that no crossing counts twice
        copies = np.delete(np.arange(len(order)), np.unique(order, return_index=True)[1])
        facets[copies, CORNERS : CORNERS + 6] = 0
    records = np.concatenate([nodes, facets.reshape(-1, RECORD)], dtype=np.float32)
    return FacetTree(records, depth, leaf_size, solid)
