"""The kernels that draw a tile: a small one for drafts and passes, which starts sooner, and one
that follows every ray.
"""

from typing import Any

from sdf.kernels.film import ACROSS, Dice, Exposure, Tally, camera_ray, pixels_of, write_pixels
from sdf.kernels.lanes import LANES, Expr, Floats, Ints, Packets, Record, Static, func, ti
from sdf.kernels.tracing import sketch, trace
from sdf.kernels.world import WORKERS_A_BLOCK, World
from sdf.layout import Control, Setting

Octets = ti.types.ndarray(ti.u8 if LANES > 1 else ti.i32, 1)


@func
def expose(world: Any, settings: Any, texels: Static, x: Expr, y: Expr, whole: Static) -> None:
    """Sample a packet of pixels until they are settled, and put their colour on the film."""
    exposure = Exposure()
    while True:
        dice, tally = Dice(settings), Tally()
        dice.throw(x, y, exposure.count)
        ray = camera_ray(settings, x, y, dice)
        if ti.static(whole):
            trace(world, settings, texels, ray, dice, tally)
        else:
            sketch(world, settings, texels, ray, dice, tally)
        if tally.hit and world.control[Control.HITS] == 0:
            world.control[Control.HITS] = 1
        exposure.add(tally)
        done = exposure.count >= settings[Setting.SAMPLES]
        if ti.static(whole):
            done = exposure.is_settled(settings, tally)
        if done:
            break
    world.slot(world.extra).store(*exposure.develop(settings, y))


def _kernel(whole: bool) -> Any:
    def render(
        control: Ints, scratch: Packets, rows: Floats, facets: Floats, space: Floats,
        links: Ints, balls: Floats, spans: Ints, entries: Ints,
        numbers: Floats, texels: Floats, floats: Floats, octets: Octets,
    ):  # fmt: skip
        ti.loop_config(block_dim=WORKERS_A_BLOCK)
        for worker in range(control[Control.WORKERS]):
            world = World(
                worker, control, scratch, rows, facets, space, links, balls, spans, entries
            )
            settings = Record(numbers)
            across = (control[Control.WIDTH] + ACROSS - 1) // ACROSS
            packet = world.first_packet()
            while packet < control[Control.PACKETS]:
                left, top = packet % across * ACROSS, packet // across * ACROSS
                x, y = pixels_of(left + control[Control.LEFT], top + control[Control.TOP])
                expose(world, settings, texels, x, y, whole)
                write_pixels(world, settings, left, top, floats, octets)
                packet = world.next_packet(packet)

    return ti.kernel(render)


draft, full = _kernel(False), _kernel(True)
