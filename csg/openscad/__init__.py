"""OpenSCAD models as Hewn models: from its flat .csg export, or from .scad by running it."""

import os
import warnings
from pathlib import Path

from csg.base.errors import ModelError, ModelWarning
from csg.base.files import AnyPath, read_text
from csg.scene import Scene


def import_openscad(path: AnyPath, *, round: bool = False) -> Scene:
    """The same solid as OpenSCAD makes, facets and all; with `round`, many-sided shapes are round.

    Raises ModelError for what cannot be carried over. Whatever is changed or left out on the way
    is told in a ModelWarning.
    """
    from csg.openscad.arguments import Conversion
    from csg.openscad.convert import convert
    from csg.openscad.flush import made_flush
    from csg.openscad.parser import parse
    from csg.openscad.running import compile_scad

    name = os.fspath(path)
    conversion = Conversion(Path(os.path.abspath(name)).parent, round)
    match Path(name).suffix.lower():
        case ".csg":
            root = parse(read_text(name), name)
        case ".scad":
            root = compile_scad(name, conversion)
        case _:
            raise ModelError(f"{name}: only OpenSCAD's .csg and .scad files can be imported")
    model = made_flush(convert(root, conversion))
    for note in conversion.notes():
        warnings.warn(note, ModelWarning, stacklevel=2)
    return Scene(model, folder=conversion.folder)
