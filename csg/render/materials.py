"""Materials as the engine takes them: presets filled in, colours linear, pictures read."""

from __future__ import annotations

import os
from functools import lru_cache
from typing import Any

import numpy as np

from csg.attributes.materials import Material, Pattern
from csg.attributes.records import Record
from csg.base.colors import to_linear
from csg.base.errors import ModelError
from csg.base.transforms import IDENTITY, Rows
from csg.compiler.program import Paint
from sdf.render import description

_CLEAR = {"color": (1.0, 1.0, 1.0), "transmit": 1.0, "specular": 1.0, "shininess": 600.0}
PRESETS: dict[str | None, dict[str, Any]] = {
    None: {"color": (0.92, 0.55, 0.27), "specular": 0.35, "shininess": 70.0},
    "matte": {"color": (0.8, 0.8, 0.8), "specular": 0.0},
    "plastic": {"color": (0.85, 0.85, 0.85), "specular": 0.8, "shininess": 120.0, "reflect": 0.04},
    "metal": {"color": (0.86, 0.87, 0.89), "specular": 0.7, "shininess": 90.0, "reflect": 0.72},
    "glass": _CLEAR | {"ior": 1.5},
    "water": _CLEAR | {"ior": 1.333, "color": (0.72, 0.9, 0.97)},
    "ice": _CLEAR | {"ior": 1.31, "color": (0.9, 0.97, 1.0), "transmit": 0.92, "shininess": 200.0},
}
_FROM_PRESET = (
    "color",
    "specular",
    "shininess",
    "roughness",
    "reflect",
    "transmit",
    "ior",
    "absorb",
)
POLISHED = 400.0  # a `shininess` from which a surface is perfectly smooth in a photo


def settings_of(material: Material | None) -> dict[str, Any]:
    """A material's numbers and sRGB colour, with its preset's in place of those left out."""
    if material is None:
        return dict(PRESETS[None])
    given = {name: material.get(name) for name in _FROM_PRESET}
    return PRESETS[material.preset] | {name: x for name, x in given.items() if x is not None}


def emission_of(material: Material) -> description.Triple:
    """The radiance that a material gives off."""
    return description.triple(x * material.glow for x in to_linear(material.emit or (0, 0, 0)))


def roughness_of(shininess: float) -> float:
    """The roughness whose highlights are about as wide (Walter et al., 2007).

    The scale is shifted to end at `POLISHED`, so that the presets' glass is clear.
    """
    width, polished = ((2 / (each + 2)) ** 0.5 for each in (shininess, POLISHED))
    return float(max((width - polished) / (1 - polished), 0) ** 0.5)


def engine_material(paint: Paint | None) -> description.Material:
    if paint is None or paint.frame is None:
        return _untextured_material(paint.material if paint else None)
    return _build_material(paint.material, paint.frame)


@lru_cache(maxsize=1 << 15)
def _untextured_material(material: Material | None) -> description.Material:
    return _build_material(material, IDENTITY)


def _build_material(material: Material | None, frame: Rows) -> description.Material:
    settings = settings_of(material)
    if material and material.texture and material.texture.type == "image" and not material.color:
        settings["color"] = description.WHITE  # a picture shows in its own colours
    settings["color"] = color = to_linear(settings["color"])
    if material and material.emit:
        settings["emit"] = emission_of(material)
    shininess = settings.get("shininess", description.Material.shininess)
    settings.setdefault("roughness", roughness_of(shininess))
    if material and (texture := material.texture):
        second = to_linear(texture.color) if texture.color else tuple(np.multiply(color, 0.25))
        settings["texture"] = _pattern(texture, frame, True, color=second)
    if material and (bump := material.bump):
        settings["bump"] = _pattern(bump, frame, False, height=bump.height)
    return description.Material(**settings)


def _pattern(pattern: Pattern, frame: Rows, srgb: bool, **more: Any) -> description.Pattern:
    matrix = np.linalg.inv([*frame, (0, 0, 0, 1)])[:3] / np.array(pattern.size)[:, None]
    image = read_texture(pattern.file, pattern, srgb).image if pattern.file else None
    return description.Pattern(pattern.type, matrix, image=image, **more)


def read_texture(path: str, owner: Record, srgb: bool = True) -> description.ImageMap:
    """The picture that a record's `file` names. It is read again when the file changes."""
    try:
        status = os.stat(path)
        return _read(path, srgb, status.st_mtime_ns, status.st_size)
    except OSError as error:
        raise ModelError(f"cannot read {path}: {error.strerror or error}", owner, "file") from error
    except ValueError as error:
        raise ModelError(str(error), owner, "file") from error


@lru_cache(maxsize=32)
def _read(path: str, srgb: bool, *stamp: int) -> description.ImageMap:
    from csg.images import read_image

    return description.ImageMap(read_image(path, srgb=srgb))
