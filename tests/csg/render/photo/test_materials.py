"""What materials do to light in a photo, against paper."""

import math

import imageio.v3 as iio
import numpy as np
import pytest
from pytest import approx

import csg
from csg.attributes.materials import PRESETS
from support.optics import (
    OVERHEAD,
    WHITE,
    encoded,
    from_above,
    glass,
    light_table,
    linear,
    photo,
    photo_spot,
    reflectance,
    slab,
)


def random_material(seed):
    rng = np.random.default_rng(seed)
    names = "specular", "reflect", "transmit", "roughness"
    shares = {name: rng.choice([0, 1, rng.random(), rng.random()]) for name in names}
    return shares | {"ior": rng.uniform(1, 2.5)}


MATERIALS = [
    *({"preset": preset} for preset in PRESETS),
    *({"preset": name, "roughness": x} for name in ("plastic", "metal", "glass") for x in (0.4, 1)),
    *map(random_material, range(8)),
]


@pytest.mark.parametrize("material", MATERIALS, ids=lambda material: material.get("preset", ""))
def test_a_white_ball_vanishes_in_a_white_furnace(material):
    ball = csg.sphere(radius=10, material=material | {"color": "white"})
    picture = photo(ball, from_above(20), (16, 16), 1024, environment="white")
    out = np.hypot(*np.mgrid[-7.5:8, -7.5:8])
    for ring in out < 4, (out >= 4) & (out < 6.5), (out >= 6.5) & (out < 8):
        assert picture[ring].mean() == approx(1, rel=0.02)


def test_a_white_cup_vanishes_too_though_light_bounces_in_it():
    cup = csg.box(size=20) - csg.cylinder(radius=8, height=20, translate=[0, 0, 4])
    assert photo_spot(cup.replace(material=WHITE), environment="white") == approx(1, rel=0.02)


def test_a_matte_colour_is_an_albedo():
    ball = csg.sphere(material=WHITE | {"color": [0.9, 0.5, 0.2]})
    expected = linear([0.9, 0.5, 0.2]) * linear(0.8)
    assert photo_spot(ball, environment={"color": [0.8] * 3}) == approx(expected, rel=0.005)


@pytest.mark.parametrize("roughness", [0.2, 0.3])
@pytest.mark.parametrize("degrees", [0, 8, 20])
def test_a_metals_highlight_is_the_ggx_distribution(roughness, degrees):
    alpha, half = roughness**2, math.radians(degrees / 2)
    density = alpha**2 / (math.pi * math.cos(half) ** 4 * (alpha**2 + math.tan(half) ** 2) ** 2)
    lamp = OVERHEAD | {"direction": [math.sin(2 * half), 0, -math.cos(2 * half)]}
    plate = slab(1, {"color": "white", "reflect": 1, "roughness": roughness})
    assert photo_spot(plate, samples=64, lights=[lamp]) == approx(math.pi * density / 4, rel=0.02)


def test_roughness_follows_shininess_unless_it_is_given():
    def highlight(**finish):
        plate = slab(1, {"color": "white", "reflect": 1} | finish)
        return photo_spot(plate, samples=16, lights=[OVERHEAD])[0]

    assert highlight(shininess=10) < highlight(shininess=40) / 2 < highlight(shininess=160) / 4
    assert highlight(shininess=10, roughness=0.3) == highlight(shininess=160, roughness=0.3)


@pytest.mark.parametrize("degrees", [0, 60])
def test_a_window_passes_the_sum_of_its_inner_reflections(degrees):
    r = reflectance(1, 1.8, degrees)
    model = csg.group(light_table(), slab(5, glass(1.8), rotate=[0, degrees, 0]))
    assert photo_spot(model) == approx((1 - r) / (1 + r), rel=0.01)


def test_frosted_glass_blurs_what_lies_behind_it():
    def beside_the_lamp(roughness):
        lamp = csg.box(size=[8, 80, 1], translate=[8, 0, -30], material={"emit": "white"})
        return photo_spot(csg.group(lamp, slab(2, glass(roughness=roughness))))[0]

    assert beside_the_lamp(0) == 0
    assert beside_the_lamp(0.5) > 0.05


def test_a_body_in_another_reflects_by_the_ratio_of_their_indices():
    core = csg.box(size=[70, 70, 6], material=glass(3, color=[0.1] * 3, absorb=5))
    outer, inner = reflectance(1, 1.5), reflectance(1.5, 3)
    expected = outer + (1 - outer) ** 2 * inner / (1 - outer * inner)
    model = csg.group(slab(14, glass(1.5)), core)
    assert photo_spot(model, environment="white") == approx(expected, rel=0.02)


def test_each_nested_body_absorbs_over_its_own_depth():
    outer, inner = [0.9, 0.7, 0.8], [0.6, 0.95, 0.7]
    core = csg.box(size=[70, 70, 6], material=glass(1, color=inner, absorb=0.2))
    model = csg.group(light_table(), slab(14, glass(1, color=outer, absorb=0.1)), core)
    assert photo_spot(model) == approx(linear(outer) ** 0.8 * linear(inner) ** 1.2, rel=0.02)


def test_a_texture_is_the_albedo():
    checker = {"type": "checker", "size": 10, "color": [1, float(encoded(0.25)), 1]}
    floor = csg.plane(material=WHITE | {"texture": checker})
    picture = photo(floor, from_above(20), (16, 16), 16, lights=[OVERHEAD])
    squares = np.arange(4)
    assert picture[1::4, 1::4, 1] == approx(
        0.25 + 0.75 * ((squares[:, None] + squares) % 2), rel=0.02
    )


def test_a_bump_tilts_the_shading_by_its_slope(tmp_path):
    iio.imwrite(tmp_path / "ramp.png", np.tile(np.arange(256, dtype=np.uint8), (4, 1)))
    bump = {"file": str(tmp_path / "ramp.png"), "size": 20, "height": 5}
    floor = csg.box(size=[20, 20, 2], material=WHITE | {"bump": bump})
    towards, normal = np.array([-0.6, 0, 0.8]), np.array([-1, 0, 4]) / math.sqrt(17)
    lights = [OVERHEAD | {"direction": -towards}]
    assert photo_spot(floor, samples=16, lights=lights) == approx(normal @ towards, rel=0.02)
