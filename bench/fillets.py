"""Fillets: frames of a bracket beside the same one sharp, and whole `hewn export` commands."""

import statistics
from itertools import count
from pathlib import Path

import csg
from bench import earlier
from bench.report import Table, ratio
from bench.timing import warm_medians


def bracket(width: float = 60) -> csg.Node:
    """A base and a wall, with three ribs, four bosses, eight holes, a slot, a window and a lug."""
    rib = csg.extrude(csg.polygon([[0, 0], [22, 0], [0, 22]]), height=5).rotate(90, 0, 0)
    bosses = [(x, y) for x in (0, 24) for y in (-14, 14)]
    body = csg.union(
        csg.box([80, width, 6]).translate(z=3),
        csg.box([6, width, 50]).translate(-37, 0, 25),
        *(rib.translate(-34, y, 6) for y in (-21, 0, 21)),
        *(csg.cylinder(6, height=6).translate(x, y, 9) for x, y in bosses),
        csg.box([10, 10, 8]).translate(30, 0, 10),
    )
    across = csg.cylinder(2.5, height=10).rotate(0, 90, 0)
    return csg.difference(
        body,
        *(csg.cylinder(2.5, height=30).translate(x, y, 0) for x, y in bosses),
        *(across.translate(-37, y, z) for y in (-21, 21) for z in (34, 43)),
        csg.box([16, 6, 20]).translate(10, 0, 0),
        csg.box([10, 20, 9]).translate(-37, 0, 39),
    )


def parts() -> dict[str, csg.Node]:
    plate, hole = csg.box([80, 50, 6]), csg.cylinder(2.5, height=40)
    housing = csg.box([50, 36, 14]).translate(z=-7) | csg.cylinder(10, height=14).translate(z=7)
    flange = csg.cylinder(30, height=8) | csg.cylinder(14, height=20).translate(z=10)
    bolts = csg.radial(hole.translate(x=23), count=8)
    tee = csg.cylinder(10, height=44).rotate(0, 90, 0) | csg.cylinder(6, height=20).translate(z=10)
    vents = csg.repeat(hole, count=[7, 4, 1], spacing=[10, 10, 0])
    return {
        "A box": csg.fillet(plate, radius=2),
        "A housing": csg.fillet(housing, radius=3),
        "A tee of pipes": csg.fillet(tee, radius=2),
        "A flange": csg.fillet(flange - bolts - csg.cylinder(9, height=50), radius=1),
        "A plate with 28 holes": csg.fillet(plate - vents, radius=1),
        "The bracket": csg.fillet(bracket(), radius=1),
    }


def drilled_plates() -> dict[str, csg.Node]:
    plate, hole = csg.box([410, 260, 5]), csg.cylinder(2.5, height=10)
    holes = [hole.translate(10 * i - 195, 10 * j - 120, 0) for i in range(40) for j in range(25)]
    drilled = {
        "1,000 holes, by `repeat`": plate
        - csg.repeat(hole, count=[40, 25, 1], spacing=[10, 10, 0]),
        "1,000 holes, as nodes": csg.difference(plate, *holes),
    }
    return {name: csg.fillet(part, radius=0.5, edges="top") for name, part in drilled.items()}


def run() -> list[Table]:
    return [frames(), exports()]


def exports() -> Table:
    with earlier.checked_out(earlier.COMMIT) as folder:
        row(folder, "", csg.fillet(csg.box()), 1)  # which compiles the modules
        rows = [row(folder, name, part, 3) for name, part in parts().items()]
        rows += [row(folder, name, part, 1) for name, part in drilled_plates().items()]
    columns = ["", "Now, s", f"{earlier.COMMIT}, s", "Speed-up", "Now, GB", "Then, GB"]
    return Table("Export of fillets, in processor time", columns, rows)


def row(folder: Path, name: str, part: csg.Node, repeats: int) -> list:
    """This checkout and the earlier one in `folder` take turns."""
    csg.Scene(part).save(model := folder / "part.yaml")
    turns = [
        [earlier.export_cost(at, model) for at in (earlier.ROOT, folder)] for _ in range(repeats)
    ]
    (now, ours), (then, theirs) = (
        map(statistics.median, zip(*costs, strict=True)) for costs in zip(*turns, strict=True)
    )
    return [name, now, then, ratio(then / now), ours / 1e9, theirs / 1e9]


def frames() -> Table:
    sharp, filleted = csg.Scene(bracket()), csg.Scene(csg.fillet(bracket(), radius=1))
    changes = (csg.Scene(csg.fillet(bracket(width), radius=1)) for width in count(61))
    works = {
        "sharp": lambda: sharp.render(quality="draft"),
        "filleted": lambda: filleted.render(quality="draft"),
        "changed": lambda: next(changes).render(quality="draft"),
    }
    plain, frame, changed = warm_medians(works).values()
    rows = [
        ["A draft frame, sharp", 1000 * plain, None],
        ["A draft frame, filleted", 1000 * frame, ratio(frame / plain) + " the sharp one"],
        ["The first after a change", 1000 * changed, ratio(changed / frame) + " a filleted one"],
    ]
    return Table("A bracket of 20 primitives, with every edge filleted", ["", "ms", ""], rows)
