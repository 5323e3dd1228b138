"""Rays that outrun the field's value still stop at the first surface."""

from itertools import product

import numpy as np
import pytest

import csg
from sdf.tape import PERLIN_CONCAVITY

SIDE, VIEW, AWAY = 24, 36.0, 40.0
SOLIDS = {
    "rough": csg.roughen(csg.ellipsoid([15, 12, 8]), amplitude=3, wavelength=5, octaves=2),
    "waves": csg.roughen(csg.plane(), amplitude=2, wavelength=6),
    "twist": csg.twist(csg.box([20, 2, 30]), rate=25).scale(0.8),
    "gyroid": csg.sphere(15) & csg.gyroid(period=9, thickness=0.4),
    "blades": csg.radial(csg.ellipsoid([7, 3, 0.4]).rotate(40, 0, 0).translate(x=9), count=20),
    "ring": csg.radial(csg.box([8, 0.3, 9]).rotate(1, 0, 0).translate(x=12), count=70),
}


@pytest.mark.parametrize("name", SOLIDS)
def test_no_ray_passes_through_a_solid(name):
    back = np.array([0.0, -0.96, 0.28])
    right, up = np.array([1.0, 0, 0]), np.array([0.0, 0.28, 0.96])
    view = VIEW / 2 if name == "waves" else VIEW  # so that every ray starts above the waves
    camera = csg.Camera(position=tuple(back * AWAY), target=(0, 0, 0), ortho=view)
    scene = csg.Scene(SOLIDS[name])
    depth = scene.render((SIDE, SIDE), pass_="depth", camera=camera).ravel()
    places = ((np.arange(SIDE) + 0.5) / SIDE - 0.5) * view
    origins = np.array([back * AWAY + right * x - up * y for y, x in product(places, places)])
    hit = np.isfinite(depth)
    assert hit.sum() > 20
    assert abs(scene.distance(origins[hit] - back * depth[hit, None])).max() < 0.01
    along = np.minimum(depth, 2 * AWAY)[:, None] * np.linspace(0, 1, 500)
    assert scene.distance((origins[:, None] - back * along[..., None]).reshape(-1, 3)).min() > -0.03


def test_no_gradients_make_noise_curve_more_than_its_bound():
    generator = np.random.default_rng(0)
    points, lines = generator.random((20_000, 3)), generator.normal(size=(20_000, 3))
    points[0], lines[0] = 0.5, 1  # the worst case
    step = 1e-3 * lines / np.linalg.norm(lines, axis=1, keepdims=True)

    def term(p, corner):
        fade = p**3 * (10 - 15 * p + 6 * p * p)
        return np.where(corner, fade, 1 - fade).prod(axis=1, keepdims=True) * (p - corner)

    worst = sum(
        abs(term(points + step, c) - 2 * term(points, c) + term(points - step, c)).sum(axis=1)
        for c in product((0, 1), repeat=3)
    )
    assert 0.98 * PERLIN_CONCAVITY < worst.max() / 1e-6 / 1.5 < PERLIN_CONCAVITY
