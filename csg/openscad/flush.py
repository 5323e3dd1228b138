"""Faces that were flush before OpenSCAD printed them to six digits, made flush again.

A cutter 6.66667 long that starts at 3.33333 reaches the top of a block 10 high, but one that starts
at 33.3333 may stop 0.00003 short. That would leave a skin over the hole.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from csg.attributes.dimensions import slab_fields, slabs_of
from csg.base.transforms import IDENTITY, Rows, multiply
from csg.nodes import Node
from csg.nodes.roles import Role
from csg.openscad.placing import PRINTING_ERROR, round_digits, translated

# No face moves further than this many millimetres, or than this share of its shape's length.
MAX_MOVE, MAX_MOVE_SHARE = 2e-3, 1e-3


class _PlacedNode(NamedTuple):
    node: Node
    parent: int
    position: int  # among its parent's children
    matrix: Rows  # into the model's space
    travel: float  # the sum of the moves that lead to it, each of which was rounded


def made_flush(root: Node) -> Node:
    visits = _walk(root)
    moves = _moves(visits)
    changed: dict[int, dict[int, Node]] = defaultdict(dict)  # by parent and position
    for index in reversed(range(len(visits))):
        node, parent, position, *_ = visits[index]
        if index not in moves and index not in changed:
            continue
        if new := changed.get(index):
            node = node.replace(children=[new.get(k, old) for k, old in enumerate(node.children)])
        for axis, (low, high) in moves.get(index, {}).items():
            node = _stretched(node, axis, low, high)
        changed[parent][position] = node
    return changed[-1].get(0, root)


def _walk(root: Node) -> list[_PlacedNode]:
    """Every node, in the order written."""
    visits: list[_PlacedNode] = []
    ahead = [_PlacedNode(root, -1, 0, IDENTITY, 0.0)]
    while ahead:
        node, parent, position, outer, travel = ahead.pop()
        matrix = multiply(outer, node.local_matrix())
        travel += sum(abs(new[3] - old[3]) for new, old in zip(matrix, outer, strict=True))
        visits.append(_PlacedNode(node, parent, position, matrix, travel))
        inner = matrix
        if node.role_of(0) is Role.PROFILE and not slabs_of(node):  # The profile is stood up.
            inner = multiply(matrix, node.places(0)[0])
        for k in reversed(range(len(node.children))):
            ahead.append(_PlacedNode(node.children[k], len(visits) - 1, k, inner, travel))
    return visits


def _moves(visits: list[_PlacedNode]) -> dict[int, dict[int, list[float]]]:
    """By visit and axis, how far the lower and the upper face must move, in their own space."""
    slabs = [(k, *pair) for k, each in enumerate(visits) for pair in slabs_of(each.node).items()]
    if not slabs:
        return {}
    owners, axes, lengths = map(np.array, zip(*slabs, strict=True))
    matrices = np.array([visits[k].matrix for k in owners])
    # Across a slab, this is the gradient of its own coordinate.
    gradients = np.linalg.pinv(matrices[:, :, :3])[np.arange(len(slabs)), axes]
    slopes = np.maximum(np.linalg.norm(gradients, axis=1), 1e-100)
    slopes *= np.where(gradients @ [1, 0.577216, 0.301030] < 0, -1, 1)  # one of two opposites
    normals, spans = gradients / slopes[:, None], lengths / slopes
    heights = (normals * matrices[:, :, 3]).sum(axis=1)[:, None] + spans[:, None] * [-0.5, 0.5]
    errors = 2 * PRINTING_ERROR * (np.array([visits[k].travel for k in owners]) + abs(spans))
    reaches = np.minimum(errors, np.minimum(MAX_MOVE, MAX_MOVE_SHARE * abs(spans)))

    directions = np.unique(normals.round(6) + 0.0, axis=0, return_inverse=True)[1].ravel().repeat(2)
    heights, reaches = heights.ravel(), reaches.repeat(2)
    order = np.lexsort([heights, directions])
    apart = np.diff(heights[order]) > np.maximum(reaches[order][1:], reaches[order][:-1])
    starts = np.r_[True, apart | (np.diff(directions[order]) != 0)]
    # Of the faces that are nearly in one plane, the first one written stays.
    leaders = np.minimum.reduceat(order, np.flatnonzero(starts))[starts.cumsum() - 1]
    gaps = heights[leaders] - heights[order]
    wanted = (abs(gaps) > 1e-3 * reaches[order]) & (abs(gaps) <= reaches[order])

    moves: dict[int, dict[int, list[float]]] = defaultdict(dict)
    for face, gap in zip(order[wanted].tolist(), gaps[wanted].tolist(), strict=True):
        slab, end = divmod(face, 2)
        owner, axis, _ = slabs[slab]
        moves[owner].setdefault(axis, [0.0, 0.0])[end] = gap * float(slopes[slab])
    return moves


def _stretched(node: Node, axis: int, low: float, high: float) -> Node:
    size = slab_fields(node, {axis: round_digits(slabs_of(node)[axis] + high - low)})
    return translated(
        node.replace(**size), [row[axis] * (low + high) / 2 for row in node.local_matrix()]
    )
