"""How a surface answers light: Lambert, a Blinn-Phong highlight, a mirror and glass.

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
    anyone,
    clamp,
    cosine,
    decay,
    func,
    least,
    let,
    most,
    select,
    sine,
    spread,
    sqrt,
)
from sdf.kernels.rays import SEEN, SHADOW
from sdf.layout import AIR, Light, Setting
from sdf.tape import FAR

GLOSS = 0.08  # the share of light that a non-metal's highlight takes, at a `specular` of 1
METAL_GLOSS = 0.3
CLEARANCE = 60.0  # times the noise floor: how far from its surface a new ray starts
MOST_CROSSINGS = 12  # of a shadow ray through glass


def scattered(axis: Vec, width: Expr, dice: Any) -> Vec:
    """`axis` moved to a random point of the disc of this radius that lies across it."""
    across = axis.cross(Vec(spread(0.267), spread(0.535), spread(0.802))).unit()
    out = let(sqrt(dice.radius) * width)
    return axis + across * (out * cosine(dice.turn)) + axis.cross(across) * (out * sine(dice.turn))


def fresnel(incident: Expr, ratio: Expr) -> tuple[Expr, Expr]:
    """The share of unpolarised light that is reflected, and the refracted ray's cosine."""
    refracted = let(sqrt(most(1.0 - ratio * ratio * (1.0 - incident * incident), 0.0)))
    s = let((ratio * incident - refracted) / (ratio * incident + refracted))
    p = let((incident - ratio * refracted) / (incident + ratio * refracted))
    return let(0.5 * (s * s + p * p)), refracted


def grazing(incident: Expr) -> Expr:
    """Schlick's fifth power."""
    x = let(1.0 - incident)
    square = let(x * x)
    return let(square * square * x)


def indices(ray: Any, hit: Any, finish: Any) -> tuple[Expr, Expr]:
    """The indices of refraction before and beyond a surface."""
    leaving = let(hit.beyond == AIR)
    here = select(hit.before == AIR, 1.0, select(leaving, finish.ior, ray.ior))
    return let(here), let(select(leaving, 1.0, finish.ior))


def entering(hit: Any, finish: Any) -> Vec:
    """The tint that light takes on at the surface, for glass that has no colour in depth."""
    return finish.color.where((hit.beyond > AIR) & (finish.tints > 0.0), Vec.all(1.0))


def light_at(settings: Any, index: Expr) -> Any:
    return settings.at(Setting.SIZE + index * Light.SIZE)


def unshadowed(surface: Any) -> Expr:
    """With no ray to tell, occlusion stands in for some of a light's shadow."""
    return surface.openness * 0.6 + 0.4


@func
def incoming(light: Any, point: Any, normal: Any) -> Any:
    """The way to a light, how far and how wide it is, and what it gives to white matte."""
    towards, end, width = light.vec(Light.PLACE), spread(FAR), light.lanes(Light.SPREAD)
    strength = spread(1)
    if light[Light.IS_POINT] > 0:
        towards = towards - point
        end = most(towards.length(), 1e-9)
        towards, width = towards * (1.0 / end), width / end
        if light[Light.REACH] > 0:
            strength = least(light[Light.REACH] * light[Light.REACH] / (end * end), 1e6)
    return towards, end, width, light.vec(Light.COLOR) * (strength * most(normal.dot(towards), 0.0))


@func
def lambert(settings: Any, hit: Any, surface: Any, finish: Any) -> Any:
    """A draft's light: every surface is matte, and nothing casts a shadow."""
    direct = Vec.all(0.0)
    for index in range(settings.whole(Setting.LIGHT_COUNT)):
        direct = direct + incoming(light_at(settings, index), hit.point, finish.normal)[3]
    sky = ambient(settings, finish.normal) * surface.openness
    return finish.emit + finish.color * (sky + direct * unshadowed(surface))


