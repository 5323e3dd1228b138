"""The film of a photograph, and developing it into pixels.

Denoising comes between the kernel and the tone curve, so this does on the host what
`sdf.kernels.film.develop` does for the other qualities.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdf.render.description import Image, RenderRequest, Triple
from sdf.render.photo.denoising import denoised, denoised_albedo
from sdf.render.tiles import Pixels
from sdf.runtime.layout import KNEE, Exposure

FAINT_SHADE = 0.004  # the denoiser leaves this much on an open floor
HIDDEN_PIXELS = 7  # how far the floor is continued behind the model


class Development(NamedTuple):
    """What a request says of how light becomes pixels."""

    size: tuple[int, int]
    exposure: float
    tone: str
    dtype: str
    transparent: bool
    backdrop: tuple[Triple, Triple] | None
    has_aperture: bool

    @classmethod
    def of(cls, request: RenderRequest) -> "Development":
        tone = "linear" if request.dtype == "float32" else request.tone
        behind = request.transparent, request.environment.backdrop
        lens = request.view.aperture > 0
        return cls(request.size, request.exposure, tone, request.dtype, *behind, lens)


@dataclass(frozen=True, eq=False)
class Film:
    """[row, column, `layout.Exposure`] for the part of a picture whose corner is (left, top).

    Pixels count their own samples, so a film can be developed at any time.
    """

    sums: Image
    left: int
    top: int
    development: Development

    def blank_whole(self) -> "Film":
        """An unexposed film of the whole picture."""
        width, height = self.development.size
        return Film(np.zeros((height, width, Exposure.SIZE), np.float32), 0, 0, self.development)

    def paste(self, part: "Film") -> None:
        rows, columns = part.sums.shape[:2]
        self.sums[part.top - self.top :, part.left - self.left :][:rows, :columns] = part.sums

    def develop(self, denoise: bool) -> Pixels:
        look = self.development
        light, cover = self._mean(Exposure.LIGHT, 3) * look.exposure, self._mean(Exposure.COVER)
        shade = self._shade(denoise)
        shows_sky = not look.transparent and look.backdrop is None
        if denoise:
            albedo = denoised_albedo(np.minimum(self._mean(Exposure.ALBEDO, 3), 1))
            light = denoised(light, albedo, self._mean(Exposure.NORMAL, 3).clip(-1, 1))
            if look.has_aperture and not shows_sky:  # which makes the outline noisy too
                cover = np.where((cover > 0) & (cover < 1), _denoised_grey(cover), cover)
        if shows_sky:
            return _encoded(_toned(light * (1 - shade), look.tone), look.dtype)

        # The backdrop is a colour, not a light: it goes behind after the tone curve.
        color = _toned(light / np.maximum(cover, 1e-6), look.tone) * cover
        alpha = np.minimum(cover + shade, 1)
        if look.transparent:
            return _encoded(color / np.maximum(alpha, 1e-6), look.dtype, alpha)
        top, bottom = np.array(look.backdrop, np.float32)
        down = (self.top + np.arange(len(color), dtype=np.float32)[:, None, None]) / look.size[1]
        return _encoded(color + (top + (bottom - top) * down) * (1 - alpha), look.dtype)

    def _mean(self, channel: int, count: int = 1) -> Image:
        samples = np.maximum(self.sums[..., Exposure.SAMPLES, None], 1)
        mean: Image = np.divide(
            self.sums[..., channel : channel + count], samples, dtype=np.float32
        )
        return mean

    def _shade(self, denoise: bool) -> Image:
        """The share of each pixel that the shadow on the floor blacks out."""
        floor, lights = self._mean(Exposure.FLOOR), self._mean(Exposure.FLOOR_LIT, 2)
        denoise = denoise and bool(floor.any())
        if denoise:
            lights = _continued(lights, self._mean(Exposure.COVER) > 0)
        lit, unblocked = lights[..., :1], lights[..., 1:]
        share: Image = np.divide(lit, unblocked, out=np.ones_like(lit), where=unblocked > 0)
        if denoise:
            share = _softened(_denoised_grey(share)) + FAINT_SHADE
        shade: Image = np.maximum(1 - share, 0) * floor
        return shade


def _continued(lights: Image, hidden: NDArray[np.bool_]) -> Image:
    """The floor's light, run on behind the model so that the denoiser meets no edge there.

    A pixel on the outline has few samples of the floor, so it takes in its neighbours' too.
    """
    for _ in range(HIDDEN_PIXELS):
        lights = np.where(hidden, lights + _sum_of_neighbours(lights), lights)
        hidden = lights[..., 1:] <= 0
    return lights


def _softened(image: Image) -> Image:
    """Blurred by about a pixel. The denoiser keeps the grain of a thin, dark line of contact."""
    for _ in range(4):
        image = np.add(image / 2, _sum_of_neighbours(image) / 8, dtype=np.float32)
    return image


def _sum_of_neighbours(image: Image) -> Image:
    padded = np.pad(image, ((1, 1), (1, 1), (0, 0)), "edge")
    total: Image = padded[2:, 1:-1] + padded[:-2, 1:-1] + padded[1:-1, 2:] + padded[1:-1, :-2]
    return total


def _denoised_grey(grey: Image) -> Image:
    """The guides describe a plain, flat surface, so that no grain passes for a texture."""
    color = grey.repeat(3, axis=2)
    albedo = np.full_like(color, 0.8)
    smooth = denoised(color, albedo, albedo * np.array([0, 0, 1], np.float32))
    mean: Image = smooth.mean(axis=2, keepdims=True).clip(0, 1)
    return mean


def _toned(light: Pixels, tone: str) -> Pixels:
    if tone == "soft":
        over = np.maximum(light - KNEE, 0)
        light = np.minimum(light, KNEE) + over * (1 - KNEE) / (over + (1 - KNEE))
    elif tone == "filmic":
        x = light * 0.7
        light = np.clip(x * (x * 2.51 + 0.03) / (x * (x * 2.43 + 0.59) + 0.14), 0, 1)
    return light


def _encoded(color: Pixels, dtype: str, alpha: Pixels | None = None) -> Pixels:
    """Linear light as it is, or as sRGB in whole numbers."""
    if dtype != "float32":
        color = color.clip(0, 1)
        color = np.where(color < 0.0031308, color * 12.92, 1.055 * color ** (1 / 2.4) - 0.055)
    pixels = color if alpha is None else np.concatenate([color, alpha], axis=2)
    if dtype != "float32":
        pixels = np.rint(pixels * np.iinfo(dtype).max)
    return pixels.astype(dtype)
