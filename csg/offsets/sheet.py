"""A mesh's surface moved outwards, before anything is trimmed from it.

Each smooth face moves along its normals. A convex crease opens up, and a strip of a tube spans the
gap. A convex corner leaves a hole between the strips, which a piece of a ball fills. At a concave
crease the faces pass through each other.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from csg.geometry.topology import components, groups
from csg.geometry.triangles import Floats, Indices, Triangles, unit
from csg.offsets.creases import Creases, dot
from csg.tessellation import pieces
from csg.tessellation.detail import Detail


class Corner(NamedTuple):
    """A vertex of the mesh, and the directions in which the offset is a piece of a ball."""

    point: Floats
    directions: Floats


class Sheet(NamedTuple):
    """Triangles whose vertices each lie along a unit normal from a *foot* on the mesh."""

    feet: Floats
    normals: Floats
    faces: Indices
    parts: Indices  # for each triangle, a number for the smooth face or the strip that it is in
    segments: Indices  # for each triangle, the mesh's triangle, or a number for the mesh's edge
    corners: list[Corner]

    def at(self, distance: float) -> Triangles:
        return Triangles(self.feet + distance * self.normals, self.faces)


def sheet_of(creases: Creases, distance: float, detail: Detail) -> Sheet:
    mesh = creases.mesh
    fans, twins, count = creases.fans, creases.twins, len(mesh.faces)
    vertex = np.empty(len(creases.fan_normals), np.int64)  # the mesh's, for each of the sheet's
    vertex[fans] = creases.start
    smooth = np.flatnonzero(~creases.is_sharp)
    smooth_faces = components(count, smooth // 3, twins[smooth] // 3)

    edges = np.flatnonzero(creases.is_sharp & creases.is_convex & (creases.start < creases.end))
    strips = _Strips(creases, edges, math.tau / detail.sides(distance))
    detail.spend(2 * (count + len(strips.faces)))
    vertex = np.concatenate([vertex, vertex[strips.first_fans]])
    normals = np.concatenate([creases.fan_normals, strips.normals])
    return Sheet(
        mesh.vertices[vertex],
        normals,
        np.concatenate([fans.reshape(-1, 3), strips.faces]),
        np.concatenate([smooth_faces, count + strips.chains[strips.edges]]),
        np.concatenate([np.arange(count), count + strips.edges]),
        _corners(creases, vertex, normals, distance, detail),
    )


class _Strips:
    """The triangles across some convex edges. Their new vertices are numbered after the fans.

    Each end of an edge has an arc from the fan on one side to the fan on the other. Edges that
    share an arc make a *chain*, whose arcs all have the same number of steps.
    """

    def __init__(self, creases: Creases, edges: Indices, step: float) -> None:
        fans, known, back = creases.fans, creases.fan_normals, creases.twins[edges]
        onward, before = (each - each % 3 + (each + 1) % 3 for each in (edges, back))
        left, right = fans[np.stack([edges, onward])], fans[np.stack([before, back])]
        keys = np.minimum(left, right) * len(known) + np.maximum(left, right)
        keys, arcs = np.unique(keys.ravel(), return_inverse=True)
        arcs, (low, high) = arcs.reshape(2, -1), np.divmod(keys, len(known))
        cosines = np.clip(dot(known[low], known[high]), -1, 1)
        angles, across = np.arccos(cosines), unit(known[high] - known[low] * cosines[:, None])
        chain = components(len(keys), arcs[0], arcs[1])
        steps = np.ones(len(keys), np.int64)
        np.maximum.at(steps, chain, np.ceil(angles / step - 1e-6).astype(np.int64))
        steps = steps[chain]

        inner = (steps - 1) * (low != high)
        arc, place = _counted(inner)
        turns = ((place + 1) * (angles / steps)[arc])[:, None]
        self.normals = known[low[arc]] * np.cos(turns) + across[arc] * np.sin(turns)
        self.first_fans, self.chains = low[arc], chain[arcs[0]]
        firsts = len(known) + inner.cumsum() - inner

        edge, place = _counted(steps[arcs[0]])

        def vertices(end: int, place: Indices) -> Indices:
            arc = arcs[end, edge]
            place = np.where(left[end, edge] == low[arc], place, steps[arc] - place)
            found = np.where(place == steps[arc], high[arc], firsts[arc] + place - 1)
            return np.asarray(np.where((place == 0) | (low == high)[arc], low[arc], found))

        a, b, c, d = (vertices(end, place + k) for end, k in ((1, 0), (0, 0), (0, 1), (1, 1)))
        self.faces = np.concatenate([np.c_[a, b, c][b != c], np.c_[a, c, d][a != d]])
        self.edges = np.concatenate([edge[b != c], edge[a != d]])


def _counted(counts: Indices) -> tuple[Indices, Indices]:
    """Each position as many times as its count, and 0, 1, 2 and so on beside its repeats."""
    which = np.repeat(np.arange(len(counts)), counts)
    return which, np.arange(len(which)) - (counts.cumsum() - counts)[which]


def _corners(
    creases: Creases, vertex: Indices, normals: Floats, distance: float, detail: Detail
) -> list[Corner]:
    """Where three creases or more are convex. With fewer, the strips cross and leave no hole."""
    vertices = creases.mesh.vertices
    convex = np.bincount(creases.start, creases.is_sharp & creases.is_convex, len(vertices))
    if not (is_corner := convex > 2).any():
        return []
    spokes = Triangles.of(pieces.ball([1.0] * 3, _for_unit_ball(detail, distance))).vertices
    clearance = math.pi / 2 / detail.sides(distance)
    edges, rims = np.flatnonzero(is_corner[creases.start]), np.flatnonzero(is_corner[vertex])
    found = []
    for out, rim in zip(groups(creases.start[edges]), groups(vertex[rims]), strict=True):
        within = (unit(creases.along[edges[out]]) @ spokes.T).max(axis=0) < -clearance
        directions = np.concatenate([normals[rims[rim]], spokes[within]])
        detail.spend(2 * len(directions))
        found.append(Corner(vertices[vertex[rims[rim[0]]]], directions))
    return found


def _for_unit_ball(detail: Detail, radius: float) -> Detail:
    return replace(detail, tolerance=detail.tolerance / radius)
