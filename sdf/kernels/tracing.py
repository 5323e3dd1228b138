"""What one sample sees: at a glance for a draft, or with all the rays that it gives rise to.

Camera rays, bounces and shadow rays all go round one loop, so that a kernel holds the marcher and
the surface probe only once.
"""

from typing import Any

from sdf.kernels.images import environment, sun_disc
from sdf.kernels.lanes import (
    Expr,
    Static,
    Vec,
    anyone,
    assign,
    decay,
    func,
    highest,
    least,
    let,
    select,
    spread,
    ti,
)
from sdf.kernels.light import bounce, direct_light, lambert, scattered, shine_through
from sdf.kernels.march import march
from sdf.kernels.materials import finish_of
from sdf.kernels.rays import GROUND_SHADOW, SEEN, SHADOW, Waiting
from sdf.kernels.surface import material_at, probe
from sdf.layout import AIR, MARCH, SHADE, SHOW_SKY, Film, Material, Setting
from sdf.tape import FAR

CONTACT_SHADE, CAST_SHADE = 0.62, 0.42  # how dark occlusion and the key light's shadow make a floor
GROUND_REACH = 8.0  # tape units from the model beyond which the floor is left alone


@func
def sketch(world: Any, settings: Any, texels: Static, ray: Any, dice: Any, tally: Any) -> None:
    """Follow a camera ray alone, and leave its passes on the film."""
    hit = march(world, settings, ray, ray.end > 0.0, True, True)
    solid = hit.distance < FAR
    film, work = world.slot(world.extra), settings[Setting.WORK]
    film.at(Film.DEPTH).store(hit.distance, spread(-1), Vec.all(0.0), spread(1))
    tally.see(settings, solid)
    if settings[Setting.BACKDROP] == SHOW_SKY:
        sky = environment(world, settings, texels, ray.direction)
        tally.light = (sky + sun_disc(settings, ray.direction)).where(~solid, tally.light)
    if work > MARCH and anyone(solid):
        occlude = settings[Setting.AO_REACH] > 0
        surface = probe(world, settings, hit, ray.direction, solid & ~solid, occlude, dice.height)
        normal = surface.normal.where(solid, Vec.all(0.0))
        openness = select(solid, surface.openness, 1.0)
        film.at(Film.ID).store(select(solid, surface.paint.id, -1.0), normal, openness)
        if work == SHADE:
            finish = finish_of(world, settings, texels, hit.point, surface, solid)
            tally.light = lambert(settings, hit, surface, finish).where(solid, tally.light)


@func
def meet_ground(settings: Any, ray: Any, hit: Any, missed: Expr) -> Expr:
    """Move the rays that missed the model on to the unseen floor, and say which reach it."""
    drop = (settings[Setting.GROUND] - ray.origin.z) / least(ray.direction.z, -1e-6)
    point = ray.origin + ray.direction * drop
    ground = missed & (drop > 0.0) & (point.dot(point) < GROUND_REACH**2)
    hit.point = point.where(ground, hit.point)
    hit.before = select(ground, AIR, hit.before)
    return ground


@func
def shade_ground(
    settings: Any, ray: Any, hit: Any, ground: Expr, openness: Expr, dice: Any, tally: Any,
    waiting: Any,
) -> None:  # fmt: skip
    contact = select(ground, (1.0 - openness) * CONTACT_SHADE, 0.0)
    cast = select(ground, (1.0 - contact) * CAST_SHADE, 0.0)
    tally.shade += contact + cast
    width = settings[Setting.GROUND_LIGHT + 3]
    towards = scattered(settings.vec(Setting.GROUND_LIGHT), width, dice).unit()
    weight = Vec(cast, cast, cast)
    waiting.push(hit.point, towards, weight, ray.end, ray.ior, ray.absorb, GROUND_SHADOW, 0)


def immerse(settings: Any, ray: Any, body: Expr) -> None:
    """Give camera rays that start within a body its index and its absorption."""
    number = highest(body)
    index = settings.whole(Setting.BODIES) + ti.cast(number, ti.i32)
    material, within = material_at(settings, settings[index]), let(body >= number)
    assign(ray.ior, select(within, material.lanes(Material.IOR), ray.ior))
    assign(ray.absorb, material.vec(Material.ABSORB).where(within, ray.absorb))


@func
def trace(world: Any, settings: Any, texels: Static, ray: Any, dice: Any, tally: Any) -> None:
    """Follow a camera ray and all that it gives rise to."""
    waiting = Waiting(world, settings[Setting.CUTOFF])
    primary = True
    while True:
        live = ray.weight.largest() > waiting.cutoff
        seen = ray.kind == SEEN
        tally.rays += 1.0
        hit = march(world, settings, ray, live, primary, seen or settings[Setting.GLASS] > 0)
        solid = hit.distance < FAR
        ground = solid & ~solid
        if settings[Setting.GLASS] > 0:
            if primary and anyone(hit.before > AIR):
                immerse(settings, ray, hit.before)
            # A ray that finds no way out of a body is in an endless one.
            depth = select(solid, hit.distance, select(hit.before > AIR, least(ray.end, 1e6), 0.0))
            ray.weight = ray.weight * (ray.absorb * depth).map(decay)
        escaped = ray.weight.where(~solid, Vec.all(0.0))
        ray.weight = ray.weight - escaped

        if ray.kind == SHADOW:
            tally.light = tally.light + escaped
        elif ray.kind == GROUND_SHADOW:
            tally.shade += (escaped.x + escaped.y + escaped.z) * (-1 / 3)
        elif not primary or settings[Setting.BACKDROP] == SHOW_SKY:
            if anyone(escaped.largest() > 0.0):
                sky = environment(world, settings, texels, ray.direction)
                if primary:
                    sky = sky + sun_disc(settings, ray.direction)
                tally.light = tally.light + escaped * sky
        if primary:
            tally.see(settings, solid)
            if settings[Setting.GROUND] > -FAR:
                ground = meet_ground(settings, ray, hit, ~solid)

        if (seen or settings[Setting.GLASS] > 0) and anyone(solid | ground):
            surface = probe(world, settings, hit, ray.direction, ground, seen, dice.height)
            if anyone(ground):
                shade_ground(settings, ray, hit, ground, surface.openness, dice, tally, waiting)
            if anyone(solid):
                finish = finish_of(world, settings, texels, hit.point, surface, solid)
                if seen:
                    lit = direct_light(settings, ray, hit, surface, finish, dice, waiting)
                    if anyone(finish.reflect + finish.transmit > 0.0):
                        lit = lit + bounce(
                            world, settings, texels, ray, hit, surface, finish, waiting
                        )
                    tally.light = tally.light + lit.where(solid, Vec.all(0.0))
                else:
                    shine_through(ray, hit, surface, finish, waiting)
        if waiting.count == 0:
            break
        waiting.pop(ray)
        primary = False
