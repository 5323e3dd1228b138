"""Looking up textures and the environment."""

import math
from typing import Any

from sdf.kernels.lanes import (
    LANES,
    Expr,
    Record,
    Static,
    Vec,
    as_integer,
    broadcast,
    clamp,
    floor,
    fract,
    func,
    hypot,
    let,
    maximum,
    mix,
    no_unroll,
    packet,
    polar_angle,
    select,
    ti,
)
from sdf.kernels.noise import octaves
from sdf.runtime.layout import CHECKER, IMAGE, Pattern, Setting

PATTERN_OCTAVES = 3
SUN_RADIUS = 0.008  # radians; larger than life, as glare makes it look


def texel(texels: Any, number: Expr) -> Expr:
    """One texel's three channels, as one short vector."""
    channels = Record(texels, number * 3)
    return packet([channels[k] for k in range(3)])


@func
def look_up(worker: Any, texels: Static, image: Any, u: Expr, v: Expr) -> Any:
    """Bilinear colours of a picture that repeats. `image` holds its start, width and height."""
    first, width, height = image.integer(0), image.integer(1), image.integer(2)
    x, y = fract(u - 0.5 / image[1]) * image[1], fract(v - 0.5 / image[2]) * image[2]
    left, top = clamp(floor(x), 0.0, image[1] - 1.0), clamp(floor(y), 0.0, image[2] - 1.0)
    worker.spill(left, top, x - left, y - top)
    for lane in range(no_unroll(LANES, width)):
        column, row = as_integer(worker.lane(0, lane)), as_integer(worker.lane(1, lane))
        right, down = select(column + 1 < width, 1, -column), select(row + 1 < height, 1, -row)
        upper = first + row * width + column
        lower = upper + down * width
        across = worker.lane(2, lane)
        above = mix(texel(texels, upper), texel(texels, upper + right), across)
        below = mix(texel(texels, lower), texel(texels, lower + right), across)
        color = mix(above, below, worker.lane(3, lane))
        for channel in ti.static(range(3)):
            worker.scratch[worker.spare + channel][lane] = color[channel]
    return worker.slot(worker.spare).load_vec(0)


def panorama_place(settings: Record, direction: Vec) -> tuple[Expr, Expr]:
    """Where a direction is in the panorama: across, in turns, and down, from 0 to 1."""
    u = let(settings[Setting.SKY_TURN] - polar_angle(direction.x, direction.y))
    return u, let(polar_angle(direction.z, hypot(direction.x, direction.y)) * 2.0)


@func
def look_up_panorama(worker: Any, settings: Any, texels: Static, image: Any, direction: Any) -> Any:
    u, v = panorama_place(settings, direction)
    edge = 0.501 / image[2]
    return look_up(worker, texels, image, u, clamp(v, edge, 1.0 - edge))


@func
def environment(worker: Any, settings: Any, texels: Static, direction: Any) -> Any:
    """The light that arrives from far away, against `direction`."""
    color = settings.vec(Setting.SKY_COLOR)
    panorama = settings.at(Setting.PANORAMA)
    if panorama[1] > 0:
        color = color * look_up_panorama(worker, settings, texels, panorama, direction)
    return color


def sun_disc(settings: Record, direction: Vec) -> Vec:
    """The sun with a glow round it, as a camera sees it. Surfaces get it as a light instead."""
    off = direction - settings.vec(Setting.SUN)
    fall = let(1.0 / (1.0 + off.dot(off) * (1 / SUN_RADIUS**2)))
    disc = clamp((fall - 0.45) * 10.0, 0.0, 1.0)
    return settings.vec(Setting.SUN_COLOR) * (disc * 12.0 + fall * 1.5)


def ambient(settings: Record, normal: Vec) -> Vec:
    """What a white matte surface gives back of the environment, to first order in its normal."""
    return settings.apply(Setting.AMBIENT, normal).map(maximum, broadcast(0))


@func
def pattern_at(worker: Any, texels: Static, pattern: Any, point: Any, normal: Any) -> Any:
    """A pattern's three channels, from 0 to 1. An image is laid on from three sides."""
    p = pattern.apply(Pattern.MATRIX, point)
    value = Vec.all(0.0)
    if pattern[Pattern.KIND] == IMAGE:
        facing = pattern.apply(Pattern.MATRIX, normal) - pattern.apply(Pattern.MATRIX, value)
        facing = (facing * pattern.vec(Pattern.PERIOD)).unit()
        sharp = facing * facing
        sharp = sharp * sharp
        sharp = sharp * sharp
        shares = sharp * (1.0 / (sharp.x + sharp.y + sharp.z + 1e-20))
        # Each side is seen upright and unmirrored from outside.
        for axis in range(no_unroll(3, pattern[Pattern.STEP])):
            u, v, share = select(facing.z < 0.0, 0.0 - p.x, p.x), p.y, shares.z
            if axis == 0:
                u, v, share = select(facing.x < 0.0, 0.0 - p.y, p.y), p.z, shares.x
            elif axis == 1:
                u, v, share = select(facing.y > 0.0, 0.0 - p.x, p.x), p.z, shares.y
            image = pattern.at(Pattern.IMAGE)
            value = value + look_up(worker, texels, image, u + 0.5, 0.5 - v) * share
    else:
        level = broadcast(0)
        if pattern[Pattern.KIND] == CHECKER:
            # Nudged by an odd amount, so that a face on a round coordinate takes one colour.
            squares = (p * 2.0 + math.e * 1e-3).map(floor)
            level = fract((squares.x + squares.y + squares.z) * 0.5) * 2.0
        else:
            level = clamp(octaves(worker, p, PATTERN_OCTAVES, level == 0.0) * 1.5 + 0.5, 0.0, 1.0)
        value = Vec(level, level, level)
    return value
