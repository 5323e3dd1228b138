"""The hierarchy for casting: every point of a triangle is in the boxes of a leaf that lists it."""

import numpy as np
import pytest

from sdf.grid.bvh import hierarchy
from sdf.runtime.layout import MAX_BVH_DEPTH, Branch

RNG = np.random.default_rng(0)
TURNS = np.linspace(0, 6.28, 300)
RIM = np.column_stack([np.cos(TURNS), np.sin(TURNS), 0 * TURNS])
SOUPS = {
    "one": RNG.normal(size=(1, 3, 3)),
    "scattered": RNG.normal(size=(500, 1, 3)) + 0.2 * RNG.normal(size=(500, 3, 3)),
    "a fan of slivers": np.stack([0 * RIM[1:] + (0.9, 0, 0), RIM[:-1], RIM[1:]], axis=1),
    "all alike": np.tile(RNG.normal(size=(1, 3, 3)), (200, 1, 1)),
    "ever smaller": 0.8 ** np.arange(150)[:, None, None]
    * (1 + 0.01 * RNG.normal(size=(150, 3, 3))),
}


@pytest.mark.parametrize("name", SOUPS)
def test_a_walk_to_any_point_finds_its_triangle(name):
    corners = SOUPS[name]
    branches, listed = hierarchy(corners, 1e-6)
    for number in RNG.integers(len(corners), size=100):
        point, found, ahead = RNG.dirichlet([0.3] * 3) @ corners[number], set(), [(0, 0)]
        while ahead and number not in found:
            node, depth = ahead.pop()
            assert depth < MAX_BVH_DEPTH
            if node < 0:
                entries = listed[-1 - node :].view(np.int32)
                last = np.argmax(entries < 0)
                found |= {*entries[:last], -1 - entries[last]}
                continue
            boxes = branches[node, : Branch.CHILDREN].reshape(2, 2, 3)
            within = (np.abs(point - boxes[:, 0]) <= boxes[:, 1]).all(axis=1)
            links = branches[node, Branch.CHILDREN :][:2].view(np.int32)
            ahead += [(link, depth + 1) for link in links[within]]
        assert number in found
