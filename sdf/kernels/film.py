"""The camera's end of things: where samples fall, and how their light becomes pixels."""

from typing import Any

from sdf.kernels.lanes import (
    LANES,
    Expr,
    Record,
    Static,
    Vec,
    anyone,
    assign,
    by_lane,
    clamp,
    cosine,
    floor,
    fraction,
    func,
    least,
    let,
    most,
    polynomial,
    select,
    sine,
    spread,
    sqrt,
    ti,
)
from sdf.kernels.noise import PERIOD, shuffled, wrapped
from sdf.kernels.rays import Ray
from sdf.layout import FILMIC, SHOW_BACKDROP, SHOW_SKY, SOFT, Control, Film, Setting

ACROSS = round(LANES**0.5)  # a packet is a square of pixels
FEWEST_SAMPLES = 4  # before a packet may count as settled
RAYS_A_SAMPLE = 8  # the allowance: samples that take fewer may outnumber those that were set
KNEE = 0.75  # the soft tone curve leaves everything darker than this as it is
_SRGB = (-0.0650813091, 0.199953621, 1.11208961, -0.323431682, 0.0764924975)  # in x^(1/4), to 5e-5


@func
def mirrored(number: Expr) -> Expr:
    """Van der Corput's sequence: a whole number's bits, mirrored about the point."""
    rest, value, place = ti.cast(number, ti.i32), 0.0, 0.5
    while rest > 0:
        value += place * (rest & 1)
        rest, place = rest >> 1, place * 0.5
    return value


def shifts(x: Expr, y: Expr) -> tuple[Expr, Expr]:
    """Two fractions for each pixel: a lattice over every square of 16, moved at random.

    Neighbours then err in opposite ways, and no pattern runs across the picture.
    """
    across, down = let(floor(x * 0.25)), let(floor(y * 0.25))
    rank = let(x - 4.0 * across + 4.0 * (y - 4.0 * down))
    first = shuffled(shuffled(wrapped(across)) + wrapped(down))
    second = shuffled(first + wrapped(across))
    return fraction(rank * (7 / 16) + first / PERIOD), fraction(rank * (5 / 16) + second / PERIOD)


class Dice:
    """A sample's random numbers. They depend on the pixel and the sample's number alone.

    Each is a low-discrepancy sequence (Roberts's R2, or the like), shifted for each pixel.
    """

    _data_oriented = True

    def __init__(self, settings: Record) -> None:
        self.count, self.open_ended = settings[Setting.SAMPLES], let(settings[Setting.NOISE] > 0)
        self.x, self.y, self.height = spread(0.5), spread(0.5), spread(0.7)
        self.radius, self.turn = spread(0), spread(0)

    @func
    def throw(self, x: Expr, y: Expr, sample: Expr) -> None:
        """A lone sample keeps to the middle of its pixel, and of every light."""
        if self.count > 1:
            a, b = shifts(x, y)
            self.x, self.y = fraction(a + sample * 0.7548776662), fraction(b + sample * 0.569840291)
            self.radius, self.turn = (b + sample) * (1.0 / self.count), a + sample * 0.6180339887
            if self.open_ended:
                self.radius = fraction(b + mirrored(sample))
            self.height = fraction(a + sample * 0.4142135624)


class Tally:
    """What one sample brings: light, how much of it the model covers, and shade on the floor."""

    _data_oriented = True

    def __init__(self) -> None:
        self.light, self.cover, self.shade = Vec.all(0.0), spread(0), spread(0)
        self.hit, self.rays = let(False), let(0.0)

    def see(self, settings: Record, solid: Expr) -> None:
        sky = settings[Setting.BACKDROP] == SHOW_SKY
        assign(self.cover, select(solid | sky, spread(1), 0.0))
        assign(self.hit, anyone(solid))


class Exposure:
    """The sum of a packet's samples so far."""

    _data_oriented = True

    def __init__(self) -> None:
        self.count, self.sum = let(0.0), Tally()
        self.shown, self.squares = Vec.all(0.0), spread(0)

    def add(self, tally: Tally) -> None:
        assign(self.count, self.count + 1.0)
        for name in ("light", "cover", "shade", "rays"):
            assign(getattr(self.sum, name), getattr(self.sum, name) + getattr(tally, name))

    def is_settled(self, settings: Record, tally: Tally) -> Expr:
        """Whether, with this latest sample, every pixel is smooth enough or has had its share."""
        behind = settings.vec(Setting.BACKDROP_TOP) * most(1.0 - tally.cover - tally.shade, 0.0)
        light = tally.light * settings[Setting.EXPOSURE] + behind
        shown = light.map(lambda x: sqrt(clamp(x, 0.0, 2.0)))
        assign(self.shown, self.shown + shown)
        assign(self.squares, self.squares + shown.dot(shown))
        scatter = self.squares - self.shown.dot(self.shown) / self.count
        allowed = settings[Setting.NOISE] * self.count
        rough = anyone(scatter > 3.0 * allowed * allowed)
        adaptive, samples = let(allowed > 0.0), settings[Setting.SAMPLES]
        spent = most(self.sum.rays, self.count * 2.0) >= samples * RAYS_A_SAMPLE
        done = (self.count >= samples) & (spent | (adaptive == 0))
        return done | adaptive & (self.count >= FEWEST_SAMPLES) & (rough == 0)

    def develop(self, settings: Record, y: Expr) -> Any:
        share, total = let(1.0 / self.count), self.sum
        return develop(settings, total.light * share, total.cover * share, total.shade * share, y)


def pixels_of(left: Expr, top: Expr) -> tuple[Expr, Expr]:
    across, down = by_lane(lambda lane: lane % ACROSS), by_lane(lambda lane: lane // ACROSS)
    return let(across + spread(ti.cast(left, ti.f32))), let(down + spread(ti.cast(top, ti.f32)))


@func
def camera_ray(settings: Any, x: Expr, y: Expr, dice: Any) -> Any:
    """A ray through the pixel at (x, y)."""
    right, down = settings.vec(Setting.RIGHT), settings.vec(Setting.DOWN)
    aside = right * (x + dice.x - settings[Setting.MIDDLE])
    aside = aside + down * (y + dice.y - settings[Setting.MIDDLE + 1])
    ortho = settings.lanes(Setting.ORTHO)
    origin = settings.vec(Setting.ORIGIN) + aside * ortho
    direction = settings.vec(Setting.FORWARD) + aside * (1.0 - ortho)
    if settings[Setting.APERTURE] > 0:
        out = sqrt(dice.radius) * settings[Setting.APERTURE]
        turn = dice.turn + dice.height
        on_lens = right * (out * cosine(turn)) + down * (out * sine(turn))
        origin = origin + on_lens
        direction = direction - on_lens * (1.0 / settings[Setting.FOCUS])
    return Ray(origin, direction.unit())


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
