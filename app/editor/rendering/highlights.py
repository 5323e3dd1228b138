"""Marks laid over a picture: the selection's outline, a ghost, and the hatching of a section."""

import numpy as np
from numpy.typing import NDArray

from app.editor.rendering.messages import Pixels
from app.editor.space.affine import Array

Mask = NDArray[np.bool_]

SELECTED = (24, 132, 255)
HALO = (255, 255, 255)  # keeps the outline clear on a model of its own colour
GHOST = (110, 185, 255)
CUT, HATCH = (240, 128, 120), (150, 40, 40)


def _blend(
    pixels: Pixels, where: Mask, color: tuple[int, int, int], opacity: Array | float
) -> None:
    under = pixels[where].astype(np.float32)
    pixels[where] = under + (np.array(color, np.float32) - under) * np.reshape(opacity, (-1, 1))


def _neighbours(values: Pixels) -> Pixels:
    """The sum of each value's 3x3 neighbourhood."""
    padded = np.pad(values, 1, mode="edge")
    rows = padded[:-2] + padded[1:-1] + padded[2:]
    return np.asarray(rows[:, :-2] + rows[:, 1:-1] + rows[:, 2:])


def outline(pixels: Pixels, mask: Mask, fine: bool) -> None:
    """A smooth line along the edge of the mask. A coarse picture has room only for a thin one."""
    if not mask.any():
        return
    rows, columns = (np.flatnonzero(mask.any(axis=axis)) for axis in (1, 0))
    near = np.s_[max(0, rows[0] - 3) : rows[-1] + 4, max(0, columns[0] - 3) : columns[-1] + 4]
    pixels, count, whole = pixels[near], _neighbours(mask[near].view(np.uint8)), 9
    if fine:
        count, whole = _neighbours(count), 81
    edge = (count > 0) & (count < whole)
    inside = count[edge] / np.float32(whole)
    strength = 4 * inside * (1 - inside)
    if fine:
        _blend(pixels, edge, HALO, np.minimum(0.5, 1.5 * strength) * (inside < 0.5))
    _blend(pixels, edge, SELECTED, np.clip(2 * strength - 0.7, 0, 1))


def ghost(pixels: Pixels, ghost_pixels: Pixels, ghost_depth: Array, depth: Array) -> Mask:
    """Draw a translucent body, fainter where the model hides it, and return its mask."""
    mask = np.isfinite(ghost_depth)
    light = ghost_pixels[mask].max(axis=-1) / np.float32(255)
    in_front = ghost_depth[mask] <= depth[mask] * 1.001
    _blend(pixels, mask, GHOST, np.where(in_front, 0.8, 0.5) * (1.3 - 0.6 * light).clip(0, 1.2))
    return mask


def hatch(pixels: Pixels, mask: Mask, period: float) -> None:
    rows, columns = np.nonzero(mask)
    from_line = np.abs((rows + columns) % period - period / 2)
    _blend(pixels, mask, CUT, 0.8)
    _blend(pixels, mask, HATCH, 0.8 * np.clip(1.5 - from_line, 0, 1))
