"""Pixels to files, in the format that the file's name asks for."""

import io
import os
from pathlib import Path

import numpy as np

from csg.base import files
from csg.images.png import encode_png
from csg.images.radiance import encode_hdr
from csg.images.srgb import Pixels, to_bytes, to_linear

#: The kinds of pixel that each format holds without loss. The first is its usual one.
FORMATS = {
    ".png": ("uint8", "uint16"),
    ".jpg": ("uint8",),
    ".jpeg": ("uint8",),
    ".tif": ("float32", "uint8", "uint16"),
    ".tiff": ("float32", "uint8", "uint16"),
    ".hdr": ("float32",),
    ".npy": ("float32", "uint8", "uint16"),
}
WITHOUT_ALPHA = (".jpg", ".jpeg", ".hdr")


def write_image(path: str | os.PathLike[str], pixels: Pixels) -> None:
    """Write [height, width] or [height, width, 3 or 4] pixels, whole or not at all."""
    files.write_bytes(path, encode_image(pixels, Path(path).suffix))


def encode_image(pixels: Pixels, suffix: str) -> bytes:
    """The bytes of a picture file. Pixels that the format cannot hold are converted."""
    suffix = suffix.lower()
    if suffix not in FORMATS:
        raise ValueError(f"cannot write a picture as '{suffix}'. Use {', '.join(FORMATS)}")
    if suffix in WITHOUT_ALPHA and pixels.shape[2:] == (4,):
        raise ValueError(f"{suffix} files have no transparency. Use .png or .tiff")
    if suffix == ".png":
        return encode_png(pixels if pixels.dtype == np.uint16 else to_bytes(pixels))
    if suffix == ".hdr":
        return encode_hdr(np.broadcast_to(np.atleast_3d(to_linear(pixels)), (*pixels.shape[:2], 3)))

    out = io.BytesIO()
    if suffix == ".npy":
        np.save(out, pixels)
    elif suffix in (".tif", ".tiff"):
        import tifffile

        tifffile.imwrite(out, pixels, photometric="rgb" if pixels.ndim == 3 else "minisblack")
    else:
        import imageio.v3 as iio

        # Full-resolution chroma keeps the edges between coloured parts clean.
        iio.imwrite(out, to_bytes(pixels), extension=".jpg", quality=92, subsampling=0)
    return out.getvalue()
