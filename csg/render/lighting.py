"""Lights and surroundings as the engine takes them."""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np

from csg.base.colors import to_linear
from csg.document.document import Document
from csg.document.lights import DirectionalLight, Light, PointLight, Sun
from csg.render import studio
from csg.render.materials import read_texture
from csg.render.sun import sky_panorama, sun_direction, sunlight
from sdf.render import description
from sdf.render.description import triple, unit
from sdf.tape import Floats

DEFAULT_SUN = unit((-0.35, -0.55, 0.76))  # for a sky with no sun of its own


def lights_of(
    scene: Document, view: description.View, focus: Floats | None
) -> tuple[description.Light, ...]:
    """A resolved scene's lights. `focus` is the box round the model, unless that is endless."""
    if scene.lights is not None:
        lights = map(_light, scene.lights)
        return tuple(light for light in lights if max(light.color) > 0)
    if scene.environment.sky:
        return (description.Light(DEFAULT_SUN, triple(sunlight(DEFAULT_SUN)), spread=0.005),)
    return (studio.soft_boxes if scene.settings.quality == "photo" else studio.lights)(view, focus)


def _light(light: Light) -> description.Light:
    color = np.multiply(to_linear(light.color), light.intensity)
    if isinstance(light, PointLight):
        return description.Light(
            light.position, triple(color), True, light.radius, light.reach or 0, light.shadow
        )
    assert isinstance(light, DirectionalLight | Sun)
    if isinstance(light, Sun):
        towards = sun_direction(light)
        color *= sunlight(towards)
    else:
        towards = -np.array(light.direction)
    spread = math.tan(math.radians(light.softness) / 2)
    return description.Light(unit(towards), triple(color), spread=spread, shadow=light.shadow)


def surroundings_of(
    scene: Document,
    view: description.View,
    lights: tuple[description.Light, ...],
    ground: float | None,
) -> description.Environment:
    around = scene.environment
    color = np.multiply(to_linear(around.color or description.WHITE), around.intensity)
    sky, turn, backdrop, sun, fill = None, around.rotate / 360, None, None, 1.0
    if around.file:
        sky = read_texture(around.file, around)
    elif around.sky:
        suns = [light for light in scene.lights or () if isinstance(light, Sun)]
        towards = unit(sun_direction(suns[0])) if suns else DEFAULT_SUN
        sky, turn, sun = (
            _sky(towards),
            0.0,
            description.Light(towards, triple(sunlight(towards) * color)),
        )
    elif around.color:
        backdrop = (triple(np.minimum(color, 1)),) * 2
    else:
        right = view.axes()[0]
        sky, backdrop, fill = studio.room(), studio.BACKDROP, studio.FILL
        turn += math.atan2(right[1], right[0]) / math.tau
        if scene.settings.quality == "photo":  # whose mirrors and matte surfaces see one room
            color, fill = color * fill, 1.0
    if around.background:
        backdrop = (to_linear(around.background),) * 2
    casting = (light for light in lights if light.shadow and not light.is_point)
    key = next(casting, None) if scene.lights is not None or around.sky else None
    key = key or studio.floor_light(view)
    return description.Environment(triple(color), sky, turn, fill, sun, backdrop, ground, key)


@lru_cache(maxsize=4)
def _sky(sun: description.Triple) -> description.ImageMap:
    return description.ImageMap(np.ascontiguousarray(sky_panorama(np.array(sun))[:, ::-1]))
