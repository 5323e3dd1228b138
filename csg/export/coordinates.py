"""Coordinates as files hold them.

Nearly every reader works in float32, and many merge vertices that are equal. Two sheets that touch
would then share an edge or a vertex, and the mesh would no longer be manifold.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from csg.export.meshing import Body
from csg.geometry.triangles import Floats, Triangles, unit

_COARSEST_STEP = 1 / 16  # of the tolerance: the most that float32 may round by
_MERGED = 1e-8  # of a file's units: some readers merge vertices that agree to eight places
_ROWS_AT_ONCE = 50_000


def local_origin(body: Body) -> Floats:
    """Zero, or a round point at the body if it is too far away for float32."""
    low, high = body.bounds
    if _spacing(body.bounds) <= max(_COARSEST_STEP * body.tolerance, 2 * _spacing(high - low)):
        return np.zeros(3)
    origin: Floats = np.round((low + high) / 2, -int(np.floor(np.log10((high - low).max()))))
    return origin


def distinct_vertices(body: Body, origin: Floats, scale: float = 1) -> NDArray[np.float32]:
    """The vertices, from `origin` and scaled, in float32, with no two the same."""
    unrounded = (body.mesh.vertices - origin) * scale
    merged = min(_MERGED, body.tolerance / 100 * scale)
    step = max(_spacing(unrounded), merged)
    unrounded[np.abs(unrounded) < step / 1000] = 0  # what rounding leaves of a zero
    inward = None
    rng = np.random.default_rng(0)
    while True:
        vertices = unrounded.astype(np.float32)
        keys = np.round(vertices.astype(float) / merged)
        order = np.lexsort(keys.T)
        repeats = order[1:][(keys[order[1:]] == keys[order[:-1]]).all(axis=1)]
        if not len(repeats):
            return vertices
        inward = -_vertex_normals(body.mesh) if inward is None else inward
        unrounded[repeats] += step * (2 * inward[repeats] + rng.uniform(-1, 1, (len(repeats), 3)))


def text_rows(template: str, rows: NDArray[Any]) -> Iterator[bytes]:
    """The template filled in from each row, a batch at a time."""
    for start in range(0, len(rows), _ROWS_AT_ONCE):
        batch = rows[start : start + _ROWS_AT_ONCE]
        yield (template * len(batch) % tuple(batch.ravel().tolist())).encode()


def _spacing(vertices: Floats) -> float:
    return float(np.spacing(np.float32(np.abs(vertices).max())))


def _vertex_normals(mesh: Triangles) -> Floats:
    sums = np.zeros_like(mesh.vertices)
    np.add.at(sums, mesh.faces, mesh.area_vectors()[:, None])
    return unit(sums)
