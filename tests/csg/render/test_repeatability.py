"""The same input gives the same picture, however the work is divided."""

import subprocess
import sys

import numpy as np
import pytest

import csg
from app.examples import examples

SIZE = (61, 35)
SPHERES = examples()["spheres"]  # soft shadows, glass, bumps and a panorama


@pytest.mark.parametrize("samples", [None, 3])
def test_tiles_of_any_size_join_into_the_whole(samples):
    scene = csg.load(SPHERES)

    def part(*region):
        return scene.render(SIZE, samples=samples, dtype="float32", region=region or None)

    columns = [(0, 13), (13, 30), (43, 18)]
    rows = [np.hstack([part(x, y, w, h) for x, w in columns]) for y, h in ((0, 18), (18, 17))]
    assert np.array_equal(np.vstack(rows), part())


@pytest.mark.parametrize("threads", [1, 3])
def test_any_number_of_threads_draws_the_same_picture(tmp_path, threads):
    command = [sys.executable, "-m", "app", "render", SPHERES, "-o", tmp_path / "out.npy"]
    subprocess.run([*command, "--size", "61x35", "--threads", str(threads)], check=True)
    here = csg.load(SPHERES).render(SIZE, dtype="float32")
    assert np.array_equal(np.load(tmp_path / "out.npy"), here)
