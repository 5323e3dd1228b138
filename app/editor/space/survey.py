"""A survey: the model's faces, edges and snap points, which the tools find under the pointer."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.editor.space.affine import Array, unit
from app.editor.space.orbit import Orbit, Pixel

Indices = NDArray[np.int64]


def axes_facing(normal: Array) -> Array:
    """Rows: across, up and out, for someone who looks at a face. Level faces keep the world's X."""
    is_level = abs(normal[2]) > 1 - 1e-9
    across = np.array([1.0, 0, 0]) if is_level else unit(np.cross((0, 0, 1), normal))
    return np.array([across, np.cross(normal, across), normal])


class Face(NamedTuple):
    """A plane to work on, with the rectangle round the face that lies in it."""

    centre: Array
    axes: Array
    low: Array  # across and up, from the centre
    high: Array

    @classmethod
    def round(cls, points: Array, normal: Array, centre: Array | None = None) -> "Face":
        axes = axes_facing(normal)
        inner = points @ axes.T
        low, high = inner.min(axis=0), inner.max(axis=0)
        middle = (low + high) / 2 if centre is None else axes @ centre
        return cls(middle @ axes, axes, (low - middle)[:2], (high - middle)[:2])

    def flat(self, points: Array) -> Array:
        return np.asarray((points - self.centre) @ self.axes[:2].T)

    def point(self, flat: Array) -> Array:
        return np.asarray(self.centre + flat @ self.axes[:2])


GROUND = Face(np.zeros(3), np.eye(3), np.full(2, -np.inf), np.full(2, np.inf))


class Marks(NamedTuple):
    """Points to snap to. Each lies in the plane of a flat face."""

    points: Array
    faces: Indices
    names: list[str]


class Edges(NamedTuple):
    """Sharp edges as straight pieces. Pieces that continue each other smoothly share a chain."""

    ends: Array  # [piece, start or end, xyz]
    chains: Indices

    def of(self, chain: int) -> Array:
        return np.asarray(self.ends[self.chains == chain])


class Hit(NamedTuple):
    point: Array
    normal: Array
    triangle: int


@dataclass(frozen=True, eq=False)
class Survey:
    corners: Array  # [triangle, corner, xyz]
    corner_normals: Array
    flat_face: Indices  # for each triangle, its place in `faces`, or -1 if it is on a curve
    smooth_face: Indices  # for each triangle, a number shared as far as the sharp edges
    faces: list[Face]
    marks: Marks
    edges: Edges
    is_rough: bool = False  # whether blends and fillets were left sharp

    @cached_property
    def _duals(self) -> Array:
        """For each triangle, the rows that give a point's two weights and its height above it."""
        first = self.corners[:, 0]
        a, b = self.corners[:, 1] - first, self.corners[:, 2] - first
        normals = np.cross(a, b)
        squares = np.maximum((normals**2).sum(axis=1, keepdims=True), 1e-300)
        rows = np.array([np.cross(b, normals), np.cross(normals, a), normals]) / squares
        return np.concatenate([rows, -(rows * first).sum(axis=2, keepdims=True)], axis=2)

    def crossings(self, origin: Array, direction: Array) -> tuple[Array, Indices]:
        """The distance to each triangle on a line, in order. It is negative behind the origin."""
        start, slope = self._duals @ np.append(origin, 1), self._duals @ np.append(direction, 0)
        with np.errstate(divide="ignore", invalid="ignore"):
            distances = -start[2] / slope[2]
            u, v = start[:2] + slope[:2] * distances
            found = np.flatnonzero(np.minimum(np.minimum(u, v), 1 - u - v) > -1e-9)
        found = found[np.argsort(distances[found])]
        return distances[found], found

    def is_entered(self, triangles: Indices, direction: Array) -> NDArray[np.bool_]:
        return np.asarray(self._duals[2, triangles, :3] @ direction < 0)

    def cast(self, origin: Array, direction: Array) -> Hit | None:
        """Where a ray first enters the solid."""
        distances, triangles = self.crossings(origin, direction)
        ahead = np.flatnonzero((distances > 0) & self.is_entered(triangles, direction))
        if not len(ahead):
            return None
        point, triangle = origin + direction * distances[ahead[0]], int(triangles[ahead[0]])
        u, v = self._duals[:2, triangle] @ np.append(point, 1)
        return Hit(
            point, unit(np.array([1 - u - v, u, v]) @ self.corner_normals[triangle]), triangle
        )

    def shows(self, view: Orbit, point: Array) -> bool:
        """Whether nothing stands between the eye and a point."""
        origin, direction = view.ray(tuple(view.project(point)))
        hit = self.cast(origin, direction)
        return hit is None or bool((point - hit.point) @ direction < 2 * view.pixel_size(point))

    def edge_at(self, view: Orbit, pixel: Pixel, reach: float) -> int | None:
        """The chain of the visible edge that is nearest to a pixel, within `reach` pixels."""
        starts, ends = view.project(self.edges.ends).transpose(1, 0, 2)
        spans = ends - starts
        along = ((pixel - starts) * spans).sum(axis=1) / ((spans**2).sum(axis=1) + 1e-9)
        along = np.clip(along, 0, 1)
        gaps = np.linalg.norm(starts + spans * along[:, None] - pixel, axis=1)
        near = np.flatnonzero(gaps < reach)
        for piece in near[np.argsort(gaps[near])][:12]:
            first, last = self.edges.ends[piece]
            sizes = view.pixel_size([first, last])  # Perspective crowds the far end.
            share = along[piece] * sizes[0] / (sizes[1] + along[piece] * (sizes[0] - sizes[1]))
            if self.shows(view, first + (last - first) * share):
                return int(self.edges.chains[piece])
        return None
