"""Reading 3MF: the build's items in millimetres, with components in any part of the package."""

import io
import zipfile
import zlib
from itertools import takewhile
from xml.etree.ElementTree import Element, ParseError, fromstring, iterparse

import numpy as np

from csg.geometry import slicers
from csg.geometry.repair import Repaired, repaired
from csg.geometry.slicers import Role, Volume
from csg.geometry.triangles import Floats, Triangles, joined, triangulated

MILLIMETRES = {
    "micron": 0.001,
    "millimeter": 1.0,
    "centimeter": 10.0,
    "inch": 25.4,
    "foot": 304.8,
    "meter": 1000.0,
}
PRODUCTION = "http://schemas.microsoft.com/3dmanufacturing/production/2015/06"
PART_ATTRIBUTE = f"{{{PRODUCTION}}}path"
# The namespaces that a file may require. Materials change no shape, so they can be ignored.
KNOWN_NAMESPACES = (
    "http://schemas.microsoft.com/3dmanufacturing/core/2015/02",
    "http://schemas.microsoft.com/3dmanufacturing/material/2015/02",
    PRODUCTION,
)
MAX_UNPACKED_BYTES = 500_000_000
MAX_COMPONENTS = 10_000
MAX_TRIANGLES = 5_000_000


def read_3mf(data: bytes) -> Repaired:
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
        self.prusa = self.settings(slicers.PRUSA_SETTINGS)
        self.bambu = self.settings(slicers.BAMBU_SETTINGS)
        self.components = self.triangles = 0

    def build(self) -> Repaired:
        links = fromstring(self.read("_rels/.rels"))
        targets = [a.attrib["Target"] for a in links if a.attrib["Type"].endswith("/3dmodel")]
        name = targets[0] if targets else "3D/3dmodel.model"
        root = self.part(name)
        unit = np.diag([MILLIMETRES[root.get("unit", "millimeter")]] * 3 + [1.0])
        items = [self.placed(item, name, unit) for item in root.iterfind("{*}build/{*}item")]
        volumes = [volume for item in items for volume in item]
        if not volumes:
            raise ValueError("its build has no items with triangles")
        if (self.prusa or self.bambu) and (len(volumes) > 1 or volumes[0].role is not Role.PART):
            return slicers.printed_solid(items)
        return repaired(joined([volume.mesh for volume in volumes]))

    def placed(self, item: Element, main: str, unit: Floats) -> list[Volume]:
        """The meshes of one item of the build, in place. `main` names the package's root model."""
        pending: list[tuple[Element, str, Floats, Role | None]] = [(item, main, unit, None)]
        placed = []
        for reference, home, outer, role in pending:  # It grows as components are found.
            part, number = reference.get(PART_ATTRIBUTE, home), reference.attrib["objectid"]
            if part not in self.objects:
                self.part(part)
            body = self.objects[part][number]
            matrix = _transform(reference) @ outer
            components = body.findall("{*}components/{*}component")
            roles = [role] * len(components)
            if reference is item and number in self.bambu:
                ids = [component.attrib["objectid"] for component in components]
                roles = [*slicers.bambu_roles(self.bambu[number], ids)]
            pending += [(c, part, matrix, r) for c, r in zip(components, roles, strict=True)]

            mesh = self.mesh(body)
            self.count(len(components) + (reference is item), 0)
            # Bambu Studio gives a negative part the type "other".
            if not len(mesh.faces) or (body.get("type", "model") != "model" and role is None):
                continue
            volumes = [Volume(mesh, role or Role.PART)]
            if part == main and number in self.prusa:
                volumes = slicers.prusa_volumes(self.prusa[number], mesh) or volumes
            for (vertices, faces), kind in volumes:
                self.count(0, len(faces))
                faces = faces[:, ::-1] if np.linalg.det(matrix) < 0 else faces
                moved = Triangles(vertices @ matrix[:3, :3] + matrix[3, :3], faces)
                placed.append(Volume(moved, kind))
        return placed

    def count(self, components: int, triangles: int) -> None:
        self.components += components
        self.triangles += triangles
        if self.components > MAX_COMPONENTS or self.triangles > MAX_TRIANGLES:
            raise ValueError(
                f"it has over {MAX_COMPONENTS:,} components or {MAX_TRIANGLES:,} triangles, "
                "or a component that contains itself"
            )

    def read(self, name: str) -> bytes:
        entry = self.archive.getinfo(name.lstrip("/"))
        self.unpacked += entry.file_size
        if self.unpacked > MAX_UNPACKED_BYTES:
            raise ValueError(f"it unpacks to more than {MAX_UNPACKED_BYTES // 10**6} MB")
        return self.archive.read(entry)

    def settings(self, name: str) -> dict[str, Element]:
        """A slicer's settings for each object, by id, if the package has them."""
        if name not in self.archive.namelist():
            return {}
        return {o.attrib["id"]: o for o in fromstring(self.read(name)).iterfind("object")}

    def part(self, name: str) -> Element:
        data = self.read(name)
        root = fromstring(data)
        _check_extensions(root.get("requiredextensions", "").split(), data)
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


def _check_extensions(prefixes: list[str], model: bytes) -> None:
    """Refuse a model that requires an extension without which its shape would be wrong."""
    events = iterparse(io.BytesIO(model), ("start-ns", "start"))
    declared = dict(pair for _, pair in takewhile(lambda event: event[0] == "start-ns", events))
    for prefix in prefixes:
        if (namespace := declared.get(prefix, prefix)) not in KNOWN_NAMESPACES:
            raise ValueError(
                f"it requires the 3MF extension {namespace!r}, which Hewn cannot read. "
                "Save it as a plain mesh in the program that made it"
            )


def _transform(reference: Element) -> Floats:
    """An item's 4x4 matrix. 3MF multiplies row vectors, so the translation is the last row."""
    matrix = np.eye(4)
    if words := reference.get("transform", "").split():
        if len(words) != 12:
            raise ValueError(f"a transform has {len(words)} numbers, not 12")
        matrix[:, :3] = np.array(words, np.float64).reshape(4, 3)
    return matrix
