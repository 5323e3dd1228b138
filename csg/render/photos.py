"""Taking a photograph: exposing its film, choosing whether to denoise, and developing it."""

from __future__ import annotations

import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from functools import partial
from importlib.util import find_spec

from csg.base.errors import ModelError, ModelWarning, install_command, require
from csg.base.limits import MAX_PHOTO_PIXELS
from sdf.render.photo import denoising
from sdf.render.photo.exposure import Exposure
from sdf.render.tiles import Pixels, Region

NO_DENOISER = (
    "photos keep their grain without Hewn's 'denoise' extra. "
    f"Run: {install_command(denoising.MODULE)}"
)
EXPOSING_SHARE = 0.85  # of the time goes to new samples, while a photo is shown as it refines
WAIT_SECONDS = 0.02

# The denoiser cannot be interrupted, so `refine` runs it on this thread and stays free to stop.
_background = ThreadPoolExecutor(1, "denoiser")


class Unfinished(KeyboardInterrupt):
    """Ctrl-C during a photograph. `picture()` develops the samples that it had by then."""

    def __init__(self, picture: Callable[[], Pixels]) -> None:
        super().__init__()
        self.picture = picture


def check_size(size: tuple[int, int]) -> None:
    if size[0] * size[1] > MAX_PHOTO_PIXELS:
        limit = f"a photo has at most {MAX_PHOTO_PIXELS:,} pixels"
        raise ModelError(f"{size[0]}x{size[1]} is too large: {limit}")


def has_denoiser() -> bool:
    return find_spec(denoising.MODULE) is not None


def will_denoise(asked: bool | None) -> bool:
    """None asks for denoising where it is installed. True insists on it."""
    if asked is None and not has_denoiser():
        warnings.warn(NO_DENOISER, ModelWarning, stacklevel=4)
        return False
    if asked is None or asked:
        require(denoising.MODULE, "denoise")
    return asked is None or bool(asked)


def with_margin(region: Region, size: tuple[int, int]) -> Region:
    """A region grown by all that the denoiser sees, so that it comes out as in the whole."""
    left, top = (max(x - x % denoising.ALIGNMENT - denoising.REACH, 0) for x in region[:2])
    right, bottom = (min(region[k] + region[k + 2] + denoising.REACH, size[k]) for k in (0, 1))
    return left, top, right - left, bottom - top


def take(
    exposure: Exposure,
    region: Region,
    denoise: bool,
    progress: Callable[[int, int], object] | None,
) -> Pixels:
    """Expose the film, and develop the part of it that is in `region`."""
    picture = partial(_developed, exposure, region, denoise)
    try:
        for done in exposure:
            if progress:
                progress(done, exposure.total)
        return picture()
    except KeyboardInterrupt:
        if not exposure.samples:  # some pixels have none, so there is no picture yet
            raise
        raise Unfinished(picture) from None


def refine(exposure: Exposure, denoise: bool) -> Iterator[Pixels | None]:
    """Yield the photo with its grain now and then, None in between, and last the finished one."""
    due = 0.0
    for _ in exposure:
        began, pixels = time.perf_counter(), None
        if exposure.samples and began > due:
            pixels = exposure.film.develop(denoise=False)
            due = began + (time.perf_counter() - began) / (1 - EXPOSING_SHARE)
        yield pixels
    finished = _background.submit(exposure.film.develop, denoise)
    try:
        while not wait([finished], WAIT_SECONDS).done:
            yield None
    finally:
        finished.cancel()
    yield finished.result()


def _developed(exposure: Exposure, region: Region, denoise: bool) -> Pixels:
    film, (left, top, width, height) = exposure.film, region
    return film.develop(denoise)[top - film.top :, left - film.left :][:height, :width]
