"""The bundled models, which have no peer: what a user waits for a picture."""

from functools import partial

import csg
from bench.report import Table
from bench.timing import seconds, warm_medians
from bench.workloads import MODELS, SIZE, draft
from csg.render.pictures import warm_up


def run() -> list[Table]:
    warm_up()
    rows = []
    for name in "bracket", "gear", "robot", "spheres", "ice", "sea":
        scene = csg.load(MODELS / f"{name}.yaml")
        frame = warm_medians({name: partial(draft, scene)}, 3)[name]
        rows.append([name, 1e3 * frame, seconds(partial(scene.render, SIZE, quality="standard"))])
    return [Table("Bundled models, 1280x720", ["Model", "Draft (ms)", "Standard (s)"], rows)]
