"""Packets of rays, and the stack on which they wait their turn."""

from typing import Any

from sdf.kernels.lanes import Expr, Vec, any_lane, assign, broadcast, func, item, let, ti
from sdf.runtime import layout
from sdf.tape import FAR

# The kinds of ray, which differ in what the weight means.
RADIANCE = 0  # the weight multiplies the light that the ray finds
SHADOW = 1  # the weight is light, which is added if the ray is not blocked
GROUND_SHADOW = 2  # the weight is shade on the floor, which is removed if the ray is not blocked


class Ray:
    """A packet of rays. `ior` and `absorb` are those of the body that each travels in.

    `weight` is the path's throughput, `bounce` its depth, and `end` the ray's greatest length.
    """

    _data_oriented = True

    def __init__(self, origin: Vec, direction: Vec) -> None:
        self.origin, self.direction, self.weight = origin, direction, Vec.all(1.0)
        self.end, self.ior, self.absorb = broadcast(FAR), broadcast(1), Vec.all(0.0)
        self.kind, self.bounce = let(RADIANCE), let(0)


class RayStack:
    """Rays that have yet to be marched. Those too faint to show are dropped."""

    _data_oriented = True

    def __init__(self, worker: Any, cutoff: Expr) -> None:
        self.worker, self.cutoff, self.count = worker, let(cutoff), let(0)

    def top(self) -> Any:
        return self.worker.slot(self.worker.extra + layout.Film.SIZE + self.count * layout.Ray.SIZE)

    @func
    def push(
        self, origin: Any, direction: Any, weight: Any, end: Expr, ior: Expr, absorb: Any,
        kind: Expr, bounce: Expr,
    ) -> None:  # fmt: skip
        if any_lane(weight.max_component() > self.cutoff):
            tags = broadcast(ti.cast(kind, ti.f32)), broadcast(ti.cast(bounce, ti.f32))
            self.top().store(origin, direction, weight, end, ior, absorb, *tags)
            self.count += 1

    def pop(self, ray: Ray) -> None:
        assign(self.count, self.count - 1)
        slot = self.top()
        for name in ("origin", "direction", "weight", "absorb"):
            assign(getattr(ray, name), slot.load_vec(getattr(layout.Ray, name.upper())))
        assign(ray.end, slot[layout.Ray.END])
        assign(ray.ior, slot[layout.Ray.IOR])
        assign(ray.kind, ti.cast(item(slot[layout.Ray.KIND], 0), ti.i32))
        assign(ray.bounce, ti.cast(item(slot[layout.Ray.BOUNCE], 0), ti.i32))
