"""The sampler: Sobol points that depend only on the pixel, the sample's number and the dimension.

Each pair of dimensions reads one of several Owen-scrambled tables. A pixel flips its own choice of
the bits of the index and of the point, which leaves every aligned run of 2^n samples stratified.

At the first bounce, the pixels of a patch share the index and the top two bits on each axis. The
rays of a packet then set out the same way, and march together. Every 16 samples visit each of those
16 strata once, so the errors of neighbouring pixels remain uncorrelated.
"""

from typing import Any

from sdf.kernels.lanes import LANES, Expr, func, let, no_unroll, select, ti
from sdf.kernels.photo.scene import Scene
from sdf.kernels.sampler import MANTISSA, hashed
from sdf.runtime.layout import PATCH_SIDE, SOBOL_LENGTH, SOBOL_TABLES, Photo

PIXEL, LENS, FIRST_BOUNCE = range(3)  # pairs of dimensions
LIGHT, DIRECTION, CHOICES, PAIRS_PER_BOUNCE = range(4)  # and those of each bounce
STRATUM_BITS = MANTISSA - (MANTISSA >> 2)


class CameraSample:
    """A place in the pixel and on the lens, under the names that `camera_ray` reads."""

    _data_oriented = True

    def __init__(self, in_pixel: tuple[Expr, Expr], on_lens: tuple[Expr, Expr]) -> None:
        self.x, self.y = in_pixel
        self.lens_radius, self.lens_turn = on_lens


class Sampler:
    """The numbers for one packet of pixels, in a pass that starts with the sample `first`."""

    _data_oriented = True

    def __init__(self, scene: Scene, left: Expr, top: Expr, first: Expr) -> None:
        self.scene = scene
        patch = let(left // PATCH_SIDE + (top // PATCH_SIDE << 16))
        self.seed = hashed(hashed(patch) + first // SOBOL_LENGTH)
        self.rank = let(left % PATCH_SIDE + top % PATCH_SIDE * PATCH_SIDE)  # within the patch

    def camera_sample(self, pixel: Expr, sample: Expr) -> CameraSample:
        return CameraSample(*(self.get_2d(pixel, sample, pair, False) for pair in (PIXEL, LENS)))

    def bounce_2d(self, path: Any, depth: Expr, pair: int) -> tuple[Expr, Expr]:
        shared = (depth == 0) & (self.scene.photo[Photo.COHERENT] > 0) if pair != CHOICES else False
        dimension = FIRST_BOUNCE + depth * PAIRS_PER_BOUNCE + pair
        return self.get_2d(path.pixel, path.sample, dimension, shared)

    @func
    def get_2d(self, pixel: Expr, sample: Expr, dimension: Expr, shared: Expr) -> Any:
        """Two numbers from 0 up to 1 for each lane."""
        worker, photo = self.scene.worker, self.scene.photo
        table = photo.integer(Photo.SEQUENCE) + dimension % SOBOL_TABLES * (SOBOL_LENGTH * 2)
        common = hashed(self.seed + dimension)
        common_flips = hashed(common - 1), hashed(common - 2)
        common_bits, common_order = select(shared, STRATUM_BITS, 0), select(shared, -1, 0)
        worker.spill(pixel, sample)
        for lane in range(no_unroll(LANES, table)):
            own = hashed(common + self.rank + ti.cast(worker.lane(0, lane), ti.i32))
            order = ti.bit_shr(common & common_order | own & ~common_order, 22)
            index = (ti.cast(worker.lane(1, lane), ti.i32) ^ order) & (SOBOL_LENGTH - 1)
            own_flips = own << 1, hashed(own + 1)
            for axis in ti.static(range(2)):
                flips = common_flips[axis] & common_bits | own_flips[axis] & ~common_bits
                bits = ti.bit_cast(photo[table + index * 2 + axis], ti.i32) ^ flips & MANTISSA
                worker.scratch[worker.spare + axis][lane] = ti.bit_cast(bits, ti.f32)
        spilled = worker.slot(worker.spare)
        return spilled[0] - 1.0, spilled[1] - 1.0
