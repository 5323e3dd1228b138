"""Photos agree with those of Mitsuba 3, an independent path tracer."""

import pytest

from bench.peers.mitsuba import STAGES, Mitsuba, hewn_scene, worst_region

SIDE = 16


@pytest.mark.parametrize("name", STAGES)
def test_each_region_of_the_picture_agrees(name, tmp_path):
    samples = 1024 if name == "Cornell box" else 4096
    scene = hewn_scene(STAGES[name], tmp_path)
    options = {"quality": "photo", "samples": samples, "dtype": "float32", "denoise": False}
    theirs = Mitsuba(STAGES[name], SIDE).render(samples)
    assert worst_region(scene.render((SIDE, SIDE), **options), theirs) < 0.03
