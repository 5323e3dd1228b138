"""Sheets: the smooth stretches of the surface, which are meshed anew from rough patches.

A patch takes several times the triangles that its curve needs. So where the surface is smooth, and
clear of any other, the octree stops early. Those patches are simplified to a few well-shaped
triangles, and then each that strays too far is split at a new point of the surface. A sheet's rim
stays as it is, so the mesh stays closed.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sdf.meshing import cpu
from sdf.meshing.arrays import Floats, Ints, Mask, length
from sdf.meshing.folds import are_harmless
from sdf.meshing.mesh import Mesh, renumbered
from sdf.meshing.sampling import Probe
from sdf.meshing.simplify import simplify

KERNEL = "subdivide.subdivide"
CLEARANCE = 2.5  # tolerances: two surfaces that are nearer than this may have meshes that meet

_LIMIT = 0.8  # of the tolerance: the most that a triangle may stray where it is probed
_AT_A_CUT = 2  # A triangle that will be cut strays so much less, as the edge moves further than it.
_BETWEEN_PROBES = 1.05  # it may stray this much further elsewhere
_PROBES = np.array([[3, 3, 0], [0, 3, 3], [3, 0, 3], [2, 2, 2]]) / 6  # as weights of its corners
_BATCH = 1 << 16  # triangles or vertices that are sampled at once
_LAUNCH = 1 << 18  # triangles that one launch may split
_CHANGED, _SPARE = 2, 1e30  # as the kernel knows them: a triangle's state, and a mark among probes
_MAX_ROUNDS = 40
_NEWTON_STEPS = 5
_MIN_COSINE = 0.8  # between a vertex's normal and the one that was expected there


def remeshed(
    probe: Probe,
    mesh: Mesh,
    is_fixed: Mask,
    tolerance: float,
    progress: Callable[[float], object],
) -> tuple[Mesh, Floats]:
    """The mesh with new triangles in place of its sheets' faces, and the points [3, n] where those
    are not to be trusted. The vertices that are fixed stay."""
    on_rim = mesh.vertices_of(~mesh.in_sheet)
    allowance = np.maximum(mesh.greatest_round(mesh.error), tolerance) * ~(on_rim | is_fixed)
    normals, most = mesh.normals(), max(allowance.max(), tolerance)
    faces, former = simplify(mesh.points, mesh.faces, mesh.facing, allowance, on_rim, most)
    rest = mesh.part(np.flatnonzero(~mesh.in_sheet))
    used, faces = renumbered(faces[mesh.in_sheet[former]])
    sheet = _Sheet(probe, mesh.points[used], normals.T[used], faces, on_rim[used], tolerance)
    sheet.subdivide(4 * most / tolerance, progress)

    points = sheet.points * tolerance
    number = np.r_[used, len(mesh.points) + np.arange(len(points) - len(used))].astype(np.int32)
    every = np.concatenate([mesh.points, points[len(used) :]])
    moved = np.flatnonzero(~on_rim[used])
    every[used[moved]] = points[moved]
    facing, is_folded = sheet.facing()
    whole = Mesh(
        every,
        np.concatenate([rest.faces, number[sheet.faces]]),
        np.concatenate([rest.facing, facing]),
        np.concatenate([rest.error, _BETWEEN_PROBES * tolerance * sheet.error]),
        np.arange(len(rest.faces) + len(facing)) >= len(rest.faces),
    )
    folded = np.flatnonzero(is_folded)
    harmless = folded[are_harmless(whole, len(rest.faces) + folded, tolerance)]
    whole.facing[len(rest.faces) + harmless] *= -1  # The simplifier then takes it for a sharp edge.
    is_folded[harmless] = False
    wrong = points[sheet.faces[is_folded | (sheet.error > _LIMIT) | (sheet.state != 0)]]
    wrong = wrong[~probe.are_spare(wrong.min(axis=1).T, wrong.max(axis=1).T)]
    lost = np.concatenate(sheet.lost).T * tolerance
    return whole, np.c_[(_PROBES @ wrong).reshape(-1, 3).T, lost[:, ~probe.are_spare(lost, lost)]]


class _Sheet:
    """The kernel's arrays. Lengths are in tolerances."""

    def __init__(
        self, probe: Probe, points: Floats, normals: Floats, faces: Ints, on_rim: Mask, unit: float
    ) -> None:
        self._probe, self._unit = probe, unit
        self._by_vertex: list[NDArray[Any]] = [points / unit, normals, np.zeros(len(points))]
        self._by_vertex.append(on_rim.astype(np.int32))
        state = np.full(len(faces), _CHANGED, np.int32)
        self._by_face: list[NDArray[Any]] = [faces, _twins(faces), state, np.zeros(len(faces))]
        self._counts = np.array([len(points), len(faces)], np.int32)
        self._take_views()
        self._furthest = np.inf
        self.lost: list[Floats] = []  # vertices that found no surface of their own

    def subdivide(self, furthest: float, progress: Callable[[float], object]) -> None:
        """No vertex may have further than `furthest` to go to the surface."""
        self._furthest = furthest
        self._settle()
        self._launch(np.zeros(1, np.int32), np.full(len(_PROBES), _SPARE))
        self.state[0] = _CHANGED  # A launch needs a probed triangle, and that one was not.
        for count in range(_MAX_ROUNDS):
            waiting = np.flatnonzero(self.state).astype(np.int32)
            for start in range(0, len(waiting), _LAUNCH):
                self._launch(*self._probed(waiting[start : start + _LAUNCH]))
                progress(1 - 0.8**count)

    def facing(self) -> tuple[Floats, Mask]:
        """The surface's normal at each triangle, and which triangles have their backs to it."""
        facing, is_folded = np.empty(self.faces.shape), np.empty(len(self.faces), bool)
        for start in range(0, len(facing), _BATCH):
            some = slice(start, start + _BATCH)
            a, b, c = self.points.take(self.faces[some].T, axis=0)
            sums = self.normals.take(self.faces[some].T, axis=0).sum(axis=0)
            facing[some] = sums / np.maximum(length(sums.T), 1e-300)[:, None]
            is_folded[some] = np.einsum("ij,ij->i", np.cross(b - a, c - a), sums) < 0
        return facing, is_folded

    def _probed(self, triangles: Ints) -> tuple[Ints, Floats]:
        """The triangles, and the SDF at their probes: a mark for those that need not be true."""
        values = np.empty((len(triangles), len(_PROBES)))
        for start in range(0, len(triangles), _BATCH):
            some = slice(start, start + _BATCH)
            corners = self.points.take(self.faces.take(triangles[some], 0).T, 0)
            a, b, c = corners = corners * self._unit
            probes = np.tensordot(_PROBES, corners, 1).transpose(2, 0, 1)
            values[some] = self._probe.values(probes).T / self._unit
            box = np.minimum(np.minimum(a, b), c).T, np.maximum(np.maximum(a, b), c).T
            is_spare, is_cut = self._probe.locate(*box)
            values[some][is_cut] *= _AT_A_CUT
            values[some][is_spare, -1] = _SPARE
        return triangles, values

    def _launch(self, probed: Ints, values: Floats) -> None:
        self._by_vertex = [_with_room(x, len(self.points), len(probed)) for x in self._by_vertex]
        self._by_face = [_with_room(x, len(self.faces), 2 * len(probed)) for x in self._by_face]
        cpu.launch(KERNEL, *self._by_vertex, *self._by_face, self._counts, probed, values, _LIMIT)
        self._take_views()
        self._settle()

    def _take_views(self) -> None:
        vertices, faces = self._counts
        self.points, self.normals, self.slopes, self.on_rim = (
            x[:vertices] for x in self._by_vertex
        )
        self.faces, self.twin, self.state, self.error = (x[:faces] for x in self._by_face)

    def _settle(self) -> None:
        """Put the vertices that have no slope yet on the surface, and find its normals there."""
        loose = np.flatnonzero(self.slopes <= 0)
        for start in range(0, len(loose), _BATCH):
            some = loose[start : start + _BATCH]
            points, is_free = np.array(self.points[some].T, order="C"), self.on_rim[some] == 0
            gradient, has_landed = self._project(points, is_free)
            slopes = np.maximum(length(gradient), 1e-9)
            normals = gradient / slopes
            above, below = (self._values(points + way * normals) for way in (CLEARANCE, -CLEARANCE))
            is_sound = has_landed & (np.minimum(above, -below) > 0.5 * CLEARANCE * slopes)
            is_sound &= np.einsum("ij,ji->i", self.normals[some], normals) > _MIN_COSINE
            is_sound &= length(points - self.points[some].T) < self._furthest
            is_sound |= ~is_free
            self.lost.append(self.points[some[~is_sound]])  # These stay where they were expected.
            self.slopes[some], some = np.where(is_sound, slopes, 1), some[is_sound]
            self.points[some], self.normals[some] = points.T[is_sound], normals.T[is_sound]

    def _project(self, points: Floats, is_free: Mask) -> tuple[Floats, Mask]:
        """Newton's method, in place. Returns the gradients, and which points have come to rest."""
        gradients, live = np.empty(points.shape), np.arange(points.shape[1])
        step = max(self._unit / 2, 8 * self._probe.noise)
        for _ in range(_NEWTON_STEPS):
            at = points.take(live, axis=1) * self._unit
            value, gradient = self._probe.linearised(at, np.full(len(live), step))
            slope = np.maximum(length(gradient), 1e-3)
            height = value / (slope * self._unit) * is_free[live]
            points[:, live] -= gradient * (height / slope)
            gradients[:, live] = gradient
            live = live[np.abs(height) > 0.5]
        return gradients, np.bincount(live, minlength=len(is_free)) == 0

    def _values(self, points: Floats) -> Floats:
        return self._probe.values(points * self._unit) / self._unit


def _with_room(array: NDArray[Any], used: int, more: int) -> NDArray[Any]:
    if used + more <= len(array):
        return array
    longer = np.empty((2 * (used + more), *array.shape[1:]), array.dtype)
    longer[:used] = array[:used]
    return longer


def _twins(faces: Ints) -> Ints:
    """For each corner's edge, the corner that has it the other way round, or -1."""
    starts, ends = faces.ravel().astype(np.int64), np.roll(faces, -1, axis=1).ravel()
    keys = np.minimum(starts, ends) << 32 | np.maximum(starts, ends)
    order = np.argsort(keys)
    pairs = np.flatnonzero(np.diff(keys[order]) == 0)
    twin = np.full(len(keys), -1, np.int32)
    twin[order[pairs]], twin[order[pairs + 1]] = order[pairs + 1], order[pairs]
    return twin.reshape(-1, 3)
