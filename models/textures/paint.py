"""Paint the pictures that the example models use, beside this file.

python paint.py
"""

from pathlib import Path

import imageio.v3 as iio
import numpy as np
from numpy.typing import NDArray

Pixels = NDArray[np.float64]
STUDIO_RANGE = 12  # white in studio.png stands for this much light


def studio() -> Pixels:
    """A panorama of a dim room with a window and two soft boxes, for a camera that looks north."""
    rows, columns = 512, 1024
    rise = 90 - (np.arange(rows)[:, None, None] + 0.5) * 180 / rows
    bearing = (np.arange(columns)[None, :, None] + 0.5) * -360 / columns  # from +X, towards +Y

    def panel(middle: float, wide: float, low: float, high: float, soft: float = 1.2) -> Pixels:
        aside = abs((bearing - middle + 180) % 360 - 180)
        margin = np.minimum(wide / 2 - aside, np.minimum(rise - low, high - rise))
        inside: Pixels = np.clip(margin / soft + 0.5, 0, 1)
        return inside * inside * (3 - 2 * inside)

    room = np.interp(rise, [-90, 0, 12, 50, 90], [0.1, 0.06, 0.07, 0.16, 0.3]) * [0.85, 0.95, 1.15]
    panes = sum(panel(x, 17, low, low + 15) for x in (190, 209) for low in (22, 38.5))
    window = panes * np.interp(rise, [22, 54], [4.5, 8]) * [1, 0.96, 0.9]
    strip = panel(335, 9, 6, 52) * [3, 3.4, 4]
    back = panel(80, 70, 42, 66, soft=9) * [1.3, 1.4, 1.55]
    card = panel(275, 60, 2, 30, soft=22) * 0.35
    light: Pixels = (room + window + strip + back + card) / STUDIO_RANGE
    return np.where(light < 0.0031308, 12.92 * light, 1.055 * light ** (1 / 2.4) - 0.055)


def planks() -> Pixels:
    """Eight pale boards with dark seams, which tile. A material's `color` stains them."""
    size, boards = 512, 8
    rng = np.random.default_rng(3)
    down, along = np.indices((size, size))
    board, across = np.divmod(down, size // boards)

    # Blurring in the frequency domain wraps round, so the grain has no edge.
    frequency = np.fft.fftfreq(size)
    streaks = np.exp(-((frequency[:, None] / 0.2) ** 2) - (frequency / 0.008) ** 2)
    grain = np.fft.ifft2(np.fft.fft2(rng.normal(size=(size, size))) * streaks).real
    shade = rng.uniform(0.8, 0.97, boards)[board] + 0.04 * grain / grain.std()
    butt = (along - rng.integers(size, size=boards)[board]) % size < 2
    shade = np.where((across < 4) | butt, 0.4, shade)
    return np.asarray(np.clip(shade, 0, 1)[..., None] ** [1, 1.2, 1.5])


def sailcloth() -> Pixels:
    """Four cloths with stitched seams, which tile."""
    size, cloths = 256, 4
    cloth, across = np.divmod(np.indices((size, size))[0], size // cloths)
    shade = np.array([1, 0.965, 0.99, 0.95])[cloth] - 0.1 * (across < 4) - 0.06 * (across % 61 == 0)
    return np.asarray(shade[..., None] ** [1, 1.1, 1.3])


PICTURES = {"studio.png": studio, "planks.jpg": planks, "sailcloth.png": sailcloth}

if __name__ == "__main__":
    for name, paint in PICTURES.items():
        iio.imwrite(Path(__file__).with_name(name), (paint() * 255).round().astype(np.uint8))
