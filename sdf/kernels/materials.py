"""Gathering each lane's material, with its texture and bumps applied."""

from typing import Any

from sdf.kernels.images import pattern_at
from sdf.kernels.lanes import (
    Expr,
    Record,
    Static,
    Vec,
    anyone,
    assign,
    func,
    highest,
    select,
    spread,
    ti,
)
from sdf.kernels.surface import material_at
from sdf.layout import IMAGE, NO_PATTERN, Material, Pattern


class Finish:
    """Materials by lane. `sdf.stage.Material` says what the numbers mean."""

    _data_oriented = True
    NUMBERS = ("specular", "shininess", "reflect", "transmit", "ior", "tints")

    def __init__(self, surface: Any) -> None:
        self.color, self.normal = surface.paint.color.copy(), surface.normal.copy()
        self.absorb, self.emit = Vec.all(0.0), Vec.all(0.0)
        for name in self.NUMBERS:
            setattr(self, name, spread(name == "ior"))

    def take(self, mask: Expr, material: Record) -> None:
        for name in self.NUMBERS:
            mine = getattr(self, name)
            assign(mine, select(mask, material.lanes(getattr(Material, name.upper())), mine))
        assign(self.absorb, material.vec(Material.ABSORB).where(mask, self.absorb))
        assign(self.emit, material.vec(Material.EMIT).where(mask, self.emit))


@func
def finish_of(
    world: Any, settings: Any, texels: Static, point: Any, surface: Any, solid: Expr
) -> Any:
    finish = Finish(surface)
    waiting = solid
    while anyone(waiting):
        number = highest(select(waiting, surface.paint.material, -1.0))
        mask = waiting & (surface.paint.material >= number)
        waiting &= ~mask
        material = material_at(settings, number)
        finish.take(mask, material)
        textured = material[Material.TEXTURE + Pattern.KIND] != NO_PATTERN
        bumpy = material[Material.BUMP + Pattern.KIND] != NO_PATTERN
        # Tap 0 is the texture's. The other four take the slope of the bumps.
        level, tilt = spread(0), Vec.all(0.0)
        for tap in range(select(textured, 0, 1), select(bumpy, 5, 1)):
            pattern = material.at(select(tap == 0, Material.TEXTURE, Material.BUMP))
            axis = Vec(*[spread(select(tap == k + 2, 1.0, 0.0)) for k in ti.static(range(3))])
            step = pattern[Pattern.STEP]
            value = pattern_at(world, texels, pattern, point + axis * step, surface.normal)
            if tap == 0:
                tinted = finish.color * value
                if pattern[Pattern.KIND] != IMAGE:
                    tinted = finish.color.mixed(pattern.vec(Pattern.COLOR), value.x)
                finish.color = tinted.where(mask, finish.color)
            elif tap == 1:
                level = value.x + value.y + value.z
            else:
                rise = (value.x + value.y + value.z - level) * (pattern[Pattern.HEIGHT] / 3)
                tilt = tilt + axis * (rise * (1.0 / step))
        if bumpy:
            normal = surface.normal
            finish.normal = (
                (normal * (1.0 + tilt.dot(normal)) - tilt).unit().where(mask, finish.normal)
            )
    return finish
