"""Reading Stanford PLY files, in text or in binary of either byte order."""

import re
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from csg.base.files import decode_loosely
from csg.geometry.repair import Repaired, repaired
from csg.geometry.triangles import triangulated

TYPES = {
    "char": "i1",
    "uchar": "u1",
    "short": "i2",
    "ushort": "u2",
    "int": "i4",
    "uint": "u4",
    "int8": "i1",
    "uint8": "u1",
    "int16": "i2",
    "uint16": "u2",
    "int32": "i4",
    "uint32": "u4",
    "int64": "i8",
    "uint64": "u8",
    "float": "f4",
    "double": "f8",
    "float32": "f4",
    "float64": "f8",
}
BYTE_ORDERS = {"ascii": "", "binary_little_endian": "<", "binary_big_endian": ">"}


class Property(NamedTuple):
    name: str
    type: str
    length_type: str | None  # Only a list has one.


class Element(NamedTuple):
    name: str
    rows: int
    properties: list[Property]


def read_ply(data: bytes) -> Repaired:
    if not data.startswith((b"ply\n", b"ply\r")):  # It can only be text, as an editor saved it.
        data = decode_loosely(data).lstrip().encode()
    # Binary data may start with a line feed, so the header's own line end is the one to skip.
    line_end = rb"\r" if re.match(rb"ply\r[^\r\n]", data) else rb"\r*\n"
    end = re.search(rb"[\r\n][ \t]*end_header[ \t]*" + line_end, data)
    if data[:3].lower() != b"ply" or end is None:
        raise ValueError("it has no PLY header")
    binary, elements = _header(data[: end.start()].decode("ascii", "replace"))
    body = data[end.end() :]
    tables = {}
    try:
        if not binary:
            body = np.array(body.rstrip(b"\x1a\0").replace(b",", b".").split(), float).tobytes()
        offset = 0
        for element in elements:
            if element.properties and element.rows:
                tables[element.name], offset = _table(body, offset, element)
    except (ValueError, OverflowError, TypeError) as error:
        raise ValueError("it is cut short, or its data does not match its header") from error

    vertex, face = tables.get("vertex", {}), tables.get("face", {})
    polygons = face.get("vertex_indices", face.get("vertex_index"))
    if "tristrips" in tables:
        raise ValueError("its faces are triangle strips. Save it with plain faces")
    if polygons is None or np.ndim(polygons[0]) != 1 or not {"x", "y", "z"} <= vertex.keys():
        raise ValueError("it has no faces, or no x, y and z. A point cloud is not a solid")
    with np.errstate(invalid="ignore"):
        solid = repaired(triangulated(np.column_stack([vertex[axis] for axis in "xyz"]), polygons))
    if body[offset:].strip(b"\0 \r\n\x1a"):
        return Repaired(solid.mesh, ("left out data that its header does not count", *solid.notes))
    return solid


def _header(text: str) -> tuple[bool, list[Element]]:
    order = ""
    elements: list[Element] = []

    def stored(name: str) -> str:
        """Text is turned into doubles first, and then read like binary."""
        code = TYPES[name]
        return order + code if order else "f8"

    for number, line in enumerate(text.splitlines(), 1):
        try:
            match line.split():
                case ["format", name, *_]:
                    order = BYTE_ORDERS[name]
                case ["element", name, rows]:
                    elements.append(Element(name, max(int(rows), 0), []))
                case ["property", "list", length, item, name]:
                    elements[-1].properties.append(Property(name, stored(item), stored(length)))
                case ["property", item, name]:
                    elements[-1].properties.append(Property(name, stored(item), None))
                case ["element" | "property", *_]:
                    raise ValueError
        except (KeyError, IndexError, ValueError):
            raise ValueError(f"line {number}: cannot read {line.strip()[:60]!r}") from None
    return bool(order), elements


def _table(body: bytes, offset: int, element: Element) -> tuple[dict[str, Any], int]:
    """An element's columns, and the offset after it."""
    layout = _row_layout(body, offset, element)
    end = offset + layout.itemsize * element.rows
    lists = [p.name for p in element.properties if p.length_type]
    if end <= len(body):
        table = np.frombuffer(body, layout, element.rows, offset)
        if all((table[f"{name} length"] == layout[name].shape[0]).all() for name in lists):
            return {p.name: table[p.name] for p in element.properties}, end

    rows: list[NDArray[Any]] = []
    for _ in range(element.rows):
        layout = _row_layout(body, offset, element)
        rows.append(np.frombuffer(body, layout, 1, offset)[0])
        offset += layout.itemsize
    return {p.name: [row[p.name] for row in rows] for p in element.properties}, offset


def _row_layout(body: bytes, offset: int, element: Element) -> np.dtype[Any]:
    fields: list[Any] = []
    for name, kind, length_type in element.properties:
        if length_type:
            length = np.frombuffer(body, length_type, 1, offset + np.dtype(fields).itemsize)[0]
            fields += [(f"{name} length", length_type), (name, kind, (int(length),))]
        else:
            fields.append((name, kind))
    return np.dtype(fields)
