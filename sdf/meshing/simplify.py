"""Fewer triangles for the same shape: flat faces first, then curved ones, within a tolerance."""

import io
import subprocess
import sys
from pathlib import Path

import numpy as np

from sdf import runtime
from sdf.meshing.arrays import Mask
from sdf.meshing.contour import Patch

_PART_SIZE = 1 << 14  # vertices that one thread works on
_FLAT = 1 / 8  # of the tolerance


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
    from sdf.kernels import collapse as kernels

    vertices, faces, facing = (
        patch.vertices.copy(),
        patch.faces.astype(np.int32),
        patch.facing.copy(),
    )
    head = np.full(len(vertices), kernels.NONE, np.int32)
    state = np.where(locked, kernels.LOCKED, kernels.WAITING).astype(np.int32)
    link = np.empty(faces.size, np.int32)
    mesh = vertices.reshape(-1), faces.reshape(-1), facing.reshape(-1), head, link, state, part_size
    room = -(-len(vertices) // part_size) * kernels.SCRATCH
    scratch = np.empty(room, np.int32), np.empty(room)
    kernels.connect(*mesh)
    for share, moving in (_FLAT, False), (0.4, True), (1, True), (_FLAT, False):
        kernels.collapse(*mesh, *scratch, share * tolerance, moving)
        state[state != kernels.LOCKED] = kernels.WAITING

    alive = np.flatnonzero(faces[:, 0] != kernels.NONE)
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
