"""Gathering each lane's material, with its texture and bumps applied."""

from typing import Any

from sdf.kernels.images import pattern_at
from sdf.kernels.lanes import (
    Expr,
    Record,
    Static,
    Vec,
    any_lane,
    assign,
    broadcast,
    func,
    reduce_max,
    select,
    ti,
)
from sdf.kernels.surface import material_at
from sdf.runtime.layout import IMAGE, NO_PATTERN, Material, Pattern


class Shading:
    """Each lane's material at its hit. `sdf.render.description.Material` defines the numbers."""

    _data_oriented = True
    NUMBERS = ("specular", "shininess", "reflect", "transmit", "ior", "tints")

    def __init__(self, surface: Any) -> None:
        self.color, self.normal = surface.paint.color.copy(), surface.normal.copy()
        self.absorb, self.emit = Vec.all(0.0), Vec.all(0.0)
        for name in self.NUMBERS:
            setattr(self, name, broadcast(name == "ior"))

    def take(self, mask: Expr, material: Record) -> None:
        for name in self.NUMBERS:
            mine = getattr(self, name)
            assign(mine, select(mask, material.lanes(getattr(Material, name.upper())), mine))
        assign(self.absorb, material.vec(Material.ABSORB).where(mask, self.absorb))
        assign(self.emit, material.vec(Material.EMIT).where(mask, self.emit))


@func
def apply_patterns(
    worker: Any, texels: Static, material: Any, point: Any, surface: Any, mask: Expr, shading: Any
) -> None:
    """Apply a material's texture to the colour, and its bump map to the normal, within `mask`."""
    textured = material[Material.TEXTURE + Pattern.KIND] != NO_PATTERN
    bumpy = material[Material.BUMP + Pattern.KIND] != NO_PATTERN
    # Tap 0 reads the texture. Taps 1 to 4 find the bump map's gradient by finite differences.
    level, tilt = broadcast(0), Vec.all(0.0)
    for tap in range(select(textured, 0, 1), select(bumpy, 5, 1)):
        pattern = material.at(select(tap == 0, Material.TEXTURE, Material.BUMP))
        axis = Vec(*[broadcast(select(tap == k + 2, 1.0, 0.0)) for k in ti.static(range(3))])
        step = pattern[Pattern.STEP]
        value = pattern_at(worker, texels, pattern, point + axis * step, surface.normal)
        if tap == 0:
            tinted = shading.color * value
            if pattern[Pattern.KIND] != IMAGE:
                tinted = shading.color.mixed(pattern.vec(Pattern.COLOR), value.x)
            shading.color = tinted.where(mask, shading.color)
        elif tap == 1:
            level = value.x + value.y + value.z
        else:
            rise = (value.x + value.y + value.z - level) * (pattern[Pattern.HEIGHT] / 3)
            tilt = tilt + axis * (rise * (1.0 / step))
    if bumpy:
        normal = surface.normal
        shading.normal = (
            (normal * (1.0 + tilt.dot(normal)) - tilt).unit().where(mask, shading.normal)
        )


@func
def shading_at(
    worker: Any, settings: Any, texels: Static, point: Any, surface: Any, solid: Expr
) -> Any:
    """The `Shading` at each hit. The lanes that share a material are handled together."""
    shading = Shading(surface)
    pending = solid
    while any_lane(pending):
        number = reduce_max(select(pending, surface.paint.material, -1.0))
        mask = pending & (surface.paint.material >= number)
        pending &= ~mask
        material = material_at(settings, number)
        shading.take(mask, material)
        apply_patterns(worker, texels, material, point, surface, mask, shading)
    return shading
