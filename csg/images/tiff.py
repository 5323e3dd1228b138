"""TIFF files with floats, signed integers or more than eight bits, which Pillow misreads.

tifffile reads the tags. It can unpack LZW and the floating-point predictor only with a large
library of codecs, so each strip or tile goes to Pillow's libtiff as if it held plain bytes.
"""

import io
import logging
import math
import struct
import zlib
from itertools import product
from typing import Any

import numpy as np
import tifffile
from PIL import Image

from csg.images.raster import MAX_PIXELS, Raster, UnreadablePicture, check_size
from csg.images.srgb import Pixels, as_fractions

_UNCOMPRESSED, _LZW, _PACKBITS, _LZMA, _ZSTD = 1, 5, 32773, 34925, 50000
_DEFLATE = (8, 32946)
_BYTE_CODECS = (_UNCOMPRESSED, _LZW, _PACKBITS, _LZMA, _ZSTD, *_DEFLATE)
_WHITE_IS_ZERO = 0
_CHANNELS = {_WHITE_IS_ZERO: 1, 1: 1, 2: 3, 5: 4}  # by photometric interpretation
_KINDS = {1: "u", 2: "i", 3: "f", 4: "u"}  # by sample format
_HORIZONTAL, _FLOATING_POINT = 2, 3  # predictors
_ASSOCIATED_ALPHA, _UNASSOCIATED_ALPHA = 1, 2
_MAX_SAMPLES = 8

# Without a handler, the library's remarks on odd tags would go to the terminal.
logging.getLogger("tifffile").addHandler(logging.NullHandler())


def decode_deep_tiff(data: bytes, limit: int) -> Raster | None:
    """The first picture in the file, or None if it is of a kind that Pillow reads well."""
    with tifffile.TiffFile(io.BytesIO(data)) as file:
        page: Any = file.pages.first
        check_size(page.imagewidth, page.imagelength, limit)
        bits, kind = np.max(page.bitspersample), _KINDS.get(page.sampleformat)
        has_byte_codec = page.compression in _BYTE_CODECS
        is_plain = page.photometric in _CHANNELS and has_byte_codec
        has_odd_layout = is_plain and (page.planarconfig != 1 or page.extrasamples)
        if kind == "u" and (bits < 8 or (bits == 8 and not has_odd_layout)):
            return None
        if not has_byte_codec:
            raise _unsupported(f"{bits}-bit samples compressed as {_name(page.compression)}")
        if not is_plain:
            raise _unsupported(f"{bits}-bit samples in the colour space {_name(page.photometric)}")
        if not (bits in (16, 32, 64) or (kind, bits) == ("i", 8) or (kind == "u" and bits < 16)):
            raise _unsupported(f"{bits}-bit samples of the format {_name(page.sampleformat)}")
        if kind is None or page.samplesperpixel > _MAX_SAMPLES:
            raise _unsupported(f"complex samples, or over {_MAX_SAMPLES} to a pixel")
        stored = np.dtype(f"{file.byteorder}{kind}{math.ceil(bits / 8)}")
        samples = _full_range(_samples(data, page, stored, limit), int(bits))
        profile, orientation = page.tags.valueof(34675), int(page.tags.valueof(274, 1))

    channels = _CHANNELS[page.photometric]
    if samples.shape[2] < channels:
        raise UnreadablePicture("it is damaged: its pixels have too few samples")
    colour, alpha = samples[..., :channels], None
    if page.photometric == _WHITE_IS_ZERO:
        colour = 1 - colour if kind == "f" else ~colour
    # Some writers add a sample for alpha without saying what it is.
    extra = (*page.extrasamples, _UNASSOCIATED_ALPHA)[0] if samples.shape[2] > channels else None
    if extra in (_ASSOCIATED_ALPHA, _UNASSOCIATED_ALPHA):
        alpha = samples[..., channels : channels + 1]
        if extra == _ASSOCIATED_ALPHA:
            colour = as_fractions(colour) / np.maximum(as_fractions(alpha), 1e-9)
            colour = colour if kind == "f" else np.rint(colour.clip(0, 1) * 65535).astype("u2")
    return Raster(colour, alpha, None if profile is None else bytes(profile), orientation)


def _unsupported(what: str) -> UnreadablePicture:
    return UnreadablePicture(f"it has {what}. Save it as RGB, with LZW or ZIP compression")


def _name(value: object) -> object:
    return getattr(value, "name", value)


