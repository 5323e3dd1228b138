"""Looping GIFs. One palette and a fixed dither keep the still parts of a film from flickering."""

import tempfile
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from PIL import Image

from csg.base.files import replacing
from csg.images.srgb import Pixels

MAX_FPS = 50  # browsers slow down any frame that is shorter than two hundredths of a second
_PALETTE_PIXELS = 400_000
_BAYER = np.array([[0, 8, 2, 10], [12, 4, 14, 6], [3, 11, 1, 9], [15, 7, 13, 5]])
_DITHER = ((_BAYER - 7.5) / 2.5).round().astype(np.int16)  # in levels of 255


def write_gif(path: Path, frames: Iterable[Pixels], size: tuple[int, int], fps: float) -> None:
    """Write uint8 RGB frames. The file appears whole or not at all."""
    width, height = size
    # The palette needs every frame, so they wait on disk.
    with (
        replacing(path) as part,
        tempfile.TemporaryFile(dir=part.parent if part != path else None) as spool,
    ):
        for frame in frames:
            spool.write(frame.tobytes())
        spool.flush()
        film = np.memmap(spool, np.uint8, "r").reshape(-1, height, width, 3)
        palette = _palette(film.reshape(-1, 3))
        dither = _DITHER[np.arange(height)[:, None] % 4, np.arange(width) % 4, None]
        pictures = (
            Image.fromarray(np.clip(frame + dither, 0, 255).astype(np.uint8)).quantize(
                palette=palette, dither=Image.Dither.NONE
            )
            for frame in film
        )
        # Delays are whole hundredths. Rounding the times, not the delays, keeps the film's length.
        delays = 10 * np.diff(np.rint(np.arange(len(film) + 1) * 100 / fps).astype(int))
        next(pictures).save(
            part, "GIF", save_all=True, append_images=pictures, duration=delays.tolist(), loop=0
        )


def _palette(pixels: Pixels) -> Image.Image:
    picks = np.sort(np.random.default_rng(0).integers(len(pixels), size=_PALETTE_PIXELS))
    # Each colour counts once, or a plain background would take most of the palette.
    colors = np.unique(pixels[picks], axis=0)
    return Image.fromarray(colors[None]).quantize(255, Image.Quantize.MEDIANCUT, kmeans=2)
