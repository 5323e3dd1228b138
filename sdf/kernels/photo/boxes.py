"""The boxes round glowing solids. Rays are aimed at a box, and find whatever is in it."""

import math

from sdf.kernels.lanes import (
    Expr,
    Record,
    Vec,
    absolute,
    broadcast,
    clamp,
    let,
    maximum,
    minimum,
    select,
)
from sdf.kernels.raycast import safe_inverse, turned
from sdf.runtime.layout import EmitterBox


class Box:
    """A box as seen from a packet of points. In its own frame it runs from -1 to 1.

    Of each pair of faces, a point sees at most one. `heights` are its distances from their planes.
    Far from the box they are in proportion to the faces' solid angles, so they choose among them.
    """

    _data_oriented = True

    def __init__(self, box: Record, point: Vec) -> None:
        self.box, self.point, self.local = box, point, box.apply(EmitterBox.TO_BOX, point)
        self.heights = (self.local.map(absolute) - 1.0).map(maximum, broadcast(0))
        self.total = let(self.heights.x + self.heights.y + self.heights.z)
        towards = box.apply(EmitterBox.FROM_BOX, Vec.all(0.0)) - point
        self.distance = maximum(towards.length(), 1e-9)
        self.axis = towards * (1.0 / self.distance)
        self.sine = minimum(box[EmitterBox.RADIUS] / self.distance, 1.0)

    def importance(self) -> Expr:
        reach = maximum(self.distance, self.box.lanes(EmitterBox.RADIUS) * 0.7)
        solid_angle = self.total * self.box[EmitterBox.FACE_VOLUME] / (reach * reach * reach)
        return let(minimum(solid_angle * (1 / math.pi), 1.0) * self.box[EmitterBox.POWER])

    def pdf(self, direction: Vec) -> Expr:
        inverse = turned(self.box, EmitterBox.TO_BOX, direction).map(safe_inverse)
        middle, half = self.local * inverse * -1.0, inverse.map(absolute)
        near = middle - half
        t = near.max_component()
        face = self.heights * half
        entered = select(near.x >= t, face.x, select(near.y >= t, face.y, face.z))
        density = entered * t * t / (maximum(self.total, 1e-9) * self.box[EmitterBox.FACE_VOLUME])
        met = (t > 0.0) & (t <= (middle + half).min_component())
        return let(select(met, minimum(density, 1e12), 0.0))

    def sample(self, u: Expr, v: Expr) -> Vec:
        heights, u = self.heights, let(u * self.total)
        on_x = let(u < heights.x)
        on_y = let(~on_x & (u < heights.x + heights.y))
        on_z = let(~on_x & ~on_y)
        start = select(on_x, 0.0, select(on_y, heights.x, heights.x + heights.y))
        height = select(on_x, heights.x, select(on_y, heights.y, heights.z))
        a = let(clamp((u - start) / maximum(height, 1e-9), 0.0, 1.0) * 2.0 - 1.0)
        b, side = let(v * 2.0 - 1.0), self.local.map(lambda x: select(x < 0.0, -1.0, 1.0))
        x, y = select(on_x, side.x, a), select(on_y, side.y, select(on_x, a, b))
        target = self.box.apply(EmitterBox.FROM_BOX, Vec(x, y, select(on_z, side.z, b)))
        return (target - self.point).unit()
