"""What slicers say about the triangles in their own 3MF projects, and the solid that results.

A project holds negative volumes, modifiers, support blockers and support enforcers as ordinary
triangles. Only the slicer's metadata tells them from the parts that are printed.
"""

from enum import Enum, auto
from typing import NamedTuple
from xml.etree.ElementTree import Element

from manifold3d import Manifold, OpType

from csg.geometry.meshfiles.words import whole
from csg.geometry.repair import Repaired, repaired
from csg.geometry.triangles import Triangles

PRUSA_SETTINGS = "Metadata/Slic3r_PE_model.config"
BAMBU_SETTINGS = "Metadata/model_settings.config"  # OrcaSlicer writes this too.


class Role(Enum):
    PART = auto()
    NEGATIVE = auto()
    SKIPPED = auto()


# The slicers take any other word for a part.
_ROLES = {
    "NegativeVolume": Role.NEGATIVE,
    "ParameterModifier": Role.SKIPPED,
    "SupportBlocker": Role.SKIPPED,
    "SupportEnforcer": Role.SKIPPED,
    "negative_part": Role.NEGATIVE,
    "modifier_part": Role.SKIPPED,
    "support_blocker": Role.SKIPPED,
    "support_enforcer": Role.SKIPPED,
}


class Volume(NamedTuple):
    mesh: Triangles
    role: Role


def prusa_volumes(settings: Element, mesh: Triangles) -> list[Volume]:
    """Split an object's mesh into the ranges of triangles that PrusaSlicer's settings list."""
    volumes, listed = [], 0
    for volume in settings.iterfind("volume"):
        first, last = whole(volume.attrib["firstid"]), whole(volume.attrib["lastid"])
        if not 0 <= first <= last < len(mesh.faces):
            raise ValueError(
                f"it is damaged: {PRUSA_SETTINGS} lists triangles {first:,} to {last:,} "
                f"of an object that has {len(mesh.faces):,}"
            )
        if (listed := listed + last + 1 - first) > len(mesh.faces):
            raise ValueError(f"it is damaged: the volumes in {PRUSA_SETTINGS} share triangles")
        values = {each.get("key"): each.get("value", "") for each in volume.iterfind("metadata")}
        # Early versions mark a modifier with this flag alone.
        kind = "ParameterModifier" if values.get("modifier") == "1" else "ModelPart"
        role = _ROLES.get(values.get("volume_type", kind), Role.PART)
        part = Triangles(mesh.vertices, mesh.faces[first : last + 1]).compacted()
        volumes.append(Volume(part, role))
    return volumes


def bambu_roles(settings: Element, ids: list[str]) -> list[Role]:
    """The role of each component of an object, given the ids of the objects that they refer to."""
    parts = [
        (part.get("id"), _ROLES.get(part.get("subtype", ""), Role.PART))
        for part in settings.iterfind("part")
    ]
    if [number for number, _ in parts] == ids:  # Parts that share a mesh also share its id.
        return [role for _, role in parts]
    by_id = dict(reversed(parts))
    return [by_id.get(number, Role.PART) for number in ids]


def printed_solid(objects: list[list[Volume]]) -> Repaired:
    """Fuse the objects. A negative volume cuts the parts before it in its own object."""
    solids = []
    notes: list[str] = []
    for volumes in objects:
        solid = Manifold()
        for mesh, role in volumes:
            if role is not Role.SKIPPED:
                sound = repaired(mesh)
                notes += sound.notes
                shape = sound.mesh.manifold()
                solid = solid - shape if role is Role.NEGATIVE else solid + shape
        solids.append(solid)
    fused = Manifold.batch_boolean(solids, OpType.Add)
    if fused.is_empty():
        raise ValueError("it has nothing to print once its negative volumes and modifiers are gone")
    return Repaired(repaired(Triangles.of(fused)).mesh, tuple(dict.fromkeys(notes)))
