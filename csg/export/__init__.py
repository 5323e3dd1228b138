"""Writing a model as a closed triangle mesh, or its outline as a drawing."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from csg.base.errors import shown
from csg.base.files import AnyPath, replacing
from csg.document.document import Document

if TYPE_CHECKING:
    from csg.export.meshing import Accuracy, Progress

FORMATS = (".stl", ".3mf", ".obj", ".ply", ".glb")
DRAWING_FORMATS = (".svg", ".dxf")
ALL_FORMATS = (*FORMATS, *DRAWING_FORMATS)


@dataclass(frozen=True)
class Exported:
    """What was written."""

    triangles: int
    bodies: int  # separate solid pieces
    cell: float  # as given, or else twenty tolerances
    tolerance: float  # how close the mesh is to the true surface, in millimetres
    outlines: int = 0  # the closed lines of a drawing, which has no triangles


def export(
    scene: Document,
    path: AnyPath,
    *,
    tolerance: float | None = None,
    cell: float | None = None,
    cut: float | None = None,
    time: float = 0.0,
    progress: Progress | None = None,
) -> Exported:
    """Write the model in the format that the path's suffix names, whole or not at all.

    The mesh and the true surface are within `tolerance` millimetres of each other, or a
    ModelWarning says what was reached. `progress(done, total)` may raise to cancel.
    A drawing shows the model from above, or with `cut` its section at that Z.
    """
    suffix = Path(path).suffix.lower()
    if suffix not in ALL_FORMATS:
        known = ", ".join(ALL_FORMATS)
        raise ValueError(f"cannot export {shown(Path(path).name)}: end the name in one of {known}")

    from csg.export import glb, plain, threemf
    from csg.export.meshing import Accuracy, mesh_scene

    accuracy = Accuracy(tolerance, cell)
    if suffix in DRAWING_FORMATS:
        return _export_drawing(scene, path, cut, accuracy, time, progress)
    if cut is not None:
        raise ValueError(f"a cut is for {' and '.join(DRAWING_FORMATS)} files, not for {suffix}")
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


def _export_drawing(
    scene: Document,
    path: AnyPath,
    cut: float | None,
    accuracy: Accuracy,
    time: float,
    progress: Progress | None,
) -> Exported:
    from csg.export import drawings
    from csg.geometry.outlines import signed_area

    write = drawings.write_svg if Path(path).suffix.lower() == ".svg" else drawings.write_dxf
    with replacing(path) as temporary, open(temporary, "wb") as file:
        outline = drawings.outline_of(
            scene, cut=cut, accuracy=accuracy, time=time, progress=progress
        )
        write(file, outline)
    return Exported(
        triangles=0,
        bodies=sum(signed_area(ring) > 0 for ring in outline.rings),
        cell=accuracy.cell_for(outline.tolerance),
        tolerance=outline.tolerance,
        outlines=len(outline.rings),
    )
