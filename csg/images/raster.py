"""A picture's samples as its file stores them, which is what every decoder gives."""

from typing import NamedTuple

from csg.images.profiles import Profile
from csg.images.srgb import Pixels

MAX_PIXELS = 175_000_000  # Pillow refuses a little more than this


class UnreadablePicture(ValueError):
    """Its message is a cause that can be shown to the user."""


class Raster(NamedTuple):
    colour: Pixels  # [height, width, channels], unsigned or float: grey, RGB or CMYK
    alpha: Pixels | None = None  # [height, width, 1]; the colour is not multiplied by it
    profile: bytes | Profile | None = None  # an ICC profile, or what stands in for one
    orientation: int = 1  # as in Exif


def check_size(width: int, height: int, limit: int) -> None:
    if not 0 < width * height <= limit:
        raise UnreadablePicture(
            f"its header gives a size of {width}x{height}, and the limit is {limit:,} pixels"
        )
