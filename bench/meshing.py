"""Exporting: the plate beside Manifold called directly, and the time that contours take."""

import math
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from manifold3d import Manifold, OpType

import csg
from bench.report import Table, memory, ratio
from bench.timing import fresh_process, peak_memory, seconds, warm_medians
from bench.workloads import MODELS, leaves, plate
from csg.geometry.arcs import DEFAULT_TOLERANCE, chords_in_circle
from csg.nodes import memo

STL_TRIANGLE = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])
SPHERE_SAG = 2.7  # times that of a circle with as many sides
CONTOURED = {
    "A boss blended into a 100 mm plate": csg.union(
        csg.box([100, 80, 5]), csg.cylinder(8, height=30), blend=3
    ),
    "The same on a 1,000 mm plate with a 1 mm hole": csg.union(
        csg.box([1000, 800, 5]) - csg.cylinder(0.5).translate(x=30),
        csg.cylinder(8, height=30),
        blend=3,
    ),
    "A roughened ball": csg.roughen(csg.sphere(12), amplitude=1, wavelength=8, octaves=2),
    "A gyroid in a 20 mm cube": csg.box(20) & csg.gyroid(period=12),
    "`lattice.yaml`": MODELS / "lattice.yaml",
}


def run() -> list[Table]:
    with TemporaryDirectory() as folder:
        return [beside_manifold(Path(folder)), contoured(Path(folder, "contoured.stl"))]


def beside_manifold(folder: Path) -> Table:
    files = ours, loose, true = [folder / f"{name}.stl" for name in ("hewn", "loose", "true")]
    model = folder / "plate.yaml"
    command = [sys.executable, "-m", "app", "export", model, "-o", ours]
    rows = []
    for count in 100, 1000:
        plate(count).save(model)
        works = {
            "call": lambda n=count: export_anew(plate(n), ours),
            "loose": lambda n=count: export_with_manifold(plate(n), loose),
            "true": lambda n=count: export_with_manifold(plate(n), true, SPHERE_SAG),
            "process": lambda: subprocess.run(command, check=True, capture_output=True),
        }
        call, *peers, process = warm_medians(works, 3).values()
        rows.append([count, call, *(x for peer in peers for x in (peer, ratio(call / peer)))])
        rows[-1] += [process, " / ".join(f"{read_stl(path)[0]:,}" for path in files)]
    columns = ["Primitives", "Hewn, s", "Manifold, s", "Ratio", "With true spheres, s", "Ratio"]
    columns += ["`hewn export`, s", "Triangles of the three"]
    note = (
        "From the model in memory to the file on disk. Manifold's circles sag the full 0.01 mm. "
        "Its spheres have as many sides, and so sag 0.027 mm; the true ones sag 0.01 mm."
    )
    return Table("Export of the plate to STL, within 0.01 mm", columns, rows, note)


def contoured(path: Path) -> Table:
    rows = []
    for name in CONTOURED:
        with fresh_process() as process:
            rows.append([name, *process.submit(_export_contoured, name, path).result()])
    columns = ["", "Seconds", "Triangles", "Peak memory"]
    return Table("Export of contoured models, within 0.01 mm", columns, rows)


def _export_contoured(name: str, path: Path) -> tuple[float, int, str]:
    export_anew(csg.Scene(csg.box(6) & csg.gyroid()), path)  # which loads the kernels
    model = CONTOURED[name]
    scene = csg.load(model) if isinstance(model, Path) else csg.Scene(model)
    taken, peak = seconds(lambda: export_anew(scene, path)), peak_memory()
    return taken, read_stl(path)[0], memory(peak)


def export_anew(scene: csg.Scene, path: Path) -> None:
    memo.forget()
    scene.export(path)


def export_with_manifold(scene: csg.Scene, path: Path, sphere_sag: float = 1) -> None:
    """Circles sag the full tolerance, and the equators of spheres `sphere_sag` times less."""
    added, cut = [], []
    for node, is_cut in leaves(scene):
        if node.type == "sphere":
            sides = chords_in_circle(node.radius, DEFAULT_TOLERANCE / sphere_sag)
            solid = Manifold.sphere(node.radius, sides)
        elif node.type == "box":
            solid = Manifold.cube(node.size, True)
        else:
            solid = Manifold.cylinder(
                node.height,
                node.radius,
                node.radius,
                chords_in_circle(node.radius, DEFAULT_TOLERANCE),
                True,
            )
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
