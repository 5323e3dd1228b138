"""Reading OBJ and OFF files, which list points and then the faces that use them."""

import re
from collections.abc import Iterator

from csg.base.files import decode_loosely
from csg.geometry.meshfiles.words import integers, lines_of, point
from csg.geometry.repair import Repaired, repaired
from csg.geometry.triangles import triangulated

_Lines = list[tuple[int, list[str]]]


def read_obj(data: bytes) -> Repaired:
    points: list[list[float]] = []
    faces = []
    for line, (keyword, *words) in _statements(decode_loosely(data)):
        if keyword == "v":
            points.append(point(words, line))
        elif keyword == "f":
            numbers = integers([word.partition("/")[0] for word in words], line)
            if 0 in numbers:
                raise ValueError(f"line {line}: a face uses point 0, but OBJ counts from 1")
            faces.append([n - 1 if n > 0 else len(points) + n for n in numbers])
        elif keyword == "surf":
            raise ValueError(f"line {line}: it has NURBS surfaces. Export it as a polygon mesh")
    if not points:
        raise ValueError("it is not OBJ, or is empty: no line gives a vertex")
    if not faces:
        raise ValueError("it has no faces. A point cloud is not a solid")
    return repaired(triangulated(points, faces))


def _statements(text: str) -> Iterator[tuple[int, list[str]]]:
    """A backslash continues a vertex or a face. Elsewhere it is as likely to end a path."""
    words: list[str] = []
    for line, more in lines_of(text):
        words += more
        if words[0] in ("v", "f") and words[-1].endswith("\\"):
            words[-1:] = words[-1][:-1].split()
        else:
            yield line, words
            words = []


def read_off(data: bytes) -> Repaired:
    text = decode_loosely(data)
    if re.match(r"\s*\w*(OFF[ \t]+BINARY|[4n]OFF)", text):
        raise ValueError("only OFF files of text, in three dimensions, can be read")
    lines = list(lines_of(re.sub(r"(?im)^[ \t]*(ST)?C?N?C?OFF", "", text, count=1)))
    if lines and len(lines[0][1]) > 3:
        lines = _one_record_to_a_line(lines)
    counts = integers(lines[0][1], lines[0][0]) if lines else []
    if len(counts) < 2 or min(counts) < 0 or len(lines) <= counts[0] + counts[1]:
        raise ValueError("it is cut short, or lacks its counts of vertices and faces")
    points = [point(words, line) for line, words in lines[1 : 1 + counts[0]]]
    faces: list[list[int]] = []
    for line, words in lines[1 + counts[0] :]:
        is_counted = len(faces) < counts[1]
        if not is_counted and not (words[0].isdecimal() and len(words) > 3):
            break  # What follows the faces is no face, so their count was not too low.
        (corners,) = integers(words[:1], line)
        if not 0 <= corners < len(words):
            raise ValueError(f"line {line}: a face of {corners} corners lists {len(words) - 1}")
        faces.append(integers(words[1 : 1 + corners], line))
    return repaired(triangulated(points, faces))


def _one_record_to_a_line(lines: _Lines) -> _Lines:
    """Split an OFF file whose numbers run on. Such a file can have no colours."""
    first, words = lines[0][0], [word for _, line in lines for word in line]
    vertices = integers(words[:1], first)[0]
    records: _Lines = []
    at = 0
    while at < len(words):
        length = 3 if len(records) <= vertices else 1 + abs(integers([words[at]], first)[0])
        records.append((first, words[at : at + length]))
        at += length
    return records
