"""The kernel that draws a tile.

Camera rays, bounces and shadow rays all go round one loop, so that the kernel holds the marcher
and the surface probe only once.
"""

from typing import Any

from sdf.kernels.film import ACROSS, Dice, camera_ray, develop, pixels_of, write_pixels
from sdf.kernels.images import environment
from sdf.kernels.lanes import (
    LANES,
    Expr,
    Floats,
    Ints,
    Packets,
    Record,
    Static,
    Vec,
    anyone,
    decay,
    func,
    least,
    let,
    most,
    select,
    spread,
    ti,
)
from sdf.kernels.light import bounce, direct_light, scattered, shine_through
from sdf.kernels.march import march
from sdf.kernels.materials import finish_of
from sdf.kernels.rays import GROUND_SHADOW, SEEN, SHADOW, Waiting
from sdf.kernels.surface import probe
from sdf.kernels.world import WORKERS_A_BLOCK, World
from sdf.layout import AIR, MARCH, SHADE, SHOW_SKY, Control, Film, Setting
from sdf.tape import FAR

PACKETS_A_JOB = 8 if LANES > 1 else 1
CONTACT_SHADE, CAST_SHADE = 0.62, 0.42  # how dark occlusion and the key light's shadow make a floor
GROUND_REACH = 8.0  # tape units from the model beyond which the floor is left alone
Octets = ti.types.ndarray(ti.u8 if LANES > 1 else ti.i32, 1)


class Tally:
    """What a pixel's samples have brought so far."""

    _data_oriented = True

    def __init__(self) -> None:
        self.light, self.cover, self.shade = Vec.all(0.0), spread(0), spread(0)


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


@func
def trace(world: Any, settings: Any, texels: Static, ray: Any, dice: Any, tally: Any) -> None:
    """Follow a camera ray and all that it gives rise to."""
    waiting = Waiting(world, settings[Setting.CUTOFF])
    film, work = world.slot(world.extra), settings[Setting.WORK]
    primary = True
    while True:
        live = ray.weight.largest() > waiting.cutoff
        hit = march(world, settings, ray, live, primary)
        solid = hit.distance < FAR
        ground = solid & ~solid
        if settings[Setting.GLASS] > 0:
            depth = select(solid, hit.distance, 0.0)
            ray.weight = ray.weight * (ray.absorb * depth).map(decay)
        escaped = ray.weight.where(~solid, Vec.all(0.0))
        ray.weight = ray.weight - escaped

        if ray.kind == SHADOW:
            tally.light = tally.light + escaped
        elif ray.kind == GROUND_SHADOW:
            tally.shade += (escaped.x + escaped.y + escaped.z) * (-1 / 3)
        elif not primary or settings[Setting.BACKDROP] == SHOW_SKY:
            if anyone(escaped.largest() > 0.0):
                tally.light = tally.light + escaped * environment(
                    world, settings, texels, ray.direction
                )
        if primary:
            tally.cover += select(solid | (settings[Setting.BACKDROP] == SHOW_SKY), spread(1), 0.0)
            film.at(Film.DEPTH).store(hit.distance, spread(-1), Vec.all(0.0), spread(1))
            if settings[Setting.GROUND] > -FAR:
                ground = meet_ground(settings, ray, hit, ~solid)

        seen = ray.kind == SEEN
        if work > MARCH and (seen or settings[Setting.GLASS] > 0) and anyone(solid | ground):
            surface = probe(world, settings, hit, ray.direction, ground, seen, dice.height)
            if primary:
                normal = surface.normal.where(solid, Vec.all(0.0))
                openness = select(solid, surface.openness, 1.0)
                film.at(Film.ID).store(select(solid, surface.paint.id, -1.0), normal, openness)
            if anyone(ground):
                shade_ground(settings, ray, hit, ground, surface.openness, dice, tally, waiting)
            if work == SHADE and anyone(solid):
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


@ti.kernel
def render(
    control: Ints, scratch: Packets, rows: Floats, facets: Floats, space: Floats,
    links: Ints, balls: Floats, spans: Ints, entries: Ints,
    numbers: Floats, texels: Floats, floats: Floats, octets: Octets,
):  # fmt: skip
    ti.loop_config(block_dim=WORKERS_A_BLOCK)
    for worker in range(control[Control.WORKERS]):
        world = World(worker, control, scratch, rows, facets, space, links, balls, spans, entries)
        settings = Record(numbers)
        across = (control[Control.WIDTH] + ACROSS - 1) // ACROSS
        packets = across * ((control[Control.HEIGHT] + ACROSS - 1) // ACROSS)
        samples = settings[Setting.SAMPLES]
        job, covered = worker, spread(0)
        while job < control[Control.JOBS]:
            for packet in range(job * PACKETS_A_JOB, ti.min((job + 1) * PACKETS_A_JOB, packets)):
                left, top = packet % across * ACROSS, packet // across * ACROSS
                x, y = pixels_of(left + control[Control.LEFT], top + control[Control.TOP])
                tally = Tally()
                for sample in range(ti.cast(samples, ti.i32)):
                    dice = Dice(x, y, ti.cast(sample, ti.f32), samples)
                    trace(
                        world,
                        settings,
                        texels,
                        camera_ray(settings, x + dice.x, y + dice.y),
                        dice,
                        tally,
                    )
                    covered = most(covered, FAR - scratch[world.extra + Film.DEPTH])
                share = let(1.0 / samples)
                light, cover, shade = tally.light * share, tally.cover * share, tally.shade * share
                world.slot(world.extra).store(*develop(settings, light, cover, shade, y))
                write_pixels(world, settings, left, top, floats, octets)
            job = world.next_job()
        if anyone(covered > 0.0):
            control[Control.HITS] = 1
