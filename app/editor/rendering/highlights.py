"""Marks laid over a picture: the selection's outline, a ghost, and the hatching of a section."""

import numpy as np
from numpy.typing import NDArray

from app.editor.rendering.messages import Pixels
from app.editor.space.affine import Array

Mask = NDArray[np.bool_]

SELECTED = (255, 160, 46)
GHOST = (255, 110, 70)
CUT = (214, 84, 74)


def _blend(
    pixels: Pixels, where: Mask, color: tuple[int, int, int], opacity: Array | float
) -> None:
    under = pixels[where].astype(np.float32)
    pixels[where] = under + (np.float32(color) - under) * np.reshape(opacity, (-1, 1))


def outline(pixels: Pixels, mask: Mask, color: tuple[int, int, int] = SELECTED) -> None:
    """A smooth line about two pixels wide along the edge of the mask."""
    padded = np.pad(mask.view(np.uint8), 1, mode="edge")
    rows = padded[:-2] + padded[1:-1] + padded[2:]
    count = rows[:, :-2] + rows[:, 1:-1] + rows[:, 2:]  # of the 9 pixels round each
    edge = (count > 0) & (count < 9)
    share = count[edge].astype(np.float32) / 9
    _blend(pixels, edge, color, np.minimum(1, 4.6 * share * (1 - share)))


def tint(pixels: Pixels, mask: Mask) -> None:
    _blend(pixels, mask, SELECTED, 0.1)


def ghost(pixels: Pixels, ghost_pixels: Pixels, ghost_depth: Array, depth: Array) -> None:
    """A see-through body, fainter where the model is in front of it."""
    mask = np.isfinite(ghost_depth)
    light = ghost_pixels[mask].max(axis=-1) / np.float32(255)
    in_front = ghost_depth[mask] <= depth[mask] * 1.001
    _blend(pixels, mask, GHOST, np.where(in_front, 0.55, 0.3) * (1.25 - light))
    outline(pixels, mask, GHOST)


def hatch(pixels: Pixels, mask: Mask, period: float) -> None:
    rows, columns = np.nonzero(mask)
    from_line = np.abs((rows + columns) % period - period / 2)
    _blend(pixels, mask, CUT, 0.35 + 0.5 * np.clip(1.5 - from_line, 0, 1))
