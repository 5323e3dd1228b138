"""Colour profiles, as functions from a picture's values to linear light in sRGB's primaries.

Pillow's Little CMS takes and gives only eight bits. So the profiles that are three curves and a
matrix, as nearly all RGB and grey ones are, are worked out here in floating point, from the ICC's
specification (ICC.1). Those that are tables, as CMYK ones are, go to Little CMS.
"""

import io
import struct
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray

from csg.images.srgb import Pixels, as_fractions, to_linear

Profile = Callable[[Pixels], NDArray[np.float32]]
"""From [height, width, channels] samples to linear grey or RGB."""
Curve = Callable[[Pixels], Pixels]

#: The x and y of white, red, green and blue.
SRGB_CHROMATICITIES = (0.3127, 0.329, 0.64, 0.33, 0.3, 0.6, 0.15, 0.06)
_D50 = np.array([0.9642, 1.0, 0.8249])
_BRADFORD = np.array(
    [[0.8951, 0.2664, -0.1614], [-0.7502, 1.7135, 0.0367], [0.0389, -0.0685, 1.0296]]
)
_MODES = {b"GRAY": "L", b"RGB ": "RGB", b"CMYK": "CMYK"}
_PARAMETER_COUNTS = (1, 3, 4, 5, 7)  # of each type of parametric curve


def unprofiled(samples: Pixels) -> NDArray[np.float32]:
    """Integers are sRGB and floats are linear. Inks are taken for the complements of sRGB."""
    if samples.shape[2] == 4:
        clear = 1 - as_fractions(samples)
        samples = np.rint(clear[..., :3] * clear[..., 3:] * 65535).astype(np.uint16)
    return to_linear(samples)


def from_gamma(gamma: float, chromaticities: Sequence[float]) -> Profile:
    """The profile that a PNG file's gAMA and cHRM describe."""
    matrix = _to_srgb(_primaries(chromaticities))
    return partial(_through_curves, [_parametric(1 / gamma)] * 3, matrix)


def from_icc(data: bytes, channels: int) -> Profile:
    """Raises ValueError if the profile is damaged, or is not for so many channels."""
    mode = _MODES.get(data[16:20], "")
    if data[36:40] != b"acsp":
        raise ValueError("is damaged")
    if len(mode) != channels and (mode, channels) != ("RGB", 1):
        raise ValueError("is for another kind of picture")
    try:
        tags = _tags(data)
        if b"A2B0" in tags or data[20:24] != b"XYZ ":
            return _from_tables(data, mode)
        if mode == "L":
            return partial(_through_curves, [_curve(tags[b"kTRC"])], None)
        curves = [_curve(tags[name]) for name in (b"rTRC", b"gTRC", b"bTRC")]
        columns = [_fixed(tags[name], 8, 3) for name in (b"rXYZ", b"gXYZ", b"bXYZ")]
        return partial(_through_curves, curves, _to_srgb(np.transpose(columns)))
    except (ValueError, LookupError, struct.error):
        raise ValueError("is damaged") from None


def _tags(data: bytes) -> dict[bytes, memoryview]:
    (count,) = struct.unpack_from(">I", data, 128)
    entries = struct.iter_unpack(">4sII", data[132 : 132 + 12 * count])
    return {name: memoryview(data)[start : start + size] for name, start, size in entries}


def _fixed(tag: memoryview, start: int, count: int) -> list[float]:
    return [value / 65536 for value in struct.unpack_from(f">{count}i", tag, start)]


def _curve(tag: memoryview) -> Curve:
    if bytes(tag[:4]) == b"para":
        (kind,) = struct.unpack_from(">H", tag, 8)
        values = _fixed(tag, 12, _PARAMETER_COUNTS[kind])
        if kind == 2:  # Its last parameter lifts the whole curve.
            values = [*values[:3], 0, 0, values[3]]
        return _parametric(*values)
    if bytes(tag[:4]) != b"curv":
        raise ValueError
    table = np.frombuffer(tag, ">u2", struct.unpack_from(">I", tag, 8)[0], 12)
    if len(table) < 2:
        return _parametric(table[0] / 256 if len(table) else 1)
    levels, light = np.linspace(0, 1, len(table)), table / 65535
    last_slope = (light[-1] - light[-2]) / levels[1]  # for floats beyond white
    return lambda x: np.interp(x, levels, light) + last_slope * np.maximum(x - 1, 0)


def _parametric(
    g: float, a: float = 1, b: float = 0, c: float = 0, d: float = 0, e: float = 0, f: float = 0
) -> Curve:
    """The specification's general curve, with its letters: a line up to d, and then a power."""
    if not 0.01 < g < 100:
        raise ValueError
    return lambda x: np.where(x >= d, np.maximum(a * x + b, 0) ** g + e, c * x + f)


def _primaries(chromaticities: Sequence[float]) -> Pixels:
    """The matrix from linear RGB to XYZ, adapted to the white of D50 as a profile's is."""
    x, y = np.reshape(chromaticities, (4, 2)).T
    points = np.array([x, y, 1 - x - y])
    white, corners = points[:, 0] / y[0], points[:, 1:]
    gains = np.diag((_BRADFORD @ _D50) / (_BRADFORD @ white))
    adapted = np.linalg.solve(_BRADFORD, gains @ _BRADFORD)
    return np.asarray(adapted @ (corners * np.linalg.solve(corners, white)))


def _to_srgb(primaries: Pixels) -> Pixels | None:
    """The matrix to sRGB's primaries, or None if these are they, as nearly as files state them."""
    matrix = np.linalg.solve(_primaries(SRGB_CHROMATICITIES), primaries)
    return None if np.abs(matrix - np.eye(3)).max() < 2e-3 else matrix.astype(np.float32)


def _through_curves(
    curves: Sequence[Curve], matrix: Pixels | None, samples: Pixels
) -> NDArray[np.float32]:
    planes = np.broadcast_to(samples, (*samples.shape[:2], len(curves))).transpose(2, 0, 1)
    if samples.dtype.kind == "f":
        light = [curve(plane) for curve, plane in zip(curves, planes, strict=True)]
    else:
        levels = np.linspace(0, 1, np.iinfo(samples.dtype).max + 1)
        light = [curve(levels)[plane] for curve, plane in zip(curves, planes, strict=True)]
    linear = np.stack(light, axis=2, dtype=np.float32)
    return linear if matrix is None else np.asarray(linear @ matrix.T)


def _from_tables(data: bytes, mode: str) -> Profile:
    from PIL import Image, ImageCms

    try:
        srgb = ImageCms.createProfile("sRGB")
        transform = ImageCms.buildTransform(io.BytesIO(data), srgb, mode, "RGB")
    except ImageCms.PyCMSError as error:
        raise ValueError from error

    def linear(samples: Pixels) -> NDArray[np.float32]:
        height, width = samples.shape[:2]
        levels = np.rint(np.clip(as_fractions(samples), 0, 1) * 255).astype(np.uint8)
        levels = np.broadcast_to(levels, (height, width, len(mode)))
        picture = Image.frombytes(mode, (width, height), levels.tobytes())
        return to_linear(np.asarray(transform.apply(picture)))

    return linear
