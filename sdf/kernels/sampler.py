"""The sampler: the random numbers that place a sample in its pixel, on the lens and on lights."""

from sdf.kernels.lanes import Expr, Record, broadcast, floor, fract, func, let, ti
from sdf.kernels.noise import PERIOD, mod_period, permute
from sdf.runtime.layout import Setting


@func
def radical_inverse(number: Expr) -> Expr:
    """Van der Corput's sequence: a whole number's bits, mirrored about the point."""
    rest, value, place = ti.cast(number, ti.i32), 0.0, 0.5
    while rest > 0:
        value += place * (rest & 1)
        rest, place = rest >> 1, place * 0.5
    return value


def pixel_shifts(x: Expr, y: Expr) -> tuple[Expr, Expr]:
    """Each pixel's Cranley-Patterson rotation: a lattice over every 4x4 block, moved at random.

    Neighbouring pixels then err in opposite ways, and no pattern runs across the picture.
    """
    across, down = let(floor(x * 0.25)), let(floor(y * 0.25))
    rank = let(x - 4.0 * across + 4.0 * (y - 4.0 * down))
    first = permute(permute(mod_period(across)) + mod_period(down))
    second = permute(first + mod_period(across))
    return fract(rank * (7 / 16) + first / PERIOD), fract(rank * (5 / 16) + second / PERIOD)


class Sampler:
    """A sample's random numbers. They depend on the pixel and the sample's number alone.

    Each is a low-discrepancy sequence (Roberts's R2, or the like), shifted for each pixel. `x` and
    `y` place the sample in its pixel, `radius` and `turn` on a disc, and `height` along a normal.
    """

    _data_oriented = True

    def __init__(self, settings: Record) -> None:
        self.count, self.open_ended = settings[Setting.SAMPLES], let(settings[Setting.NOISE] > 0)
        self.x, self.y, self.height = broadcast(0.5), broadcast(0.5), broadcast(0.7)
        self.radius, self.turn = broadcast(0), broadcast(0)

    @func
    def start_pixel_sample(self, x: Expr, y: Expr, sample: Expr) -> None:
        """Draw the numbers of one sample. A pixel's only sample keeps to its centre, unjittered."""
        if self.count > 1:
            a, b = pixel_shifts(x, y)
            self.x, self.y = fract(a + sample * 0.7548776662), fract(b + sample * 0.569840291)
            self.radius, self.turn = (b + sample) * (1.0 / self.count), a + sample * 0.6180339887
            if self.open_ended:
                self.radius = fract(b + radical_inverse(sample))
            self.height = fract(a + sample * 0.4142135624)
