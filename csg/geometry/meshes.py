"""The solid behind a `mesh` node, read and repaired once."""

from functools import lru_cache
from pathlib import Path

from csg.geometry.meshfiles import read_solid
from csg.geometry.repair import Repaired, repaired
from csg.geometry.triangles import triangulated


def mesh_from_file(path: Path) -> Repaired:
    """Read and repair a mesh file. The result is cached until the file changes.

    Raises ValueError with a message for the user.
    """
    try:
        stat = path.stat()
        return _mesh_from_file(path, stat.st_mtime_ns, stat.st_size)
    except OSError as error:
        raise ValueError(f"cannot read the mesh {path}: {error.strerror}") from error
    except ValueError as error:
        raise ValueError(f"cannot use the mesh {path}: {error}") from error


@lru_cache(maxsize=32)
def _mesh_from_file(path: Path, *_stamp: int) -> Repaired:
    return read_solid(path)


@lru_cache(maxsize=256)
def mesh_from_points(
    points: tuple[tuple[float, ...], ...], faces: tuple[tuple[int, ...], ...]
) -> Repaired:
    try:
        return repaired(triangulated(points, faces))
    except ValueError as error:
        raise ValueError(f"cannot use the mesh: {error}") from error
