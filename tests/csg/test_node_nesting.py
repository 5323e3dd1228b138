"""Nodes within nodes, where one's shortcut must hold up under the other."""

import numpy as np
import pytest

import csg

NO_FLAT = csg.circle(radius=1).translate(x=-500) & csg.circle(radius=1)
CUBE = csg.box(size=10)


@pytest.mark.parametrize(
    "nothing",
    [
        csg.extrude(csg.shell(NO_FLAT)),
        csg.revolve(NO_FLAT, angle=90),
        csg.sweep(NO_FLAT, path=[[0, 0, 0], [1, 1, 1]]),
        csg.bend(CUBE & CUBE.translate(x=500), radius=9),
        csg.bend(CUBE & CUBE.translate(y=500), radius=9),
        csg.bend(csg.offset(CUBE, distance=-100)),
    ],
)
def test_an_operation_on_nothing_adds_nothing(nothing):
    scene = csg.Scene(CUBE | nothing)
    assert np.array(scene.bounds()) == pytest.approx(np.outer([-5, 5], [1, 1, 1]))
    assert scene.distance([[0, 0, 0], [0, 0, 9]]) == pytest.approx([-5, 4], abs=1e-4)
