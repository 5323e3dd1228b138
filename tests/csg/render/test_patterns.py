"""Textures, bumps and colours, against paper."""

import math

import imageio.v3 as iio
import numpy as np
import pytest
from pytest import approx

import csg
from support.optics import (
    OVERHEAD,
    WHITE,
    from_above,
    linear,
    look,
    spot,
    strip,
)

CORNERS = np.array([[[255, 0, 0], [0, 255, 0]], [[0, 0, 255], [188, 188, 188]]], np.uint8)


def in_even_light(model, camera, size=(16, 16), **options):
    return look(model, camera, size, environment="white", **options)


@pytest.mark.parametrize("suffix", ["png", "jpg", "bmp"])
@pytest.mark.parametrize("eye", [(0, -1, 0), (1, 0, 0), (0, 1, 0), (-1, 0, 0), (0, 0, 1)])
def test_a_picture_is_upright_and_unmirrored_on_each_face(tmp_path, eye, suffix):
    file = tmp_path / f"corners.{suffix}"
    iio.imwrite(file, CORNERS.repeat(32, 0).repeat(32, 1))
    texture = {"file": str(file), "size": 20}
    cube = csg.box(size=20, material={"preset": "matte", "texture": texture})
    camera = {"position": np.multiply(eye, 50), "target": [0, 0, 0], "ortho": 20}
    assert in_even_light(cube, camera, (2, 2)) == approx(linear(CORNERS / 255), abs=0.02)


def test_a_texture_moves_with_its_shape(tmp_path):
    iio.imwrite(tmp_path / "corners.png", CORNERS.repeat(32, 0).repeat(32, 1))
    material = {"preset": "matte", "texture": {"file": str(tmp_path / "corners.png"), "size": 20}}
    cube = csg.box(size=20, material=material, scale=2, rotate=[0, 0, 90], translate=[7, 0, 0])
    picture = in_even_light(cube, from_above(40, x=7), (2, 2))
    assert picture == approx(linear(np.rot90(CORNERS) / 255), abs=0.01)


def test_a_checker_has_two_squares_to_a_repeat():
    checker = WHITE | {"texture": {"type": "checker", "size": 10, "color": "red"}}
    picture = in_even_light(csg.plane(material=checker), from_above(20))
    squares = np.arange(16) // 4
    assert picture[..., 0] == approx(1, abs=0.002)
    assert picture[..., 1] == approx((squares[:, None] + squares) % 2, abs=0.002)


def test_noise_wanders_between_its_colours_at_its_size():
    def grain(size):
        noise = WHITE | {"texture": {"type": "noise", "size": size, "color": "red"}}
        return in_even_light(csg.plane(material=noise), from_above(8 * size), (96, 96))

    picture = grain(5)
    assert picture[..., 0] == approx(1, abs=0.002)
    assert picture[..., 1].mean() == approx(0.5, abs=0.1)
    assert picture[..., 1].std() > 0.1
    assert abs(np.diff(picture[..., 1])).mean() < 0.1
    assert grain(50) == approx(picture, abs=0.01)


@pytest.mark.parametrize("height", [2, 8, -8])
def test_a_bump_tilts_the_shading_by_its_slope_and_leaves_the_shape(tmp_path, height):
    iio.imwrite(tmp_path / "ramp.png", np.tile(np.arange(256, dtype=np.uint8), (4, 1)))
    bump = {"file": str(tmp_path / "ramp.png"), "size": 20, "height": height}
    floor = csg.box(size=[20, 20, 2], material=WHITE | {"bump": bump})
    towards = np.array([-0.6, 0, 0.8])
    normal = np.array([-height / 20, 0, 1]) / math.hypot(height / 20, 1)
    lights = [{"type": "directional", "direction": -towards}]
    assert strip(floor, 16, lights=lights)[1] == approx(normal @ towards, abs=0.01)
    assert strip(floor, 16, pass_="depth")[1] == approx(99, abs=0.001)


def painted(color):
    return {"preset": "matte", "color": color}


@pytest.mark.parametrize("blend", [0, 4])
def test_colours_blend_across_a_blended_joint_only(blend):
    left = csg.sphere(radius=10, translate=[-8, 0, 0], material=painted("red"))
    right = csg.sphere(radius=10, translate=[8, 0, 0], material=painted("blue"))
    x, row = strip(csg.union(left, right, blend=blend), 24, lights=[OVERHEAD])
    blue = row[:, 2] / row.sum(axis=1)
    mixed = (blue > 0.01) & (blue < 0.99)
    assert blue + blue[::-1] == approx(1, abs=0.01)
    assert np.diff(blue).min() > -1e-4
    assert blue[0] == 0
    assert blend / 2 <= mixed.sum() * (x[1] - x[0]) <= 2 * blend


@pytest.mark.parametrize(("cutter", "expected"), [(None, [1, 0, 0]), (painted("blue"), [0, 0, 1])])
def test_a_cut_face_has_the_solids_material_unless_the_cutter_names_one(cutter, expected):
    pocket = csg.box(size=[10, 10, 4], translate=[0, 0, 10], material=cutter)
    block = csg.box(size=20, material=painted("red"))
    model = csg.difference(block, pocket, material=painted("lime"))
    assert spot(model, lights=[OVERHEAD]) == approx(expected, abs=0.002)
    assert spot(model, x=8, lights=[OVERHEAD]) == approx([1, 0, 0], abs=0.002)


def test_a_face_that_an_intersection_cuts_has_the_solids_material():
    half = csg.sphere(radius=10, material=painted("blue")) & csg.plane()
    assert spot(half, lights=[OVERHEAD]) == approx([0, 0, 1], abs=0.002)
