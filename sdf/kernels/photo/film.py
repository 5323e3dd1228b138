"""The sums that the path tracer keeps for a packet of pixels. `layout.Exposure` names them."""

from typing import Any

from sdf.kernels.lanes import LANES, Expr, Static, broadcast, func, no_unroll, select, ti
from sdf.kernels.photo.scene import Scene
from sdf.runtime.layout import Exposure, PhotoScratch


def clear_film(scene: Scene, samples: Expr) -> None:
    film = scene.scratch(PhotoScratch.FILM)
    film.store(*[broadcast(0)] * Exposure.SIZE)
    film.at(Exposure.SAMPLES).store(broadcast(ti.cast(samples, ti.f32)))


def splat(scene: Scene, pixel: Expr, mask: Expr, channel: int, *values: Any) -> None:
    """Add each masked lane's values to its own pixel, in the channels from `channel` on."""
    flat = [part for value in values for part in getattr(value, "parts", [value])]
    scene.worker.spill(pixel, *(select(mask, part, 0.0) for part in flat))
    _add_spilled(scene, channel, len(flat))


@func
def _add_spilled(scene: Any, channel: Static, count: Static) -> None:
    worker, sums = scene.worker, scene.scratch(PhotoScratch.FILM + channel)
    for lane in range(no_unroll(LANES, worker.extra)):
        pixel = ti.cast(worker.lane(0, lane), ti.i32)
        for k in ti.static(range(count)):
            # Taichi would make `+=` an atomic addition.
            total = worker.scratch[sums.start + k][pixel] + worker.lane(1 + k, lane)
            worker.scratch[sums.start + k][pixel] = total
