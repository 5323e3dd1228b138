"""Paths, and the queues in which they wait between bounces.

A queue packs the surviving paths of many packets into few, so that lanes stay busy however many
paths have ended (Laine et al., "Megakernels considered harmful", 2013).
"""

from typing import Any

from sdf.kernels.lanes import (
    LANES,
    Expr,
    Record,
    Vec,
    any_lane,
    assign,
    broadcast,
    by_lane,
    func,
    item,
    let,
    no_unroll,
    select,
    ti,
)
from sdf.kernels.photo.scene import Scene
from sdf.kernels.rays import Ray
from sdf.runtime import layout
from sdf.runtime.layout import PhotoScratch

_VECTORS = ("origin", "direction", "weight", "absorb")
_NUMBERS = ("ior", "mis", "pixel", "sample")
_FLAGS = ("specular", "diffused", "guided", "on_floor")


class Path(Ray):
    """A packet of paths, each with the ray that it will follow next.

    `weight` is the throughput. `mis` multiplies only the light that this one ray finds. `pixel`
    counts within the packet of pixels. The flags say that:

        specular   the last bounce was off a perfectly smooth surface
        diffused   some bounce was diffuse, or nearly so
        guided     the path has given the denoiser its albedo and normal
        on_floor   the path began on the unseen floor, so it measures the shadow there
    """

    def __init__(self, origin: Vec, direction: Vec, pixel: Expr, sample: Expr) -> None:
        super().__init__(origin.copy(), direction.copy())
        self.mis, self.pixel, self.sample = broadcast(1), let(pixel), let(sample)
        self.specular, self.diffused, self.guided, self.on_floor = (
            let(self.mis < 0.0) for _ in _FLAGS
        )

    def copy(self) -> "Path":
        twin = Path(self.origin, self.direction, self.pixel, self.sample)
        for name in (*_VECTORS, *_NUMBERS, *_FLAGS):
            assign(getattr(twin, name), getattr(self, name))
        return twin

    def store(self, slot: Record) -> None:
        flags = (select(getattr(self, name), 1.0, 0.0) for name in _FLAGS)
        slot.store(*(getattr(self, name) for name in (*_VECTORS, *_NUMBERS)), *flags)

    @classmethod
    def load(cls, slot: Record, live: Expr) -> "Path":
        """The paths in a slot. Idle lanes copy the first one, so that they hold sound numbers."""

        def field(name: str, axis: int = 0) -> Expr:
            lanes = slot[getattr(layout.Path, name.upper()) + axis]
            return let(select(live, lanes, broadcast(item(lanes, 0))))

        path = cls(Vec.all(0.0), Vec.all(0.0), broadcast(0), broadcast(0))
        for name in _VECTORS:
            setattr(path, name, Vec(*(field(name, axis) for axis in range(3))))
        for name in _NUMBERS:
            setattr(path, name, field(name))
        for name in _FLAGS:
            setattr(path, name, let(field(name) > 0.0))
        return path


class PathQueue:
    """`count` paths, packed into the slots that begin at `start` in the worker's scratch memory.

    Pushing may overwrite the slots that have been read: no packet leaves more paths than it had.
    """

    _data_oriented = True

    def __init__(self, scene: Scene, start: Expr) -> None:
        self.scene, self.start, self.count = scene, let(start), let(0)

    def slot(self, packet: Expr) -> Record:
        return self.scene.scratch(self.start + packet * layout.Path.SIZE)

    @func
    def push(self, path: Any, live: Expr) -> None:
        if self.count % LANES == 0 and not any_lane(~live):
            path.store(self.slot(self.count // LANES))
            self.count += LANES
        elif any_lane(live):
            worker, staging = self.scene.worker, self.scene.scratch(PhotoScratch.STAGING)
            path.store(staging)
            staging.at(layout.Path.SIZE).store(select(live, 1.0, 0.0))
            for lane in range(no_unroll(LANES, self.start)):
                if worker.scratch[staging.start + layout.Path.SIZE][lane] > 0:
                    slot, place = self.slot(self.count // LANES), self.count % LANES
                    for field in ti.static(range(layout.Path.SIZE)):
                        value = worker.scratch[staging.start + field][lane]
                        worker.scratch[slot.start + field][place] = value
                    self.count += 1


def first_lanes(count: Expr) -> Expr:
    """A mask of the first `count` lanes."""
    return let(by_lane(float) < broadcast(ti.cast(count, ti.f32)))
