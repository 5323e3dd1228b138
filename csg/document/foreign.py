"""The kinds of file that people mistake for a model, and what to do with each instead."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from csg.base.errors import ModelError
from csg.base.files import AnyPath

MESHES = (".stl", ".3mf", ".obj", ".ply", ".off")
DRAWINGS = (".svg", ".dxf")
OPENSCAD = (".scad", ".csg")

_ADVICE = {
    MESHES: "a mesh, not a model. Name it as the file of a 'mesh' node",
    DRAWINGS: "a drawing, not a model. Name it as the file of a 'drawing' node",
    OPENSCAD: "an OpenSCAD file. Make a model of it with 'hewn import'",
    (".png", ".jpg", ".jpeg", ".tif", ".tiff", ".bmp", ".gif", ".hdr"): "a picture, not a model",
    (".step", ".stp", ".iges", ".igs", ".glb", ".gltf", ".fbx", ".amf", ".blend", ".fcstd"): (
        "in a format that Hewn cannot read. Export it as STL or 3MF first"
    ),
    (".dwg", ".pdf", ".ai", ".eps"): (
        "in a format that Hewn cannot read. Export it as SVG or DXF first"
    ),
}


@contextmanager
def explaining_foreign(path: AnyPath) -> Iterator[None]:
    """If a file cannot be read as a model, and its suffix says why, give that as the reason."""
    try:
        yield
    except ModelError:
        for suffixes, advice in _ADVICE.items():
            if Path(path).suffix.lower() in suffixes and os.path.isfile(path):
                raise ModelError(f"{os.fspath(path)} is {advice}.") from None
        raise
