"""Draws scenes with the Hewn of any checkout: python bench/worker.py CHECKOUT FOLDER

Each line of its input is a JSON list: a scene's name, a file for the picture or null, and options
for `render`. It answers each with the seconds that the picture took, and its peak memory.
The option `turn` orbits the camera by so many degrees. With `edit`, which gives new params, the
picture is the editor's first after that change.
"""

import json
import resource
import runpy
import sys
import time
from functools import cache
from pathlib import Path


def orbited(model, degrees):
    from csg.render.pictures import framed_camera

    camera = framed_camera(model)
    (x, y, z), (u, v, _) = camera.position, camera.target
    spoke = complex(x - u, y - v) * 1j ** (degrees / 90)
    return camera.replace(position=[u + spoke.real, v + spoke.imag, z])


def edited(model, edit, size, camera):
    from csg.render.pictures import preview

    return preview(model.with_params(**edit), size=size, camera=camera, hasty=True)[0]


def serve(checkout: str, folder: str) -> None:
    sys.path[0] = checkout
    import numpy as np

    import sdf

    sdf.configure("cpu")
    scene = cache(runpy.run_path(str(Path(__file__).with_name("scenes.py")))["scene"])
    for line in sys.stdin:
        name, path, options = json.loads(line)
        model = scene(name, Path(folder))
        if "turn" in options or "edit" in options:
            options["camera"] = orbited(model, options.pop("turn", 0))
        start = time.perf_counter()
        pixels = edited(model, **options) if "edit" in options else model.render(**options)
        seconds = time.perf_counter() - start
        if path:
            np.save(path, pixels)
        peak = 1024 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        print(json.dumps([seconds, peak]), flush=True)


if __name__ == "__main__":
    serve(*sys.argv[1:])
