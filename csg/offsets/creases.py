"""Where a mesh's surface is smooth enough to move as one, and its normals there.

Half-edge 3f + c leaves corner c of triangle f. A *fan* is the corners round one vertex that no
crease parts.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from csg.geometry.topology import components
from csg.geometry.triangles import Floats, Indices, Triangles, unit

Mask = NDArray[np.bool_]

_DOMINANT = 4  # a plane this many times larger than its neighbours keeps its own normal
_NEEDLE = 1e-4  # of the tolerance: a triangle that is no higher has no reliable normal
_ROUNDS = 12
_BLUR = 0.08  # of the distance
_THINNEST = 1e-6  # of its length squared: the least area that a triangle is taken to have
_STEPS = 30


def dot(a: Floats, b: Floats) -> Floats:
    product: Floats = np.einsum("...i,...i->...", a, b)
    return product


def following(edges: Indices) -> Indices:
    """The next half-edge round each one's triangle."""
    return edges - edges % 3 + (edges + 1) % 3


def twins_of(faces: Indices) -> Indices:
    """For each half-edge, the one that runs against it, or -1."""
    start, end = faces.ravel(), np.roll(faces, -1, axis=1).ravel()
    count = int(faces.max(initial=0)) + 1
    keys, wanted = start * count + end, end * count + start
    order = np.argsort(keys)
    found = order[np.minimum(np.searchsorted(keys[order], wanted), len(keys) - 1)]
    return np.where(keys[found] == wanted, found, -1)


def fans_of(twins: Indices, joined: Mask) -> Indices:
    """A number for each corner's fan, from 0 up, given the half-edges that part no corners."""
    edges = np.flatnonzero(joined)
    lowest = components(len(twins), edges, following(twins[edges]))
    return np.asarray(np.cumsum(lowest == np.arange(len(twins))) - 1, np.int64)[lowest]


def summed(labels: Indices, vectors: Floats, count: int = 0) -> Floats:
    """The sum of the vectors that bear each label."""
    return np.column_stack([np.bincount(labels, axis, count) for axis in vectors.T])


