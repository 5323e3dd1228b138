"""Fillets: a bracket of twenty primitives with every edge filleted, beside the same one sharp."""

import csg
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


def run() -> list[Table]:
    sharp, filleted = csg.Scene(bracket()), csg.Scene(csg.fillet(bracket(), radius=1))
    works = {
        "sharp": lambda: sharp.render(quality="draft"),
        "filleted": lambda: filleted.render(quality="draft"),
        "changed": lambda: csg.Scene(csg.fillet(bracket(), radius=1)).render(quality="draft"),
    }
    plain, frame, changed = warm_medians(works).values()
    rows = [
        ["A draft frame, sharp", 1000 * plain, None],
        ["A draft frame, filleted", 1000 * frame, ratio(frame / plain) + " the sharp one"],
        ["The first after a change", 1000 * changed, ratio(changed / frame) + " a filleted one"],
    ]
    return [Table("A bracket of 20 primitives, with every edge filleted", ["", "ms", ""], rows)]
