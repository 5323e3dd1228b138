"""How a surface scatters light: Lambert, a Blinn-Phong highlight, a mirror and glass.

A material's shares add up to one, so it never gives back more light than it gets. `transmit` of
the surface is glass, which Fresnel's equations divide between reflection and refraction. Of the
rest, `reflect` is a tinted mirror, and what remains is matte.
"""

from typing import Any

from sdf.kernels.images import ambient, environment
from sdf.kernels.lanes import (
    Expr,
    Static,
    Vec,
    any_lane,
    broadcast,
    clamp,
    cosine,
    exp_negative,
    func,
    let,
    maximum,
    minimum,
    select,
    sine,
    sqrt,
)
from sdf.kernels.rays import RADIANCE, SHADOW
from sdf.runtime.layout import AIR, CLEARANCE, Light, Setting
from sdf.tape import FAR

GLOSS = 0.08  # the share of light that a non-metal's highlight takes, at a `specular` of 1
METAL_GLOSS = 0.3
MAX_CROSSINGS = 12  # surfaces of glass that a shadow ray may pass through


def sample_disc(axis: Vec, width: Expr, sampler: Any) -> Vec:
    """`axis` moved to a random point of the disc of this radius that lies across it."""
    across = axis.cross(Vec(broadcast(0.267), broadcast(0.535), broadcast(0.802))).unit()
    out = let(sqrt(sampler.radius) * width)
    return (
        axis
        + across * (out * cosine(sampler.turn))
        + axis.cross(across) * (out * sine(sampler.turn))
    )


def fresnel(incident: Expr, ratio: Expr) -> tuple[Expr, Expr]:
    """The share of unpolarised light that is reflected, and the refracted ray's cosine."""
    refracted = let(sqrt(maximum(1.0 - ratio * ratio * (1.0 - incident * incident), 0.0)))
    s = let((ratio * incident - refracted) / (ratio * incident + refracted))
    p = let((incident - ratio * refracted) / (incident + ratio * refracted))
    return let(0.5 * (s * s + p * p)), refracted


def schlick_weight(incident: Expr) -> Expr:
    """The (1 - cos)^5 of Schlick's approximation to the Fresnel equations."""
    x = let(1.0 - incident)
    square = let(x * x)
    return let(square * square * x)


def refractive_indices(ray: Any, hit: Any, shading: Any) -> tuple[Expr, Expr]:
    """The indices of refraction before and beyond a surface."""
    leaving = let(hit.beyond == AIR)
    here = select(hit.before == AIR, 1.0, select(leaving, shading.ior, ray.ior))
    return let(here), let(select(leaving, 1.0, shading.ior))


def surface_tint(hit: Any, shading: Any) -> Vec:
    """The tint that light takes on at the surface, for glass that has no colour in depth."""
    return shading.color.where((hit.beyond > AIR) & (shading.tints > 0.0), Vec.all(1.0))


def light_at(settings: Any, index: Expr) -> Any:
    return settings.at(Setting.SIZE + index * Light.SIZE)


def unshadowed(surface: Any) -> Expr:
    """The visibility of a light that casts no shadow ray, estimated from ambient occlusion."""
    return surface.openness * 0.6 + 0.4


@func
def incident_light(light: Any, point: Any, normal: Any) -> Any:
    """A light's direction, distance and angular radius, and its effect on white matte."""
    towards, end, width = light.vec(Light.PLACE), broadcast(FAR), light.lanes(Light.SPREAD)
    strength = broadcast(1)
    if light[Light.IS_POINT] > 0:
        towards = towards - point
        end = maximum(towards.length(), 1e-9)
        towards, width = towards * (1.0 / end), width / end
        if light[Light.REACH] > 0:
            strength = minimum(light[Light.REACH] * light[Light.REACH] / (end * end), 1e6)
    return (
        towards,
        end,
        width,
        light.vec(Light.COLOR) * (strength * maximum(normal.dot(towards), 0.0)),
    )


@func
def lambert(settings: Any, hit: Any, surface: Any, shading: Any) -> Any:
    """A draft's light: every surface is matte, and nothing casts a shadow."""
    direct = Vec.all(0.0)
    for index in range(settings.integer(Setting.LIGHT_COUNT)):
        direct = direct + incident_light(light_at(settings, index), hit.point, shading.normal)[3]
    sky = ambient(settings, shading.normal) * surface.openness
    return shading.emit + shading.color * (sky + direct * unshadowed(surface))


