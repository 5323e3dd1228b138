"""Reading STL files, in text or binary."""

import re

import numpy as np

from csg.base.files import decode_loosely
from csg.geometry.meshfiles.words import point
from csg.geometry.repair import Repaired, repaired
from csg.geometry.triangles import Floats, Triangles, triangulated

HEADER = 84
FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])
# Line breaks mean nothing, except that one ends a solid's name, in which any word may stand.
_STATEMENT = re.compile(
    r"solid(?:(?!facet\s+normal|outer\s+loop)[^\n])*"
    r"|(?P<vertex>vertex)(?:\s+(\S+)\s+(\S+)\s+(\S+))?"
    r"|(?P<end>loop|facet)"
)


def read_stl(data: bytes) -> Repaired:
    stated = data[HEADER - 4 : HEADER]
    room, spare = divmod(len(data) - HEADER, FACET.itemsize)
    count = int.from_bytes(stated, "little")
    if room > 0 and not spare and count != room == int.from_bytes(stated, "big"):
        return repaired(_soup(_corners(data, room, ">")))
    if (count != room or spare) and _is_text(data):
        return repaired(_from_text(decode_loosely(data).lower().rstrip("\0")))
    if room < 0 or (count > room and (spare or not room)):
        raise ValueError(
            f"it is cut short, or not STL: its {len(data):,} bytes cannot hold {count:,} triangles"
        )

    corners, notes = _corners(data, room, "<"), []
    if count > room:
        notes.append(f"read the {room:,} triangles that it holds, though it states {count:,}")
    elif 0 < count < room and not _are_triangles(corners, count):
        corners, surplus = corners[:count], data[HEADER + count * FACET.itemsize :]
        if len(surplus.strip(b"\0 \r\n\x1a")) > HEADER + FACET.itemsize:
            notes.append(f"left out {len(surplus):,} bytes that follow its last triangle")
    try:
        solid = repaired(_soup(corners))
    except ValueError as error:
        if count > room:
            cause = f"it is cut short: it holds {room:,} of its {count:,} triangles"
            raise ValueError(cause) from error
        raise
    return Repaired(solid.mesh, (*notes, *solid.notes))


def _is_text(data: bytes) -> bool:
    """Many binary files also begin with "solid", but their counts have a zero byte.

    A text file has those only as padding, at its end or after its name.
    """
    head = decode_loosely(data[:1000])
    if re.search(r"(?i)outer\s+loop\s+vertex", head):
        return True
    return "\0" not in head.rstrip("\0") and "\0" not in decode_loosely(data).rstrip("\0")[:1000]


def _corners(data: bytes, count: int, order: str) -> Floats:
    with np.errstate(invalid="ignore"):
        facets = np.frombuffer(data, FACET.newbyteorder(order), count, HEADER)  # type: ignore[arg-type]
        return np.asarray(facets["corners"], np.float64)


def _soup(corners: Floats) -> Triangles:
    return Triangles(corners.reshape(-1, 3), np.arange(3 * len(corners)).reshape(-1, 3))


def _are_triangles(corners: Floats, first: int) -> bool:
    """Whether the records from `first` on are more of the surface, and not padding or a trailer.

    On a closed surface, a triangle has three different corners, and shares each with others.
    """
    points = corners.reshape(-1, 3).view("V24")
    _, labels, uses = np.unique(points, return_inverse=True, return_counts=True)
    surplus = labels.reshape(-1, 3)[first:]
    sound = ((surplus != np.roll(surplus, 1, axis=1)) & (uses[surplus] > 2)).all(axis=1)
    return bool(sound.mean() > 0.9)


def _from_text(text: str) -> Triangles:
    points: list[list[float]] = []
    faces: list[range] = []
    first, line, counted = 0, 1, 0
    for found in _STATEMENT.finditer(text):
        if found["vertex"] and found[2]:
            line += text.count("\n", counted, found.start())
            counted = found.start()
            points.append(point(list(found.group(2, 3, 4)), line))
        elif found["end"] and first < len(points):
            if len(points) - first < 3:
                raise ValueError(f"line {line}: this facet has fewer than three vertices")
            faces.append(range(first, len(points)))
            first = len(points)
    if first < len(points):
        raise ValueError(f"it is cut short in the facet at line {line}")
    if not points and "solid" not in text:
        raise ValueError("it is text, but not STL")
    if len(points) == 3 * len(faces):
        return _soup(np.reshape(points, (-1, 3, 3)))
    return triangulated(points, faces)
