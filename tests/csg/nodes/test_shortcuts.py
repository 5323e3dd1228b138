"""Folded rings, skipped ellipsoids and kept noise cells change no value."""

import numpy as np
import pytest

import csg
from csg.compiler.linking import link
from csg.nodes.lowering import lower
from sdf.grid.evaluator import Evaluator
from tests.support import reference

COUNT = 80
POINTS = np.random.default_rng(1).uniform(-1, 1, (3000, 3)) * (34, 34, 8)
COPIES = {
    "symmetric": csg.box([10, 0.8, 6], round=0.2).translate(x=25),
    "turned": csg.cylinder(0.6, height=6).translate(x=25).rotate(0, 0, 90),
    "tilted": csg.box([10, 0.4, 6]).rotate(8, 0, 1).translate(-20, 14, 1),
    "leaning": csg.box([10, 0.4, 6]).rotate(8, 0, 1).translate(x=-25),
    "pair": csg.sphere(0.4).translate(22, 0.3, 0) | csg.sphere(0.5).translate(28, -0.2, 2),
}


@pytest.mark.parametrize("name", COPIES)
def test_a_ring_has_the_values_of_its_copies(name):
    ring = csg.radial(COPIES[name], count=COUNT).rotate(5, 0, 20)
    model = csg.Scene(csg.union(csg.cylinder(21, height=2), ring, blend=2)).resolve().model
    tape = link([lower(model)]).tape
    assert (len(tape.rows) < COUNT) == (name != "tilted")  # which leaves its sector
    true = reference.distance(model, POINTS)
    assert Evaluator(tape).distance(POINTS) == pytest.approx(true, abs=2e-4)
    near = abs(true) < 1
    assert Evaluator(tape).sample(POINTS[near], band=1) == pytest.approx(true[near], abs=2e-4)


def test_a_folded_ring_keeps_its_bounds_and_stretches_exactly():
    copy = COPIES["leaning"]
    written = csg.union(*(copy.rotate(0, 0, 360 * k / COUNT) for k in range(COUNT)))
    ring = csg.radial(copy, count=COUNT)
    for move in (lambda node: node.rotate(30, 0, 45), lambda node: node.scale([1, 2, 1])):
        folded, plain = csg.Scene(move(ring)), csg.Scene(move(written))
        assert np.array(folded.bounds()) == pytest.approx(np.array(plain.bounds()))
        assert folded.distance(POINTS) == pytest.approx(plain.distance(POINTS), abs=2e-4)


def test_a_union_of_ellipsoids_is_the_least_of_them():
    blades = [
        csg.ellipsoid([14, 5, 0.8]).rotate(40, 0, 30 * k).translate(x=4 * k) for k in range(6)
    ]
    points = np.linspace((-20, -3, -2), (40, 4, 3), 2000)  # neighbours share a packet
    least = np.min([csg.Scene(blade).distance(points) for blade in blades], axis=0)
    assert csg.Scene(csg.union(*blades)).distance(points) == pytest.approx(least, abs=2e-4)


def test_noise_does_not_depend_on_the_points_before():
    scene = csg.Scene(csg.roughen(csg.plane(), amplitude=2, wavelength=8, octaves=6))
    points = np.linspace((-20, -3, -1), (20, 4, 1), 4000)
    order = np.random.default_rng(2).permutation(len(points))
    assert np.array_equal(scene.distance(points)[order], scene.distance(points[order]))
