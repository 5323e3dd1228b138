"""Lights that fill a cone of directions: lamps, the sun, and the spheres round glowing solids.

A lamp hides nothing, and the camera does not see it. The sphere round a glowing solid has no light
of its own: it only draws rays towards the solid.
"""

import math

from sdf.kernels.lanes import Expr, Record, Vec, clamp, let, maximum, minimum, select, sqrt
from sdf.kernels.photo.microfacet import Frame, round_z
from sdf.runtime import layout
from sdf.tape import FAR

RIM = 1.001  # a cone's edge is this much wider when tested than when sampled, for rounding


class Cone:
    """A light as seen from a packet of points. It is widened, if need be, to `min_sine`."""

    _data_oriented = True

    def __init__(self, light: Record, point: Vec, min_sine: Expr = layout.MIN_LAMP_SINE) -> None:
        is_point, reach = light[layout.Cone.IS_POINT], light[layout.Cone.REACH]
        towards = light.vec(layout.Cone.PLACE) - point * is_point
        length = maximum(towards.length(), 1e-9)
        inverse = let(1.0 / length)
        self.light, self.axis = light, towards * inverse
        self.distance = let(select(is_point > 0, length, FAR / 2))
        self.sine = clamp(light[layout.Cone.SPREAD] * inverse, min_sine, 0.999)
        fading = minimum(reach * reach * inverse * inverse, 1e6)
        self.strength = let(select(reach > 0, fading, 1.0))
        square = let(self.sine * self.sine)
        self.cap = let(square / (1.0 + sqrt(1.0 - square)))  # 1 less the cosine

    def irradiance(self) -> Vec:
        """What a white matte surface that faces the light gives back."""
        return self.light.vec(layout.Cone.COLOR) * self.strength

    def importance(self) -> Expr:
        return let(self.strength * self.light[layout.Cone.POWER])

    def contains(self, direction: Vec) -> Expr:
        chord = direction - self.axis
        return let(chord.dot(chord) <= self.cap * (2.0 * RIM))

    def radiance(self, direction: Vec) -> Vec:
        within = select(self.contains(direction), 1.0 / (self.sine * self.sine), 0.0)
        return self.irradiance() * within

    def pdf(self, direction: Vec) -> Expr:
        return let(select(self.contains(direction), (1 / math.tau) / self.cap, 0.0))

    def sample(self, u: Expr, v: Expr) -> Vec:
        drop = let(u * self.cap)
        return Frame(self.axis).to_world(round_z(sqrt(drop * (2.0 - drop)), v, 1.0 - drop))
