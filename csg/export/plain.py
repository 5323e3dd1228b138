"""The formats that hold one mesh and no units. All are written in millimetres with Z up."""

from __future__ import annotations

import warnings
from typing import BinaryIO

import numpy as np

from csg.base.errors import ModelWarning
from csg.export.coordinates import distinct_vertices, local_origin, text_rows
from csg.export.meshing import Body
from csg.geometry.triangles import Triangles, unit

_NOTE = "Made with Hewn. Millimetres, Z up."
_TRIANGLES_AT_ONCE = 50_000
_STL_TRIANGLE = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])
_PLY_TRIANGLE = np.dtype([("count", "u1"), ("corners", "<i4", 3)])


def write_stl(file: BinaryIO, bodies: list[Body]) -> None:
    (body,) = bodies
    origin = local_origin(body)
    if origin.any():
        shift = ", ".join(f"{0 - value:.15g}" for value in origin)
        warnings.warn(
            f"STL's numbers are too coarse this far from the origin, so the mesh was moved by "
            f"({shift}). The other formats keep its place.",
            ModelWarning,
            stacklevel=3,
        )
    vertices, faces = distinct_vertices(body, origin), body.mesh.faces
    file.write(_NOTE.encode().ljust(80) + len(faces).to_bytes(4, "little"))
    rounded = vertices.astype(float)
    for start in range(0, len(faces), _TRIANGLES_AT_ONCE):
        batch = faces[start : start + _TRIANGLES_AT_ONCE]
        triangles = np.zeros(len(batch), _STL_TRIANGLE)
        triangles["corners"] = vertices[batch]
        triangles["normal"] = unit(Triangles(rounded, batch).area_vectors())
        file.write(triangles.data)


def write_obj(file: BinaryIO, bodies: list[Body]) -> None:
    (body,) = bodies
    origin = local_origin(body)
    number = " %.17g" if origin.any() else " %.9g"
    file.write(f"# {_NOTE}\n".encode())
    file.writelines(text_rows(f"v{number * 3}\n", distinct_vertices(body, origin) + origin))
    file.writelines(text_rows("f %d %d %d\n", body.mesh.faces + 1))


def write_ply(file: BinaryIO, bodies: list[Body]) -> None:
    (body,) = bodies
    origin = local_origin(body)
    number, dtype = ("double", "<f8") if origin.any() else ("float", "<f4")
    vertices = (distinct_vertices(body, origin) + origin).astype(dtype)
    triangles = np.empty(len(body.mesh.faces), _PLY_TRIANGLE)
    triangles["count"], triangles["corners"] = 3, body.mesh.faces
    header = [
        "ply",
        "format binary_little_endian 1.0",
        f"comment {_NOTE}",
        f"element vertex {len(vertices)}",
        *(f"property {number} {axis}" for axis in "xyz"),
        f"element face {len(triangles)}",
        "property list uchar int vertex_indices",
        "end_header\n",
    ]
    file.writelines(["\n".join(header).encode(), vertices.tobytes(), triangles.tobytes()])
