"""A PNG writer. Pillow cannot write 16-bit colour, and takes longer than a draft frame does."""

import struct
import zlib

import numpy as np

from csg.images.srgb import Pixels

_COLOR_TYPES = {1: 0, 2: 4, 3: 2, 4: 6}  # by the number of channels
_SUB, _UP = 1, 2  # row filters: the difference from the pixel to the left, and from the one above
_BAND = 1 << 20  # bytes filtered at a time, so that a large picture is never copied whole


def encode_png(pixels: Pixels) -> bytes:
    """The file for uint8 or uint16 pixels of one to four channels."""
    height, width = pixels.shape[:2]
    channels = pixels.size // (height * width)
    header = struct.pack(">2I2B3x", width, height, 8 * pixels.itemsize, _COLOR_TYPES[channels])
    chunks = [_chunk(b"IHDR", header), _chunk(b"sRGB", b"\0")]

    # Filtered renders are mostly runs, which zlib finds without its slow search for matches.
    packer = zlib.compressobj(strategy=zlib.Z_RLE)
    step = max(_BAND // pixels[0].nbytes, 1)
    for top in range(0, height, step):
        if packed := packer.compress(_filtered(pixels[top : top + step]).data):
            chunks.append(_chunk(b"IDAT", packed))
    chunks += [_chunk(b"IDAT", packer.flush()), _chunk(b"IEND", b"")]
    return b"".join([b"\x89PNG\r\n\x1a\n", *chunks])


def _filtered(band: Pixels) -> Pixels:
    big_endian = np.ascontiguousarray(band, band.dtype.newbyteorder(">"))
    rows = big_endian.reshape(len(band), -1).view(np.uint8)
    pixel = rows.shape[1] // band.shape[1]
    out = np.empty((len(rows), rows.shape[1] + 1), np.uint8)
    out[0, 0], out[1:, 0] = _SUB, _UP
    out[0, 1:] = rows[0]
    out[0, 1 + pixel :] -= rows[0, :-pixel]
    np.subtract(rows[1:], rows[:-1], out=out[1:, 1:])
    return out


def _chunk(kind: bytes, data: bytes) -> bytes:
    checksum = zlib.crc32(data, zlib.crc32(kind))
    return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", checksum)
