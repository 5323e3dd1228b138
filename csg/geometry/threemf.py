"""Reading 3MF: the build's items in millimetres, with components in any part of the package."""

import io
import zipfile
import zlib
from xml.etree.ElementTree import Element, ParseError, fromstring

import numpy as np

from csg.geometry.triangles import Floats, Triangles, joined, triangulated

MILLIMETRES = {
    "micron": 0.001,
    "millimeter": 1.0,
    "centimeter": 10.0,
    "inch": 25.4,
    "foot": 304.8,
    "meter": 1000.0,
}
PART_ATTRIBUTE = "{http://schemas.microsoft.com/3dmanufacturing/production/2015/06}path"
MAX_UNPACKED_BYTES = 500_000_000
MAX_COMPONENTS = 10_000
MAX_TRIANGLES = 5_000_000


def read_3mf(data: bytes) -> Triangles:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            return _Package(archive).build()
    except (zipfile.BadZipFile, zlib.error, ParseError, EOFError, RuntimeError) as error:
        raise ValueError(f"it is damaged, or not 3MF ({error})") from error
    except LookupError as error:
        raise ValueError(f"it is damaged: cannot find {error}") from error


class _Package:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self.archive = archive
        self.unpacked = 0
        self.objects: dict[str, dict[str, Element]] = {}
        self.meshes: dict[Element, Triangles] = {}

    def build(self) -> Triangles:
        links = self.part("_rels/.rels")
        targets = [a.attrib["Target"] for a in links if a.attrib["Type"].endswith("/3dmodel")]
        name = targets[0] if targets else "3D/3dmodel.model"
        root = self.part(name)
        unit = np.diag([MILLIMETRES[root.get("unit", "millimeter")]] * 3 + [1.0])
        pending = [(item, name, unit) for item in root.iterfind("{*}build/{*}item")]
        placed = []
        triangles = 0
        for reference, home, outer in pending:  # It grows as components are found.
            part = reference.get(PART_ATTRIBUTE, home)
            if part not in self.objects:
                self.part(part)
            body = self.objects[part][reference.attrib["objectid"]]
            matrix = _transform(reference) @ outer
            pending += [(c, part, matrix) for c in body.iterfind("{*}components/{*}component")]
            vertices, faces = self.mesh(body)
            triangles += len(faces)
            if len(pending) > MAX_COMPONENTS or triangles > MAX_TRIANGLES:
                raise ValueError(
                    f"it has over {MAX_COMPONENTS:,} components or {MAX_TRIANGLES:,} triangles, "
                    "or a component that contains itself"
                )
            if body.get("type", "model") == "model":
                faces = faces[:, ::-1] if np.linalg.det(matrix) < 0 else faces
                placed.append(Triangles(vertices @ matrix[:3, :3] + matrix[3, :3], faces))
        if not placed:
            raise ValueError("its build has no items")
        return joined(placed)

    def part(self, name: str) -> Element:
        entry = self.archive.getinfo(name.lstrip("/"))
        self.unpacked += entry.file_size
        if self.unpacked > MAX_UNPACKED_BYTES:
            raise ValueError(f"it unpacks to more than {MAX_UNPACKED_BYTES // 10**6} MB")
        root = fromstring(self.archive.read(entry))
        self.objects[name] = {o.attrib["id"]: o for o in root.iterfind("{*}resources/{*}object")}
        return root

    def mesh(self, body: Element) -> Triangles:
        if body not in self.meshes:
            vertices = body.iterfind("{*}mesh/{*}vertices/{*}vertex")
            triangles = body.iterfind("{*}mesh/{*}triangles/{*}triangle")
            self.meshes[body] = triangulated(
                [[float(v.attrib[axis]) for axis in "xyz"] for v in vertices],
                [[int(t.attrib[corner]) for corner in ("v1", "v2", "v3")] for t in triangles],
            )
        return self.meshes[body]


def _transform(reference: Element) -> Floats:
    """An item's 4x4 matrix. 3MF multiplies row vectors, so the translation is the last row."""
    matrix = np.eye(4)
    if words := reference.get("transform", "").split():
        if len(words) != 12:
            raise ValueError(f"a transform has {len(words)} numbers, not 12")
        matrix[:, :3] = np.array(words, np.float64).reshape(4, 3)
    return matrix
