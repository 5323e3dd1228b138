"""The whole `hewn render` process, from its start to the file on disk, beside POV-Ray's."""

import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory, mkdtemp

from bench.peers.povray import PovRay
from bench.report import Table, ratio
from bench.timing import medians
from bench.workloads import SIZE, plate


def run() -> list[Table]:
    with TemporaryDirectory() as folder:
        model = Path(folder, "plate.yaml")
        plate(100).save(model)
        peer = PovRay(plate(100), SIZE, Path(folder, "peer.pov"), shadows=False)
        caches = []

        def hewn(*words: object) -> None:
            command = [sys.executable, "-m", "app", *map(str, words), "--quiet"]
            subprocess.run(command, env=os.environ | {"HEWN_CACHE": caches[-1]}, check=True)

        def warm() -> None:
            hewn(
                "render",
                model,
                "-o",
                model.with_suffix(".png"),
                "--quality",
                "draft",
                "--arch",
                "cpu",
            )

        def cold() -> None:
            caches.append(mkdtemp(dir=folder))
            warm()

        works = {
            "cold": cold,
            "warm": warm,
            "peer": peer.run,
            "check": lambda: hewn("check", model),
        }
        first, ours, theirs, check = medians(works, 3).values()
    rows = [
        ["POV-Ray", theirs, None],
        ["`hewn render`, kernels cached", ours, f"{ratio(ours / theirs)} of POV-Ray's"],
        [
            "`hewn render`, the very first run",
            first,
            f"{ratio(first / ours)} of the cached",
        ],
        ["`hewn check`", check, None],
    ]
    title = "The whole process: 100 primitives, 1280x720, draft"
    return [Table(title, ["", "Seconds", "Ratio"], rows, "POV-Ray draws no ambient occlusion.")]
