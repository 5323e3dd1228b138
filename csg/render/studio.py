"""The lights and the room for a scene that brings none. They follow the camera round."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cache

import numpy as np

from csg.base.colors import to_linear
from sdf.render import description
from sdf.render.description import cross, triple, unit
from sdf.tape import Floats

BACKDROP = (to_linear((0.965, 0.97, 0.98)), to_linear((0.85, 0.865, 0.89)))
FILL = 0.66  # the room is dimmer as a light than in reflections, to keep contrast

# Directions are to the camera's right, towards the camera, and up.
_KEY, _KEY_COLOR, _KEY_SPREAD = (-0.66, 0.46, 0.92), (0.8, 0.765, 0.71), 0.13
_KEY_DISTANCE = 2.0  # times the model's diagonal: near enough for its light to fade across a face
_OTHERS = (((0.95, 0.55, 0.1), (0.13, 0.15, 0.19)), ((0.5, -0.9, 0.45), (0.24, 0.25, 0.28)))
_FLOOR, _FLOOR_SPREAD = (-0.5, 0.3, 1.15), 0.26  # high and wide, for a close, soft shadow
_SOFT_KEY_SPREAD, _SOFT_SPREAD = 0.27, 0.5


def lights(view: description.View, focus: Floats | None) -> tuple[description.Light, ...]:
    """The key, fill and rim lights. With no `focus` box, the key is directional like the rest."""
    rig = _rig(view)
    towards = unit(_KEY @ rig)
    key = description.Light(towards, _KEY_COLOR, spread=_KEY_SPREAD)
    if focus is not None:
        away = _KEY_DISTANCE * math.dist(*focus)
        place = triple((focus[0] + focus[1]) / 2 + np.multiply(towards, away))
        key = description.Light(place, _KEY_COLOR, True, _KEY_SPREAD * away, away)
    return key, *(description.Light(unit(way @ rig), color, shadow=False) for way, color in _OTHERS)


def soft_boxes(view: description.View, focus: Floats | None) -> tuple[description.Light, ...]:
    """The same lights for a photo, in which they are wide and all cast shadows."""
    key, *others = lights(view, focus)
    key = replace(key, spread=key.spread * _SOFT_KEY_SPREAD / _KEY_SPREAD)
    return key, *(replace(light, spread=_SOFT_SPREAD, shadow=True) for light in others)


def floor_light(view: description.View) -> description.Light:
    return description.Light(unit(_FLOOR @ _rig(view)), description.WHITE, spread=_FLOOR_SPREAD)


def _rig(view: description.View) -> Floats:
    right, up, forward = view.axes()
    # Seen from above, up is the world's. From below the rig tips over, to light the underside.
    tip = min(1.0, 2 * max(forward[2], 0.0))
    upright = np.array([0.0, 0.0, 1.0]) if abs(right[2]) < 0.5 else up
    top = unit(upright * (1 - tip) + up * tip)
    return np.array([right, cross(right, top), top])


@cache
def room() -> description.ImageMap:
    """A dim room with a pale floor and soft boxes, for a camera that looks along +Y."""
    rows, columns = 96, 192
    rise = 90 - (np.arange(rows)[:, None] + 0.5) * 180 / rows
    round_z = (np.arange(columns) + 0.5) * -360 / columns

    def soft_box(bearing: float, wide: float, low: float, high: float) -> Floats:
        aside = abs((round_z - bearing + 180) % 360 - 180)
        edges = np.minimum(wide - aside, np.minimum(rise - low, high - rise))
        inside: Floats = np.clip(edges / 7 + 0.5, 0, 1)
        return inside * inside * (3 - 2 * inside)

    behind = np.clip(np.cos(np.radians(round_z - 90)), 0, 1) ** 2
    walls = np.interp(rise, [-90, -50, -18, -2, 8, 45, 90], [0.2, 0.4, 0.62, 0.3, 0.07, 0.2, 0.4])
    light = walls + behind * np.interp(rise, [-90, -60, 0, 25, 50], [0, 0.3, 0.5, 0.5, 0])
    light += 1.5 * soft_box(212, 24, 24, 62) + 0.9 * soft_box(330, 11, -30, 42)
    light += 0.5 * soft_box(0, 200, 74, 100) + 0.7 * soft_box(165, 7, -40, 30)
    return description.ImageMap((light[:, :, None] * [0.97, 1.0, 1.06]).astype(np.float32))
