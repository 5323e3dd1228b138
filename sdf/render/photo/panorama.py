"""The tables with which the path tracer samples a panorama."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdf.render.description import Image, ImageMap
from sdf.tape import Floats

MAX_ROWS = 1024  # of the table: enough to find a sun of half a degree
MIN_CONTRAST = 2.0  # scattered rays find enough of a panorama whose peak is below this many means


class SkyTable(NamedTuple):
    """`cumulative` is laid out as `sdf.kernels.photo.sky` says."""

    cumulative: NDArray[np.float32]
    width: int
    height: int
    power: float  # the mean radiance that the table accounts for
    sun_sine: float  # the angular radius that all that light would have, at the peak's radiance


@lru_cache(maxsize=2)
def sky_table(panorama: ImageMap) -> SkyTable | None:
    """The distribution of the light above the mean, or None if there is little of that.

    Scattered rays are good at finding the rest (Karlík et al., "MIS compensation", 2019).
    """
    light = np.maximum(panorama.image @ np.full(3, 1 / 3, np.float32), 0)
    # Interpolation spreads a quarter of each texel's light to its neighbours on each axis.
    light = light * 0.75 + (np.roll(light, 1, axis=1) + np.roll(light, -1, axis=1)) / 8
    padded = np.pad(light, ((1, 1), (0, 0)), "edge")
    light = light * 0.75 + (padded[:-2] + padded[2:]) / 8
    while len(light) > MAX_ROWS and not (light.shape[0] % 2 or light.shape[1] % 2):
        light = (light[::2, ::2] + light[1::2, ::2] + light[::2, 1::2] + light[1::2, 1::2]) / 4
    height, width = light.shape
    areas = _row_areas(height)[:, None] / width
    mean, peak = float((light * areas).sum()), float(light.max())
    if peak <= MIN_CONTRAST * mean:
        return None
    columns = np.pad(np.maximum(light - mean, 0) * areas, ((0, 0), (1, 0))).cumsum(axis=1)
    rows = np.r_[0, columns[:, -1].cumsum()]
    power = float(rows[-1])
    columns /= np.maximum(columns[:, -1:], 1e-300)
    cumulative = np.concatenate([rows / power, columns.ravel()], dtype=np.float32)
    return SkyTable(cumulative, width, height, power, math.sqrt(4 * power / peak))


@lru_cache(maxsize=4)
def blurred(panorama: ImageMap, radius: float) -> Image:
    """A small copy with the same light, in which a sun has about this angular radius."""
    height, width = panorama.image.shape[:2]
    rows = min(math.ceil(math.pi / (1.4 * radius)), height)
    down, across = _overlaps(rows, height) * _row_areas(height), _overlaps(2 * rows, width)
    down, across = (each / each.sum(axis=1, keepdims=True) for each in (down, across))
    bands = down.astype(np.float32) @ panorama.image.reshape(height, -1)
    return np.ascontiguousarray(across @ bands.reshape(rows, width, 3), np.float32)


def _row_areas(rows: int) -> Floats:
    """The share of the sphere that each row covers."""
    return -np.diff(np.cos(np.linspace(0, math.pi, rows + 1))) / 2


def _overlaps(few: int, many: int) -> Floats:
    """How much of each of `many` equal steps lies within each of `few`."""
    edges = np.linspace(0, many, few + 1)[:, None]
    return np.diff(np.clip(edges - np.arange(many), 0, 1), axis=0)
