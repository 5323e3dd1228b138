"""Textures and panoramas from files."""

import os
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from csg.base.errors import warn
from csg.images import profiles
from csg.images.raster import Raster, UnreadablePicture
from csg.images.srgb import Pixels, as_fractions

_BAND = 1 << 20  # pixels converted at a time, so that a large picture is never copied whole


def read_image(path: str | os.PathLike[str], srgb: bool = True) -> NDArray[np.float32]:
    """A picture file as float32 [height, width, 3], upright and with its top row first.

    The result is linear light with sRGB's primaries, by way of the file's colour profile. With
    `srgb=False` the samples are data, such as heights, and integers are only scaled.
    Transparent parts come out white. Raises ValueError with a message for the user.
    """
    from csg.images.decoding import decode

    try:
        raster = decode(Path(path).read_bytes())
    except OSError as error:
        raise ValueError(f"cannot read the picture {path}: {error.strerror}") from None
    except UnreadablePicture as error:
        raise ValueError(f"cannot read the picture {path}: {error}") from None

    profile = _profile_of(raster, Path(path).name) if srgb else _as_data
    colour = _upright(raster.colour, raster.orientation)
    alpha = None if raster.alpha is None else _upright(raster.alpha, raster.orientation)
    result = np.empty((*colour.shape[:2], 3), np.float32)
    step = max(_BAND // colour.shape[1], 1)
    with np.errstate(all="ignore"):
        for top in range(0, len(result), step):
            rows = slice(top, top + step)
            values = _finite(profile(colour[rows]))
            if srgb:  # A colour beyond sRGB's gamut is clipped.
                values = values.clip(0, None if colour.dtype.kind == "f" else 1)
            if alpha is not None:
                opacity = _finite(as_fractions(alpha[rows])).clip(0, 1)
                values = values * opacity + (1 - opacity)
            result[rows] = values
    return result


def _profile_of(raster: Raster, name: str) -> profiles.Profile:
    if not isinstance(raster.profile, bytes):
        return raster.profile or profiles.unprofiled
    try:
        return profiles.from_icc(raster.profile, raster.colour.shape[2])
    except ValueError as error:
        warn(f"{name}: its colour profile {error}, and is ignored")
        return profiles.unprofiled


def _as_data(samples: Pixels) -> NDArray[np.float32]:
    values = as_fractions(samples)
    return (1 - values[..., :3]) * (1 - values[..., 3:]) if values.shape[2] == 4 else values


def _finite(values: Pixels) -> Pixels:
    """Not-a-number becomes 0, and an infinity the furthest of the other values on its side."""
    if (finite := np.isfinite(values)).all():
        return values
    others = values[finite]
    return np.nan_to_num(values, posinf=others.max(initial=1), neginf=others.min(initial=0))


def _upright(samples: Pixels, orientation: int) -> Pixels:
    """Undo one of Exif's eight orientations."""
    if orientation in (5, 6, 7, 8):
        samples = samples.swapaxes(0, 1)
    across = -1 if orientation in (2, 3, 6, 7) else 1
    down = -1 if orientation in (3, 4, 7, 8) else 1
    return samples[::down, ::across]
