"""The kernels that draw a tile, by marching or by casting.

`draft` serves drafts and passes, and is small so that it starts sooner. `full` follows every ray.
"""

from typing import Any

from sdf.kernels.adaptive import SMOOTH_POOLING, Pass, PixelEstimator
from sdf.kernels.camera import PACKET_SIDE, camera_ray, pixels_of
from sdf.kernels.casting import Casting
from sdf.kernels.film import SampleResult, develop, write_bytes, write_floats
from sdf.kernels.integrators import Marching, trace, trace_draft
from sdf.kernels.lanes import (
    LANES,
    Expr,
    FloatArray,
    IntArray,
    PacketArray,
    Record,
    Static,
    Vec,
    any_lane,
    broadcast,
    by_lane,
    func,
    select,
    ti,
)
from sdf.kernels.sampler import Sampler
from sdf.kernels.worker import WORKERS_PER_BLOCK, Worker
from sdf.runtime.layout import FIRST_PASS, Control, Setting

ByteArray = ti.types.ndarray(ti.u8 if LANES > 1 else ti.i32, 1)


@func
def take_sample(
    worker: Any, settings: Any, texels: Static, x: Expr, y: Expr, sample: Expr, integrator: Static
) -> Any:
    """The `SampleResult` of one sample for each lane, of the pixel at (x, y)."""
    sampler, result = Sampler(), SampleResult()
    if settings[Setting.SAMPLES] > 1:
        sampler.draw(worker, settings, x, y, sample)
    integrator(worker, settings, texels, camera_ray(settings, x, y, sampler), sampler, result)
    if result.hit and worker.control[Control.HITS] == 0:
        worker.control[Control.HITS] = 1
    return result


@func
def draft_packet(worker: Any, settings: Any, texels: Static, left: Expr, top: Expr) -> None:
    """Give each pixel of a packet the same number of samples, and put its colour on the film."""
    x, y = pixels_of(left, top, by_lane(float))
    light, cover, count = Vec.all(0.0), broadcast(0), 0.0
    while count < settings[Setting.SAMPLES]:
        result = take_sample(worker, settings, texels, x, y, broadcast(count), trace_draft)
        light, cover, count = light + result.light, cover + result.cover, count + 1.0
    share = 1.0 / count
    pixels = develop(settings, light * share, cover * share, broadcast(0), y)
    worker.slot(worker.extra).store(*pixels)


@func
def render_packet(worker: Any, settings: Any, texels: Static, left: Expr, top: Expr) -> None:
    """Sample a packet of pixels until they converge, and put their colour on the film."""
    adaptive, estimator = settings[Setting.NOISE] > 0, PixelEstimator()
    work = Pass(worker, select(adaptive, float(FIRST_PASS), settings[Setting.SAMPLES]))
    while work.remaining() > 0:
        pixel, sample, busy = work.deal()
        x, y = pixels_of(left, top, pixel)
        result = take_sample(worker, settings, texels, x, y, sample, trace)
        estimator.add(worker, settings, result, pixel, busy)
        if adaptive and work.remaining() <= 0:
            noisy = estimator.noisy_pixels(settings)
            if any_lane(noisy) and estimator.can_afford(settings, work.first + work.count):
                work.double(noisy, estimator.pooling < SMOOTH_POOLING)
    _, rows = pixels_of(left, top, by_lane(float))
    worker.slot(worker.extra).store(*estimator.develop(settings, rows))


def _kernel(draw_packet: Any, tracer: Any) -> Any:
    def render(
        control: IntArray, scratch: PacketArray, rows: FloatArray, facets: FloatArray,
        space: FloatArray, links: IntArray, balls: FloatArray, spans: IntArray, entries: IntArray,
        mesh: FloatArray, numbers: FloatArray, texels: FloatArray, floats: FloatArray,
        byte_tile: ByteArray,
    ):  # fmt: skip
        ti.loop_config(block_dim=WORKERS_PER_BLOCK)
        for index in range(control[Control.WORKERS]):
            worker = Worker(
                index, control, scratch, rows, facets, space, links, balls, spans, entries
            )
            worker.use(tracer, mesh)
            settings = Record(numbers)
            across = (control[Control.WIDTH] + PACKET_SIDE - 1) // PACKET_SIDE
            packet = worker.first_packet()
            while packet < control[Control.PACKETS]:
                left, top = packet % across * PACKET_SIDE, packet // across * PACKET_SIDE
                x, y = left + control[Control.LEFT], top + control[Control.TOP]
                draw_packet(worker, settings, texels, x, y)
                write_floats(worker, settings, left, top, floats)
                if ti.static(LANES > 1):
                    write_bytes(worker, settings, left, top, byte_tile)
                packet = worker.next_packet(packet)

    return ti.kernel(render)


draft, full = _kernel(draft_packet, Marching()), _kernel(render_packet, Marching())
cast_draft, cast_full = _kernel(draft_packet, Casting(True)), _kernel(render_packet, Casting(True))
cast_plain = _kernel(render_packet, Casting(False))
