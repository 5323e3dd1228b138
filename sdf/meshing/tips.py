"""Drawing out sharp points, such as a cone's, whose last few cells no edge of the lattice meets."""

import numpy as np

from sdf.meshing.arrays import Floats, Ints, Mask, dot, length, unit
from sdf.meshing.grid import Grid
from sdf.meshing.mesh import Mesh
from sdf.meshing.thin import ThinFeature

_POINTED = 0.7  # radians that the angles round a vertex lack of a full turn
_NEAREST, _FURTHEST = 0.1, 12.0  # cells that a vertex may be drawn out
_ROUGHLY, _CLOSELY = 0.12, 0.02  # cells within which planes must agree: from afar, then nearby
_BATCH = 1 << 18  # triangles
_HALF = np.array([[7, 3, 2], [-2, 7, 3], [3, -2, 7], [5, -6, -3], [-5, -4, 5], [4, 5, -5]]).T / 10
_PROBES = np.concatenate([_HALF, -_HALF], axis=1)


def sharpened(mesh: Mesh, grid: Grid) -> tuple[Mesh, Floats]:
    """The mesh with a vertex on each such point, and the points [n, as found and true, xyz]."""
    seeds = _pointed_vertices(mesh)
    start = mesh.vertices[seeds].T
    guess, likely = _apexes(grid, start, _ROUGHLY)
    seeds, start = seeds[likely], start[:, likely]
    apex, sound = _apexes(grid, guess[:, likely], _CLOSELY)
    reach = length(apex - start)
    order = np.flatnonzero(sound & (reach < _FURTHEST))
    order = order[np.argsort(reach[order])]
    nearest = order[np.unique(np.round(apex[:, order]), axis=1, return_index=True)[1]]
    blunt = nearest[reach[nearest] > _NEAREST]
    vertices = mesh.vertices.copy()
    vertices[seeds[blunt]] = apex.T[blunt]
    return Mesh(vertices, mesh.faces), np.stack([start.T[nearest], apex.T[nearest]], axis=1)


def not_at_tips(features: list[ThinFeature], tips: Floats, grid: Grid) -> list[ThinFeature]:
    """Without those that were only the points which the mesh now has."""
    middles, moves = grid.to_world(tips.mean(axis=1).T), length((tips[:, 1] - tips[:, 0]).T)
    reaches = (moves / 2 + 0.7) * grid.cell
    most_sightings = _FURTHEST * (1 + (moves > _NEAREST).sum())  # more would be something else

    def is_tip(feature: ThinFeature) -> bool:
        near = length(middles - np.array(feature.position)[:, None]) < reaches
        return bool(near.any() and feature.sightings <= most_sightings)

    return [feature for feature in features if not is_tip(feature)]


def _pointed_vertices(mesh: Mesh) -> Ints:
    turns = np.zeros(len(mesh.vertices))
    for first in range(0, len(mesh.faces), _BATCH):
        faces = mesh.faces[first : first + _BATCH].T
        corners = mesh.vertices.T[:, faces]
        sides = unit(np.roll(corners, -1, axis=1) - corners)
        angles = np.arccos(np.clip(-dot(sides, np.roll(sides, 1, axis=1)), -1, 1))
        turns += np.bincount(faces.ravel(), angles.ravel(), len(turns))
    return np.flatnonzero(turns < 2 * np.pi - _POINTED)


def _apexes(grid: Grid, start: Floats, agreement: float) -> tuple[Floats, Mask]:
    """Where the tangent planes round each start meet, and whether they all do, on the surface."""
    points = (start[:, :, None] + _PROBES[:, None]).reshape(3, -1)
    gradient = grid.gradients(points).T.reshape(-1, _PROBES.shape[1], 3)
    slope = np.maximum(np.linalg.norm(gradient, axis=2).max(axis=1), 1e-9)
    normals = gradient / slope[:, None, None]
    values = grid.values(points).reshape(-1, _PROBES.shape[1]) / slope[:, None]
    heights = ((normals * _PROBES.T).sum(axis=2) - values)[:, :, None]
    planes = normals.transpose(0, 2, 1) @ normals
    offset = np.linalg.solve(planes + 1e-6 * np.eye(3), normals.transpose(0, 2, 1) @ heights)
    apex = start + np.clip(offset[:, :, 0].T, -_FURTHEST, _FURTHEST)
    sound = np.abs(normals @ offset - heights).max(axis=(1, 2)) < agreement
    sound &= np.linalg.eigvalsh(planes)[:, 0] > 0.01  # not a mere edge
    sound &= np.abs(grid.values(apex)) < agreement * slope
    return apex, sound