@func
def direct_light(
    settings: Any, ray: Any, hit: Any, surface: Any, shading: Any, sampler: Any, stack: Any
) -> Any:
    """What the surface emits and scatters along `ray`. Light that may be shadowed is queued."""
    normal, opaque = shading.normal, 1.0 - shading.transmit
    matte = opaque * (1.0 - shading.reflect)
    diffuse = shading.color * (matte * (1.0 - GLOSS * shading.specular))
    gloss = shading.color * (opaque * shading.reflect * METAL_GLOSS) + GLOSS * matte
    peak = shading.specular * (shading.shininess + 8.0) * 0.125
    here, there = refractive_indices(ray, hit, shading)
    sky = (diffuse + matte * GLOSS * shading.specular) * ambient(settings, normal)
    color = (shading.emit + sky * surface.openness) * ray.weight
    start = hit.point + surface.normal * (hit.noise * CLEARANCE)
    for index in range(settings.integer(Setting.LIGHT_COUNT)):
        light = light_at(settings, index)
        towards, end, width, given = incident_light(light, hit.point, normal)
        # exp(-n (1 - cos)) stands in for the cosine to the power n.
        halfway = (towards - ray.direction).unit()
        glint = broadcast(0)
        if settings[Setting.GLASS] > 0:
            facing = clamp(halfway.dot(towards), 1e-4, 1.0)
            glint = (
                shading.transmit * fresnel(facing, minimum(here, there) / maximum(here, there))[0]
            )
        falloff = exp_negative(shading.shininess * maximum(1.0 - normal.dot(halfway), 0.0))
        highlight = (gloss + glint) * (peak * falloff)
        lit = (diffuse + highlight) * given * ray.weight
        if light[Light.SHADOW] > 0:
            if light[Light.SPREAD] > 0:
                towards = sample_disc(towards, width, sampler).unit()
                # Lift rays that dip below the surface, or the surface would shadow itself.
                dip = minimum(towards.dot(surface.normal) - 0.02, 0.0)
                towards = (towards - surface.normal * dip).unit()
            stack.push(start, towards, lit, end, ray.ior, ray.absorb, SHADOW, 0)
        else:
            color = color + lit * unshadowed(surface)
    return color


@func
def bounce(
    worker: Any, settings: Any, texels: Static, ray: Any, hit: Any, surface: Any,
    shading: Any, stack: Any,
) -> Any:  # fmt: skip
    """Queue the reflected and refracted rays. Past the last bounce, they see the environment."""
    color = Vec.all(0.0)
    # A bump may not turn the surface away from the ray.
    normal = shading.normal.where(shading.normal.dot(ray.direction) < 0.0, surface.normal)
    incident = clamp(0.0 - normal.dot(ray.direction), 1e-4, 1.0)
    leaving = hit.beyond == AIR
    here, there = refractive_indices(ray, hit, shading)
    ratio = here / there
    reflected, refracted = fresnel(incident, ratio)
    metal = shading.color.mixed(Vec.all(1.0), schlick_weight(incident)) * shading.reflect
    for through in range(2):
        weight = metal * (1.0 - shading.transmit) + shading.transmit * reflected
        direction = ray.direction + normal * (2.0 * incident)
        below = minimum(direction.dot(surface.normal), 0.0)
        direction = direction - surface.normal * (2.0 * below)
        ior, absorb, side = here, ray.absorb.copy(), hit.noise * CLEARANCE
        if through:
            weight = surface_tint(hit, shading) * (shading.transmit * (1.0 - reflected))
            direction = ray.direction * ratio + normal * (ratio * incident - refracted)
            ior, absorb, side = there, Vec.all(0.0).where(leaving, shading.absorb), side * -0.5
        weight, direction = weight * ray.weight, direction.unit()
        if ray.bounce < settings[Setting.BOUNCES]:
            start = hit.point + surface.normal * side
            stack.push(start, direction, weight, ray.end, ior, absorb, RADIANCE, ray.bounce + 1)
        elif any_lane(weight.max_component() > 0.0):
            color = color + weight * environment(worker, settings, texels, direction)
    return color


@func
def transmit_shadow_ray(ray: Any, hit: Any, surface: Any, shading: Any, stack: Any) -> None:
    """Send a shadow ray on through glass, dimmed and tinted but not bent."""
    if ray.bounce < MAX_CROSSINGS:
        leaving = hit.beyond == AIR
        here, there = refractive_indices(ray, hit, shading)
        incident = clamp(0.0 - surface.normal.dot(ray.direction), 1e-4, 1.0)
        reflected, _ = fresnel(incident, minimum(here, there) / maximum(here, there))
        weight = ray.weight * surface_tint(hit, shading) * (shading.transmit * (1.0 - reflected))
        start = hit.point - surface.normal * (hit.noise * CLEARANCE * 0.5)
        absorb, end = Vec.all(0.0).where(leaving, shading.absorb), ray.end - hit.distance
        stack.push(start, ray.direction, weight, end, there, absorb, ray.kind, ray.bounce + 1)
