"""Adaptive sampling: which pixels of a packet take more samples, and what they make of them.

Samples are taken in *passes*, each of which doubles the count of the pixels that are still noisy.
A pass deals its samples out to all the lanes, so that no lane works for a finished pixel. Where a
packet's pixels differ from a plane by no more than their noise explains, as in a soft shadow, they
*pool* their samples by moving to that plane.
"""

from functools import reduce
from typing import Any

from sdf.kernels.camera import PACKET_SIDE
from sdf.kernels.film import SampleResult, develop
from sdf.kernels.lanes import (
    LANES,
    Expr,
    Record,
    Vec,
    any_lane,
    assign,
    broadcast,
    by_lane,
    clamp,
    floor,
    func,
    item,
    let,
    maximum,
    minimum,
    mix,
    no_unroll,
    packet,
    reduce_sum,
    select,
    sqrt,
    ti,
)
from sdf.runtime.layout import Film, Setting

RAYS_PER_SAMPLE = 8  # the budget; noisy pixels take extra samples while it lasts
MIN_RAYS = 2.0  # a sample is charged for at least this many rays
USUAL_RAYS = 4.0  # where samples take more rays than this, a pixel may keep more noise
UNSEEN_SAMPLES = (
    1.5  # a pixel is taken to have this many more samples like its noisiest neighbour's
)
# Pooling begins where noise explains this share of the misfit to a plane, and then grows to 1.
MIN_EXPLAINED, POOLING_GROWTH = 0.4, 1.5
POOLED_ERROR = 0.125  # the share of the squared error that pooling leaves
SMOOTH_POOLING = 0.3  # a packet that pools this much is taken to lie in a soft shadow


