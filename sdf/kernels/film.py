"""The film: what a sample brings, tone mapping, and writing the result to the tile."""

from typing import Any

from sdf.kernels.camera import PACKET_SIDE
from sdf.kernels.lanes import (
    LANES,
    Expr,
    Record,
    Static,
    Vec,
    any_lane,
    assign,
    broadcast,
    clamp,
    floor,
    func,
    let,
    maximum,
    minimum,
    polynomial,
    select,
    sqrt,
    ti,
)
from sdf.runtime.layout import FILMIC, KNEE, SHOW_BACKDROP, SHOW_SKY, SOFT, Control, Film, Setting

_SRGB = (-0.0650813091, 0.199953621, 1.11208961, -0.323431682, 0.0764924975)  # in x^(1/4), to 5e-5


class SampleResult:
    """One sample's radiance (`light`), the model's coverage, and the floor's shadow (`shade`)."""

    _data_oriented = True

    def __init__(self) -> None:
        self.light, self.cover, self.shade = Vec.all(0.0), broadcast(0), broadcast(0)
        self.hit, self.rays = let(False), let(0.0)

    def record_coverage(self, settings: Record, solid: Expr) -> None:
        sky = settings[Setting.BACKDROP] == SHOW_SKY
        assign(self.cover, select(solid | sky, broadcast(1), 0.0))
        assign(self.hit, any_lane(solid))


def shoulder(x: Expr) -> Expr:
    over = let(maximum(x - KNEE, 0.0))
    return minimum(x, KNEE) + over * (1 - KNEE) / (over + (1 - KNEE))


def filmic(x: Expr) -> Expr:
    """Narkowicz's fit of the ACES curve."""
    x = let(x * 0.7)
    return clamp(x * (x * 2.51 + 0.03) / (x * (x * 2.43 + 0.59) + 0.14), 0.0, 1.0)


def srgb(x: Expr) -> Expr:
    x = clamp(x, 0.0, 1.0)
    return select(x < 0.0031308, x * 12.92, polynomial(sqrt(sqrt(x)), _SRGB))


@func
def develop(settings: Any, light: Any, cover: Expr, shade: Expr, y: Expr) -> Any:
    """A pixel's colour and alpha, from the mean light, coverage and ground shadow of its samples.

    The backdrop is a colour, not a light: it goes behind after the tone curve.
    """
    color = light * (settings[Setting.EXPOSURE] / maximum(cover, 1e-6))
    if settings[Setting.TONE] == SOFT:
        color = color.map(shoulder)
    elif settings[Setting.TONE] == FILMIC:
        color = color.map(filmic)
    alpha = clamp(cover + shade, 0.0, 1.0)
    if settings[Setting.BACKDROP] == SHOW_BACKDROP:
        down = y * (1.0 / settings[Setting.HEIGHT])
        backdrop = settings.vec(Setting.BACKDROP_TOP).mixed(
            settings.vec(Setting.BACKDROP_BOTTOM), down
        )
        color = color * cover + backdrop * (1.0 - alpha)
    else:
        color = color * (cover / maximum(alpha, 1e-6))
    if settings[Setting.ENCODE] > 0:
        color = color.map(srgb)
    return color, alpha


@func
def write_floats(worker: Any, settings: Any, left: Expr, top: Expr, floats: Static) -> None:
    """Copy a packet's float channels to the tile. `left` and `top` count from its corner."""
    width, height = worker.control[Control.WIDTH], worker.control[Control.HEIGHT]
    first = worker.extra + settings.integer(Setting.FIRST_FLOAT)
    count = settings.integer(Setting.FLOATS)
    for channel in range(count):
        for y in range(ti.min(PACKET_SIDE, height - top)):
            for x in range(ti.min(PACKET_SIDE, width - left)):
                value = worker.scratch[first + channel][y * PACKET_SIDE + x]
                floats[((top + y) * width + left + x) * count + channel] = value


@func
def write_bytes(worker: Any, settings: Any, left: Expr, top: Expr, byte_tile: Static) -> None:
    """Round a packet's colour to 8 bits, and copy it to the tile. Only the CPU does this."""
    width, height = worker.control[Control.WIDTH], worker.control[Control.HEIGHT]
    channels = settings.integer(Setting.BYTES)
    uncropped = left + PACKET_SIDE <= width and top + PACKET_SIDE <= height
    for channel in range(channels):
        level = floor(worker.scratch[worker.extra + Film.COLOR + channel] * 255.0 + 0.5)
        corner = (top * width + left) * channels + channel
        if uncropped:
            for lane in ti.static(range(LANES)):
                at = corner + (lane // PACKET_SIDE * width + lane % PACKET_SIDE) * channels
                byte_tile[at] = ti.cast(ti.cast(level[lane], ti.i32), ti.u8)
        else:
            worker.spill(level)
            for y in range(ti.min(PACKET_SIDE, height - top)):
                for x in range(ti.min(PACKET_SIDE, width - left)):
                    value = ti.cast(worker.lane(0, y * PACKET_SIDE + x), ti.i32)
                    byte_tile[corner + (y * width + x) * channels] = ti.cast(value, ti.u8)