def normals_of(mesh: Triangles, twins: Indices, tolerance: float) -> Floats:
    """Each triangle's normal. A needle takes that of the triangle along its longest side."""
    vectors, corners = mesh.area_vectors(), mesh.vertices[mesh.faces]
    sides = np.linalg.norm(np.roll(corners, -1, axis=1) - corners, axis=2)
    heights = 2 * np.linalg.norm(vectors, axis=1) / np.maximum(sides.max(axis=1), 1e-300)
    normals, needles = unit(vectors), np.flatnonzero(heights < _NEEDLE * tolerance)
    for _ in range(3):
        normals[needles] = normals[twins[3 * needles + sides[needles].argmax(axis=1)] // 3]
    return normals


class Creases:
    """A closed mesh, parted wherever one normal would put its offset out by over the tolerance."""

    def __init__(self, mesh: Triangles, distance: float, tolerance: float) -> None:
        self.mesh = mesh
        self.start, self.end = mesh.faces.ravel(), np.roll(mesh.faces, -1, axis=1).ravel()
        self.twins = twins = twins_of(mesh.faces)
        self.normals = normals_of(mesh, twins, tolerance)
        self.along = along = mesh.vertices[self.end] - mesh.vertices[self.start]
        left, right = self.normals.repeat(3, axis=0), self.normals[twins // 3]
        self.angles = angles = 2 * np.arcsin(
            np.minimum(np.linalg.norm(left - right, axis=1) / 2, 1)
        )
        self.is_convex = dot(np.cross(left, right), along) > 0
        is_flat = angles < 2e-5
        planes, areas, widths = self._planes(is_flat)
        stray = math.acos(max(1 - tolerance / distance, 0.95))
        # The chords of a curve are narrow, so two wide planes meet in an edge at any angle.
        sags = np.minimum(widths, widths[twins]) * angles / 8
        self.is_sharp = (angles > 2 * stray) | (sags > 2 * tolerance)
        directions = unit(along).reshape(-1, 3, 3)
        cosines = -dot(directions, np.roll(directions, 1, axis=1)).ravel()
        self.spans = spans = np.arccos(np.clip(cosines, -1, 1))  # the angle at each corner
        for rounds_left in reversed(range(_ROUNDS)):
            self.fans = fans = fans_of(twins, ~self.is_sharp)
            weights = (spans + 1e-9) * (areas * _DOMINANT >= _greatest(fans, areas))
            self.fan_normals = unit(summed(fans, left * weights[:, None]))
            strays = _greatest(fans, 1 - dot(left, self.fan_normals[fans])) > 1 - math.cos(stray)
            if not strays.any() or not rounds_left:
                break
            turns = angles * ~self.is_sharp
            parted = strays & (turns > 0.7 * _greatest(fans, turns))
            self.is_sharp |= parted | parted[twins]
        # A plane that dwarfs the facets round it is a flat face, and must stay flat.
        rivals = _greatest(planes, areas[twins] * ~(is_flat | self.is_sharp))
        is_fixed = np.bincount(fans, (areas > _DOMINANT * rivals) & (widths > distance / 4)) > 0
        points = np.empty_like(self.fan_normals)
        points[fans] = mesh.vertices[self.start]
        even = evened(Triangles(points, fans.reshape(-1, 3)), self.fan_normals, is_fixed, distance)
        strays = np.bincount(fans, dot(left, even[fans]) < math.cos(stray)) > 0
        self.fan_normals = np.where(strays[:, None], self.fan_normals, even)

    def _planes(self, is_flat: Mask) -> tuple[Indices, Floats, Floats]:
        """The plane on the left of each half-edge: its number, its area and its width."""
        flat = np.flatnonzero(is_flat)
        plane = components(len(self.normals), flat // 3, self.twins[flat] // 3)
        areas = np.bincount(plane, np.linalg.norm(self.mesh.area_vectors(), axis=1))
        plane = plane.repeat(3)
        outlines = np.bincount(plane, np.linalg.norm(self.along, axis=1) * ~is_flat)
        return plane, areas[plane].astype(float), (2 * areas / np.maximum(outlines, 1e-300))[plane]


def _greatest(labels: Indices, values: Floats) -> Floats:
    """For each value, the greatest that shares its label."""
    found = np.zeros(labels.max() + 1)
    np.maximum.at(found, labels, values)
    return found[labels]


def evened(mesh: Triangles, normals: Floats, is_fixed: Mask, distance: float) -> Floats:
    """The vertices' normals, blurred over a length that is small beside the distance.

    Normals that come from facets are a degree or two out. That moves a vertex sideways by more
    than the height of a sliver, which would turn over. The blur is one implicit step of diffusion,
    so it leaves the normals of an even curve as they are.
    """
    faces = mesh.faces[~is_fixed[mesh.faces].all(axis=1)]
    corners = mesh.vertices[faces]
    sides = np.roll(corners, -1, axis=1) - corners
    areas = np.linalg.norm(np.cross(sides[:, 0], sides[:, 1]), axis=1) / 2
    areas = np.maximum(areas, _THINNEST * dot(sides, sides).max(axis=1, initial=0) + 1e-200)
    cotangents = -dot(np.roll(sides, 1, axis=1), np.roll(sides, -1, axis=1)) / (2 * areas[:, None])
    weights = ((_BLUR * distance) ** 2 / 2 * cotangents).ravel()
    a, b, count = faces.ravel(), np.roll(faces, -1, axis=1).ravel(), len(normals)
    masses = np.bincount(a, areas.repeat(3) / 3, count).astype(float) + is_fixed + 1e-200

    def pull(values: Floats) -> Floats:
        flows = weights * (values[a] - values[b])
        return np.asarray((np.bincount(a, flows, count) - np.bincount(b, flows, count)) * ~is_fixed)

    diagonal = masses + np.bincount(a, weights, count) + np.bincount(b, weights, count)
    changes = [
        _solved(lambda values: masses * values + pull(values), -pull(axis), diagonal)
        for axis in np.ascontiguousarray(normals.T)
    ]
    found = normals + np.transpose(changes)
    # In the limit, the blur gives a needle's middle corner the normal of the side opposite it.
    squares, longest = dot(sides, sides), dot(sides, sides).argmax(axis=1)
    rows = np.flatnonzero(
        2 * areas < _BLUR / 20 * distance * np.sqrt(squares.max(axis=1, initial=0))
    )
    start, end, apex = (faces[rows, (longest[rows] + k) % 3] for k in range(3))
    side = sides[rows, longest[rows]]
    share = dot(mesh.vertices[apex] - mesh.vertices[start], side) / (dot(side, side) + 1e-300)
    between = found[start] + share[:, None] * (found[end] - found[start])
    found[apex[~is_fixed[apex]]] = between[~is_fixed[apex]]
    return unit(found)


def _solved(times: Callable[[Floats], Floats], rest: Floats, diagonal: Floats) -> Floats:
    """The x for which `times(x)` is `rest`, by conjugate gradients."""
    found, way, before = np.zeros(len(rest)), np.zeros(len(rest)), 1.0
    for _ in range(_STEPS):
        step = rest / diagonal
        if np.abs(step).max() < 1e-5:
            break
        size = float(dot(rest, step))
        way, before = step + size / before * way, size
        product = times(way)
        length = size / dot(way, product)
        found, rest = found + length * way, rest - length * product
    return found