def _samples(data: bytes, page: Any, stored: np.dtype[Any], limit: int) -> Pixels:
    """The strips or tiles, put together as [height, width, samples]."""
    height, width, count = page.imagelength, page.imagewidth, page.samplesperpixel
    rows = page.tilelength if page.is_tiled else min(page.rowsperstrip or height, height)
    columns = page.tilewidth if page.is_tiled else width
    together = count if page.planarconfig == 1 else 1
    check_size(columns, rows, max(min(limit, 4 * width * height), 1 << 22))
    corners = range(0, count, together), range(0, height, rows), range(0, width, columns)
    if math.prod(map(len, corners)) > len(page.dataoffsets):
        raise UnreadablePicture("it is damaged: some of its strips or tiles are missing")

    samples = np.empty((height, width, count), stored.newbyteorder("="))
    row_bytes = math.ceil(columns * together * page.bitspersample / 8)
    for index, (plane, top, left) in enumerate(product(*corners)):
        start, used = page.dataoffsets[index], min(rows, height - top)
        packed = data[start : start + page.databytecounts[index]]
        if page.fillorder == 2:
            packed = bytes(np.packbits(np.unpackbits(np.frombuffer(packed, "u1")), None, "little"))
        raw = _decompressed(packed, page.compression, used, row_bytes)
        block = _values(raw, page, stored, (used, columns, together))[:, : width - left]
        samples[top : top + used, left : left + columns, plane : plane + together] = block
    return samples


def _decompressed(packed: bytes, compression: int, rows: int, row_bytes: int) -> Pixels:
    if compression in _DEFLATE:
        packed = zlib.decompressobj().decompress(packed, rows * row_bytes)
    if compression in (_UNCOMPRESSED, *_DEFLATE):
        return np.frombuffer(packed, np.uint8, rows * row_bytes).reshape(rows, row_bytes)
    if rows * row_bytes > MAX_PIXELS:
        raise UnreadablePicture("one of its strips is too large. Save it with ZIP compression")
    # These make a file of one strip of 8-bit grey: the size, bits, codec, colour space and strip.
    tags = {256: row_bytes, 257: rows, 258: 8, 259: compression, 262: 1}
    tags |= {273: 8 + 2 + 8 * 12 + 4, 278: rows, 279: len(packed)}
    entries = b"".join(struct.pack("<2H2I", tag, 4, 1, value) for tag, value in tags.items())
    file = b"II*\0" + struct.pack("<IH", 8, len(tags)) + entries + bytes(4) + packed
    with Image.open(io.BytesIO(file), formats=["TIFF"]) as picture:
        return np.asarray(picture)


def _values(raw: Pixels, page: Any, stored: np.dtype[Any], shape: tuple[int, int, int]) -> Pixels:
    """The numbers in rows of bytes, with the predictor undone."""
    rows, columns, together = shape
    bits = page.bitspersample
    if bits % 8:
        digits = np.unpackbits(raw, axis=1)[:, : columns * together * bits].reshape(*shape, bits)
        return np.asarray(digits @ (1 << np.arange(bits, dtype=np.uint16))[::-1])
    # libtiff applies a predictor only within the codecs that have one.
    predictor = page.predictor if page.compression not in (_UNCOMPRESSED, _PACKBITS) else 1
    if predictor == _FLOATING_POINT:
        # A row holds the top byte of each number, then the next, all as differences.
        planes = np.cumsum(raw.reshape(rows, -1, together), axis=1, dtype=np.uint8)
        numbers = planes.reshape(rows, stored.itemsize, -1).transpose(0, 2, 1).copy()
        return numbers.view(stored.newbyteorder(">")).reshape(shape)
    if predictor == _HORIZONTAL:
        unsigned = f"u{stored.itemsize}"
        steps = raw.view(np.dtype(unsigned).newbyteorder(stored.byteorder)).reshape(shape)
        return np.asarray(np.cumsum(steps, axis=1, dtype=unsigned).view(stored.newbyteorder("=")))
    if predictor != 1:
        raise _unsupported(f"the predictor {_name(predictor)}")
    return raw.view(stored).reshape(shape)


def _full_range(samples: Pixels, bits: int) -> Pixels:
    """Integers as uint8 or uint16, from black at the lowest that the file could hold."""
    if samples.dtype.kind == "f":
        return samples
    if samples.dtype.kind == "i":
        unsigned = np.dtype(f"u{samples.itemsize}")
        samples = samples.view(unsigned) ^ unsigned.type(1 << (bits - 1))
    if bits in (8, 16):
        return samples
    return np.asarray(np.rint(samples * (65535 / (2**bits - 1))), np.uint16)
