"""Fewer triangles for the same shape: every vertex that goes stays near the mesh that is left."""

import numpy as np

from sdf.meshing import cpu
from sdf.meshing.arrays import Floats, Ints, Mask, morton

KERNEL = "collapse.collapse"

_PART_SIZE = 1 << 14  # vertices that one thread works on
_SCRATCH = 160  # numbers that the kernel takes for each part


def simplify(
    vertices: Floats,
    faces: Ints,
    facing: Floats,
    allowance: Floats,
    on_edge: Mask,
    tolerance: float,
) -> tuple[Ints, Ints]:
    """New faces for some of the vertices [n, 3] of a closed mesh, and the face that each one was.

    `facing` is the surface's normal at each face. A vertex's `allowance`, which is at most the
    tolerance, is how far from it the new mesh may pass. One with no allowance stays. Round those
    `on_edge`, new triangles are checked for crossings.
    """
    order = _neighbours_together(vertices).astype(np.int32)
    number = np.empty(len(order), np.int32)
    number[order] = np.arange(len(order))
    faces = number[faces]
    rank = np.argsort(faces[:, 0]).astype(np.int32)
    faces, facing = faces.take(rank, axis=0), facing.take(rank, axis=0)
    points = vertices.take(order, axis=0)
    points -= vertices[0]
    points /= tolerance
    mesh = points, faces, facing, allowance[order] / tolerance
    delicate = on_edge[order].astype(np.int32)
    head, state, after, owner = np.empty((4, len(points)), np.int32)
    lists = head, np.empty(faces.size, np.int32), np.full(len(faces), -1, np.int32), after, owner
    for parts in sorted({-(-len(points) // _PART_SIZE), 1}, reverse=True):
        scratch = np.empty(parts * _SCRATCH, np.int32), np.empty(parts * _SCRATCH)
        cpu.launch(KERNEL, *mesh, *lists, delicate, state, *scratch)
    alive = np.flatnonzero(faces[:, 0] >= 0)
    return order[faces.take(alive, axis=0)], rank[alive]


def _neighbours_together(vertices: Floats) -> Ints:
    steps = np.array(vertices.T, order="C")
    steps -= steps.min(axis=1, keepdims=True)
    return np.argsort(morton((steps * (1023 / steps.max())).astype(np.int64)))
