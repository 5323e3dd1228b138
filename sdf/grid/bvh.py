"""A bounding volume hierarchy over triangles, for casting rays.

Nodes are split by the surface area heuristic, over a few bins on each axis (Wald, *On fast
construction of SAH-based bounding volume hierarchies*, 2007). All the nodes of a level are split at
once. A sliver that lies askew has a box far larger than itself, so it is first cut into several
*references*, each with a box of its own (Ernst and Greiner, *Early split clipping*, 2007).
"""

import numpy as np
from numpy.typing import NDArray

from sdf.runtime.layout import MAX_BVH_DEPTH, Branch
from sdf.tape import Floats

Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]
Singles = NDArray[np.float32]

_BINS, _FEW_BINS = 8, 4  # the second where nodes are small
_LEAF = 4  # references. A node with no more is not split
_LAST_LEAF = 8  # A node with more is always split.
_STEP_COST = 1.0  # of visiting a node, in tests of a triangle
_MORE_REFERENCES = 0.5  # for each triangle, and at least so many in all:
_LEAST_MORE = 4000


def hierarchy(corners: Floats, rounding: float) -> tuple[Singles, Singles]:
    """The records of the branches, and the list of triangles that the leaves point into.

    A branch holds the boxes of its two children, each of which is another branch, or is a leaf at
    -1 less its place in the list. There, a leaf's last triangle is -1 less its number. The list
    holds integers' bits.
    """
    owner, low, high = _references(corners)
    # With the high corner negated, both halves of a box grow by `minimum`.
    boxes: Singles = (np.concatenate([low.T, -high.T]) - rounding).astype(np.float32)
    if len(owner) == 1:
        owner, boxes = owner.repeat(2), boxes.repeat(2, axis=1)
    node, count = np.zeros(len(owner), np.int64), 1
    levels: list[Singles] = []
    lists, branches, listed = [], 0, 0
    while count:
        # Even halves finish any tree within the depth that the kernel's stack allows.
        is_deep = len(levels) > MAX_BVH_DEPTH - len(owner).bit_length() - 2
        axes, sides = _split(boxes, node, count, is_deep)
        child = 2 * node + sides
        sizes, bounds = np.bincount(child, minlength=2 * count), _enclosed(boxes, child, 2 * count)
        areas = np.bincount(child, _areas(boxes), 2 * count) / _areas(bounds)
        # Splitting is no use if the references fill the node's box anyway.
        is_leaf = (sizes <= _LEAF) | (sizes <= _LAST_LEAF) & (sizes < areas + 2 * _STEP_COST)
        done = is_leaf[child]
        pairs = np.unique(child[done] * len(corners) + owner[done])
        leaf, triangle = np.divmod(pairs, len(corners))
        lists.append(np.where(np.diff(leaf, append=-1) != 0, -1 - triangle, triangle))
        ranks, branches = np.cumsum(~is_leaf) - 1, branches + count
        starts = listed + np.searchsorted(leaf, np.arange(2 * count))
        records = np.zeros((count, Branch.SIZE), np.float32)
        lows, highs = bounds[:3].T, -bounds[3:].T
        records[:, : Branch.CHILDREN] = np.c_[highs + lows, highs - lows].reshape(count, 12) / 2
        links = np.where(is_leaf, -1 - starts, branches + ranks).reshape(count, 2)
        records.view(np.int32)[:, Branch.CHILDREN : Branch.AXIS + 1] = np.c_[links, axes]
        levels.append(records)
        owner, boxes, node = owner[~done], boxes[:, ~done], ranks[child[~done]]
        count, listed = int(ranks[-1]) + 1, listed + len(pairs)
    return np.concatenate(levels), np.concatenate(lists).astype(np.int32).view(np.float32)


