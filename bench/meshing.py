"""Exporting: the plate beside sdfCAD and Manifold, and the memory that a very fine mesh takes."""

import math
import subprocess
import sys
import time
import warnings
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from manifold3d import Manifold, OpType

import csg
from bench.peers import sdfcad
from bench.report import Table, memory, ratio
from bench.timing import fresh_process, peak_memory, warm_medians
from bench.workloads import leaves, plate

CELL = 0.5
SIDES = 64  # of Manifold's circles, which are then about as true as Hewn's at this cell
CELLS_ACROSS = 2000
STL_TRIANGLE = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])


def run() -> list[Table]:
    with TemporaryDirectory() as folder:
        return [beside_peers(Path(folder)), very_fine(Path(folder))]


def beside_peers(folder: Path) -> Table:
    ours, theirs, exact = (folder / f"{name}.stl" for name in ("hewn", "sdfcad", "manifold"))
    model = folder / "plate.yaml"
    plate(100).save(model)
    command = [sys.executable, "-m", "app", "export", model, "-o", ours, "--cell", str(CELL)]
    works = {
        "call": lambda: export(plate(100), ours, CELL),
        "process": lambda: subprocess.run(command, check=True, capture_output=True),
        "manifold": lambda: export_with_manifold(plate(100), exact),
    }
    call, process, manifold = warm_medians(works, 3).values()
    peer = sdfcad.export_plate(plate(100), theirs, CELL)
    (count, volume), (peer_count, peer_volume) = read_stl(ours), read_stl(theirs)
    fewer = ratio(count / peer_count, most=0.2)
    rows = [
        ["sdfCAD", peer, peer_count, peer_volume, None, None],
        ["Hewn, `scene.export`", call, count, volume, ratio(peer / call, least=25), fewer],
        ["Hewn, the whole `hewn export` process", process, None, None, ratio(peer / process), None],
        ["Manifold", manifold, *read_stl(exact), ratio(peer / manifold), None],
    ]
    columns = ["", "Seconds", "Triangles", "Volume", "Speed against sdfCAD", "Triangles against it"]
    note = (
        "From the model in memory to the file on disk. Manifold samples no field: it does booleans "
        f"on meshes, here with {SIDES} sides to a circle."
    )
    return Table(f"Export to STL: 100 primitives, cell {CELL} mm", columns, rows, note)


def very_fine(folder: Path) -> Table:
    with fresh_process() as process:
        seconds, peak = process.submit(export_finely, folder / "fine.stl").result()
    row = [seconds, *read_stl(folder / "fine.stl"), memory(peak, 2e9)]
    title = f"The same plate, {CELLS_ACROSS:,} cells across"
    return Table(title, ["Seconds", "Triangles", "Volume", "Peak memory"], [row])


def export_finely(path: Path) -> tuple[float, int]:
    low, high = plate(100).bounds()
    start = time.perf_counter()
    export(plate(100), path, max(np.subtract(high, low)) / CELLS_ACROSS)
    return time.perf_counter() - start, peak_memory()


def export(scene: csg.Scene, path: Path, cell: float) -> None:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", csg.ModelWarning)  # random cuts leave splinters
        scene.export(path, cell=cell)


def export_with_manifold(scene: csg.Scene, path: Path) -> None:
    added, cut = [], []
    for node, is_cut in leaves(scene):
        if node.type == "sphere":
            solid = Manifold.sphere(node.radius, SIDES)
        elif node.type == "box":
            solid = Manifold.cube(node.size, True)
        else:
            solid = Manifold.cylinder(node.height, node.radius, node.radius, SIDES, True)
        (cut if is_cut else added).append(solid.transform(np.array(node.local_matrix())[:3]))
    whole = Manifold.batch_boolean(
        [Manifold.batch_boolean(added, OpType.Add), *cut], OpType.Subtract
    )
    mesh = whole.to_mesh()
    triangles = np.zeros(len(mesh.tri_verts), STL_TRIANGLE)
    triangles["corners"] = mesh.vert_properties[mesh.tri_verts]
    path.write_bytes(bytes(80) + len(triangles).to_bytes(4, "little") + triangles.tobytes())


def read_stl(path: Path) -> tuple[int, float]:
    """Its triangles and its volume."""
    corners = np.fromfile(path, STL_TRIANGLE, offset=84)["corners"].astype(float)
    return len(corners), math.fsum(np.linalg.det(corners)) / 6
