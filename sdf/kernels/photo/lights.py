"""Sampling all the lights as one distribution of directions, and the lamps' light along a ray.

A ray that is aimed at one light gathers whatever it meets, just as a scattered ray does. Multiple
importance sampling then weighs the two by the density of the whole mixture. So the light of a
glowing solid is right whatever its shape: a box that fits it badly only makes for more noise.
"""

import math
from typing import Any

from sdf.kernels.lanes import (
    Expr,
    Vec,
    any_lane,
    assign,
    broadcast,
    clamp,
    func,
    let,
    maximum,
    select,
)
from sdf.kernels.photo.boxes import Box
from sdf.kernels.photo.cones import Cone
from sdf.kernels.photo.scene import Scene
from sdf.kernels.photo.sky import sample_sky, sky_pdf
from sdf.runtime.layout import MIN_LAMP_SINE, Photo, PhotoScratch

GLINT_SINE = 0.03  # a mirror shows a lamp at least this large, so that its glint is no speck


def power_heuristic(pdf: Expr, other: Expr) -> Expr:
    """Veach's weight for a sample, where another technique has the density `other`."""
    square = let(pdf * pdf)
    return let(square / maximum(square + other * other, 1e-30))


class LightSampler:
    """The lights as seen from a packet of points. Each is chosen by the light it should bring.

    `total` is the sum of the `importances` of the cones, the boxes and the sky.
    """

    _data_oriented = True

    def __init__(self, scene: Scene, point: Vec, normal: Vec, two_sided: Expr) -> None:
        self.scene, self.point, self.normal, self.two_sided = scene, point, normal, two_sided
        self.first_cone = scene.photo.integer(Photo.SAMPLED_CONES)
        self.cones, self.boxes = (scene.photo.integer(k) for k in (Photo.CONES, Photo.BOX_COUNT))
        self.importances = scene.scratch(PhotoScratch.IMPORTANCES)
        self.total = scene.photo.lanes(Photo.SKY_POWER)
        self._weigh_all()

    def _weigh(self, number: Expr, light: Cone | Box) -> None:
        facing = clamp(self.normal.dot(light.axis) + light.sine, 0.0, 1.0)
        importance = let(light.importance() * select(self.two_sided, 1.0, facing))
        self.importances.at(number).store(importance)
        assign(self.total, self.total + importance)

    @func
    def _weigh_all(self) -> None:
        for index in range(self.first_cone, self.cones):
            self._weigh(index, Cone(self.scene.cone(index), self.point))
        for index in range(self.boxes):
            self._weigh(self.cones + index, Box(self.scene.box(index), self.point))

    @func
    def sample(self, u: Expr, v: Expr) -> Any:
        """Choose a light with `u`, and then a direction with what is left of `u`, and `v`."""
        scene, direction, left = self.scene, self.normal.copy(), u * self.total
        for number in range(self.first_cone, self.cones + self.boxes):
            importance = self.importances[number]
            chosen = (left >= 0.0) & (left < importance)
            if any_lane(chosen):
                within = clamp(left / maximum(importance, 1e-30), 0.0, 1.0)
                if number < self.cones:
                    cone = Cone(scene.cone(number), self.point)
                    direction = cone.sample(within, v).where(chosen, direction)
                else:
                    box = Box(scene.box(number - self.cones), self.point)
                    direction = box.sample(within, v).where(chosen, direction)
            left = left - importance
        sky = scene.photo[Photo.SKY_POWER]
        if sky > 0 and any_lane(left >= 0.0):
            towards = sample_sky(scene, clamp(left * (1.0 / sky), 0.0, 0.9999999), v, left >= 0.0)
            direction = towards.where(left >= 0.0, direction)
        return direction

    @func
    def pdf(self, direction: Any) -> Expr:
        scene, density = self.scene, broadcast(0)
        for index in range(self.first_cone, self.cones):
            density += self.importances[index] * Cone(scene.cone(index), self.point).pdf(direction)
        for index in range(self.boxes):
            box = Box(scene.box(index), self.point)
            density += self.importances[self.cones + index] * box.pdf(direction)
        if scene.photo[Photo.SKY_POWER] > 0:
            density += sky_pdf(scene, direction) * scene.photo[Photo.SKY_POWER]
        return density / maximum(self.total, 1e-30)


@func
def lamp_radiance(scene: Any, path: Any, distance: Expr) -> Any:
    """The light of the lamps that each ray passes within `distance`, and of all on its line.

    A specular ray cannot be aimed at a lamp, so it sees small lamps widened, with the same power.
    """
    photo, seen, unblocked = scene.photo, Vec.all(0.0), Vec.all(0.0)
    widened = select(path.diffused, photo.lanes(Photo.BLUR), GLINT_SINE)
    min_sine = select(path.specular, widened, MIN_LAMP_SINE)
    for index in range(photo.integer(Photo.LAMPS)):
        cone = Cone(scene.cone(index), path.origin, min_sine)
        light = cone.radiance(path.direction)
        if index < photo[Photo.SAMPLED_CONES]:  # `fill_light` gives rough surfaces this lamp
            light = light.where(path.specular & ~path.diffused, Vec.all(0.0))
        unblocked = unblocked + light
        seen = seen + light.where(cone.distance < distance, Vec.all(0.0))
    return seen, unblocked


@func
def fill_light(scene: Any, point: Any, bsdf: Any) -> Any:
    """What a surface gives back of the lamps that cast no shadows."""
    light = Vec.all(0.0)
    for index in range(scene.photo.integer(Photo.SAMPLED_CONES)):
        cone = Cone(scene.cone(index), point)
        light = light + bsdf.evaluate(cone.axis)[0] * cone.irradiance() * math.pi
    return light
