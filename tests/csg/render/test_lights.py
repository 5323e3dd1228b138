"""Lights, shadows and highlights, against paper."""

import math

import numpy as np
import pytest
from pytest import approx

import csg
from support.optics import (
    BLACK,
    FLOOR,
    OVERHEAD,
    PIXELS,
    WHITE,
    disc_beyond,
    edge,
    from_above,
    glass,
    linear,
    look,
    slab,
    spot,
    strip,
    under_awning,
)


def test_coloured_lights_add_up_by_lamberts_law():
    lights = [
        {"type": "directional", "direction": [1, 0, -1], "color": "red", "intensity": 0.5},
        {"type": "directional", "direction": [0, 4, -3], "color": "yellow"},
        {"type": "point", "position": [12, 0, 5], "color": "blue", "intensity": 3},
        {"type": "directional", "direction": [0, 0, 1]},  # from below
    ]
    floor = csg.plane(material=WHITE | {"color": [0.8, 0.6, 0.4]})
    arriving = [0.5 / math.sqrt(2) + 3 / 5, 3 / 5, 3 * 5 / 13]
    assert spot(floor, lights=lights) == approx(linear([0.8, 0.6, 0.4]) * arriving, rel=0.002)


@pytest.mark.parametrize("reach", [None, 10, 25])
def test_a_lamp_with_a_reach_fades_as_the_square(reach):
    x, row = strip(FLOOR, 80, lights=[{"type": "point", "position": [0, 0, 10], "reach": reach}])
    distance = np.hypot(x, 10)
    fading = (reach / distance) ** 2 if reach else 1
    assert row[:, 0] == approx(10 / distance * fading, rel=0.003)


@pytest.mark.parametrize(
    ("light", "expected"),
    [
        (OVERHEAD, 0),
        ({"type": "directional", "direction": [-1, 0, -2]}, -10),
        ({"type": "directional", "direction": [3, 1, -5]}, 20.1 * 3 / 5),
        ({"type": "point", "position": [6, 0, 50]}, -4),
        ({"type": "point", "position": [-5, 3, 40.2]}, 5),
    ],
)
def test_a_hard_shadow_ends_where_the_light_grazes_the_edge(light, expected):
    x, row = strip(under_awning(), 30, eye=10, lights=[light])
    assert edge(x, row) == approx(expected, abs=0.075)
    assert row[x < expected - 0.1].max() == 0


@pytest.mark.parametrize(
    ("light", "half_width"),
    [
        (OVERHEAD | {"softness": 20}, 20 * math.tan(math.radians(10))),
        ({"type": "point", "position": [0, 0, 100], "radius": 12}, 12 * 20 / 80),
    ],
)
def test_a_penumbra_follows_the_share_of_the_lamp_that_shows(light, half_width):
    x, row = strip(under_awning(), 10, eye=10, lights=[light], samples=512)
    assert row[:, 0] == approx(disc_beyond(-x / half_width), abs=0.025)
    assert row[x < -1.03 * half_width].max() == 0
    assert row[x > 1.03 * half_width].min() > 0.99


def test_nothing_beyond_a_lamp_casts_a_shadow():
    lamp = {"type": "point", "position": [-10, 0, 15]}
    assert spot(under_awning(), eye=10, x=-10, lights=[lamp]) == approx(1, abs=0.002)


def test_a_light_may_cast_no_shadow():
    light = spot(under_awning(), eye=10, x=-10, lights=[OVERHEAD | {"shadow": False}])
    assert light == approx(1, abs=0.002)


def test_a_clear_body_casts_a_tinted_partial_shadow():
    tint = [0.9, 0.7, 0.5]
    roof = under_awning(glass(color=tint, absorb=0.25), thickness=6)
    x, row = strip(roof, 30, eye=10, lights=[OVERHEAD])
    assert row[x < -0.1] / (0.96**2 * linear(tint) ** 1.5) == approx(1, abs=0.005)
    assert row[x > 0.1] == approx(1, abs=0.002)


def test_the_noon_sun_at_the_equinox_casts_a_shadow_by_the_latitude():
    sun = {"type": "sun", "date": "2026-03-20", "time": "12:00", "latitude": 30, "softness": 0}
    # The roof is over the south, and north is to the right of the picture.
    camera = from_above(0.1, eye=10) | {"up": [-1, 0, 0]}
    row = look(under_awning().rotate([0, 0, 90]), camera, (PIXELS, 1), lights=[sun])[0]
    north = (np.arange(PIXELS) + 0.5 - PIXELS / 2) * 0.1
    assert edge(north, row) == approx(20.1 * math.tan(math.radians(30)), abs=0.15)


def test_a_highlight_lies_at_the_mirror_angle_and_narrows_with_shininess():
    def highlight(shininess):
        ball = csg.sphere(radius=10, material=BLACK | {"specular": 1, "shininess": shininess})
        lamp = {"type": "directional", "direction": [-math.sqrt(3), 0, -1]}
        x, row = strip(ball, 20, lights=[lamp])
        return x[row[:, 0].argmax()], (row[:, 0] > row.max() / 2).sum()

    (_, wide), (place, narrow) = highlight(200), highlight(800)
    assert place == approx(10 * math.sin(math.radians(30)), abs=0.1)
    assert wide / narrow == approx(2, abs=0.15)


def test_many_lamps_add_up_at_every_depth_of_hazy_glass():
    hazy = glass(1.2, transmit=0.9)
    pile = csg.group([slab(2, hazy, translate=[0, 0, -4 * k]) for k in range(5)])
    one = spot(pile, lights=[OVERHEAD | {"intensity": 120}])
    assert one.min() > 12
    assert spot(pile, lights=[OVERHEAD | {"intensity": 10}] * 12) == approx(one, rel=0.01)


def test_a_boundary_between_equal_indices_has_no_highlight():
    def glint(outer):
        ball = csg.sphere(radius=10, material={"preset": "glass"})
        return spot(csg.group(slab(30, glass(outer)), ball), lights=[OVERHEAD]).max()

    assert glint(1.5) < 0.01 * glint(1)
