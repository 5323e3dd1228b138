"""How time grows with threads, pixels, glass bodies and robots."""

from collections.abc import Callable
from contextlib import ExitStack
from functools import cache, partial

from bench.report import Table, ratio
from bench.scenes import fan
from bench.timing import fresh_process, interleaved, seconds, warm_medians
from bench.workloads import draft, grid, plate, robots, spheres
from sdf.runtime.cores import core_count


def run() -> list[Table]:
    scene = plate(100)
    sizes = [(640, 360), (1280, 720), (2560, 1440), (3840, 2160)]
    pixels = {f"{w}x{h}": partial(scene.render, size=(w, h), quality="draft") for w, h in sizes}
    glass = {count: spheres(glass=count).render for count in (0, 1, 5, 10, 25)}
    crowd = {count: robots(count).render for count in (1, 4, 16, 64)}
    copies = {
        f"{n}x{n}, {name}": partial(draft, grid(n, tilt))
        for name, tilt in {"upright": 0, "tilted": 20}.items()
        for n in (3, 100)
    }
    fans = {count: partial(draft, fan(count)) for count in (10, 1000)}
    return [
        _threads(),
        _growth("Pixels: the 100-primitive plate, draft", "Size", pixels),
        _growth("Copies in a `repeat` that fills the same view, draft", "Grid", copies),
        _growth("Blades in a `radial` that fills the same view, draft", "Blades", fans),
        _growth("Glass bodies among 25 spheres, standard, one ray a pixel", "Glass", glass),
        _growth("Robots that fill the same view, standard, one ray a pixel", "Robots", crowd),
    ]


def _growth(title: str, column: str, works: dict[object, Callable[[], object]]) -> Table:
    times = warm_medians(works, 3)
    first = next(iter(times.values()))
    rows = [[key, 1e3 * time, ratio(time / first)] for key, time in times.items()]
    return Table(title, [column, "Frame (ms)", "Against the first"], rows)


def _threads() -> Table:
    counts = [count for count in (1, 2, 4, 8, 16, 32, 64) if count <= core_count()]
    with ExitStack() as stack:
        processes = {count: stack.enter_context(fresh_process(count)) for count in counts}
        measures = {
            count: lambda process=process: process.submit(_frame_seconds).result()
            for count, process in processes.items()
        }
        interleaved(measures, 2)
        times = interleaved(measures, 201)
    rows = [[count, 1e3 * time, ratio(times[1] / time)] for count, time in times.items()]
    title = "Threads: the 100-primitive plate, 1280x720, draft"
    return Table(title, ["Threads", "Frame (ms)", "Speed against one"], rows)


_plate = cache(plate)


def _frame_seconds() -> float:
    return seconds(partial(draft, _plate(100)))
