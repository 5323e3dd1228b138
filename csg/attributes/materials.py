"""What a surface looks like."""

from __future__ import annotations

from typing import Any

from csg import attributes as spec
from csg.attributes import choice, filename, fraction, lengths, number
from csg.attributes.nesting import Nested, nested
from csg.attributes.records import Record
from csg.attributes.signatures import BumpSignature, MaterialSignature, TextureSignature
from csg.base.colors import Rgb
from csg.base.errors import ModelError

PRESETS = ("matte", "plastic", "metal", "glass", "water", "ice")


class Pattern(Record):
    """A picture or a formula, projected on to a surface without UVs."""

    shorthand = "file"

    # On a pattern, `type` is a field like any other.
    type: str = choice("image", "Where the pattern comes from", "image", "checker", "noise")  # type: ignore[misc]
    file: str | None = filename("The picture (PNG, JPEG or BMP), for `type: image`")
    size: tuple[float, float, float] = lengths(10, "The length of one repeat", essential=False)

    def _check(self) -> None:
        if self.type == "image" and self.file is None:
            raise ModelError("a pattern needs a 'file', or a 'type' of checker or noise")
        if self.type != "image" and self.file is not None:
            raise ModelError(f"a {self.type} pattern takes no file", field="file")


class Texture(TextureSignature, Pattern):
    """Colour that varies over a surface. A bare string is an image's file."""

    color: Rgb | None = spec.color(None, "The second colour of a checker or noise")


class Bump(BumpSignature, Pattern):
    """Relief that changes the shading, not the shape. A bare string is an image's file."""

    height: float = number(0.2, "How far white stands above black", unit="mm")


class Material(MaterialSignature, Record):
    """A surface and what lies under it. Fields that are left out come from the preset."""

    type = "material"

    preset: str | None = choice(None, "The starting point for the other fields", *PRESETS)
    color: Rgb | None = spec.color(None, "The surface's colour, or the tint of a clear body")
    specular: float | None = fraction("The strength of highlights")
    shininess: float | None = number(None, "Higher gives smaller highlights", low=0)
    roughness: float | None = fraction(
        "Blurs reflections, and frosts glass, in a photo. Left out: it follows `shininess`"
    )
    reflect: float | None = fraction("The share of light that is mirrored")
    transmit: float | None = fraction("The share of light that passes through")
    ior: float | None = number(None, "The index of refraction", low=1, high=10)
    absorb: float | None = number(
        None, "After 1 / absorb millimetres, white light has become `color`", low=0, unit="per mm"
    )
    emit: Rgb | None = spec.color(None, "The colour of the light that it gives off")
    glow: float = number(1, "Multiplies `emit`", low=0)
    texture: Texture | None = nested(Texture, "A pattern of colour")
    bump: Bump | None = nested(Bump, "A pattern of relief")


class MaterialSpec(Nested):
    """A material, or a name: one under `materials`, else a preset, else a colour."""

    kind = "material"
    record = Material

    def read(self, value: Any) -> Any:
        return str(value) if isinstance(value, str) else super().read(value)
