"""The sampler: the random numbers that place a sample in its pixel, on the lens and on lights."""

from typing import Any

from sdf.kernels.lanes import (
    LANES,
    Expr,
    assign,
    broadcast,
    floor,
    func,
    item,
    let,
    no_unroll,
    select,
    ti,
)
from sdf.runtime.layout import PATCH_SIDE, SEQUENCE_LENGTH, Sample, Setting

MANTISSA = (1 << 23) - 1


def hashed(number: Expr) -> Expr:
    """A whole number's bits, well mixed."""
    for factor in 0x21F0AAAD, 0x735A2D97:
        number = let((number ^ ti.bit_shr(number, 15)) * factor)
    return let(number ^ ti.bit_shr(number, 15))


def whole(lanes: Expr) -> Expr:
    """The first lane, as an integer."""
    return let(ti.cast(item(let(lanes), 0), ti.i32))


class Sampler:
    """The random numbers of a packet of samples, which depend on pixel and sample number alone.

    They come from `sdf.render.sequence`, and each patch of pixels flips its own choice of their
    bits, which keeps them stratified. `layout.Sample` names the numbers.
    """

    _data_oriented = True
    NUMBERS = tuple(name.lower() for name in vars(Sample) if name != "SIZE")

    def __init__(self) -> None:
        """The numbers for a pixel's only sample, which keeps to its centre."""
        self.x, self.y, self.height = broadcast(0.5), broadcast(0.5), broadcast(0.7)
        self.radius, self.turn = broadcast(0), broadcast(0)
        self.lens_radius, self.lens_turn = broadcast(0), broadcast(0)

    @func
    def draw(self, worker: Any, settings: Any, x: Expr, y: Expr, sample: Expr) -> None:
        """Draw each lane's numbers for one sample of the pixel at (x, y), within one patch."""
        across, down = floor(x * (1 / PATCH_SIDE)), floor(y * (1 / PATCH_SIDE))
        rank = x - PATCH_SIDE * across + PATCH_SIDE * (y - PATCH_SIDE * down)
        lap = floor(sample * (1 / SEQUENCE_LENGTH))
        seed = hashed(hashed(whole(across) + (whole(down) << 16)) + whole(lap))
        # Adaptive sampling relies on which sixteenth of its pixel a sample is in.
        place = select(settings[Setting.NOISE] > 0, MANTISSA >> 4, MANTISSA)
        flips = [
            hashed(seed + k) & select(k <= Sample.Y, place, MANTISSA)
            for k in ti.static(range(Sample.SIZE))
        ]
        sequence = settings.integer(Setting.SEQUENCE)
        worker.spill((sample - lap * SEQUENCE_LENGTH) * PATCH_SIDE**2 + rank)
        for lane in range(no_unroll(LANES, sequence)):
            point = settings.at(sequence + ti.cast(worker.lane(0, lane), ti.i32) * Sample.SIZE)
            for k in ti.static(range(Sample.SIZE)):
                bits = ti.bit_cast(point[k], ti.i32) ^ flips[k]
                worker.scratch[worker.spare + k][lane] = ti.bit_cast(bits, ti.f32)
        for k in ti.static(range(Sample.SIZE)):
            assign(getattr(self, self.NUMBERS[k]), worker.slot(worker.spare)[k] - 1.0)
