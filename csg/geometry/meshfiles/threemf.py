"""Reading 3MF: the build's items in millimetres, with components in any part of the package."""

import io
import struct
import zipfile
import zlib
from xml.etree.ElementTree import Element

import numpy as np

from csg.base.errors import shown, suggestion
from csg.geometry.meshfiles import slicers
from csg.geometry.meshfiles.package import MAX_TRIANGLES, RELATIONSHIPS, Archive
from csg.geometry.meshfiles.slicers import Role, Volume
from csg.geometry.meshfiles.words import real
from csg.geometry.repair import Repaired, repaired
from csg.geometry.triangles import Floats, Triangles, joined

MILLIMETRES = {
    "micron": 0.001,
    "millimeter": 1.0,
    "centimeter": 10.0,
    "inch": 25.4,
    "foot": 304.8,
    "meter": 1000.0,
}
PRODUCTION = "http://schemas.microsoft.com/3dmanufacturing/production/2015/06"
PART_ATTRIBUTE = f"{PRODUCTION} path"
# The namespaces that a file may require. Materials change no shape, so they can be ignored.
KNOWN_NAMESPACES = (
    "http://schemas.microsoft.com/3dmanufacturing/core/2015/02",
    "http://schemas.microsoft.com/3dmanufacturing/material/2015/02",
    PRODUCTION,
)
MAX_COMPONENTS = 10_000


def read_3mf(data: bytes) -> Repaired:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            return _Package(Archive(archive)).build()
    except (zipfile.BadZipFile, zlib.error, struct.error, EOFError, RuntimeError) as error:
        raise ValueError(f"it is damaged, or not 3MF ({error})") from error
    except LookupError as error:
        raise ValueError(f"it is damaged: cannot find {error}") from error


class _Package:
    def __init__(self, archive: Archive) -> None:
        self.archive = archive
        self.objects: dict[str, dict[str, Element]] = {}
        self.prusa = self.settings(slicers.PRUSA_SETTINGS)
        self.bambu = self.settings(slicers.BAMBU_SETTINGS)
        self.components = self.triangles = 0

    def build(self) -> Repaired:
        links = [*self.archive.part(RELATIONSHIPS)] if RELATIONSHIPS in self.archive else []
        targets = [a.attrib["Target"] for a in links if a.get("Type", "").endswith("/3dmodel")]
        name = targets[0] if targets else "3D/3dmodel.model"
        root = self.part(name)
        if (stated := root.get("unit", "millimeter").lower()) not in MILLIMETRES:
            raise ValueError(f"its unit is {shown(stated)}.{suggestion(stated, MILLIMETRES)}")
        unit = np.diag([MILLIMETRES[stated]] * 3 + [1.0])
        with np.errstate(all="ignore"):  # What overflows is refused with the mesh.
            items = [self.placed(item, name, unit) for item in root.iterfind("build/item")]
        volumes = [volume for item in items for volume in item]
        if not volumes and "Metadata/plate_1.gcode" in self.archive:
            raise ValueError("it is a sliced plate, which holds G-code only. Save the project")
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
            if (body := self.objects[part].get(number)) is None:
                raise ValueError(f"it is damaged: {part} has no object {shown(number)}")
            matrix = _transform(reference) @ outer
            components = body.findall("components/component")
            roles = [role] * len(components)
            if reference is item and number in self.bambu:
                ids = [component.attrib["objectid"] for component in components]
                roles = [*slicers.bambu_roles(self.bambu[number], ids)]
            pending += [(c, part, matrix, r) for c, r in zip(components, roles, strict=True)]

            mesh = self.archive.meshes.get(body.find("mesh"))
            self.count(len(components) + (reference is item), 0)
            is_printed = body.get("type", "model") == "model"
            # Bambu Studio gives a negative part the type "other".
            if mesh is None or not len(mesh.faces) or not (role or is_printed):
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

    def settings(self, name: str) -> dict[str, Element]:
        """A slicer's settings for each object, by id, if the package has them."""
        if name not in self.archive:
            return {}
        return {o.attrib["id"]: o for o in self.archive.part(name).iterfind("object")}

    def part(self, name: str) -> Element:
        root = self.archive.part(name)
        _check_extensions(root)
        self.objects[name] = {o.attrib["id"]: o for o in root.iterfind("resources/object")}
        return root


def _check_extensions(model: Element) -> None:
    """Refuse a model that requires an extension without which its shape would be wrong."""
    for prefix in model.get("requiredextensions", "").split():
        if (namespace := model.get(f"xmlns:{prefix}", prefix)) not in KNOWN_NAMESPACES:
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
        matrix[:, :3] = np.reshape([real(word) for word in words], (4, 3))
    return matrix
