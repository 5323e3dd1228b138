"""Run by sdfCAD's own Python: mesh the plate given on standard input, and print the seconds."""

import json
import sys
import time

import numpy as np

import sdf


def shape(leaf: dict) -> object:
    if leaf["type"] == "sphere":
        return sdf.sphere(leaf["radius"]).translate(np.array(leaf["translate"]))
    if leaf["type"] == "box":
        solid = sdf.box(leaf["size"])
    else:
        solid = sdf.rounded_cylinder(leaf["radius"], 0, leaf["height"])  # its quickest cylinder
    for angle, axis in zip(leaf["rotate"], (sdf.X, sdf.Y, sdf.Z), strict=True):
        solid = solid.rotate(np.radians(angle), axis) if angle else solid
    return solid.translate(np.array(leaf["translate"]))


job = json.load(sys.stdin)
start = time.perf_counter()
added, cut = ([shape(leaf) for leaf in job[key]] for key in ("added", "cut"))
model = sdf.difference(sdf.union(*added), *cut)
sdf.mesh.save(job["path"], model, step=job["cell"], bounds=job["bounds"], verbose=False)
print(time.perf_counter() - start)
