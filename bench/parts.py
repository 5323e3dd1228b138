"""Real parts, with fillets, lofts, offsets and meshes, beside an earlier commit and peers."""

import os
import statistics
import subprocess
import sys
from contextlib import ExitStack
from functools import partial
from itertools import count
from pathlib import Path
from tempfile import mkdtemp

import csg
from bench import earlier, scenes
from bench.earlier import ROOT, STILL, Engine
from bench.peers import embree, opencascade
from bench.report import Table, ratio
from bench.timing import interleaved, medians, seconds, warm_medians
from bench.workloads import SIZE
from csg.nodes import memo
from csg.render.pictures import framed_camera

PHOTO, VIEWPORT = (320, 180), (744, 669)
PLATE, BOSS = csg.box([60, 40, 6]), csg.cylinder(9, height=14).translate(-8, 0, 9)
FILLETED = {
    "A plate with a bored boss": ([PLATE, BOSS], [csg.cylinder(4, height=60).translate(x=-8)]),
    "A plate with 24 holes": (
        [PLATE],
        [
            csg.cylinder(2, height=9).translate(x, y, 0)
            for x in range(-22, 24, 9)
            for y in range(-13, 15, 9)
        ],
    ),
}


def run() -> list[Table]:
    with earlier.checked_out(earlier.COMMIT) as folder, ExitStack() as stack:
        scenes.scan(folder / "scan.stl")
        engines = Engine(ROOT, folder), Engine(folder, folder)
        for engine in engines:
            stack.enter_context(engine.process)
        tables = [pictures(*engines), waits(folder, *engines)]
        return [*tables, beside_embree(folder), beside_opencascade(folder / "part.stl")]


def pictures(now: Engine, then: Engine) -> Table:
    turns = count()

    def timed(name: str, repeats: int, **options: object) -> list[float]:
        def work(engine: Engine) -> float:
            turn = {"turn": next(turns) // 2} if options["quality"] == "draft" else {}
            return engine.seconds(name, **options, **turn)

        return list(interleaved({e: partial(work, e) for e in (now, then)}, repeats).values())

    rows, gains = [], []
    for name in scenes.PARTS:
        for quality in "draft", "standard", "photo":
            timed(name, 1, size=(64, 36), quality=quality, denoise=False)
        times = [
            timed(name, 9, size=SIZE, quality="draft"),
            timed(name, 3, size=STILL, quality="standard"),
            timed(name, 1, size=PHOTO, quality="photo", denoise=False),
        ]
        gains.append([theirs / ours for ours, theirs in times])
        rows.append([name])
        for (ours, _), gain in zip(times, gains[-1], strict=True):
            rows[-1] += [1000 * ours, ratio(gain)]
    means = [ratio(statistics.geometric_mean(column)) for column in zip(*gains, strict=True)]
    rows.append(["Geometric mean", *(cell for mean in means for cell in (None, mean))])
    columns = ["", "Draft, ms", "Speed-up", "Standard, ms", "Speed-up", "Photo, ms", "Speed-up"]
    note = (
        "Drafts are {}x{}, as the camera moves. Stills are {}x{}, and photos {}x{}, not denoised."
    ).format(*SIZE, *STILL, *PHOTO)
    return Table(f"Real parts, beside commit {earlier.COMMIT}", columns, rows, note)


def waits(folder: Path, now: Engine, then: Engine) -> Table:
    caches: dict[Path, str] = {}
    widths = count(2 * 61)

    def render(checkout: Path, is_first: bool) -> None:
        if is_first:
            caches[checkout] = mkdtemp(dir=folder)
        command = [sys.executable, "-m", "app", "render", "models/bracket.yaml", "--quiet"]
        # An installed copy keeps its compiled modules.
        environment = os.environ | {"HEWN_CACHE": caches[checkout]}
        environment |= {"PYTHONPYCACHEPREFIX": str(folder / "compiled")}
        environment.pop("PYTHONDONTWRITEBYTECODE", None)
        command += ["-o", folder / "bracket.png"]
        subprocess.run(command, cwd=checkout, env=environment, check=True)

    def changed(engine: Engine) -> float:
        return engine.seconds("bracket", size=VIEWPORT, edit={"width": next(widths) // 2})

    for checkout in ROOT, folder:  # This compiles the modules.
        render(checkout, True)
    rows = []
    for label, is_first, repeats in ("with an empty cache", True, 1), ("kernels cached", False, 5):
        works = {checkout: partial(render, checkout, is_first) for checkout in (ROOT, folder)}
        ours, theirs = medians(works, repeats).values()
        rows.append([f"The README's first command, {label}", ours, theirs, ratio(theirs / ours)])
    ours, theirs = interleaved({e: partial(changed, e) for e in (now, then)}, 5).values()
    rows.append(["The editor's first picture after a change", ours, theirs, ratio(theirs / ours)])
    return Table(
        "Waiting for the bracket", ["", "Now, s", f"{earlier.COMMIT}, s", "Speed-up"], rows
    )


def beside_embree(folder: Path) -> Table:
    rows, rays = [], SIZE[0] * SIZE[1] / 1e6
    for name in scenes.PARTS:
        scene = scenes.scene(name, folder)
        triangles, camera = scene.export(folder / "part.ply").triangles, framed_camera(scene)
        depths = partial(scene.render, SIZE, pass_="depth", camera=camera)
        works = {
            "hewn": partial(seconds, depths),
            "embree": embree.camera_rays(folder / "part.ply", camera, SIZE),
        }
        interleaved(works, 1)
        ours, theirs = interleaved(works, 7).values()
        rows.append([name, triangles, rays / ours, rays / theirs, ratio(theirs / ours)])
    columns = ["", "Triangles", "Hewn", "Embree", "Ratio"]
    return Table("Millions of camera rays a second, for depth alone", columns, rows)


def beside_opencascade(path: Path) -> Table:
    def with_hewn(solids: list[csg.Node], cutters: list[csg.Node]) -> None:
        memo.forget()
        csg.Scene(csg.fillet(csg.difference(csg.union(solids), *cutters), radius=1)).export(path)

    rows = []
    for name, shapes in FILLETED.items():
        works = {
            "hewn": partial(with_hewn, *shapes),
            "opencascade": partial(opencascade.with_fillets, *shapes, 1, path),
        }
        ours, theirs = warm_medians(works, 3).values()
        rows.append([name, ours, theirs, ratio(ours / theirs)])
    columns = ["", "Hewn, s", "OpenCascade, s", "Ratio"]
    return Table("From a part with every edge filleted to its STL", columns, rows)
