"""The integrators, which find the light that one sample brings.

`trace_draft` follows the camera ray alone. `trace` is a Whitted ray tracer. Its camera rays,
bounces and shadow rays all go round one loop, because taichi inlines every call: that way a kernel
holds the marcher and the surface probe only once.
"""

from typing import Any

from sdf.kernels.film import no_surface
from sdf.kernels.images import environment, sun_disc
from sdf.kernels.lanes import (
    Expr,
    Static,
    Vec,
    any_lane,
    assign,
    exp_negative,
    func,
    let,
    minimum,
    reduce_max,
    select,
    ti,
)
from sdf.kernels.march import Marcher, march
from sdf.kernels.materials import shading_at
from sdf.kernels.rays import GROUND_SHADOW, RADIANCE, SHADOW, RayStack
from sdf.kernels.scattering import bounce, direct_light, lambert, sample_disc, transmit_shadow_ray
from sdf.kernels.surface import material_at, probe
from sdf.runtime.layout import AIR, MARCH, SHADE, SHOW_SKY, Film, Material, Setting
from sdf.tape import FAR

CONTACT_SHADE, CAST_SHADE = 0.62, 0.42  # how dark occlusion and the key light's shadow make a floor
GROUND_REACH = 8.0  # tape units from the model beyond which the floor is left alone


class Marching:
    """Finds hits and surfaces from the SDF. The integrators take this or a `Casting`."""

    _data_oriented = True

    def intersect(self, *arguments: Any) -> Any:
        return march(Marcher, *arguments)

    def probe(self, *arguments: Any) -> Any:
        return probe(*arguments)


@func
def trace_draft(
    worker: Any, settings: Any, texels: Static, ray: Any, sampler: Any, result: Any
) -> None:
    """Shade a camera ray's first hit, and write its depth, id, normal and occlusion to the film."""
    hit = worker.tracer.intersect(worker, settings, ray, ray.end > 0.0, True, True)
    solid = hit.distance < FAR
    film, work = worker.slot(worker.extra), settings[Setting.WORK]
    film.at(Film.DEPTH).store(*no_surface(hit.distance))
    result.record_coverage(settings, solid)
    if settings[Setting.BACKDROP] == SHOW_SKY:
        sky = environment(worker, settings, texels, ray.direction)
        result.light = (sky + sun_disc(settings, ray.direction)).where(~solid, result.light)
    if work > MARCH and any_lane(solid):
        occlude = settings[Setting.AO_REACH] > 0
        surface = worker.tracer.probe(
            worker, settings, hit, ray.direction, solid & ~solid, occlude, sampler.height
        )
        normal = surface.normal.where(solid, Vec.all(0.0))
        openness = select(solid, surface.openness, 1.0)
        film.at(Film.ID).store(select(solid, surface.paint.id, -1.0), normal, openness)
        if work == SHADE:
            shading = shading_at(worker, settings, texels, hit.point, surface, solid)
            result.light = lambert(settings, hit, surface, shading).where(solid, result.light)


@func
def meet_ground(settings: Any, ray: Any, hit: Any, missed: Expr) -> Expr:
    """Move the rays that missed the model on to the unseen floor, and say which reach it."""
    drop = (settings[Setting.GROUND] - ray.origin.z) / minimum(ray.direction.z, -1e-6)
    point = ray.origin + ray.direction * drop
    ground = missed & (drop > 0.0) & (point.dot(point) < GROUND_REACH**2)
    hit.point = point.where(ground, hit.point)
    hit.before = select(ground, AIR, hit.before)
    return ground


@func
def shade_ground(
    settings: Any, ray: Any, hit: Any, ground: Expr, openness: Expr, sampler: Any, result: Any,
    stack: Any,
) -> None:  # fmt: skip
    """Darken the floor by its occlusion, and queue a shadow ray towards its light."""
    contact = select(ground, (1.0 - openness) * CONTACT_SHADE, 0.0)
    cast = select(ground, (1.0 - contact) * CAST_SHADE, 0.0)
    result.shade += contact + cast
    width = settings[Setting.GROUND_LIGHT + 3]
    towards = sample_disc(settings.vec(Setting.GROUND_LIGHT), width, sampler).unit()
    weight = Vec(cast, cast, cast)
    stack.push(hit.point, towards, weight, ray.end, ray.ior, ray.absorb, GROUND_SHADOW, 0)


