"""Draws scenes with the Hewn of any checkout: python bench/worker.py CHECKOUT FOLDER

Each line of its input is a JSON list: a scene's name, a file for the picture or null, and options
for `render`. It answers each with the seconds that the picture took, and its peak memory.
"""

import json
import resource
import runpy
import sys
import time
from functools import cache
from pathlib import Path


def serve(checkout: str, folder: str) -> None:
    sys.path[0] = checkout
    import numpy as np

    import sdf

    sdf.configure("cpu")
    scene = cache(runpy.run_path(str(Path(__file__).with_name("scenes.py")))["scene"])
    for line in sys.stdin:
        name, path, options = json.loads(line)
        model = scene(name, Path(folder))
        start = time.perf_counter()
        pixels = model.render(**options)
        seconds = time.perf_counter() - start
        if path:
            np.save(path, pixels)
        peak = 1024 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        print(json.dumps([seconds, peak]), flush=True)


if __name__ == "__main__":
    serve(*sys.argv[1:])
