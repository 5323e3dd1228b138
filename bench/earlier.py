"""Real scenes and the whole process, beside an earlier commit.

Both engines draw that commit's bundled models, so that they draw the same thing.
"""

import io
import json
import os
import statistics
import subprocess
import sys
import tarfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory, mkdtemp

import numpy as np

from bench import scenes
from bench.report import Table, Unavailable, ratio
from bench.timing import interleaved, medians
from bench.workloads import SIZE, plate

ROOT = Path(__file__).parent.parent
COMMIT = "bc7bf84"  # the latest release, unless --against names another
STILL, SMALL, CONVERGED = (640, 360), (240, 135), 192


class Engine:
    """A process that draws scenes with the Hewn in one checkout."""

    def __init__(self, checkout: Path, folder: Path) -> None:
        command = [sys.executable, ROOT / "bench" / "worker.py", checkout, folder]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        self.process = subprocess.Popen(command, text=True, **pipes)
        self.folder, self.peak = folder, 0

    def seconds(self, name: str, path: str | None = None, **options: object) -> float:
        print(json.dumps([name, path, options]), file=self.process.stdin, flush=True)
        seconds, self.peak = json.loads(self.process.stdout.readline())
        return seconds

    def picture(self, name: str, **options: object) -> np.ndarray:
        self.seconds(name, path := str(self.folder / "picture.npy"), **options)
        return np.load(path).astype(float)


@contextmanager
def checked_out(commit: str) -> Iterator[Path]:
    done = subprocess.run(["git", "-C", ROOT, "archive", commit], capture_output=True)
    if done.returncode:
        raise Unavailable(f"git cannot find the commit {commit}")
    with TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(done.stdout)) as archive:
        archive.extractall(folder, filter="data")
        yield Path(folder)


def export_cost(checkout: Path, model: Path) -> tuple[float, int]:
    """The processor seconds of a whole `hewn export`, on all its threads, and its peak bytes."""
    command = [sys.executable, "-m", "app", "export", model, "-o", model.with_suffix(".stl")]
    # An installed copy keeps its compiled modules.
    environment = os.environ | {"PYTHONPYCACHEPREFIX": str(model.parent / "compiled")}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    process = subprocess.Popen([*command, "--quiet"], cwd=checkout, env=environment)
    _, process.returncode, usage = os.wait4(process.pid, 0)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    unit = 1 if sys.platform == "darwin" else 1024
    return usage.ru_utime + usage.ru_stime, unit * usage.ru_maxrss


def run() -> list[Table]:
    with checked_out(COMMIT) as folder, ExitStack() as stack:
        scenes.scan(folder / "scan.stl")
        now, then = engines = Engine(ROOT, folder), Engine(folder, folder)
        for engine in engines:
            stack.enter_context(engine.process)
        return [real_scenes(now, then), plates(folder, now, then), whole_process(folder, now, then)]


def real_scenes(now: Engine, then: Engine) -> Table:
    def timed(name: str, repeats: int, **options: object) -> list[float]:
        works = {engine: partial(engine.seconds, name, **options) for engine in (now, then)}
        return list(interleaved(works, repeats).values())

    rows, drafts, stills = [], [], []
    for name in scenes.NAMES:
        truth = now.picture(name, size=SMALL, quality="standard", samples=CONVERGED)
        pictures = [engine.picture(name, size=SMALL, quality="standard") for engine in (now, then)]
        errors = [float(np.sqrt(np.mean((picture - truth) ** 2))) for picture in pictures]
        timed(name, 1, size=SMALL, quality="draft")
        draft = timed(name, 3, size=SIZE, quality="draft")
        still = timed(name, 1, size=STILL, quality="standard")
        drafts.append(draft[1] / draft[0])
        stills.append(still[1] / still[0])
        rows.append(
            [name, 1000 * draft[0], ratio(drafts[-1]), still[0], ratio(stills[-1]), *errors]
        )
    means = [ratio(statistics.geometric_mean(column)) for column in (drafts, stills)]
    rows.append(["Geometric mean", None, means[0], None, means[1], None, None])
    columns = ["", "Draft, ms", "Speed-up", "Standard, s", "Speed-up", "Error", "Error then"]
    note = (
        f"Drafts are 1280x720, and stills {STILL[0]}x{STILL[1]}. The error is a small still's "
        f"RMS distance from one with {CONVERGED} samples a pixel, in levels of 255."
    )
    return Table(f"Real scenes, beside commit {COMMIT}", columns, rows, note)


def plates(folder: Path, now: Engine, then: Engine) -> Table:
    rows = []
    for primitives in 5, 100, 3000:
        name = f"plate{primitives}"
        plate(primitives).save(folder / "models" / f"{name}.yaml")
        works = {e: partial(e.seconds, name, size=SIZE, quality="draft") for e in (now, then)}
        interleaved(works, 2)
        ours, theirs = interleaved(works, 21).values()
        rows.append([primitives, 1000 * ours, 1000 * theirs, ratio(theirs / ours)])
    return Table(
        "Drafts of the plate", ["Primitives", "Now, ms", f"{COMMIT}, ms", "Speed-up"], rows
    )


def whole_process(folder: Path, now: Engine, then: Engine) -> Table:
    plate(100).save(model := folder / "plate.yaml")
    caches = {}

    def render(checkout: Path, first: bool) -> None:
        if first:
            caches[checkout] = mkdtemp(dir=folder)
        command = [sys.executable, "-m", "app", "render", model, "-o", folder / "plate.png"]
        command += ["--size", "320x180", "--quality", "draft", "--arch", "cpu", "--quiet"]
        environment = os.environ | {"HEWN_CACHE": caches[checkout]}
        subprocess.run(command, cwd=checkout, env=environment, check=True)

    rows = []
    for label, first, repeats in (
        ("The very first run, s", True, 2),
        ("Kernels cached, s", False, 7),
    ):
        works = {checkout: partial(render, checkout, first) for checkout in (ROOT, folder)}
        ours, theirs = medians(works, repeats).values()
        rows.append([label, ours, theirs, ratio(ours / theirs)])
    ours, theirs = now.peak / 1e9, then.peak / 1e9
    rows.append(["Peak memory over the real scenes, GB", ours, theirs, ratio(ours / theirs)])
    return Table("A small `hewn render`, and memory", ["", "Now", COMMIT, "Ratio"], rows)
