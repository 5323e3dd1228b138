"""Fewer triangles for the same shape: flat faces first, then curved ones, within a tolerance."""

import io
import subprocess
import sys
from pathlib import Path

import numpy as np

from sdf import runtime
from sdf.meshing.arrays import Mask
from sdf.meshing.contour import Patch
from sdf.runtime import loading

KERNEL = "collapse.collapse"

_PART_SIZE = 1 << 14  # vertices that one thread works on
_SCRATCH = 160  # numbers that the kernel takes for each part


def simplify(patch: Patch, locked: Mask, tolerance: float) -> Patch:
    """The patch with fewer triangles. Locked vertices stay; an open rim must be locked."""
    if not len(patch.faces):
        return patch
    if not runtime.device().is_cpu:
        return _simplify_on_cpu(patch, locked, tolerance)
    held = patch.ids[locked]
    if len(patch.ids) > 2 * _PART_SIZE:
        patch = _collapse(patch, locked, tolerance, _PART_SIZE)
    return _collapse(patch, np.isin(patch.ids, held), tolerance, len(patch.ids))


def _collapse(patch: Patch, locked: Mask, tolerance: float, part_size: int) -> Patch:
    vertices, facing = patch.vertices.copy(), patch.facing.copy()
    faces, state = patch.faces.astype(np.int32, order="C"), locked.astype(np.int32)
    head, link = np.empty(len(vertices), np.int32), np.empty(faces.size, np.int32)
    room = -(-len(vertices) // part_size) * _SCRATCH
    mesh = vertices.reshape(-1), faces.reshape(-1), facing.reshape(-1), head, link, state
    loading.kernel(KERNEL)(*mesh, np.empty(room, np.int32), np.empty(room), float(tolerance))

    alive = np.flatnonzero(faces[:, 0] >= 0)
    faces = faces.take(alive, axis=0)
    used = np.zeros(len(vertices), bool)
    used[faces] = True
    renumbered = (np.cumsum(used) - 1)[faces]
    return Patch(patch.ids[used], vertices[used], renumbered, facing.take(alive, axis=0))


def _simplify_on_cpu(patch: Patch, locked: Mask, tolerance: float) -> Patch:
    """Taichi has one back end a process, and this work is no good for a GPU."""
    job = io.BytesIO()
    np.savez(job, locked=locked, tolerance=tolerance, **vars(patch))
    done = subprocess.run(
        [sys.executable, "-m", __name__],
        input=job.getvalue(),
        capture_output=True,
        cwd=Path(__file__).parents[2],
    )
    if done.returncode:
        raise runtime.EngineError(f"simplifying failed: {done.stderr.decode(errors='replace')}")
    return Patch(**np.load(io.BytesIO(done.stdout)))


def _serve() -> None:
    runtime.configure("cpu")
    job = dict(np.load(io.BytesIO(sys.stdin.buffer.read())))
    locked, tolerance = job.pop("locked"), float(job.pop("tolerance"))
    result = io.BytesIO()
    np.savez(result, **vars(simplify(Patch(**job), locked, tolerance)))
    sys.stdout.buffer.write(result.getvalue())


if __name__ == "__main__":
    _serve()
