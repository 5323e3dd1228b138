"""The kernel that adds one pass of samples to a tile of a photo."""

from typing import Any

from sdf.kernels.camera import PACKET_SIDE, camera_ray, pixels_of
from sdf.kernels.casting import Casting
from sdf.kernels.film import write_floats
from sdf.kernels.lanes import (
    LANES,
    Expr,
    FloatArray,
    IntArray,
    PacketArray,
    broadcast,
    by_lane,
    func,
    select,
    ti,
)
from sdf.kernels.photo.film import clear_film
from sdf.kernels.photo.integrator import Integrator
from sdf.kernels.photo.interaction import PathMarching
from sdf.kernels.photo.paths import Path, PathQueue, first_lanes
from sdf.kernels.photo.sampler import Sampler
from sdf.kernels.photo.scene import Scene
from sdf.kernels.worker import WORKERS_PER_BLOCK, Worker
from sdf.runtime import layout
from sdf.runtime.layout import Control, Setting


@func
def queue_camera_rays(
    scene: Any, sampler: Any, paths: Any, left: Expr, top: Expr, first: Expr, count: Expr
) -> None:
    pixel = by_lane(float)
    x, y = pixels_of(left, top, pixel)
    for index in range(count):
        sample = broadcast(ti.cast(first + index, ti.f32))
        ray = camera_ray(scene.settings, x, y, sampler.camera_sample(pixel, sample))
        Path(ray.origin, ray.direction, pixel, sample).store(paths.slot(index))
    paths.count = count * LANES


@func
def expose_packet(scene: Any, left: Expr, top: Expr, first: Expr, count: Expr) -> None:
    """Sum `count` samples, from the `first` on, for each pixel of a packet.

    All their paths make each bounce together. Both queues go through one call of `advance`, because
    taichi inlines every call.
    """
    sampler, paths = Sampler(scene, left, top, first), PathQueue(scene, scene.queues())
    light_rays = PathQueue(scene, paths.start + count * layout.Path.SIZE)
    integrator = Integrator(scene, sampler, paths, light_rays)
    clear_film(scene, count)
    queue_camera_rays(scene, sampler, paths, left, top, first, count)
    while paths.count + light_rays.count > 0:
        # The light rays go first, since the paths will refill their queue.
        for are_paths in range(2):
            waiting = paths.count
            if are_paths:
                paths.count = 0
            else:
                waiting, light_rays.count = light_rays.count, 0
            queue = PathQueue(scene, select(are_paths, paths.start, light_rays.start))
            scatters = are_paths == 1 and integrator.depth <= scene.settings[Setting.BOUNCES]
            for packet in range((waiting + LANES - 1) // LANES):
                live = first_lanes(waiting - packet * LANES)
                integrator.advance(Path.load(queue.slot(packet), live), live, scatters)
        integrator.depth += 1


def _kernel(tracer: Any) -> Any:
    def expose(
        control: IntArray, scratch: PacketArray, rows: FloatArray, facets: FloatArray,
        space: FloatArray, links: IntArray, balls: FloatArray, spans: IntArray, entries: IntArray,
        mesh: FloatArray, numbers: FloatArray, texels: FloatArray, photo: FloatArray,
        floats: FloatArray, first: ti.i32, count: ti.i32,
    ):  # fmt: skip
        ti.loop_config(block_dim=WORKERS_PER_BLOCK)
        for index in range(control[Control.WORKERS]):
            worker = Worker(
                index, control, scratch, rows, facets, space, links, balls, spans, entries
            )
            worker.use(tracer, mesh)
            scene = Scene(worker, numbers, texels, photo)
            across = (control[Control.WIDTH] + PACKET_SIDE - 1) // PACKET_SIDE
            packet = worker.first_packet()
            while packet < control[Control.PACKETS]:
                left, top = packet % across * PACKET_SIDE, packet // across * PACKET_SIDE
                x, y = left + control[Control.LEFT], top + control[Control.TOP]
                expose_packet(scene, x, y, first, count)
                write_floats(worker, scene.settings, left, top, floats)
                packet = worker.next_packet(packet)

    return ti.kernel(expose)


expose, cast_expose = _kernel(PathMarching()), _kernel(Casting(True))
