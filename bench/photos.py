"""Photos beside Mitsuba's, and the time of a whole one."""

from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import csg
from app.examples import examples
from bench.peers.mitsuba import STAGES, Mitsuba, Stage, hewn_scene, worst_region
from bench.report import Table, Unavailable, ratio
from bench.timing import medians, seconds
from bench.workloads import SIZE
from csg.render.photos import NO_DENOISER, has_denoiser

SIDE, PEER_SAMPLES, CONVERGED = 128, 64, 1024
LADDER = (4, 8, *range(16, 257, 16))  # the numbers of samples that Hewn tries


def run() -> list[Table]:
    if not has_denoiser():
        raise Unavailable(NO_DENOISER)
    return [beside_mitsuba(), whole_photo()]


def error(picture: np.ndarray, truth: np.ndarray) -> float:
    """The root of the relative mean squared error, so that lamps count for no more than shadows."""
    return float(np.sqrt(np.mean((picture - truth) ** 2 / (truth**2 + 0.01))))


def race(stage: Stage, folder: Path) -> list[object]:
    peer, scene = Mitsuba(stage, SIDE), hewn_scene(stage, folder)
    photo = partial(scene.render, (SIDE, SIDE), quality="photo", dtype="float32", denoise=False)
    truth = peer.render(CONVERGED, seed=1)
    goal = error(peer.render(PEER_SAMPLES), truth)
    difference = f"{worst_region(photo(samples=LADDER[-1]), truth):.1%}"
    samples = next((n for n in LADDER if error(photo(samples=n), truth) <= goal), None)
    if samples is None:
        return [difference, f"over {LADDER[-1]}", None, None, None]
    works = {"hewn": partial(photo, samples=samples), "peer": partial(peer.render, PEER_SAMPLES)}
    ours, theirs = medians(works, 3).values()
    return [difference, samples, ours, theirs, ratio(theirs / ours)]


def beside_mitsuba() -> Table:
    with TemporaryDirectory() as folder:
        rows = [[name, *race(stage, Path(folder))] for name, stage in STAGES.items()]
    columns = ["", "Worst region", "Samples", "Hewn, s", "Mitsuba, s", "Hewn's lead"]
    note = (
        f"Pictures are {SIDE}x{SIDE}, and not denoised. Mitsuba takes {PEER_SAMPLES} samples, and "
        f"Hewn as many as bring it as near to Mitsuba's picture with {CONVERGED:,}. The worst "
        f"region is the largest difference from that, in any colour of 4x4, with {LADDER[-1]}."
    )
    return Table("The time to reach the same error, beside Mitsuba 3", columns, rows, note)


def whole_photo() -> Table:
    photo = partial(csg.load(examples()["bracket"]).render, quality="photo")
    photo((64, 36))
    title = "A denoised photo of the bracket at 1280x720, with default settings"
    return Table(title, ["Seconds"], [[seconds(partial(photo, SIZE))]])
