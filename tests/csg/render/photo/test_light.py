"""Lamps, glowing solids, the sky and bounced light in a photo, against paper."""

import math

import numpy as np
import pytest
from pytest import approx

import csg
from csg.images import write_image
from support.optics import (
    BLACK,
    FLOOR,
    OVERHEAD,
    WHITE,
    disc_beyond,
    encoded,
    from_above,
    glass,
    glowing,
    half_lit_table,
    photo,
    photo_spot,
    reflectance,
    under_awning,
)
from support.random_trees import random_tree


def ball_form_factor(radius, centre):
    """The share of a floor's view from the origin that a ball above the horizon takes up."""
    return radius**2 * centre[2] / math.hypot(*centre) ** 3


def floor_under(*solids, **options):
    return photo_spot(csg.union(FLOOR, *solids), eye=0.5, **options)


@pytest.mark.parametrize("softness", [0, 40])
def test_a_distant_lamp_keeps_the_cosine_law(softness):
    lamp = OVERHEAD | {"direction": [0.6, 0, -0.8], "intensity": 2, "softness": softness}
    assert photo_spot(FLOOR, samples=64, lights=[lamp]) == approx(1.6, rel=0.01)


@pytest.mark.parametrize("options", [{}, {"radius": 8}, {"shadow": False}])
def test_a_point_lamp_with_a_reach_fades_as_the_inverse_square(options):
    lamp = {"type": "point", "position": [30, 0, 40], "reach": 25} | options
    assert photo_spot(FLOOR, samples=64, lights=[lamp]) == approx(0.8 / 4, rel=0.01)


def test_a_penumbra_is_the_share_of_the_lamp_that_shows():
    lights, width = [OVERHEAD | {"softness": 10}], 20 * math.tan(math.radians(5))
    row = photo(under_awning(), from_above(0.25, eye=10), (16, 1), 1024, lights=lights)[0, :, 0]
    assert row == approx(disc_beyond(-(np.arange(16) - 7.5) / 4 / width), abs=0.02)


@pytest.mark.parametrize("radius", [0.05, 2, 15])
def test_a_glowing_ball_lights_the_floor_however_small_it_is(radius):
    lamp = csg.sphere(radius=radius, translate=[12, 5, 20], material=glowing("white", glow=50))
    expected = 50 * ball_form_factor(radius, [12, 5, 20])
    assert floor_under(lamp, samples=64) == approx(expected, rel=0.02)


def test_a_glowing_panel_lights_the_floor_by_its_form_factor():
    panel = csg.box(size=[10, 30, 1], translate=[0, 0, 20.5], material=glowing("white", glow=900))
    x, y = 5 / 20, 15 / 20
    quarter = sum(
        a / math.hypot(1, a) * math.atan(b / math.hypot(1, a)) for a, b in ((x, y), (y, x))
    )
    assert floor_under(panel, samples=64) == approx(900 * 4 * quarter / math.tau, rel=0.01)


def test_a_glowing_ring_gives_no_light_from_its_hole():
    ring = csg.cylinder(radius=10, height=0.02) - csg.cylinder(radius=7, height=1)
    ring = ring.replace(material=glowing("white")).translate(z=20)
    assert floor_under(ring) == approx(100 / 500 - 49 / 449, rel=0.02)


def test_a_crowd_of_glowing_balls_adds_up():
    ball = csg.sphere(radius=1, material=glowing("white", glow=10))
    crowd = csg.repeat(ball, count=[7, 7, 1], spacing=5).translate(z=30)
    places = [(x, y, 30) for x in range(-15, 16, 5) for y in range(-15, 16, 5)]
    expected = 10 * sum(ball_form_factor(1, place) for place in places)
    assert floor_under(crowd) == approx(expected, rel=0.02)


@pytest.mark.parametrize("centre", [(0, 0, 12), (14, 0, 10)])
def test_a_ball_hides_its_share_of_the_sky(centre):
    ball = csg.sphere(radius=10, translate=centre, material=BLACK)
    expected = 1 - ball_form_factor(10, centre)
    assert floor_under(ball, environment="white") == approx(expected, rel=0.01)


@pytest.mark.filterwarnings("ignore:the camera sees none")
def test_that_shadow_is_the_alpha_of_the_unseen_floor():
    ball = csg.sphere(radius=10, translate=[0, 0, 15], material=WHITE)
    options = {"environment": "white", "render": {"floor": 0}, "transparent": True}
    *color, alpha = photo_spot(ball, eye=0.5, x=6, **options)
    assert color == [0, 0, 0]
    assert alpha == approx(ball_form_factor(10, (6, 0, 15)), rel=0.02)