@func
def direct_light(
    settings: Any, ray: Any, hit: Any, surface: Any, finish: Any, dice: Any, waiting: Any
) -> Any:
    """What the surface emits and scatters along `ray`. Light that may be shadowed is queued."""
    normal, opaque = finish.normal, 1.0 - finish.transmit
    matte = opaque * (1.0 - finish.reflect)
    diffuse = finish.color * (matte * (1.0 - GLOSS * finish.specular))
    gloss = finish.color * (opaque * finish.reflect * METAL_GLOSS) + GLOSS * matte
    peak = finish.specular * (finish.shininess + 8.0) * 0.125
    here, there = indices(ray, hit, finish)
    sky = (diffuse + matte * GLOSS * finish.specular) * ambient(settings, normal)
    color = (finish.emit + sky * surface.openness) * ray.weight
    start = hit.point + surface.normal * (hit.noise * CLEARANCE)
    for index in range(settings.whole(Setting.LIGHT_COUNT)):
        light = light_at(settings, index)
        towards, end, width, given = incoming(light, hit.point, normal)
        # exp(-n (1 - cos)) stands in for the cosine to the power n.
        halfway = (towards - ray.direction).unit()
        glint = spread(0)
        if settings[Setting.GLASS] > 0:
            facing = clamp(halfway.dot(towards), 1e-4, 1.0)
            glint = finish.transmit * fresnel(facing, least(here, there) / most(here, there))[0]
        falloff = decay(finish.shininess * most(1.0 - normal.dot(halfway), 0.0))
        highlight = (gloss + glint) * (peak * falloff)
        lit = (diffuse + highlight) * given * ray.weight
        if light[Light.SHADOW] > 0:
            if light[Light.SPREAD] > 0:
                towards = scattered(towards, width, dice).unit()
                # A part of the light that is below the surface's own horizon is no shadow.
                dip = least(towards.dot(surface.normal) - 0.02, 0.0)
                towards = (towards - surface.normal * dip).unit()
            waiting.push(start, towards, lit, end, ray.ior, ray.absorb, SHADOW, 0)
        else:
            color = color + lit * unshadowed(surface)
    return color


@func
def bounce(
    world: Any, settings: Any, texels: Static, ray: Any, hit: Any, surface: Any,
    finish: Any, waiting: Any,
) -> Any:  # fmt: skip
    """Queue the reflected and refracted rays. Past the last bounce, they see the environment."""
    color = Vec.all(0.0)
    # A bump may not turn the surface away from the ray.
    normal = finish.normal.where(finish.normal.dot(ray.direction) < 0.0, surface.normal)
    incident = clamp(0.0 - normal.dot(ray.direction), 1e-4, 1.0)
    leaving = hit.beyond == AIR
    here, there = indices(ray, hit, finish)
    ratio = here / there
    reflected, refracted = fresnel(incident, ratio)
    metal = finish.color.mixed(Vec.all(1.0), grazing(incident)) * finish.reflect
    for through in range(2):
        weight = metal * (1.0 - finish.transmit) + finish.transmit * reflected
        direction = ray.direction + normal * (2.0 * incident)
        below = least(direction.dot(surface.normal), 0.0)
        direction = direction - surface.normal * (2.0 * below)
        ior, absorb, side = here, ray.absorb.copy(), hit.noise * CLEARANCE
        if through:
            weight = entering(hit, finish) * (finish.transmit * (1.0 - reflected))
            direction = ray.direction * ratio + normal * (ratio * incident - refracted)
            ior, absorb, side = there, Vec.all(0.0).where(leaving, finish.absorb), side * -0.5
        weight, direction = weight * ray.weight, direction.unit()
        if ray.bounce < settings[Setting.BOUNCES]:
            start = hit.point + surface.normal * side
            waiting.push(start, direction, weight, ray.end, ior, absorb, SEEN, ray.bounce + 1)
        elif anyone(weight.largest() > 0.0):
            color = color + weight * environment(world, settings, texels, direction)
    return color


@func
def shine_through(ray: Any, hit: Any, surface: Any, finish: Any, waiting: Any) -> None:
    """Send a shadow ray on through glass, dimmed and tinted but not bent."""
    if ray.bounce < MOST_CROSSINGS:
        leaving = hit.beyond == AIR
        here, there = indices(ray, hit, finish)
        incident = clamp(0.0 - surface.normal.dot(ray.direction), 1e-4, 1.0)
        reflected, _ = fresnel(incident, least(here, there) / most(here, there))
        weight = ray.weight * entering(hit, finish) * (finish.transmit * (1.0 - reflected))
        start = hit.point - surface.normal * (hit.noise * CLEARANCE * 0.5)
        absorb, end = Vec.all(0.0).where(leaving, finish.absorb), ray.end - hit.distance
        waiting.push(start, ray.direction, weight, end, there, absorb, ray.kind, ray.bounce + 1)
