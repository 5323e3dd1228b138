"""The light that materials give back, against paper."""

import math

import numpy as np
import pytest
from pytest import approx

import csg
from csg.attributes.materials import PRESETS
from support.optics import (
    OVERHEAD,
    from_above,
    glowing,
    linear,
    look,
    slab,
    spot,
    under_awning,
)


def random_material(seed):
    rng = np.random.default_rng(seed)
    shares = {
        name: rng.choice([0, 1, rng.random()]) for name in ("specular", "reflect", "transmit")
    }
    numbers = {"shininess": 10 ** rng.uniform(0, 2.5), "ior": rng.uniform(1, 2.5)}
    return {"color": "white"} | shares | numbers


MATERIALS = [
    *({"preset": preset, "color": "white"} for preset in PRESETS),
    *map(random_material, range(12)),
]


@pytest.mark.parametrize("material", MATERIALS, ids=lambda material: material.get("preset", ""))
def test_a_white_ball_vanishes_in_a_white_furnace(material):
    ball = csg.sphere(radius=10, material=material)
    picture = look(ball, from_above(20), (32, 32), environment="white")
    assert picture.max() < 1.002
    assert picture[6:26, 6:26].min() > 0.97


@pytest.mark.parametrize("material", MATERIALS, ids=lambda material: material.get("preset", ""))
def test_no_material_gives_back_more_of_a_beam_than_it_gets(material):
    """What a plate scatters back, and what it lets on to the floor, come to no more than all.

    By reciprocity, the share that it scatters is its brightness under an even dome of lamps.
    """
    count = 600
    # Lamps lie closer together near the mirror direction, where a sharp highlight needs them.
    u = (np.arange(count) + 0.5) / count
    polar, around = u**2 * math.pi / 2, np.arange(count) * math.pi * (3 - math.sqrt(5))
    dome = [
        {
            "type": "directional",
            "direction": [math.sin(p) * math.cos(a), math.sin(p) * math.sin(a), -math.cos(p)],
            "intensity": 2 * math.sin(p) * math.pi * share / count,
            "shadow": False,
        }
        for p, a, share in zip(polar, around, u, strict=True)
    ]
    scattered = spot(slab(1, material), lights=dome)
    passed = spot(under_awning(material, thickness=1), eye=10, x=-10, lights=[OVERHEAD])
    assert max(scattered + passed) < 1.01


def test_a_glowing_body_needs_no_light():
    ball = csg.sphere(material=glowing([1, 0.5, 0.2], glow=4))
    assert spot(ball) == approx(4 * linear([1, 0.5, 0.2]), rel=0.001)
