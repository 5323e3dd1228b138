"""Writing a model as a closed triangle mesh."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from csg.base.errors import shown
from csg.base.files import AnyPath, replacing
from csg.document.document import Document

if TYPE_CHECKING:
    from csg.export.meshing import Progress

FORMATS = (".stl", ".3mf", ".obj", ".ply", ".glb")


@dataclass(frozen=True)
class Exported:
    """What was written."""

    triangles: int
    bodies: int  # separate solid pieces
    cell: float  # as given, or else twenty tolerances
    tolerance: float  # how close the mesh is to the true surface, in millimetres


def export(
    scene: Document,
    path: AnyPath,
    *,
    tolerance: float | None = None,
    cell: float | None = None,
    time: float = 0.0,
    progress: Progress | None = None,
) -> Exported:
    """Write the model in the format that the path's suffix names, whole or not at all.

    The mesh and the true surface are within `tolerance` millimetres of each other, or a
    ModelWarning says what was reached. `progress(done, total)` may raise to cancel.
    """
    suffix = Path(path).suffix.lower()
    if suffix not in FORMATS:
        known = ", ".join(FORMATS)
        raise ValueError(f"cannot export {shown(Path(path).name)}: end the name in one of {known}")

    from csg.export import glb, plain, threemf
    from csg.export.meshing import Accuracy, mesh_scene

    accuracy = Accuracy(tolerance, cell)
    write, apart = {
        ".stl": (plain.write_stl, False),
        ".obj": (plain.write_obj, False),
        ".ply": (plain.write_ply, False),
        ".3mf": (threemf.write_3mf, True),
        ".glb": (glb.write_glb, True),
    }[suffix]
    # Opened first, so that a bad path is reported before the work and not after it.
    with replacing(path) as temporary, open(temporary, "wb") as file:
        bodies = mesh_scene(scene, apart=apart, accuracy=accuracy, time=time, progress=progress)
        write(file, bodies)
    return Exported(
        triangles=sum(len(body.mesh.faces) for body in bodies),
        bodies=sum(body.pieces for body in bodies),
        cell=accuracy.cell_for(bodies[0].tolerance),
        tolerance=bodies[0].tolerance,
    )
