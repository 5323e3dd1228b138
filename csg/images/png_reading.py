"""What Pillow leaves undone in a PNG file: sixteen bits of colour, and a check of its length."""

import struct
import zlib
from collections.abc import Iterator

import numpy as np
from PIL import Image

from csg.images.raster import UnreadablePicture
from csg.images.srgb import Pixels

_CHANNELS = {0: 1, 2: 3, 3: 1, 4: 2, 6: 4}  # by colour type
# The first column and row of each pass of an interlaced picture, and its steps across and down.
_ADAM7 = (
    (0, 0, 8, 8),
    (4, 0, 8, 8),
    (0, 4, 4, 8),
    (2, 0, 4, 4),
    (0, 2, 2, 4),
    (1, 0, 2, 2),
    (0, 1, 1, 2),
)
_STEP = 1 << 14  # bytes unpacked at a time, which Deflate can turn into 17 MB at most


def check_rows(data: bytes) -> None:
    """Refuse a file with fewer rows than it states, where Pillow would leave the others blank."""
    width, height, bits, colour_type, interlaced = struct.unpack_from(">2I2B2xB", data, 16)
    missing = 0
    for left, top, across, down in _ADAM7 if interlaced else [(0, 0, 1, 1)]:
        if columns := len(range(left, width, across)):
            row_bytes = 1 + (columns * _CHANNELS[colour_type] * bits + 7) // 8
            missing += row_bytes * len(range(top, height, down))
    stream, unpacker = _stream(data), zlib.decompressobj()
    for at in range(0, len(stream), _STEP):
        missing -= len(unpacker.decompress(stream[at : at + _STEP], missing))
        if not missing:
            return
        if unpacker.eof:
            break
    raise UnreadablePicture("it is cut short: some of its rows are missing")


def deep_samples(data: bytes, picture: Image.Image) -> tuple[Pixels, Pixels | None]:
    """The colour and alpha of a 16-bit PNG file.

    Pillow keeps only the high byte of each colour sample. It takes that to be the first or the
    second as it is told, so decoding both ways gives the whole.
    """
    colour_type, interlaced = data[25], data[28]
    stream = _stream(data)

    def decoded(mode: str, layout: str) -> Pixels:
        return np.asarray(Image.frombytes(mode, picture.size, stream, "zip", layout, interlaced))

    if colour_type == 0:
        samples = np.atleast_3d(np.asarray(picture, np.uint16))
    elif colour_type == 4:  # Grey and alpha take four bytes, as 8-bit RGBA does.
        samples = decoded("RGBA", "RGBA").view(">u2").astype(np.uint16)
    else:
        low = decoded(picture.mode, f"{picture.mode};16L")
        samples = np.asarray(picture, np.uint16) << 8 | low
    if colour_type in (4, 6):
        return samples[..., :-1], samples[..., -1:]
    if (key := picture.info.get("transparency")) is None:
        return samples, None
    return samples, (samples != key).any(axis=2, keepdims=True) * np.uint8(255)


def _stream(data: bytes) -> bytes:
    return b"".join(body for kind, body in _chunks(data) if kind == b"IDAT")


def _chunks(data: bytes) -> Iterator[tuple[bytes, bytes]]:
    at = 8
    while at + 8 <= len(data):
        length, kind = struct.unpack_from(">I4s", data, at)
        yield kind, data[at + 8 : at + 8 + length]
        at += length + 12
