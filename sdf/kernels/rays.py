"""Packets of rays, and the stack on which they wait their turn."""

from typing import Any

from sdf import layout
from sdf.kernels.lanes import Expr, Vec, anyone, assign, func, item, let, spread, ti
from sdf.tape import FAR

# What becomes of a ray's weight.
SEEN = 0  # it multiplies whatever the ray meets
SHADOW = 1  # it is light, which counts if the ray gets through
GROUND_SHADOW = 2  # it is a share of the unseen floor's light, which is lost unless it gets through


class Ray:
    """`ior` and `absorb` are those of the body that it travels in."""

    _data_oriented = True

    def __init__(self, origin: Vec, direction: Vec) -> None:
        self.origin, self.direction, self.weight = origin, direction, Vec.all(1.0)
        self.end, self.ior, self.absorb = spread(FAR), spread(1), Vec.all(0.0)
        self.kind, self.bounce = let(SEEN), let(0)


class Waiting:
    """Rays that have yet to be marched. Those too faint to show are dropped."""

    _data_oriented = True

    def __init__(self, world: Any, cutoff: Expr) -> None:
        self.world, self.cutoff, self.count = world, let(cutoff), let(0)

    def top(self) -> Any:
        return self.world.slot(self.world.extra + layout.Film.SIZE + self.count * layout.Ray.SIZE)

    @func
    def push(
        self, origin: Any, direction: Any, weight: Any, end: Expr, ior: Expr, absorb: Any,
        kind: Expr, bounce: Expr,
    ) -> None:  # fmt: skip
        if anyone(weight.largest() > self.cutoff):
            tags = spread(ti.cast(kind, ti.f32)), spread(ti.cast(bounce, ti.f32))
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
