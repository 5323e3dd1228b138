"""Large models: frames, edits, memory and loading."""

from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import csg
from app.cli import main
from bench.report import Table, memory, ratio
from bench.timing import fresh_process, interleaved, peak_memory, seconds, warm_medians
from bench.workloads import draft, nudged, plate
from csg.nodes.compiling import compile_model


def run() -> list[Table]:
    small, history = plate(100), [plate(10_000)]

    def edit() -> None:
        history.append(nudged(history[-1], len(history)))
        draft(history[-1])

    works = {"edit": edit, "large": lambda: draft(history[-1]), "small": partial(draft, small)}
    edited, large, base = (1e3 * time for time in warm_medians(works, 9).values())
    rows = [
        ["A frame of 10,000 primitives, against 100", large, base, ratio(large / base)],
        ["Moving one of 10,000, against a frame", edited, large, ratio(edited / large)],
    ]
    with TemporaryDirectory() as folder:
        files = {count: Path(folder, f"{count}.yaml") for count in (100, 10_000, 100_000)}
        for count, file in files.items():
            plate(count).save(file)
        loads = {count: partial(_fresh, _load_seconds, files[count]) for count in (100_000, 10_000)}
        many, few = (1e3 * time for time in interleaved(loads, 3).values())
        rows.append(["Loading and compiling 100,000, against 10,000", many, few, ratio(many / few)])
        peaks = [
            [f"{count:,} primitives at {size}", memory(_fresh(_peak, files[count], size))]
            for count, size in ((10_000, "1280x720"), (100, "7680x4320"))
        ]
    return [
        Table("Large plates", ["", "Time (ms)", "Against (ms)", "Ratio"], rows),
        Table("Peak memory of `hewn render --quality draft`", ["Plate", "Memory"], peaks),
    ]


def _fresh(function, *arguments) -> float:
    with fresh_process() as process:
        return process.submit(function, *arguments).result()


def _load_seconds(file: Path) -> float:
    def load(path: Path) -> object:
        return compile_model(csg.load(path).resolve().model).tape

    load(file.with_stem("100"))  # imports would flatter the ratio
    return seconds(partial(load, file))


def _peak(file: Path, size: str) -> int:
    options = ["--size", size, "--quality", "draft", "--arch", "cpu", "--quiet"]
    if main(["render", str(file), "-o", str(file.with_suffix(".png")), *options]):
        raise RuntimeError("hewn render failed")
    return peak_memory()
