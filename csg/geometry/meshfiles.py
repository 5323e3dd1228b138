"""Reading solids from STL, OBJ, PLY, OFF and 3MF files."""

import codecs
import re
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from csg.geometry.ply import read_ply
from csg.geometry.repair import Repaired, repaired
from csg.geometry.threemf import read_3mf
from csg.geometry.triangles import Triangles, triangulated

STL_HEADER = 84
STL_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])


def read_solid(path: Path) -> Repaired:
    """Read and repair a mesh file. A ValueError's message does not repeat the file's name."""
    reader = READERS.get(path.suffix.lower())
    if reader is None:
        raise ValueError(f"a mesh file's name must end in one of {', '.join(READERS)}")
    data = path.read_bytes()
    if not data:
        raise ValueError("the file is empty")
    return reader(data)


def _read_stl(data: bytes) -> Triangles:
    # Many binary files also begin with "solid", so the length decides.
    count = int.from_bytes(data[STL_HEADER - 4 : STL_HEADER], "little")
    spare = len(data) - STL_HEADER - count * STL_FACET.itemsize
    text = "" if spare == 0 else _text(data)
    if re.match(r"\s*(solid|facet)", text, re.IGNORECASE) and "\0" not in text[:1000]:
        corners = np.array(_text_stl_corners(text), np.float64).reshape(-1, 3)
    elif spare >= 0:
        facets = np.frombuffer(data, STL_FACET, count, STL_HEADER)
        with np.errstate(invalid="ignore"):
            corners = facets["corners"].reshape(-1, 3).astype(np.float64)
    else:
        raise ValueError(
            f"it is cut short, or not STL: its {len(data):,} bytes cannot hold {count:,} triangles"
        )
    return Triangles(corners, np.arange(len(corners)).reshape(-1, 3))


def _text_stl_corners(text: str) -> list[list[float]]:
    # Exporters under some locales write decimal commas; a comma has no other meaning in STL.
    lines = _lines(text.lower().replace(",", "."), comments=False)
    corners = [_point(words[1:], line) for line, words in lines if words[0] == "vertex"]
    if len(corners) % 3:
        raise ValueError("it is cut short: the last facet lacks a vertex")
    return corners


def _read_obj(data: bytes) -> Triangles:
    points: list[list[float]] = []
    faces = []
    for line, words in _lines(_text(data)):
        if words[0] == "v":
            points.append(_point(words[1:], line))
        elif words[0] == "f":
            numbers = _integers([word.partition("/")[0] for word in words[1:]], line)
            faces.append([n - 1 if n >= 0 else len(points) + n for n in numbers])
    return triangulated(points, faces)


def _read_off(data: bytes) -> Triangles:
    text = re.sub(r"^[ \t]*C?N?OFF", "", _text(data), count=1, flags=re.MULTILINE)
    lines = list(_lines(text))
    counts = _integers(lines[0][1], lines[0][0]) if lines else []
    if len(counts) < 2 or min(counts) < 0 or len(lines) <= counts[0] + counts[1]:
        raise ValueError("it is cut short, or lacks its counts of vertices and faces")
    points = [_point(words, line) for line, words in lines[1 : 1 + counts[0]]]
    faces = [
        _integers(words[1 : 1 + _integers(words[:1], line)[0]], line)
        for line, words in lines[1 + counts[0] : 1 + counts[0] + counts[1]]
    ]
    return triangulated(points, faces)


def _read_ply(data: bytes) -> Triangles:
    return read_ply(data if data.startswith(b"ply") else _text(data).lstrip().encode())


def _text(data: bytes) -> str:
    """Decode a text mesh. Only names and comments can be non-ASCII, so any code page will do."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", "replace")
    return data.decode("utf-8-sig", "replace")


def _lines(text: str, comments: bool = True) -> Iterator[tuple[int, list[str]]]:
    """The number and words of each line that has any. A backslash continues a line."""
    words: list[str] = []
    for number, line in enumerate(text.splitlines(), 1):
        words += (line.partition("#")[0] if comments else line).split()
        if words and words[-1] == "\\":
            words.pop()
        elif words:
            yield number, words
            words = []


def _point(words: list[str], line: int) -> list[float]:
    try:
        x, y, z = map(float, words[:3])
    except ValueError:
        found = " ".join(words)[:60]
        raise ValueError(f"line {line}: a vertex needs three numbers, not {found!r}") from None
    return [x, y, z]


def _integers(words: list[str], line: int) -> list[int]:
    try:
        return [int(word) for word in words]
    except ValueError:
        found = " ".join(words)[:60]
        raise ValueError(f"line {line}: expected whole numbers, not {found!r}") from None


READERS: dict[str, Callable[[bytes], Repaired]] = {
    ".stl": lambda data: repaired(_read_stl(data)),
    ".obj": lambda data: repaired(_read_obj(data)),
    ".ply": lambda data: repaired(_read_ply(data)),
    ".3mf": read_3mf,
    ".off": lambda data: repaired(_read_off(data)),
}
