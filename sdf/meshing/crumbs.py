"""Shells of about one cell: either the broken-off tip of a sharp point, or a speck of the model."""

import numpy as np

from sdf.meshing.arrays import Floats, cross, dot, length, unit
from sdf.meshing.grid import Grid
from sdf.meshing.mesh import Mesh
from sdf.meshing.thin import ThinFeature

_SMALL = 0.75  # cubic cells
_NEAR = 2.0  # cells
_MAX_EXAMINED = 200


def without_crumbs(mesh: Mesh, grid: Grid) -> tuple[Mesh, list[ThinFeature]]:
    """Drop tiny shells that lie against a larger one. The others are kept, and reported."""
    if not len(mesh.faces):
        return mesh, []
    tiny = np.abs(mesh.shell_volumes) < _SMALL
    if not tiny.any():
        return mesh, []
    crumbs, rest = np.flatnonzero(tiny), mesh.only(~tiny[mesh.shells])
    corners = rest.vertices[rest.faces]
    low, high = corners.min(axis=1) - _NEAR, corners.max(axis=1) + _NEAR
    dropped = np.zeros(len(tiny), bool)
    specks = []
    for shell in crumbs[:_MAX_EXAMINED]:
        crumb = mesh.only(mesh.shells == shell)
        least, most = crumb.bounds
        nearby = corners[((low < most) & (high > least)).all(axis=1)]
        if any(_distance(vertex, nearby) < _NEAR for vertex in crumb.vertices[:8]):
            dropped[shell] = True
            continue
        x, y, z = grid.to_world(crumb.vertices.mean(axis=0)[:, None])[:, 0].tolist()
        across = max(6 * abs(crumb.volume) / max(crumb.area, 1e-30), 0.1)  # a ball's diameter
        specks.append(ThinFeature((x, y, z), across * grid.cell, 1))
    return mesh.only(~dropped[mesh.shells]), specks


def _distance(point: Floats, triangles: Floats) -> float:
    """From a point to the nearest of triangles [n, 3 corners, 3]."""
    if not len(triangles):
        return np.inf
    start = triangles.T - point[:, None, None]
    side = np.roll(start, -1, axis=1) - start
    share = np.clip(-dot(start, side) / np.maximum(dot(side, side), 1e-300), 0, 1)
    to_sides = length(start + side * share).min(axis=0)
    normal = unit(cross(side[:, 0], side[:, 1]))
    over = (dot(cross(start, side), normal[:, None]) > 0).all(axis=0)
    return float(np.where(over, np.abs(dot(start[:, 0], normal)), to_sides).min())
