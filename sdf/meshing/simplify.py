"""Fewer triangles for the same shape: every vertex that goes stays near the mesh that is left."""

import io
import subprocess
import sys
from pathlib import Path

import numpy as np

from sdf import runtime
from sdf.meshing.arrays import Floats, Ints, Mask, morton
from sdf.runtime import loading

KERNEL = "collapse.collapse"

_PART_SIZE = 1 << 14  # vertices that one thread works on
_SCRATCH = 160  # numbers that the kernel takes for each part


def simplify(
    vertices: Floats,
    faces: Ints,
    facing: Floats,
    allowance: Floats,
    on_edge: Mask,
    tolerance: float,
) -> tuple[Floats, Ints]:
    """Some of the vertices [n, 3] of a closed mesh, and new faces for them.

    `facing` is the surface's normal at each face. A vertex's `allowance`, which is at most the
    tolerance, is how far from it the new mesh may pass. Round those `on_edge`, new triangles are
    checked for crossings.
    """
    if not runtime.device().is_cpu:
        return _simplify_on_cpu(vertices, faces, facing, allowance, on_edge, np.array(tolerance))
    order = _neighbours_together(vertices)
    number = np.empty(len(order), np.int32)
    number[order] = np.arange(len(order))
    faces = number[faces]
    rank = np.argsort(faces[:, 0], kind="stable")
    faces, facing, vertices = faces[rank], facing[rank], vertices[order]
    points = np.ascontiguousarray((vertices - vertices[0]) / tolerance)
    mesh = points.reshape(-1), faces.reshape(-1), facing.reshape(-1), allowance[order] / tolerance
    delicate = on_edge[order].astype(np.int32)
    head, state, after, owner = np.empty((4, len(points)), np.int32)
    lists = head, np.empty(faces.size, np.int32), np.full(len(faces), -1, np.int32), after, owner
    for parts in sorted({-(-len(points) // _PART_SIZE), 1}, reverse=True):
        scratch = np.empty(parts * _SCRATCH, np.int32), np.empty(parts * _SCRATCH)
        loading.kernel(KERNEL)(*mesh, *lists, delicate, state, *scratch)
    used, renumbered = np.unique(faces[faces[:, 0] >= 0], return_inverse=True)
    return vertices[used], renumbered.reshape(-1, 3)


def _neighbours_together(vertices: Floats) -> Ints:
    low = vertices.min(axis=0)
    steps = (vertices - low).T * (1023 / (vertices.max(axis=0) - low).max())
    return np.argsort(morton(steps.astype(np.int64)))


def _simplify_on_cpu(*arrays: Floats | Ints | Mask) -> tuple[Floats, Ints]:
    """Taichi has one back end a process, and this work is no good for a GPU."""
    job = io.BytesIO()
    np.savez(job, *arrays)
    done = subprocess.run(
        [sys.executable, "-m", __name__],
        input=job.getvalue(),
        capture_output=True,
        cwd=Path(__file__).parents[2],
    )
    if done.returncode:
        raise runtime.EngineError(f"simplifying failed: {done.stderr.decode(errors='replace')}")
    vertices, faces = np.load(io.BytesIO(done.stdout)).values()
    return vertices, faces


def _serve() -> None:
    runtime.configure("cpu")
    result = io.BytesIO()
    np.savez(result, *simplify(*np.load(io.BytesIO(sys.stdin.buffer.read())).values()))
    sys.stdout.buffer.write(result.getvalue())


if __name__ == "__main__":
    _serve()
