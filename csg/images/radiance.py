"""Radiance .hdr files: three 8-bit mantissas and a shared exponent for each pixel."""

import re

import numpy as np
from numpy.typing import NDArray

from csg.images.raster import UnreadablePicture, check_size

SIGNATURE = b"#?"
_SIZE = re.compile(rb"\n\r?\n([-+])Y +(\d+) +([-+])X +(\d+) *\r?\n")
_MAX_RATIO = 16  # of pixels to bytes: eight bytes code a run of 127 pixels


def encode_hdr(linear: NDArray[np.float32]) -> bytes:
    """The file for linear RGB pixels."""
    height, width, _ = linear.shape
    linear = np.clip(np.nan_to_num(linear), 0, 1e37)
    peak = linear.max(axis=2, keepdims=True)
    exponent = np.frexp(peak)[1]
    rgbe = np.concatenate([np.ldexp(linear, 8 - exponent), exponent + 128], axis=2, dtype="f4")
    rgbe[peak[..., 0] < 1e-32] = 0
    header = f"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y {height} +X {width}\n"
    return header.encode() + rgbe.astype(np.uint8).tobytes()


def decode_hdr(data: bytes, limit: int) -> NDArray[np.float32]:
    """Linear RGB pixels, top row first."""
    size = _SIZE.search(data)
    if size is None and not re.search(rb"\n[-+]X ", data):
        raise UnreadablePicture("its header is cut short or damaged")
    if size is None or b"32-bit_rle_xyze" in data[: size.start()]:
        raise UnreadablePicture("only Radiance files of RGB pixels stored row by row can be read")
    height, width = int(size[2]), int(size[4])
    check_size(width, height, limit)
    if height * width > _MAX_RATIO * len(data):
        raise UnreadablePicture("its pixels are cut short or damaged")
    rgbe = np.empty((height, width, 4), np.uint8)
    packed, at = bytes([2, 2, width >> 8 & 255, width & 255]), size.end()
    try:
        for row in rgbe:
            if data.startswith(packed, at):
                planes, at = _unpack(data, at + 4, 4 * width)
                row[:] = np.frombuffer(planes, np.uint8).reshape(4, width).T
            else:
                row[:] = np.frombuffer(data, np.uint8, 4 * width, at).reshape(width, 4)
                at += 4 * width
    except (IndexError, ValueError):
        raise UnreadablePicture("its pixels are cut short or damaged") from None
    exponent = rgbe[..., 3:].astype(np.int32)
    linear = rgbe[..., :3] + np.float32(0.5)
    linear *= np.ldexp(np.float32(1), exponent - 136) * (exponent > 0)
    return np.asarray(linear[:: -int(size[1] + b"1"), :: int(size[3] + b"1")], np.float32)


def _unpack(data: bytes, at: int, length: int) -> tuple[bytearray, int]:
    """A row's run-length coded bytes, and where the next row starts."""
    out = bytearray()
    while len(out) < length:
        count = data[at]
        if count > 128:
            out += data[at + 1 : at + 2] * (count - 128)
            at += 2
        else:
            out += data[at + 1 : at + 1 + count]
            at += 1 + count
    return out, at