def start_in_medium(settings: Any, ray: Any, body: Expr) -> None:
    """Give camera rays that start within a body its index and its absorption."""
    number = reduce_max(body)
    index = settings.integer(Setting.BODIES) + ti.cast(number, ti.i32)
    material, within = material_at(settings, settings[index]), let(body >= number)
    assign(ray.ior, select(within, material.lanes(Material.IOR), ray.ior))
    assign(ray.absorb, material.vec(Material.ABSORB).where(within, ray.absorb))


@func
def absorb_in_medium(settings: Any, ray: Any, hit: Any, solid: Expr, primary: Expr) -> None:
    """Dim each ray by the body that it has passed through, by the Beer-Lambert law."""
    if primary and any_lane(hit.before > AIR):
        start_in_medium(settings, ray, hit.before)
    # A ray that finds no way out of a body is in an endless one.
    depth = select(solid, hit.distance, select(hit.before > AIR, minimum(ray.end, 1e6), 0.0))
    ray.weight = ray.weight * (ray.absorb * depth).map(exp_negative)


@func
def add_escaped(
    worker: Any, settings: Any, texels: Static, ray: Any, solid: Expr, primary: Expr, result: Any
) -> None:
    """Add what the rays that hit nothing bring to `result`, and set their weight to zero."""
    escaped = ray.weight.where(~solid, Vec.all(0.0))
    ray.weight = ray.weight - escaped
    if ray.kind == SHADOW:
        result.light = result.light + escaped
    elif ray.kind == GROUND_SHADOW:
        result.shade += (escaped.x + escaped.y + escaped.z) * (-1 / 3)
    elif not primary or settings[Setting.BACKDROP] == SHOW_SKY:
        if any_lane(escaped.max_component() > 0.0):
            sky = environment(worker, settings, texels, ray.direction)
            if primary:
                sky = sky + sun_disc(settings, ray.direction)
            result.light = result.light + escaped * sky


@func
def shade_hit(
    worker: Any, settings: Any, texels: Static, ray: Any, hit: Any, surface: Any, solid: Expr,
    sampler: Any, result: Any, stack: Any,
) -> None:  # fmt: skip
    """Add the light that leaves each hit along its ray, and queue the rays that go on from it."""
    shading = shading_at(worker, settings, texels, hit.point, surface, solid)
    if ray.kind == RADIANCE:
        lit = direct_light(settings, ray, hit, surface, shading, sampler, stack)
        if any_lane(shading.reflect + shading.transmit > 0.0):
            lit = lit + bounce(worker, settings, texels, ray, hit, surface, shading, stack)
        result.light = result.light + lit.where(solid, Vec.all(0.0))
    else:
        transmit_shadow_ray(ray, hit, surface, shading, stack)


@func
def trace(worker: Any, settings: Any, texels: Static, ray: Any, sampler: Any, result: Any) -> None:
    """Follow a camera ray, and every reflected, refracted and shadow ray that it spawns.

    It can also find depth alone, so that a still can be framed without the draft's kernel.
    """
    stack = RayStack(worker, settings[Setting.CUTOFF])
    primary = True
    while True:
        live = ray.weight.max_component() > stack.cutoff
        radiance = ray.kind == RADIANCE
        # Only where there is glass can a shadow ray go on from a surface.
        needs_surface = radiance or settings[Setting.GLASS] > 0
        result.rays += 1.0
        hit = worker.tracer.intersect(worker, settings, ray, live, primary, needs_surface)
        solid = hit.distance < FAR
        ground = solid & ~solid
        if settings[Setting.GLASS] > 0:
            absorb_in_medium(settings, ray, hit, solid, primary)
        add_escaped(worker, settings, texels, ray, solid, primary, result)
        if primary:
            result.record_coverage(settings, solid)
            if settings[Setting.WORK] <= MARCH:
                worker.slot(worker.extra + Film.DEPTH).store(hit.distance)
                break
            if settings[Setting.GROUND] > -FAR:
                ground = meet_ground(settings, ray, hit, ~solid)
        if needs_surface and any_lane(solid | ground):
            surface = worker.tracer.probe(
                worker, settings, hit, ray.direction, ground, radiance, sampler.height
            )
            if any_lane(ground):
                shade_ground(settings, ray, hit, ground, surface.openness, sampler, result, stack)
            if any_lane(solid):
                shade_hit(
                    worker, settings, texels, ray, hit, surface, solid, sampler, result, stack
                )
        if stack.count == 0:
            break
        stack.pop(ray)
        primary = False