def _references(corners: Floats) -> tuple[Ints, Floats, Floats]:
    """The triangle and the box of each reference. The boxes that waste most area are cut up."""
    low, high = corners.min(axis=1), corners.max(axis=1)
    sides = np.roll(corners, -1, axis=1) - corners
    own = np.abs(np.cross(sides[:, 0], sides[:, 1])).sum(axis=1)
    waste = np.sqrt(np.maximum(_areas(np.concatenate([low.T, -high.T])) - own, 0))
    budget = max(_MORE_REFERENCES * len(corners), _LEAST_MORE)
    counts = 1 + np.minimum(waste * budget / max(waste.sum(), 1e-30), 15).astype(np.int64)
    owner = np.repeat(np.arange(len(corners)), counts)
    low, high = low[owner], high[owner]
    cut = np.flatnonzero(counts[owner] > 1)
    which, place = owner[cut], cut - (counts.cumsum() - counts)[owner[cut]]
    # Each piece is the part of its triangle within a slab across the longest side of its box.
    axis = (high - low)[cut].argmax(axis=1)
    start, length = low[cut, axis], (high - low)[cut, axis] / counts[which]
    first, along = corners[which, :, axis], sides[which, :, axis]
    level = np.abs(along) < 1e-12 * length[:, None]
    ends = [((start + (place + k) * length)[:, None] - first) / (along + level) for k in (0, 1)]
    meets = (np.maximum(*ends) >= 0) & (np.minimum(*ends) <= 1) & ~level
    points = np.concatenate(
        [corners[which] + sides[which] * np.clip(end, 0, 1)[..., None] for end in ends], axis=1
    )
    meets = np.tile(meets, 2)[..., None]
    low[cut] = np.where(meets, points, np.inf).min(axis=1)
    high[cut] = np.where(meets, points, -np.inf).max(axis=1)
    return owner, low, high


def _split(boxes: Singles, node: Ints, count: int, is_deep: bool) -> tuple[Ints, Mask]:
    """The axis across which each node is split, and which references go to its second child."""
    many = _BINS if len(node) > 4 * _BINS * count else _FEW_BINS
    middles = boxes[:3] - boxes[3:]
    span = _enclosed(np.concatenate([middles, -middles]), node, count)
    scale = (many - 1e-3) / np.maximum(-span[3:] - span[:3], 1e-20)
    bins = ((middles - span[:3].take(node, axis=1)) * scale.take(node, axis=1)).astype(np.int64)
    costs = np.empty((3, many - 1, count), np.float32)
    for axis in range(3):
        slot = bins[axis] * count + node
        held = _enclosed(boxes, slot, many * count).reshape(6, many, count)
        sizes = np.bincount(slot, minlength=many * count).reshape(many, count).cumsum(axis=0)
        before, after = held[:, :-1].copy(), held[:, 1:]
        for k in range(1, many - 1):
            np.minimum(before[:, k], before[:, k - 1], out=before[:, k])
            np.minimum(after[:, -1 - k], after[:, -k], out=after[:, -1 - k])
        left, right = sizes[:-1], sizes[-1] - sizes[:-1]
        cost = _areas(before) * left + _areas(after) * right
        costs[axis] = np.where((left > 0) & (right > 0), cost, np.inf)
    flat = costs.reshape(-1, count)
    axis_of, last = np.divmod(flat.argmin(axis=0), many - 1)
    sides: Mask = bins[axis_of[node], np.arange(len(node))] > last[node]
    stuck = np.flatnonzero((np.isinf(flat.min(axis=0)) | is_deep)[node])
    sides[stuck[np.argsort(node[stuck], kind="stable")]] = np.arange(len(stuck)) % 2
    return axis_of, sides


def _enclosed(boxes: Singles, group: Ints, count: int) -> Singles:
    """The box round each group. That of an empty one is inside out."""
    found = np.full((6, count), 1e6, np.float32)
    for row, values in zip(found, boxes, strict=True):
        np.minimum.at(row, group, values)
    return found


def _areas(boxes: NDArray[np.floating]) -> Singles:
    """Half the area of each box."""
    x, y, z = -boxes[3:] - boxes[:3]
    return np.asarray(x * y + z * (x + y), np.float32)
