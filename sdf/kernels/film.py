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
    as_integer,
    assign,
    broadcast,
    clamp,
    floor,
    func,
    item,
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


def no_surface(depth: Expr) -> tuple[Any, ...]:
    """The film's depth, id, normal and occlusion, where no surface has been probed."""
    return depth, broadcast(-1), Vec.all(0.0), broadcast(1)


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
    color = Vec.all(0.0)
    if any_lane(cover > 0.0):
        color = light * (settings[Setting.EXPOSURE] / maximum(cover, 1e-6))
        if settings[Setting.TONE] == SOFT and any_lane(color.max_component() > KNEE):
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


def whole_lanes(lanes: Expr) -> list[Expr]:
    held = let(lanes)
    return [as_integer(item(held, lane)) for lane in range(LANES)]


def row_of(pixels: list[Expr], y: int) -> list[Expr]:
    return pixels[y * PACKET_SIDE : (y + 1) * PACKET_SIDE]


def with_alpha(pixels: list[Expr], alphas: list[Expr]) -> list[Expr]:
    return [pixel | alpha << 24 for pixel, alpha in zip(pixels, alphas, strict=True)]


def as_words(pixels: list[Expr]) -> list[Expr]:
    """Four pixels of three bytes each, end to end in three words."""
    return [let(pixels[k] >> 8 * k | pixels[k + 1] << 24 - 8 * k) for k in range(3)]


@func
def write_bytes(worker: Any, settings: Any, left: Expr, top: Expr, words: Static) -> None:
    """Round a packet's colour to 8 bits, and copy it to the tile. Only the CPU does this.

    The tile has room for whole packets, so each row of a packet fills one word for each channel.
    """
    channels = settings.integer(Setting.BYTES)
    if channels > 0:
        film = worker.slot(worker.extra + Film.COLOR)
        red, green, blue, alpha = [floor(film[k] * 255.0 + 0.5) for k in ti.static(range(4))]
        pixels = whole_lanes(red + green * 256.0 + blue * 65536.0)
        pitch = (worker.control[Control.WIDTH] + PACKET_SIDE - 1) // PACKET_SIDE * channels
        corner = top * pitch + left // PACKET_SIDE * channels
        if channels == 3:
            for y in ti.static(range(PACKET_SIDE)):
                Record(words, corner + y * pitch).store(*as_words(row_of(pixels, y)))
        else:
            pixels_with_alpha = with_alpha(pixels, whole_lanes(alpha))
            for y in ti.static(range(PACKET_SIDE)):
                Record(words, corner + y * pitch).store(*row_of(pixels_with_alpha, y))
