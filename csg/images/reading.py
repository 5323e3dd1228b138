"""Textures and panoramas from files."""

import io
import os
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from csg.images import radiance
from csg.images.srgb import Pixels, to_linear

_TIFF = (b"II*\0", b"MM\0*")


def read_image(path: str | os.PathLike[str], srgb: bool = True) -> NDArray[np.float32]:
    """A PNG, JPEG, BMP, TIFF or Radiance file as float32 [height, width, 3], top row first.

    The result is linear light. With `srgb=False` integers are only scaled, as heights should be.
    Transparent parts come out white. Raises ValueError with a message for the user.
    """
    try:
        data = Path(path).read_bytes()
    except OSError as error:
        raise ValueError(f"cannot read the picture {path}: {error.strerror}") from None
    try:
        pixels = np.atleast_3d(_decode(data))
    except Exception as error:  # Pillow's decoders raise anything from SyntaxError to EOFError
        cause = error if data.startswith(radiance.SIGNATURE) else "it is damaged or of another kind"
        raise ValueError(
            f"cannot read the picture {path}: {cause}. Use PNG, JPEG, BMP, TIFF or Radiance HDR"
        ) from None

    if srgb or pixels.dtype.kind == "f":
        values = np.nan_to_num(to_linear(pixels))
    else:
        values = pixels / np.float32(np.iinfo(pixels.dtype).max)
    if values.shape[2] == 4:
        values = 1 + (values[..., :3] - 1) * values[..., 3:]
    return np.ascontiguousarray(np.broadcast_to(values, (*values.shape[:2], 3)), np.float32)


def _decode(data: bytes) -> Pixels:
    """Grey, RGB or RGBA pixels. A file's content tells its format, whatever its name says."""
    if data.startswith(radiance.SIGNATURE):
        return radiance.decode_hdr(data)
    if data.startswith(_TIFF) and (floats := _float_tiff(data)) is not None:
        return floats

    import imageio.v3 as iio

    deep_grey = iio.improps(data, index=0, plugin="pillow").dtype.itemsize > 1  # RGBA would clip it
    pixels = iio.imread(
        data, index=0, plugin="pillow", rotate=True, mode=None if deep_grey else "RGBA"
    )
    return pixels.astype(np.uint16) if deep_grey else pixels


def _float_tiff(data: bytes) -> Pixels | None:
    import tifffile

    with tifffile.TiffFile(io.BytesIO(data)) as file:
        page = file.pages.first
        return page.asarray() if page.dtype is not None and page.dtype.kind == "f" else None
