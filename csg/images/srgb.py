"""The sRGB transfer function (IEC 61966-2-1), and pixels of one depth as pixels of another."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Pixels = NDArray[Any]


def as_fractions(pixels: Pixels) -> NDArray[np.float32]:
    """Integers scaled to run from 0 to 1, and floats as they are."""
    if pixels.dtype.kind == "f":
        return pixels.astype(np.float32, copy=False)
    return np.asarray(pixels / np.float32(np.iinfo(pixels.dtype).max), np.float32)


def to_linear(pixels: Pixels) -> NDArray[np.float32]:
    """Linear light. A fourth channel is alpha, which is only scaled."""
    if pixels.dtype.kind == "f":
        return pixels.astype(np.float32, copy=False)
    levels = np.linspace(0, 1, np.iinfo(pixels.dtype).max + 1)
    table = np.where(levels <= 0.04045, levels / 12.92, ((levels + 0.055) / 1.055) ** 2.4)
    linear: NDArray[np.float32] = table.astype(np.float32)[pixels]
    if pixels.shape[2:] == (4,):
        linear[..., 3] = levels[pixels[..., 3]]
    return linear


def to_bytes(pixels: Pixels) -> NDArray[np.uint8]:
    """Eight-bit sRGB. Light beyond white is clipped."""
    if pixels.dtype == np.uint8:
        return pixels
    if pixels.dtype == np.uint16:
        return ((pixels.astype(np.uint32) + 128) // 257).astype(np.uint8)
    linear = np.clip(np.nan_to_num(pixels), 0, 1)
    coded = np.where(linear <= 0.0031308, 12.92 * linear, 1.055 * linear ** (1 / 2.4) - 0.055)
    if pixels.shape[2:] == (4,):
        coded[..., 3] = linear[..., 3]
    return np.asarray(np.rint(coded * 255), np.uint8)
