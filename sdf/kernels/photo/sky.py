"""The environment as a light. `sdf.render.photo.panorama` builds the table that samples it.

The table holds the cumulative distribution of the panorama's rows, and then that of the columns in
each row. Each starts with 0 and ends with 1.
"""

import math
from typing import Any

from sdf.kernels.images import environment, look_up_panorama, panorama_place
from sdf.kernels.lanes import (
    LANES,
    Expr,
    any_lane,
    cosine,
    fract,
    func,
    hypot,
    maximum,
    no_unroll,
    select,
    sine,
    ti,
)
from sdf.kernels.photo.microfacet import round_z
from sdf.runtime.layout import Photo, Setting


class SkyTable:
    _data_oriented = True

    def __init__(self, photo: Any) -> None:
        self.rows = photo.at(photo.integer(Photo.SKY_TABLE))
        self.width, self.height = (photo.integer(Photo.SKY_TABLE + k) for k in (1, 2))

    def columns(self, row: Expr) -> Any:
        return self.rows.at(self.height + 1 + row * (self.width + 1))


@func
def invert(cumulative: Any, count: Expr, u: Expr) -> Any:
    """The bin in which a cumulative distribution reaches `u`, and the place there, from 0 to 1."""
    index, left = 0, count
    while left > 1:
        half = left >> 1
        index += select(cumulative[index + half] <= u, half, 0)
        left -= half
    within = (u - cumulative[index]) / maximum(cumulative[index + 1] - cumulative[index], 1e-12)
    return index, (index + ti.math.clamp(within, 0.002, 0.998)) / count


@func
def sample_sky(scene: Any, u: Expr, v: Expr, chosen: Expr) -> Any:
    """A direction towards a bright part of the panorama, for the `chosen` lanes."""
    worker, table = scene.worker, SkyTable(scene.photo)
    worker.spill(u, v, select(chosen, 1.0, 0.0))
    for lane in range(no_unroll(LANES, table.width)):
        if worker.lane(2, lane) > 0:
            row, down = invert(table.rows, table.height, worker.lane(0, lane))
            _, across = invert(table.columns(row), table.width, worker.lane(1, lane))
            worker.scratch[worker.spare][lane] = down
            worker.scratch[worker.spare + 1][lane] = across
    place = worker.slot(worker.spare)
    from_zenith, turns = place[0] * 0.5, scene.settings[Setting.SKY_TURN] - place[1]
    return round_z(sine(from_zenith), turns, cosine(from_zenith))


@func
def sky_pdf(scene: Any, direction: Any) -> Expr:
    worker, table = scene.worker, SkyTable(scene.photo)
    across, down = panorama_place(scene.settings, direction)
    worker.spill(fract(across), down)
    for lane in range(no_unroll(LANES, table.width)):
        x = ti.math.clamp(ti.cast(worker.lane(0, lane) * table.width, ti.i32), 0, table.width - 1)
        y = ti.math.clamp(ti.cast(worker.lane(1, lane) * table.height, ti.i32), 0, table.height - 1)
        columns = table.columns(y)
        chance = (table.rows[y + 1] - table.rows[y]) * (columns[x + 1] - columns[x])
        worker.scratch[worker.spare][lane] = chance * table.width * table.height
    ring = maximum(hypot(direction.x, direction.y), 1e-6)
    return worker.slot(worker.spare)[0] / (ring * (2 * math.pi**2))


@func
def sky_radiance(scene: Any, direction: Any, caustic: Expr) -> Any:
    """The environment's light. Rays that make a `caustic` see a small, bright sun blurred."""
    worker, settings, blurred = scene.worker, scene.settings, scene.photo.at(Photo.BLURRED_SKY)
    light = environment(worker, settings, scene.texels, direction)
    if blurred[1] > 0 and any_lane(caustic):
        soft = look_up_panorama(worker, settings, scene.photo.array, blurred, direction)
        light = (soft * settings.vec(Setting.SKY_COLOR)).where(caustic, light)
    return light
