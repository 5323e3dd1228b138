"""Panoramas and backgrounds, against paper."""

import math

import imageio.v3 as iio
import numpy as np
import pytest
from pytest import approx

import csg
from support.optics import (
    PIXELS,
    WHITE,
    look,
    strip,
)


@pytest.fixture
def compass(tmp_path):
    """A panorama whose quarters, from the left, are red, green, blue and yellow. White is up."""
    colors = [[255, 0, 0], [0, 255, 0], [0, 0, 255], [255, 255, 0]]
    pixels = np.tile(np.repeat(np.array(colors, np.uint8), 16, axis=0), (32, 1, 1))
    pixels[:6], pixels[-6:] = 255, 0
    iio.imwrite(tmp_path / "compass.png", pixels)
    return str(tmp_path / "compass.png")


def towards(bearing, environment, rise=0, fov=1, size=(1, 1)):
    """The sky at a bearing counter-clockwise from +X, past a speck of a model."""
    angle = math.radians(bearing)
    camera = {"position": [0, 0, 0], "target": [math.cos(angle), math.sin(angle), rise], "fov": fov}
    speck = csg.sphere(radius=1, translate=[0, 0, -10])
    with pytest.warns(csg.ModelWarning, match="sees none"):
        return look(speck, camera, size, environment=environment)


def test_a_panorama_is_upright_and_unmirrored(compass):
    assert towards(0, {"file": compass}, rise=10)[0, 0] == approx([1, 1, 1], abs=0.002)
    views = [towards(-90 * k, {"file": compass}, fov=40, size=(2, 1))[0] for k in range(4)]
    # Turning to the right, as in a photograph, red is followed by green.
    pairs = {tuple(np.round(view).ravel()) for view in views}
    assert (1, 0, 0, 0, 1, 0) in pairs
    assert (0, 1, 0, 0, 0, 1) in pairs


def test_a_panorama_turns_counter_clockwise_and_dims(compass):
    turned = {"file": compass, "rotate": 90, "intensity": 0.5}
    assert towards(135, turned) == approx(towards(45, {"file": compass}) / 2, abs=0.002)


def test_a_panorama_lights_a_surface_from_the_side_that_it_faces(tmp_path):
    iio.imwrite(tmp_path / "dome.png", np.repeat(np.uint8([255, 0]), 32 * 128).reshape(64, 128))
    ball = csg.sphere(radius=10, material=WHITE)
    x, row = strip(ball, 16, environment={"file": str(tmp_path / "dome.png")})
    assert row[:, 0] == approx((1 + np.sqrt(1 - (x / 10) ** 2)) / 2, abs=0.02)


def test_a_background_hides_the_environment_but_leaves_its_light():
    _, row = strip(
        csg.sphere(radius=5, material=WHITE), 20, environment={"color": "red", "background": "blue"}
    )
    assert row[0] == approx([0, 0, 1], abs=0.002)
    assert row[PIXELS // 2] == approx([1, 0, 0], abs=0.002)
