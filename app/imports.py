"""Meshes, drawings and OpenSCAD files as models, for the commands and the editor."""

import os
from pathlib import Path

import csg
from csg.document.foreign import DRAWINGS, MESHES, OPENSCAD

__all__ = ["DRAWINGS", "DRAWING_HEIGHT", "MESHES", "OPENSCAD", "SUFFIXES", "scene_of"]

SUFFIXES = MESHES + DRAWINGS + OPENSCAD
DRAWING_HEIGHT = 3  # mm


def scene_of(path: Path, round: bool = False) -> csg.Scene:
    """A mesh stays where its file has it. A drawing is centred, and extruded into a solid."""
    suffix, folder = path.suffix.lower(), Path(os.path.abspath(path)).parent
    if suffix not in SUFFIXES:
        raise csg.ModelError(f"{path}: only {', '.join(SUFFIXES)} files can be imported")
    if suffix in OPENSCAD:
        from csg.openscad import import_openscad

        return import_openscad(path, round=round)
    name = os.path.join(os.curdir, path.name) if path.name.startswith("~") else path.name
    if suffix in MESHES:
        return csg.Scene(csg.mesh(file=name), folder=folder)
    return csg.Scene(csg.extrude(csg.drawing(file=name), height=DRAWING_HEIGHT), folder=folder)
