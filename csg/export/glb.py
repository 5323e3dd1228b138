"""Binary glTF 2.0: metres, Y up, and a named node with a material for each body.

There are no normals, so viewers shade each triangle flat and edges stay sharp.
"""

from __future__ import annotations

import json
import struct
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from csg.base.colors import to_linear
from csg.export.coordinates import distinct_vertices, local_origin
from csg.export.labels import Label, labels
from csg.export.meshing import Body

_METRES = 1e-3
_FLOAT, _UNSIGNED_INT = 5126, 5125
_VERTEX_BUFFER, _INDEX_BUFFER = 34962, 34963


def write_glb(file: BinaryIO, bodies: list[Body]) -> None:
    data = bytearray()
    lists: dict[str, list[Any]] = {
        key: [] for key in ("nodes", "meshes", "materials", "accessors", "bufferViews")
    }

    def accessor(array: NDArray[Any], target: int, **fields: Any) -> int:
        index = len(lists["accessors"])
        view = {"buffer": 0, "byteOffset": len(data), "byteLength": array.nbytes, "target": target}
        lists["bufferViews"].append(view)
        lists["accessors"].append({"bufferView": index, "count": len(array), **fields})
        data.extend(array.tobytes())
        return index

    for index, (body, label) in enumerate(zip(bodies, labels(bodies), strict=True)):
        origin = local_origin(body)
        vertices = _y_up(distinct_vertices(body, origin, _METRES)).astype("<f4")
        box = {"min": vertices.min(axis=0).tolist(), "max": vertices.max(axis=0).tolist()}
        position = accessor(vertices, _VERTEX_BUFFER, componentType=_FLOAT, type="VEC3", **box)
        corners = body.mesh.faces.astype("<u4").ravel()
        indices = accessor(corners, _INDEX_BUFFER, componentType=_UNSIGNED_INT, type="SCALAR")
        primitive = {"attributes": {"POSITION": position}, "indices": indices, "material": index}
        moved = {"translation": _y_up(origin * _METRES).tolist()} if origin.any() else {}
        lists["nodes"].append({"name": label.name, "mesh": index, **moved})
        lists["meshes"].append({"name": label.name, "primitives": [primitive]})
        lists["materials"].append(_material(label))

    document = {
        "asset": {"version": "2.0", "generator": "Hewn"},
        "scene": 0,
        "scenes": [{"nodes": list(range(len(bodies)))}],
        "buffers": [{"byteLength": len(data)}],
        **lists,
    }
    text = json.dumps(document, separators=(",", ":")).encode()
    text += b" " * (-len(text) % 4)
    file.write(struct.pack("<4sII", b"glTF", 2, 28 + len(text) + len(data)))
    file.write(struct.pack("<I4s", len(text), b"JSON") + text)
    file.write(struct.pack("<I4s", len(data), b"BIN\0") + data)


def _y_up(points: NDArray[Any]) -> NDArray[Any]:
    return np.stack([points[..., 0], points[..., 2], 0 - points[..., 1]], axis=-1)


def _material(label: Label) -> dict[str, Any]:
    surface = {
        "baseColorFactor": [*to_linear(label.color), label.opacity],
        "metallicFactor": label.metallic,
        "roughnessFactor": label.roughness,
    }
    mode = "BLEND" if label.opacity < 1 else "OPAQUE"
    return {"name": label.name, "pbrMetallicRoughness": surface, "alphaMode": mode}
