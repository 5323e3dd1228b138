"""The camera's end of things: where samples fall, and how their light becomes pixels."""

from typing import Any

from sdf.kernels.lanes import (
    LANES,
    Expr,
    Record,
    Static,
    by_lane,
    clamp,
    floor,
    fraction,
    func,
    least,
    let,
    most,
    polynomial,
    select,
    spread,
    sqrt,
    ti,
)
from sdf.kernels.rays import Ray
from sdf.layout import FILMIC, SHOW_BACKDROP, SOFT, Control, Film, Setting

ACROSS = round(LANES**0.5)  # a packet is a square of pixels
KNEE = 0.75  # the soft tone curve leaves everything darker than this as it is
_SRGB = (-0.0650813091, 0.199953621, 1.11208961, -0.323431682, 0.0764924975)  # in x^(1/4), to 5e-5


class Dice:
    """A sample's random numbers. They depend on the pixel and the sample's number alone.

    Each is a low-discrepancy sequence (Roberts's R2, or the golden ratio), shifted for each pixel
    by Jimenez's interleaved gradient noise.
    """

    _data_oriented = True

    def __init__(self, x: Expr, y: Expr, sample: Expr, count: Expr) -> None:
        a = fraction(fraction(x * 0.06711056 + y * 0.00583715) * 52.9829189)
        b = fraction(x * 0.7548776662 + y * 0.5698402910)
        many = let(count > 1)
        self.x = let(select(many, fraction(a + sample * 0.7548776662), 0.5))
        self.y = let(select(many, fraction(b + sample * 0.5698402910), 0.5))
        self.radius = let((b + sample) * (1.0 / count))
        self.turn = let(a + sample * 0.6180339887)
        self.height = let(select(many, fraction(a + sample * 0.4142135624), 0.7))


def pixels_of(left: Expr, top: Expr) -> tuple[Expr, Expr]:
    across, down = by_lane(lambda lane: lane % ACROSS), by_lane(lambda lane: lane // ACROSS)
    return let(across + spread(ti.cast(left, ti.f32))), let(down + spread(ti.cast(top, ti.f32)))


def camera_ray(settings: Record, x: Expr, y: Expr) -> Ray:
    """The ray through a place in the picture, given in pixels."""
    aside = settings.vec(Setting.RIGHT) * (x - settings.lanes(Setting.MIDDLE))
    aside = aside + settings.vec(Setting.DOWN) * (y - settings.lanes(Setting.MIDDLE + 1))
    ortho = settings.lanes(Setting.ORTHO)
    direction = settings.vec(Setting.FORWARD) + aside * (1.0 - ortho)
    return Ray(settings.vec(Setting.ORIGIN) + aside * ortho, direction.unit())


def shoulder(x: Expr) -> Expr:
    over = let(most(x - KNEE, 0.0))
    return least(x, KNEE) + over * (1 - KNEE) / (over + (1 - KNEE))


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
    color = light * (settings[Setting.EXPOSURE] / most(cover, 1e-6))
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
        color = color * (cover / most(alpha, 1e-6))
    if settings[Setting.ENCODE] > 0:
        color = color.map(srgb)
    return color, alpha


@func
def write_pixels(
    world: Any, settings: Any, left: Expr, top: Expr, floats: Static, octets: Static
) -> None:
    """Copy a packet's film to the tile. `left` and `top` count from the tile's corner."""
    width, height = world.control[Control.WIDTH], world.control[Control.HEIGHT]
    first = world.extra + settings.whole(Setting.FIRST_FLOAT)
    count, channels = settings.whole(Setting.FLOATS), settings.whole(Setting.BYTES)
    for channel in range(count):
        for y in range(ti.min(ACROSS, height - top)):
            for x in range(ti.min(ACROSS, width - left)):
                value = world.scratch[first + channel][y * ACROSS + x]
                floats[((top + y) * width + left + x) * count + channel] = value
    if ti.static(LANES > 1):
        whole = left + ACROSS <= width and top + ACROSS <= height
        for channel in range(channels):
            level = floor(world.scratch[world.extra + Film.COLOR + channel] * 255.0 + 0.5)
            corner = (top * width + left) * channels + channel
            if whole:
                for lane in ti.static(range(LANES)):
                    at = corner + (lane // ACROSS * width + lane % ACROSS) * channels
                    octets[at] = ti.cast(ti.cast(level[lane], ti.i32), ti.u8)
            else:
                world.lay_out(level)
                for y in range(ti.min(ACROSS, height - top)):
                    for x in range(ti.min(ACROSS, width - left)):
                        value = ti.cast(world.lane(0, y * ACROSS + x), ti.i32)
                        octets[corner + (y * width + x) * channels] = ti.cast(value, ti.u8)
