"""Leaving out the rays that can see only the backdrop, and packing pixels into bytes."""

import numpy as np
import pytest

import csg
from sdf.render import packing
from sdf.render.stage import stage

SIZE = (203, 141)
CAMERAS = [
    {"position": (150, -210, 120), "target": (10, 0, 0)},
    {"position": (0, 0, 300), "target": (0, 0, 0), "up": (1, 2, 0), "ortho": 150},
    {"position": (200, 30, 3), "target": (0, 0, 0), "up": (0, 1, 1)},
    {"position": (12, -14, 8), "target": (0, 30, 8), "fov": 100},  # part of the box is behind it
]


@pytest.mark.parametrize("camera", CAMERAS)
@pytest.mark.parametrize("floor", [-20, -45, 0])
@pytest.mark.parametrize(
    "options", [{"quality": "draft"}, {"quality": "standard"}, {"pass_": "depth"}, {"pass_": "id"}]
)
def test_rays_off_the_stage_would_have_met_nothing(monkeypatch, camera, floor, options):
    scene = csg.Scene(csg.box([20, 14, 40]), camera=camera, render={"floor": floor})
    staged = scene.render(SIZE, dtype="float32", **options)
    monkeypatch.setattr(packing, "stage", lambda *given: stage(*given) * 0 + [-1e9, 1e9])
    assert np.allclose(staged, scene.render(SIZE, dtype="float32", **options), rtol=0, atol=1e-6)


@pytest.mark.parametrize("size", [(64, 48), (67, 45), (1, 1), (130, 3)])
@pytest.mark.parametrize("transparent", [False, True])
def test_bytes_are_the_sixteen_bit_picture_rounded(size, transparent):
    scene = csg.Scene(csg.sphere(10))
    coarse, fine = (
        scene.render(size, quality="draft", transparent=transparent, dtype=dtype)
        for dtype in ("uint8", "uint16")
    )
    assert coarse.shape == (size[1], size[0], 3 + transparent)
    assert coarse.flags.c_contiguous
    assert np.abs(coarse - fine / 257).max() <= 0.51
