"""Shadows, reflection and refraction beside POV-Ray, at equal size, samples and bounces."""

from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from bench.peers.povray import PovRay
from bench.report import Table, ratio
from bench.timing import interleaved, seconds
from bench.workloads import SIZE, lit, plate, spheres


def run() -> list[Table]:
    matte = plate(300).model.replace(material={"preset": "matte", "color": (0.7, 0.75, 0.8)})
    scenes = {
        "300-primitive plate with shadows": lit(plate(300).replace(model=matte), bounces=0),
        "25 glass, metal and matte spheres": spheres(),
    }
    rows = []
    with TemporaryDirectory() as folder:
        for name, scene in scenes.items():
            peer = PovRay(scene, SIZE, Path(folder, "peer.pov"), shadows=True)
            scene.render()
            measures = {"hewn": partial(seconds, scene.render), "peer": peer.run}
            hewn, povray = interleaved(measures, 3).values()
            lead = ratio(povray / hewn)
            rows.append([name, scene.settings.bounces, 1e3 * hewn, 1e3 * povray, lead])
    columns = ["Scene", "Bounces", "Hewn (ms)", "POV-Ray (ms)", "Hewn's lead"]
    note = (
        "One ray a pixel and one hard light. POV-Ray's time is its own figure for tracing alone, "
        "and it draws no ambient occlusion; Hewn's is `scene.render` whole."
    )
    return [Table("Standard quality beside POV-Ray, 1280x720", columns, rows, note)]