def plane_through(values: Expr) -> Expr:
    """The plane that best fits a number for each pixel of a packet, by least squares."""
    fit = broadcast(reduce_sum(values) * (1 / LANES))
    if LANES > 1:
        middle, squares = (PACKET_SIDE - 1) / 2, LANES * (LANES - 1) / 12
        for stride in 1, PACKET_SIDE:
            offset = by_lane(lambda lane: lane // stride % PACKET_SIDE - middle)  # noqa: B023
            fit = let(fit + offset * (reduce_sum(values * offset) * (1 / squares)))
    return fit


def largest_nearby(values: Expr) -> Expr:
    """For each pixel, the largest value within one pixel of it in the packet."""
    for stride in 1, PACKET_SIDE:
        held, shifted = let(values), []
        for step in -1, 1:
            inside = [0 <= k // stride % PACKET_SIDE + step < PACKET_SIDE for k in range(LANES)]
            shifted.append(
                packet([item(held, k + step * stride * inside[k]) for k in range(LANES)])
            )
        values = reduce(maximum, shifted, held)
    return values


class Pass:
    """A pass of `count` samples, numbered from `first`, for each of the `pixels` in a queue.

    `dealt` of its samples have been given to lanes. If it is `by_pixel`, a packet holds many
    samples of few pixels, which keeps camera rays and bounces together. Otherwise it holds the same
    sample of many pixels, which keeps the rays to a wide light together.
    """

    _data_oriented = True

    def __init__(self, worker: Any, count: Expr) -> None:
        """The first pass, which is of every pixel."""
        self.worker, self.first, self.count = worker, let(0.0), let(count)
        self.pixels, self.dealt, self.by_pixel = let(float(LANES)), let(0.0), let(False)
        self.queue = let(worker.extra + Film.QUEUE)

    def remaining(self) -> Expr:
        return let(self.count * self.pixels - self.dealt)

    @func
    def double(self, chosen: Expr, by_pixel: Expr) -> None:
        """Go on to a pass that gives each `chosen` pixel as many samples as all earlier passes."""
        worker, queued = self.worker, 0
        worker.spill(select(chosen, broadcast(1), 0.0))
        for lane in range(no_unroll(LANES, self.count)):
            worker.scratch[self.queue][queued] = ti.cast(lane, ti.f32)
            queued += ti.cast(worker.lane(0, lane), ti.i32)
        self.first += self.count
        self.count, self.dealt = self.first, 0.0
        self.pixels, self.by_pixel = ti.cast(queued, ti.f32), by_pixel

    @func
    def deal(self) -> Any:
        """Each lane's pixel and sample number, and how many lanes have a sample of their own."""
        worker, busy = self.worker, minimum(self.remaining(), float(LANES))
        job = minimum(by_lane(float), broadcast(busy - 1.0)) + self.dealt
        run = select(self.by_pixel, self.count, self.pixels)
        slow = floor((job + 0.5) / run)
        quick = job - slow * run
        pixel, sample = quick, slow
        if self.by_pixel:
            pixel, sample = slow, quick
        if self.pixels < LANES:
            worker.spill(pixel)
            for lane in range(no_unroll(LANES, busy)):
                place = ti.cast(worker.lane(0, lane), ti.i32)
                worker.scratch[worker.spare][lane] = worker.scratch[self.queue][place]
            pixel = worker.scratch[worker.spare]
        self.dealt += LANES
        return pixel, sample + self.first, ti.cast(busy, ti.i32)


class PixelEstimator:
    """The running sums of each pixel's samples, from which their mean and variance follow.

    `shown` is a sample's colour on a scale like the eye's. `pooling` is how far, from 0 to 1, the
    pixels are to move towards the plane through them.
    """

    _data_oriented = True

    def __init__(self) -> None:
        self.count, self.sum = broadcast(0), SampleResult()
        self.shown, self.squares = Vec.all(0.0), broadcast(0)
        self.packets, self.pooling = let(0.0), let(0.0)

    def sums(self) -> list[Expr]:
        total = self.sum
        return [*total.light.parts, total.cover, total.shade, *self.shown.parts, self.squares]

    def terms(self, settings: Record, result: SampleResult) -> list[Expr]:
        """What a packet of samples adds to each of `sums`."""
        clear = maximum(1.0 - result.cover - result.shade, 0.0)
        light = result.light * settings[Setting.EXPOSURE]
        light = light + settings.vec(Setting.BACKDROP_TOP) * clear
        shown = light.map(lambda x: sqrt(clamp(x, 0.0, 2.0)))
        return [*result.light.parts, result.cover, result.shade, *shown.parts, shown.dot(shown)]

    def accumulate(self, mask: Expr, spilled: Any) -> None:
        """Add one sample within `mask`. `spilled(k)` reads the `k`th of its terms, from 1."""
        for k, total in enumerate(self.sums(), 1):
            assign(total, select(mask, total + spilled(k), total))
        assign(self.count, select(mask, self.count + 1.0, self.count))

    def accumulate_packet(self, worker: Any) -> None:
        self.accumulate(self.count >= 0.0, lambda k: worker.slot(worker.spare)[k])

    def accumulate_lane(self, worker: Any, lane: Expr) -> None:
        self.accumulate(by_lane(float) == worker.lane(0, lane), lambda k: worker.lane(k, lane))

    @func
    def add(self, worker: Any, settings: Any, result: Any, pixel: Expr, busy: Expr) -> None:
        """Add the samples in the first `busy` lanes to their pixels."""
        self.packets += 1.0
        self.sum.rays += result.rays
        worker.spill(pixel, *self.terms(settings, result))
        if any_lane(pixel != by_lane(float)):
            for lane in range(busy):
                self.accumulate_lane(worker, lane)
        else:
            self.accumulate_packet(worker)

    @func
    def choose_pooling(self, mean: Any, noise: Expr) -> None:
        """Set `pooling` from the pixels' mean colours, and the sum of their squared errors."""
        self.pooling = 0.0
        coverage = self.sum.cover / self.count
        on_outline = any_lane(coverage > 1e-6) and any_lane(coverage < 1.0 - 1e-6)
        if noise > 1e-6 and not on_outline:
            misfit = mean - mean.map(plane_through)
            explained = noise / (reduce_sum(misfit.dot(misfit)) + 1e-12)
            self.pooling = clamp((explained - MIN_EXPLAINED) * POOLING_GROWTH, 0.0, 1.0)

    @func
    def noisy_pixels(self, settings: Any) -> Expr:
        """The pixels whose error is likely to be above `Setting.NOISE`, once they are pooled."""
        share = 1.0 / self.count
        mean = self.shown * share
        variance = maximum(self.squares * share - mean.dot(mean), 0.0)
        # Across an edge, the squared error of n stratified samples falls as n^-1.5.
        falloff = share * sqrt(share)
        if ti.static(LANES > 1):
            self.choose_pooling(mean, reduce_sum(variance * falloff / (1.0 - share)))
        # A pixel beside a noisy one may hold a sliver of the same edge that no sample has met.
        error = (variance + largest_nearby(variance) * share * UNSEEN_SAMPLES) * falloff
        error = mix(error, reduce_sum(error) * (POOLED_ERROR / LANES), self.pooling)
        cost = maximum(self.sum.rays / (self.packets * USUAL_RAYS), 1.0)
        return error > 3.0 * settings[Setting.NOISE] * settings[Setting.NOISE] * cost

    def can_afford(self, settings: Record, samples: Expr) -> Expr:
        """Whether the budget lets pixels that have so many samples take as many again."""
        rays = clamp(self.sum.rays / self.packets, MIN_RAYS, float(RAYS_PER_SAMPLE))
        return let(samples * 1.25 * rays <= settings[Setting.SAMPLES] * RAYS_PER_SAMPLE)

    @func
    def develop(self, settings: Any, y: Expr) -> Any:
        share = 1.0 / self.count
        light, shade = self.sum.light * share, self.sum.shade * share
        if self.pooling > 0.0:
            light = light.mixed(light.map(plane_through), self.pooling).map(maximum, broadcast(0))
            shade = maximum(mix(shade, plane_through(shade), self.pooling), 0.0)
        return develop(settings, light, self.sum.cover * share, shade, y)
