"""Exporting: the plate beside Manifold called directly, and the time that contours take."""

import math
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from manifold3d import Manifold, OpType

import csg
from bench.report import Table, ratio
from bench.timing import warm_medians
from bench.workloads import leaves, plate
from csg.geometry.arcs import DRAWN_SAG, chords_in_circle
from csg.nodes import memo

STL_TRIANGLE = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])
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
}


def run() -> list[Table]:
    with TemporaryDirectory() as folder:
        return [beside_manifold(Path(folder)), contoured(Path(folder, "contoured.stl"))]


def beside_manifold(folder: Path) -> Table:
    ours, theirs, model = folder / "hewn.stl", folder / "manifold.stl", folder / "plate.yaml"
    command = [sys.executable, "-m", "app", "export", model, "-o", ours]
    rows = []
    for count in 100, 1000:
        plate(count).save(model)
        works = {
            "call": lambda count=count: export_anew(plate(count), ours),
            "manifold": lambda count=count: export_with_manifold(plate(count), theirs),
            "process": lambda: subprocess.run(command, check=True, capture_output=True),
        }
        call, peer, process = warm_medians(works, 3).values()
        rows.append([count, call, peer, ratio(call / peer), process])
        rows[-1] += [read_stl(path)[0] for path in (ours, theirs)]
    columns = ["Primitives", "Hewn, s", "Manifold, s", "Ratio", "`hewn export`, s"]
    note = (
        "From the model in memory to the file on disk. Manifold's circles have the fewest sides "
        "that keep to Hewn's limit on a chord's sag."
    )
    columns += ["Triangles", "Manifold's"]
    return Table("Export of the plate to STL, within 0.01 mm", columns, rows, note)


def contoured(path: Path) -> Table:
    rows = []
    for name, node in CONTOURED.items():
        (seconds,) = warm_medians(
            {name: lambda n=node: export_anew(csg.Scene(n), path)}, 1
        ).values()
        corners = np.fromfile(path, STL_TRIANGLE, offset=84)["corners"]
        rows.append([name, seconds, len(corners)])
    return Table("Export of contoured models, within 0.01 mm", ["", "Seconds", "Triangles"], rows)


def export_anew(scene: csg.Scene, path: Path) -> None:
    memo.forget()
    scene.export(path)


def export_with_manifold(scene: csg.Scene, path: Path) -> None:
    added, cut = [], []
    for node, is_cut in leaves(scene):
        if node.type == "sphere":
            solid = Manifold.sphere(node.radius, chords_in_circle(node.radius, DRAWN_SAG))
        elif node.type == "box":
            solid = Manifold.cube(node.size, True)
        else:
            solid = Manifold.cylinder(
                node.height,
                node.radius,
                node.radius,
                chords_in_circle(node.radius, DRAWN_SAG),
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
