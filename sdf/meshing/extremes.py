"""The solid's own bounds. Those of its mesh miss them a little where the surface is curved."""

import numpy as np

from sdf.meshing.arrays import Floats, dot, length
from sdf.meshing.grid import Grid
from sdf.meshing.mesh import Mesh

_WAYS = np.concatenate([-np.eye(3), np.eye(3)]).T[:, :, None]  # [xyz, way, start]
_STARTS = 16  # the furthest vertices each way
_STRIDES = 0, 16, 16, 8, 8, 4, 4, 2  # cells for each unit of slope
_MAX_CHANGE = 1.0  # cells


def tight_bounds(mesh: Mesh, grid: Grid) -> Floats:
    """Low and high, in cells, found by climbing along the surface from the furthest vertices."""
    heights = _WAYS[:, :, 0].T @ mesh.vertices.T
    count = min(_STARTS, len(mesh.vertices))
    points = mesh.vertices.T[:, np.argpartition(-heights, count - 1, axis=1)[:, :count]]
    # No climb reaches the tip of a corner, but a vertex does.
    slope = length(grid.gradients(points.reshape(3, -1))).reshape(-1, count)
    tips = dot(points, _WAYS) - np.maximum(grid.values(points), 0) / np.maximum(slope, 1e-9)
    # It climbs just within the solid, as a flush cut leaves a sheet of zeros outside.
    depth = 3 * grid.noise
    best = np.full(points.shape[1:], -np.inf)
    uphill = np.zeros_like(points)
    for stride in _STRIDES:
        trial = points + uphill * stride
        for _ in range(3):
            gradient = grid.gradients(trial.reshape(3, -1)).reshape(trial.shape)
            slope = np.maximum(length(gradient), 1e-9)
            normal = gradient / slope
            trial -= normal * np.clip((grid.values(trial) + depth) / slope, -1, 1)
        values = grid.values(trial)
        height = np.where(values < -grid.noise, dot(trial, _WAYS) - values, -np.inf)
        better = (height > best) & (values > -2 * depth)
        best, points = np.where(better, height, best), np.where(better, trial, points)
        uphill = np.where(better, _WAYS - normal * dot(normal, _WAYS), uphill)
    rough, found = heights.max(axis=1), np.maximum(best, tips).max(axis=1)
    change = np.abs(found - rough)
    ends: Floats = np.where((change > 2 * depth) & (change < _MAX_CHANGE), found, rough)
    return ends.reshape(2, 3) * [[-1], [1]]
