"""Lights and surroundings as the engine takes them, and the studio that stands in for both."""

from __future__ import annotations

import math
from functools import cache, lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

from csg.colors import to_linear
from csg.lights import DirectionalLight, Light, PointLight, Sun
from csg.looks import picture
from sdf import stage

if TYPE_CHECKING:
    from csg.scene import Scene

BACKDROP = (to_linear((0.965, 0.97, 0.98)), to_linear((0.85, 0.865, 0.89)))
DEFAULT_SUN = (-0.35, -0.55, 0.76)  # for a sky with no sun of its own
# Each is a direction (to the camera's right, towards the camera, up), a colour and a spread.
STUDIO = (
    ((-0.62, 0.38, 0.95), (0.74, 0.71, 0.66), 0.11),
    ((0.95, 0.55, 0.1), (0.15, 0.165, 0.19), None),
    ((0.45, -0.9, 0.55), (0.2, 0.2, 0.22), None),
)
STUDIO_FILL = (
    0.62  # the room is dimmer as a light than in reflections, to keep contrast
)
GROUND_SPREAD = 0.26


def lights_of(scene: Scene, view: stage.View) -> tuple[stage.Light, ...]:
    """A resolved scene's lights. The studio's follow the camera round."""
    if scene.lights is not None:
        lights = map(_light, scene.lights)
        return tuple(light for light in lights if max(light.color) > 0)
    if scene.environment.sky:
        from csg.sun import sunlight

        return (stage.Light(_unit(DEFAULT_SUN), _triple(sunlight(DEFAULT_SUN)), spread=0.005),)
    return tuple(
        stage.Light(_in_studio(place, view), color, spread=spread or 0, shadow=spread is not None)
        for place, color, spread in STUDIO
    )


def _in_studio(place: stage.Triple, view: stage.View) -> stage.Triple:
    right, up, forward = view.axes()
    # Seen from above, up is the world's. From below the rig tips over, to light the underside.
    tip = min(1.0, 2 * max(forward[2], 0.0))
    upright = np.array([0.0, 0.0, 1.0]) if abs(right[2]) < 0.5 else up
    top = np.array(_unit(upright * (1 - tip) + up * tip))
    return _unit(right * place[0] + np.cross(right, top) * place[1] + top * place[2])


def _light(light: Light) -> stage.Light:
    color = np.multiply(to_linear(light.color), light.intensity)
    if isinstance(light, PointLight):
        return stage.Light(
            light.position, _triple(color), True, light.radius, light.reach or 0, light.shadow
        )
    assert isinstance(light, DirectionalLight | Sun)
    if isinstance(light, Sun):
        from csg.sun import sun_direction, sunlight

        towards = sun_direction(light)
        color *= sunlight(towards)
    else:
        towards = -np.array(light.direction)
    spread = math.tan(math.radians(light.softness) / 2)
    return stage.Light(_unit(towards), _triple(color), spread=spread, shadow=light.shadow)


def surroundings_of(scene: Scene, view: stage.View, ground: float | None) -> stage.Surroundings:
    around = scene.environment
    color = np.multiply(to_linear(around.color or stage.WHITE), around.intensity)
    panorama, turn, backdrop, sun, fill = None, around.rotate / 360, None, None, 1.0
    if around.file:
        panorama = picture(around.file, around)
    elif around.sky:
        from csg.sun import sun_direction, sunlight

        suns = [light for light in scene.lights or () if isinstance(light, Sun)]
        towards = _unit(sun_direction(suns[0]) if suns else DEFAULT_SUN)
        panorama, turn = _sky(towards), 0.0
        sun = stage.Light(towards, _triple(sunlight(towards) * color))
    elif around.color:
        backdrop = (_triple(np.minimum(color, 1)),) * 2
    else:
        right = view.axes()[0]
        panorama, backdrop, fill = _studio(), BACKDROP, STUDIO_FILL
        turn += math.atan2(right[1], right[0]) / math.tau
    if around.background:
        backdrop = (to_linear(around.background),) * 2
    lights = [light for light in lights_of(scene, view) if light.shadow and not light.is_point]
    key = lights[0] if lights else stage.Light((0.0, 0.0, 1.0), stage.WHITE, spread=GROUND_SPREAD)
    if scene.lights is None:  # a high, wide light keeps the floor's shadow close and soft
        key = stage.Light(_unit(np.add(key.place, (0, 0, 0.45))), key.color, spread=GROUND_SPREAD)
    return stage.Surroundings(_triple(color), panorama, turn, fill, sun, backdrop, ground, key)


@lru_cache(maxsize=4)
def _sky(sun: stage.Triple) -> stage.Image:
    from csg.sun import sky_panorama

    return np.ascontiguousarray(sky_panorama(np.array(sun))[:, ::-1])


@cache
def _studio() -> stage.Image:
    """A dim room with a pale floor and soft boxes, for a camera that looks along +Y."""
    rows, columns = 96, 192
    rise = 90 - (np.arange(rows)[:, None] + 0.5) * 180 / rows
    round_z = (np.arange(columns) + 0.5) * -360 / columns

    def soft_box(bearing: float, wide: float, low: float, high: float) -> Any:
        aside = abs((round_z - bearing + 180) % 360 - 180)
        edges = np.minimum(wide - aside, np.minimum(rise - low, high - rise))
        inside = np.clip(edges / 7 + 0.5, 0, 1)
        return inside * inside * (3 - 2 * inside)

    behind = np.clip(np.cos(np.radians(round_z - 90)), 0, 1) ** 2
    room = np.interp(rise, [-90, -25, -4, 6, 45, 90], [0.46, 0.42, 0.3, 0.12, 0.26, 0.44])
    light = room + behind * np.interp(rise, [-90, -60, 0, 30, 50], [0, 0.5, 0.55, 0.3, 0])
    light = light + 1.3 * soft_box(212, 24, 28, 62) + 0.7 * soft_box(330, 13, 2, 42)
    light = light + 0.5 * soft_box(0, 200, 74, 100)
    return (light[:, :, None] * np.array([0.97, 1.0, 1.06])).astype(np.float32)


def _triple(vector: Any) -> stage.Triple:
    x, y, z = map(float, vector)
    return x, y, z


def _unit(vector: Any) -> stage.Triple:
    return _triple(np.divide(vector, np.linalg.norm(vector)))
