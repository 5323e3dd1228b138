"""Reading solids from STL, OBJ, PLY, OFF and 3MF files."""

from collections.abc import Callable
from pathlib import Path

from csg.base.sniffing import PLY, STL, ZIP, kind_of
from csg.geometry.meshfiles.ply import read_ply
from csg.geometry.meshfiles.polygons import read_obj, read_off
from csg.geometry.meshfiles.stl import read_stl
from csg.geometry.meshfiles.threemf import read_3mf
from csg.geometry.repair import Repaired

READERS: dict[str, Callable[[bytes], Repaired]] = {
    ".stl": read_stl,
    ".obj": read_obj,
    ".ply": read_ply,
    ".3mf": read_3mf,
    ".off": read_off,
}
_OWN_KINDS = {".stl": STL, ".ply": PLY, ".3mf": ZIP}


def read_solid(path: Path) -> Repaired:
    """Read and repair a mesh file. A ValueError's message does not repeat the file's name."""
    reader = READERS.get(path.suffix.lower())
    if reader is None:
        raise ValueError(f"a mesh file's name must end in one of {', '.join(READERS)}")
    data = path.read_bytes()
    if not data:
        raise ValueError("the file is empty")
    try:
        return reader(data)
    except ValueError:
        if (kind := kind_of(data)) and kind != _OWN_KINDS.get(path.suffix.lower()):
            raise ValueError(f"it is not {path.suffix[1:].upper()}, but {kind}") from None
        raise
