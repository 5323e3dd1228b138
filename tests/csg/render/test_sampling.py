"""Adaptive sampling, against pictures that can be worked out on paper."""

import math

import numpy as np
import pytest
from pytest import approx

import csg
from sdf.render.sequence import sequence
from sdf.runtime.layout import Sample
from support.optics import OVERHEAD, disc_beyond, from_above, look, under_awning

STANDARD = {"quality": "standard", "samples": None}
GLOWING = {"color": "black", "specular": 0, "emit": "white"}


@pytest.mark.parametrize("count", [4, 16, 64])
@pytest.mark.parametrize("pair", [Sample.X, Sample.RADIUS, Sample.LENS_RADIUS])
def test_each_pixel_has_one_sample_in_every_square_of_a_grid(count, pair):
    side = math.isqrt(count)
    squares = ((sequence(True)[:count, :, pair : pair + 2] - 1) * side).astype(int) @ [side, 1]
    assert (np.arange(count) == np.sort(squares, axis=0).T).all()


def test_a_wide_penumbra_is_smooth_and_true():
    lights = [OVERHEAD | {"softness": 20}]
    picture = look(under_awning(), from_above(1, 10), (256, 32), lights=lights, **STANDARD)
    x = (np.arange(256) + 0.5 - 128) / 32
    error = picture[:, :, 0] - disc_beyond(-x / (20 * math.tan(math.radians(10))))
    assert np.sqrt(np.mean(error**2)) < 0.012
    assert error.mean() == approx(0, abs=0.003)


@pytest.mark.parametrize("angle", [8, 30, 45, 110])
def test_pixels_on_an_edge_show_the_share_that_it_covers(angle):
    half = csg.box(size=[200, 200, 1], material=GLOWING).translate(x=100.3).rotate(0, 0, angle)
    picture = look(half, from_above(48), (48, 48), **STANDARD)[:, :, 0]
    fine = (np.arange(48 * 32) + 0.5) / 32 - 24
    across = fine * math.cos(math.radians(angle)) - fine[:, None] * math.sin(math.radians(angle))
    share = (across > 0.3).reshape(48, 32, 48, 32).mean(axis=(1, 3))
    assert picture == approx(share, abs=0.13)
    assert np.sqrt(np.mean((picture - share)[(share > 0) & (share < 1)] ** 2)) < 0.03


def test_the_distant_floor_does_not_change_the_occlusion_at_an_outline():
    lattice = csg.cylinder(30, height=30) & csg.gyroid(period=12, thickness=1)
    options = {"size": (128, 72), "quality": "standard", "samples": 2, "transparent": True}
    on_floor = csg.Scene(lattice).render(**options)
    alone = csg.Scene(lattice, render={"ground": False}).render(**options)
    solid = alone[:, :, 3] == 255
    assert on_floor[solid] == approx(alone[solid].astype(float), abs=8)
