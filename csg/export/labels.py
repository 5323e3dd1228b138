"""The names and looks of bodies, for the formats that keep them."""

from __future__ import annotations

import re
from dataclasses import dataclass

from csg.base.colors import Rgb
from csg.export.meshing import Body
from csg.render.materials import settings_of

# What XML cannot hold in any form, even escaped. Lone surrogates are not text at all.
_UNWRITABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_CLEAREST = 0.35  # opacity; any less and a glass body is hard to find in a viewer


@dataclass(frozen=True)
class Label:
    name: str
    color: Rgb  # sRGB
    opacity: float
    metallic: float
    roughness: float


def labels(bodies: list[Body]) -> list[Label]:
    """One for each body. Names differ, as some readers keep only one body of each name."""
    found: dict[str, Label] = {}
    for body in bodies:
        name = given = _UNWRITABLE.sub("\ufffd", body.name or "body")
        count = 1
        while name in found:
            count += 1
            name = f"{given} {count}"
        look = settings_of(body.material)
        matching = (2 / (look.get("shininess", 0) + 2)) ** 0.25  # Walter et al., 2007
        found[name] = Label(
            name,
            look["color"],
            opacity=max(1 - look.get("transmit", 0), _CLEAREST),
            metallic=look.get("reflect", 0),
            roughness=look.get("roughness", matching),
        )
    return list(found.values())
