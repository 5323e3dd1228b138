"""The kernels that draw a tile, by marching or by casting.

`draft` serves drafts and passes, and is small so that it starts sooner. `full` follows every ray.
"""

from typing import Any

from sdf.kernels.adaptive import SMOOTH_POOLING, Pass, PixelEstimator
from sdf.kernels.camera import PACKET_SIDE, camera_ray, pixels_of
from sdf.kernels.casting import Casting
from sdf.kernels.film import SampleResult, develop, no_surface, write_bytes, write_floats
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
    item,
    let,
    minimum,
    select,
    ti,
)
from sdf.kernels.sampler import Sampler
from sdf.kernels.worker import WORKERS_PER_BLOCK, Worker
from sdf.runtime.layout import FIRST_PASS, PATCH_SIDE, Control, Setting
from sdf.tape import FAR

STRIP = 16  # packets across each of the strips in which a tile is drawn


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


def corner_of(control: Any, packet: Expr) -> tuple[Expr, Expr]:
    """Where a packet is in its tile. Narrow strips keep the cells in use within the CPU's cache."""
    across, down = (
        let((item(control, side) + PACKET_SIDE - 1) // PACKET_SIDE)
        for side in (Control.WIDTH, Control.HEIGHT)
    )
    first = let(packet // (down * STRIP) * STRIP)
    within, width = let(packet - first * down), minimum(across - first, STRIP)
    row = let(within // width)
    return let((first + within - row * width) * PACKET_SIDE), let(row * PACKET_SIDE)


def is_on_stage(settings: Record, left: Expr, top: Expr) -> Expr:
    """Whether a packet may show more than the backdrop."""
    row = settings.at(settings.integer(Setting.STAGE) + 2 * (top // PATCH_SIDE))
    patch = let(left // PATCH_SIDE * PATCH_SIDE)
    return let((patch >= row[0]) & (patch <= row[1]))


def backdrop_packet(worker: Any, settings: Record, top: Expr) -> None:
    """Put what a packet of rays that meet nothing would bring on the film."""
    _, rows = pixels_of(0, top, by_lane(float))
    nothing = SampleResult()
    pixels = develop(settings, nothing.light, nothing.cover, nothing.shade, rows)
    worker.slot(worker.extra).store(*pixels, *no_surface(broadcast(FAR)))


def _kernel(draw_packet: Any, tracer: Any) -> Any:
    def render(
        control: IntArray, scratch: PacketArray, rows: FloatArray, facets: FloatArray,
        space: FloatArray, links: IntArray, balls: FloatArray, spans: IntArray, entries: IntArray,
        mesh: FloatArray, numbers: FloatArray, texels: FloatArray, floats: FloatArray,
        words: IntArray,
    ):  # fmt: skip
        ti.loop_config(block_dim=WORKERS_PER_BLOCK)
        for index in range(control[Control.WORKERS]):
            worker = Worker(
                index, control, scratch, rows, facets, space, links, balls, spans, entries
            )
            worker.use(tracer, mesh)
            settings = Record(numbers)
            packet = worker.first_packet()
            backdrop_row = -1  # the row whose backdrop is on the film
            while packet < control[Control.PACKETS]:
                left, top = corner_of(control, packet)
                x, y = left + control[Control.LEFT], top + control[Control.TOP]
                if is_on_stage(settings, x, y):
                    draw_packet(worker, settings, texels, x, y)
                    backdrop_row = -1
                elif backdrop_row != y:
                    backdrop_packet(worker, settings, y)
                    backdrop_row = y
                write_floats(worker, settings, left, top, floats)
                if ti.static(LANES > 1):
                    write_bytes(worker, settings, left, top, words)
                packet = worker.next_packet(packet)

    return ti.kernel(render)


draft, full = _kernel(draft_packet, Marching()), _kernel(render_packet, Marching())
cast_draft, cast_full = _kernel(draft_packet, Casting(True)), _kernel(render_packet, Casting(True))
cast_plain = _kernel(render_packet, Casting(False))
