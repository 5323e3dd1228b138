"""The two kernels that draw a tile.

`draft` serves drafts and passes, and is small so that it starts sooner. `full` follows every ray.
"""

from typing import Any

from sdf.kernels.camera import PACKET_SIDE, camera_ray, pixels_of
from sdf.kernels.film import PixelEstimator, SampleResult, write_bytes, write_floats
from sdf.kernels.integrators import trace, trace_draft
from sdf.kernels.lanes import (
    LANES,
    Expr,
    FloatArray,
    IntArray,
    PacketArray,
    Record,
    Static,
    func,
    ti,
)
from sdf.kernels.sampler import Sampler
from sdf.kernels.worker import WORKERS_PER_BLOCK, Worker
from sdf.runtime.layout import Control, Setting

ByteArray = ti.types.ndarray(ti.u8 if LANES > 1 else ti.i32, 1)


@func
def render_packet(
    worker: Any, settings: Any, texels: Static, x: Expr, y: Expr, full_path: Static
) -> None:
    """Sample a packet of pixels until they converge, and put their colour on the film."""
    estimator = PixelEstimator()
    while True:
        sampler, result = Sampler(settings), SampleResult()
        sampler.start_pixel_sample(x, y, estimator.count)
        ray = camera_ray(settings, x, y, sampler)
        if ti.static(full_path):
            trace(worker, settings, texels, ray, sampler, result)
        else:
            trace_draft(worker, settings, texels, ray, sampler, result)
        if result.hit and worker.control[Control.HITS] == 0:
            worker.control[Control.HITS] = 1
        estimator.add(result)
        done = estimator.count >= settings[Setting.SAMPLES]
        if ti.static(full_path):
            done = estimator.has_converged(settings, result)
        if done:
            break
    worker.slot(worker.extra).store(*estimator.develop(settings, y))


def _kernel(full_path: bool) -> Any:
    def render(
        control: IntArray, scratch: PacketArray, rows: FloatArray, facets: FloatArray,
        space: FloatArray, links: IntArray, balls: FloatArray, spans: IntArray, entries: IntArray,
        numbers: FloatArray, texels: FloatArray, floats: FloatArray, byte_tile: ByteArray,
    ):  # fmt: skip
        ti.loop_config(block_dim=WORKERS_PER_BLOCK)
        for index in range(control[Control.WORKERS]):
            worker = Worker(
                index, control, scratch, rows, facets, space, links, balls, spans, entries
            )
            settings = Record(numbers)
            across = (control[Control.WIDTH] + PACKET_SIDE - 1) // PACKET_SIDE
            packet = worker.first_packet()
            while packet < control[Control.PACKETS]:
                left, top = packet % across * PACKET_SIDE, packet // across * PACKET_SIDE
                x, y = pixels_of(left + control[Control.LEFT], top + control[Control.TOP])
                render_packet(worker, settings, texels, x, y, full_path)
                write_floats(worker, settings, left, top, floats)
                if ti.static(LANES > 1):
                    write_bytes(worker, settings, left, top, byte_tile)
                packet = worker.next_packet(packet)

    return ti.kernel(render)


draft, full = _kernel(False), _kernel(True)
