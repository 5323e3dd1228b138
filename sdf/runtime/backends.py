"""Choosing between the CPU and a GPU, by having each draw the demanding scene of `sdf.trial`."""

import os
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdf.runtime import trials
from sdf.runtime.cache import cache_folder

MIN_SPEEDUP = 1.5  # a GPU starts some seconds later than the CPU, and must make up for that
# Two devices sample a pixel differently, so pictures are compared by the means of small blocks.
BLOCK_SIDE = 4
MAX_BLOCK_ERROR = 12  # levels of 255
MAX_WRONG_BLOCKS = 0.002  # as a share of all
MAX_MEAN_ERROR = 1.0  # levels of 255


class Verdict(NamedTuple):
    is_true: bool = False  # whether the back end drew what the CPU draws
    speedup: float = 0.0  # the CPU's time, divided by its own

    @property
    def beats_cpu(self) -> bool:
        return self.is_true and self.speedup >= MIN_SPEEDUP


class Drawing(NamedTuple):
    picture: NDArray[Any]
    seconds: float


def best_arch() -> str:
    """A hardware GPU that draws truly and faster than the CPU, or else the CPU."""
    return next((arch for arch in _candidates() if verdict_on(arch).beats_cpu), "cpu")


def needs_trial(arch: str) -> bool:
    """Whether choosing this back end, or "auto", will wait for a trial."""
    if arch != "auto":
        return arch != "cpu" and _recalled(arch) is None
    for verdict in map(_recalled, _candidates()):
        if verdict is None or verdict.beats_cpu:
            return verdict is None
    return False


def verdict_on(arch: str) -> Verdict:
    if (verdict := _recalled(arch)) is None:
        verdict = Verdict()
        if (theirs := _drawn_on(arch)) and (ours := _drawn_on("cpu")):
            verdict = Verdict(agree(theirs.picture, ours.picture), ours.seconds / theirs.seconds)
        trials.remember(arch, verdict)
    return verdict


def demote(arch: str) -> None:
    """Keep "auto" from a back end that has failed at real work. It can still be named."""
    if verdict := _recalled(arch):
        trials.remember(arch, verdict._replace(speedup=0.0))


def agree(picture: NDArray[Any], reference: NDArray[Any]) -> bool:
    """Whether two 8-bit pictures differ by no more than the noise of their sampling."""
    height, width, _ = reference.shape
    blocks = height // BLOCK_SIDE, BLOCK_SIDE, width // BLOCK_SIDE, BLOCK_SIDE, -1
    errors = abs((picture.astype(float) - reference).reshape(blocks).mean(axis=(1, 3))).max(axis=2)
    wrong = (errors > MAX_BLOCK_ERROR).mean()
    return bool(wrong <= MAX_WRONG_BLOCKS and errors.mean() <= MAX_MEAN_ERROR)


def _candidates() -> list[str]:
    """Back ends that may have hardware behind them."""
    if sys.platform == "darwin":
        found = ["metal"]
    elif sys.platform == "win32":
        system = Path(os.environ.get("SYSTEMROOT", "C:/Windows")) / "System32"
        drivers = {"cuda": "nvcuda.dll", "vulkan": "vulkan-1.dll"}
        found = [arch for arch, name in drivers.items() if (system / name).exists()]
    else:
        devices = {"cuda": "nvidia[0-9]*", "vulkan": "dri/renderD*"}
        found = [arch for arch, pattern in devices.items() if any(Path("/dev").glob(pattern))]
    return found if found and cache_folder() else []  # with no cache, every run would try them


def _recalled(arch: str) -> Verdict | None:
    match trials.recall(arch):
        case [bool(is_true), float(speedup)]:
            return Verdict(is_true, speedup)
    return None


@cache
def _drawn_on(arch: str) -> Drawing | None:
    with suppress(OSError), TemporaryDirectory(prefix="hewn-") as folder:
        file = os.path.join(folder, "drawing.npz")
        if trials.succeeds(arch, arch, file):
            with np.load(file) as arrays:
                return Drawing(arrays["picture"], float(arrays["seconds"]))
    return None
