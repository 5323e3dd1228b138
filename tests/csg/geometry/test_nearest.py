"""The search for the nearest triangle or line, against trimesh and against trying them all."""

import numpy as np
import pytest
from trimesh.triangles import closest_point

from csg.geometry.nearest import Nearest


@pytest.mark.parametrize(("count", "corners"), [(1, 3), (7, 3), (300, 3), (5, 2), (300, 2)])
def test_the_nearest_is_found_from_near_and_far(count, corners):
    rng = np.random.default_rng(count)
    sizes = rng.choice([0.1, 1, 10], (count, 1, 1))
    items = rng.uniform(-9, 9, (count, 1, 3)) + sizes * rng.normal(size=(count, corners, 3))
    points = np.r_[rng.normal(0, 30, (500, 3)), items.mean(axis=1), items[:, 0]]
    found, feet = Nearest(items).find(points)
    pairs = np.tile(items, (len(points), 1, 1)), points.repeat(count, axis=0)
    if corners == 3:
        closest = closest_point(*pairs)
    else:
        start, along = pairs[0][:, 0], pairs[0][:, 1] - pairs[0][:, 0]
        shares = ((pairs[1] - start) * along).sum(axis=1) / (along**2).sum(axis=1)
        closest = start + along * shares.clip(0, 1)[:, None]
    distances = np.linalg.norm(closest - pairs[1], axis=1).reshape(-1, count)
    assert np.linalg.norm(feet - points, axis=1) == pytest.approx(distances.min(axis=1), abs=1e-9)
    assert distances[range(len(points)), found] == pytest.approx(distances.min(axis=1), abs=1e-9)
