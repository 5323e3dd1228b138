"""Two workloads unlike the plate, so that tuning stays general."""

import shutil

import numpy as np

from bench.frames import race
from bench.report import Table, Unavailable, ratio
from bench.timing import seconds
from bench.workloads import blends, draft, housing, plate


def run() -> list[Table]:
    if not shutil.which("openscad"):
        raise Unavailable("OpenSCAD is not installed")
    draft(plate(5))  # kernels are compiled before any clock starts
    rows = []
    for name, scene in {"Blends, 150 deep": blends(150), "Imported housing": housing()}.items():
        first = seconds(lambda scene=scene: draft(scene))
        low, high = map(np.array, scene.bounds())
        hewn, peer, peer_first = race(scene, (low - 1, high + 1), repeats=3)
        times = [1e3 * time for time in (hewn, peer, first, peer_first)]
        rows.append([name, _primitives(scene.model), *times[:2], ratio(peer / hewn), *times[2:]])
    columns = ["Model", "Primitives", "Hewn (ms)", "GLSL (ms)", "Hewn's lead"]
    columns += ["Hewn's first (ms)", "GLSL's first (ms)"]
    note = "Hewn draws the housing's 48-sided prisms; the peer draws cylinders, which is cheaper."
    return [Table("Draft frames of other models, 1280x720", columns, rows, note)]


def _primitives(model) -> int:
    return sum(map(_primitives, model.children)) if model.children else 1
