"""The unseen floor. It bounces light on to the model and shows in mirrors, as a matte floor would.

The camera sees only the shadow on it. A path that begins there adds its light to `FLOOR_LIT`, and
the light that its first rays would have found with no model to `FLOOR_OPEN`. Their ratio is the
shadow (Debevec, "Rendering synthetic objects into real scenes", 1998). The shadow has no colour, so
light that bounces off the model is left out of it.
"""

from typing import Any

from sdf.kernels.lanes import (
    Expr,
    Vec,
    assign,
    clamp,
    hypot,
    let,
    maximum,
    minimum,
    select,
)
from sdf.kernels.photo.scene import Scene
from sdf.runtime.layout import AIR, Photo, Setting

SUNK = 1e-4  # tape units by which the floor lies below a model that stands on it
THICKNESS = 2e-3  # a ray that starts no deeper than this, as from under glass, still meets it
HORIZON = 1e3


def meet_floor(scene: Scene, path: Any, hit: Any, missed: Expr) -> Expr:
    """Move the rays that missed the model on to the floor, and say which reach it."""
    height = let(path.origin.z - (scene.settings[Setting.GROUND] - SUNK))
    run = let(maximum(height, 0.0) / maximum(0.0 - path.direction.z, 1e-9))
    met = let(missed & (path.direction.z < 0.0) & (height > -THICKNESS))
    assign(hit.point, (path.origin + path.direction * minimum(run, HORIZON)).where(met, hit.point))
    assign(hit.before, select(met, AIR, hit.before))
    assign(hit.noise, select(met, 0.0, hit.noise))
    return met


def shadow_fade(scene: Scene, point: Vec) -> Expr:
    """How much of the shadow shows: 1 under the model, and 0 from `FLOOR_REACH` beyond it."""
    left, front, right, back = (scene.photo.lanes(Photo.FOOTPRINT + k) for k in range(4))
    away = hypot(point.x - clamp(point.x, left, right), point.y - clamp(point.y, front, back))
    near = maximum(1.0 - away / scene.photo[Photo.FLOOR_REACH], 0.0)
    return let(near * near * (3.0 - 2.0 * near))


def paint_floor(scene: Scene, shading: Any, floor: Expr) -> None:
    """Give those lanes the floor's colour. They have no material yet, so they are matte."""
    assign(shading.color, scene.photo.vec(Photo.FLOOR_COLOR).where(floor, shading.color))