@pytest.mark.parametrize("turn", [0, 70])
def test_a_panoramas_sun_is_found_in_few_samples(tmp_path, turn):
    sky = np.full((128, 256, 3), 0.1, np.float32)
    sky[32, 100] += 5000
    write_image(tmp_path / "sky.tiff", sky)
    top, bottom = 32 / 128 * math.pi, 33 / 128 * math.pi
    sunlight = 5000 * (math.sin(bottom) ** 2 - math.sin(top) ** 2) / 256
    environment = {"file": str(tmp_path / "sky.tiff"), "rotate": turn}
    assert photo_spot(FLOOR, samples=64, environment=environment) == approx(0.1 + sunlight, 0.02)


@pytest.mark.parametrize(("bounces", "terms"), [(0, 2), (2, 4), (None, 1000)])
def test_light_in_a_glowing_room_is_a_geometric_series(bounces, terms):
    walls = glowing("white", glow=300) | {"color": [float(encoded(0.9))] * 3}
    room = (csg.box(size=50) - csg.sphere(radius=20)).replace(material=walls)
    light = photo_spot(room, eye=5, render={"bounces": bounces})
    assert light == approx(300 * sum(0.9**n for n in range(terms)), rel=0.02)


def test_a_small_lamp_lights_a_floor_through_a_window():
    r = reflectance(1, 1.5)
    floor = csg.plane(material=WHITE | {"color": [float(encoded(0.01))] * 3})
    window = csg.box(size=[60, 60, 2], translate=[0, 0, 10], material=glass())
    options = {"samples": 4096, "lights": [OVERHEAD]}
    picture = photo(csg.group(floor, window), from_above(1, eye=5), (16, 16), **options)
    assert picture.mean() == approx(0.01 * (1 - r) / (1 + r), rel=0.03)


@pytest.mark.parametrize("hollow", [csg.box(size=40), csg.cone(radius=25, height=40)])
def test_no_light_leaks_through_a_thin_wall(hollow):
    shell = csg.shell(hollow, thickness=0.02, material=WHITE).rotate(10, 20, 30)
    camera = {"position": [0, 0, 0], "target": [1, 1, -1], "fov": 120}
    options = {"environment": "white", "lights": [OVERHEAD], "render": {"bounces": 3}}
    assert photo(shell, camera, (24, 24), 16, **options).max() == 0


def test_grazing_light_leaves_no_acne():
    lamp = OVERHEAD | {"direction": [-1, 0, 0]}
    rod = csg.cylinder(radius=10, height=30, rotate=[90, 0, 0], material=WHITE)
    row = photo(rod, from_above(0.02, x=0.32), (32, 1), 16, lights=[lamp])[0, :, 0]
    assert row == approx((np.arange(32) + 0.5) * 0.002, abs=0.0005)


def test_a_lens_blurs_an_edge_by_its_distance_from_the_focus():
    fov = 2 * math.degrees(math.atan(4 / 32 / 201))
    camera = {"position": [0, 0, 152], "target": [0, 0, 102], "up": [0, 1, 0], "fov": fov}
    row = photo(half_lit_table(), camera | {"aperture": 2}, (32, 1), 1024)[0, :, 0]
    assert row == approx(disc_beyond(-(np.arange(32) - 15.5) / 4 / (151 / 50)), abs=0.02)


@pytest.mark.parametrize("seed", range(8))
def test_long_steps_skip_nothing_that_casts_a_shadow(seed):
    """The path tracer marches in its own way, so its shadows are held to the other qualities'."""
    chance = np.random.default_rng(seed)
    tree = random_tree(chance, 8, uneven=True, blend=2 * (seed % 2))
    rounded = csg.box(size=[9, 14, 6], round=2, rotate=[20, 30, seed], translate=[18, 0, 0])
    model = csg.union(FLOOR, csg.union(tree, rounded, material=BLACK).translate(z=40))
    scene = csg.Scene(model, camera=from_above(60, eye=1), lights=[OVERHEAD], environment="black")
    options = {"size": (32, 32), "samples": 16, "dtype": "float32", "denoise": False}
    traced, plain = (scene.render(quality=q, **options) for q in ("photo", "final"))
    assert 0.02 < 1 - plain.mean() < 0.9
    assert abs(traced - plain).max() < 0.4
    assert traced.mean() == approx(plain.mean(), abs=0.003)
