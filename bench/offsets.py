"""Offsets and shells of solids that are not convex, as whole `hewn export` commands."""

import math
from functools import partial
from pathlib import Path

import csg
from bench import earlier
from bench.fillets import bracket
from bench.report import Table, ratio
from bench.timing import interleaved

REPEATS = 3


def parts() -> dict[str, csg.Node]:
    angle = csg.polygon([[0, 0], [40, 0], [40, 8], [8, 8], [8, 30], [0, 30]])
    housing = csg.box([50, 36, 14]).translate(z=-7) | csg.cylinder(10, height=14).translate(z=7)
    floor = csg.box([60, 60, 10]).translate(z=-15)
    tee = csg.cylinder(8, height=40) | csg.cylinder(5, height=40).rotate(90, 0, 0)
    return {
        "An angle, grown": csg.offset(csg.extrude(angle, height=25), distance=2),
        "A housing, shelled": csg.shell(housing, thickness=1.5) - floor,
        "The same, filleted": csg.shell(csg.fillet(housing, radius=3), thickness=1.5) - floor,
        "With fillets tighter than its wall": csg.shell(csg.fillet(housing, radius=1), thickness=2),
        "Crossed pipes, shelled": csg.shell(tee, thickness=1.5),
        "A bracket, grown": csg.offset(bracket(), distance=1),
        "A bracket, shelled": csg.shell(bracket(), thickness=1),
    }


def export(checkout: Path, model: Path) -> float:
    return earlier.export_cost(checkout, model)[0]


def run() -> list[Table]:
    rows, gains = [], []
    with earlier.checked_out(earlier.COMMIT) as folder:
        for number, (name, part) in enumerate(parts().items()):
            csg.Scene(part).save(model := folder / "part.yaml")
            works = {each: partial(export, each, model) for each in (earlier.ROOT, folder)}
            if not number:
                interleaved(works, 1)  # which compiles the modules and the kernels
            now, then = interleaved(works, REPEATS).values()
            gains.append(then / now)
            rows.append([name, now, then, ratio(gains[-1])])
    rows.append(["Geometric mean", None, None, ratio(math.prod(gains) ** (1 / len(gains)))])
    columns = ["", "Now, s", f"{earlier.COMMIT}, s", "Speed-up"]
    return [Table("Export of offsets and shells, in processor time", columns, rows)]
