"""The depth, normal, ao and id passes as pictures for the eye."""

import numpy as np

from csg.images.srgb import Pixels

_GOLDEN = (5**0.5 - 1) / 2  # steps of this much round the hue circle keep neighbours far apart


def pass_picture(name: str, data: Pixels, dtype: str = "uint8") -> Pixels:
    """A pass as integer pixels. Misses are black, except in `ao`, where they are open and white."""
    shades = data if name == "ao" else {"depth": _depth, "normal": _normal, "id": _ids}[name](data)
    return np.asarray(np.rint(np.clip(shades, 0, 1) * np.iinfo(dtype).max), dtype)


def _depth(depth: Pixels) -> Pixels:
    """White at the nearest point, dark grey at the farthest.

    The scale is in 1 / depth, so that an endless floor does not take the whole range.
    """
    hit = np.isfinite(depth)
    shades = np.zeros(depth.shape, np.float32)
    if hit.any():
        along = depth[hit] - min(depth[hit].min(), 0)
        nearness = 1 / (along + 0.1 * np.median(along) + 1e-20)
        shades[hit] = 1 - 0.85 * (nearness.max() - nearness) / (np.ptp(nearness) or 1)
    return shades


def _normal(normals: Pixels) -> Pixels:
    return np.where(normals.any(axis=2, keepdims=True), (normals + 1) / 2, 0)


def _ids(ids: Pixels) -> Pixels:
    hue = np.arange(ids.max() + 1)[:, None] * _GOLDEN
    palette = 0.6 + 0.35 * np.cos(2 * np.pi * (hue - np.arange(3) / 3))
    black_last = np.vstack([palette, [0, 0, 0]]).astype(np.float32)  # a miss is -1
    return np.asarray(black_last[ids])
