"""Nodes within nodes, where one's shortcut must hold up under the other."""

import numpy as np
import pytest

import csg
from csg.nodes.assemblies import bodies

NO_FLAT = csg.circle(radius=1).translate(x=-500) & csg.circle(radius=1)
CUBE = csg.box(size=10)


@pytest.mark.parametrize(
    "nothing",
    [
        csg.extrude(csg.shell(NO_FLAT)),
        csg.extrude(NO_FLAT, height=30, taper=[0, 1]),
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


BALL = csg.sphere(radius=3)
PILL = csg.hull(BALL, BALL.translate(x=4), material={"color": "red"})
FROM_ABOVE = {"position": [0, 0, 50], "target": [0, 0, 0], "up": [0, 1, 0], "ortho": 4}


def middle_pixel(model, **options):
    scene = csg.Scene(model, camera=FROM_ABOVE)
    return scene.render(size=(9, 9), quality="draft", **options)[4, 4]


def test_a_hull_keeps_its_material_when_stretched():
    red, green, *_ = middle_pixel(csg.union(PILL, scale=[2, 1, 1])).tolist()
    assert red > 2 * green


def test_a_stretch_keeps_the_ids_after_a_hull():
    model = PILL.translate(x=20) | CUBE
    assert middle_pixel(model.scale(2, 1, 1), pass_="id") == middle_pixel(model, pass_="id")


def test_a_stretched_group_of_one_is_still_a_body():
    model = csg.union(csg.union(csg.group(CUBE), BALL, scale=[2, 1, 1]), BALL)
    inner = csg.union(csg.union(csg.group(CUBE), scale=[2, 1, 1]), BALL)
    assert [len(bodies(csg.Scene(each).resolve().model)) for each in (model, inner)] == [3, 2]


CROSS = csg.box(size=[10, 30, 5]) & csg.box(size=[30, 10, 5])
SIDES = [csg.plane(normal=way.tolist(), offset=5) for way in (*np.eye(3), *-np.eye(3))]
ELBOW = csg.sweep(csg.rectangle(size=3), path=[[0, 0, 0], [12, 0, 0], [0, 4, 0]])


@pytest.mark.parametrize(
    "sharp",
    [
        csg.intersection(*SIDES).rotate(45),
        csg.extrude(csg.rectangle(size=[10, 30]) & csg.rectangle(size=[30, 10])).rotate(45),
        csg.repeat(CROSS, count=[5, 1, 1], spacing=12).rotate(45),
        csg.repeat(csg.offset(CUBE, distance=-4), count=[5, 1, 1], spacing=3).rotate(45),
        ELBOW.scale(1, 1, 1.02),
    ],
)
def test_bounds_hold_grown_corners(sharp):
    scene = csg.Scene(csg.offset(sharp, distance=3))
    low, high = np.array(scene.bounds())
    points = np.random.default_rng(0).uniform(low - 2, high + 2, (100_000, 3))
    within = points[scene.distance(points) < 0]
    assert len(within) > 20
    assert ((low <= within) & (within <= high)).all()


@pytest.mark.parametrize("way", [1, -1])
def test_a_tube_that_ends_in_a_hook_keeps_its_length(way):
    path = [[0, 0, 0], [30, 0, 0], [31, 0, 0], [31, 1, 0], [30.5, 1.3, 0]][::way]
    tube = csg.Scene(csg.sweep(csg.circle(radius=2), path=path, smooth=True))
    points = [[5, 0, 0], [15, 0, 1], [25, 0, 3], [-1, 0, 0]]
    assert tube.distance(points) == pytest.approx([-2, -1, 1, 1], abs=0.01)


RIGHT = csg.rectangle(size=[20, 40]).translate(x=10)


@pytest.mark.parametrize(
    "half", [csg.circle(radius=10) & RIGHT, csg.circle(radius=10) - RIGHT.rotate(180)]
)
def test_a_hollowed_revolve_has_no_rod_up_its_axis(half):
    points = np.random.default_rng(0).uniform(-1, 1, (4000, 3)) * [2, 2, 11]
    radii = np.linalg.norm(points, axis=1)
    points, radii = points[abs(radii - 9) > 0.02], radii[abs(radii - 9) > 0.02]
    shell = csg.Scene(csg.shell(csg.revolve(half), thickness=1))
    shrunk = csg.Scene(csg.offset(csg.revolve(half), distance=-1))
    assert ((shell.distance(points) < 0) == (abs(radii - 9.5) < 0.5)).all()
    assert ((shrunk.distance(points) < 0) == (radii < 9)).all()


@pytest.mark.parametrize("by", [2, -0.5])
def test_a_stretched_flat_shape_is_offset_truly(by):
    # The rounded square is a disc, so both are one ellipse, and the field of the second is exact.
    discs = csg.rectangle(size=8, round=4), csg.circle(radius=4)
    points = np.random.default_rng(0).uniform(-1, 1, (4000, 3)) * [16, 8, 0]
    found, true = (
        csg.Scene(csg.extrude(csg.offset(disc.scale(3, 1, 1), distance=by))).distance(points)
        for disc in discs
    )
    assert ((found < 0) == (true < 0))[abs(true) > 0.02].all()


@pytest.mark.parametrize("top", [0, 0.02])
def test_a_wedge_has_no_spike_along_its_ridge(top):
    wedge = csg.extrude(csg.rectangle(size=10), height=10, taper=[top, 1])
    assert csg.Scene(wedge).distance([[0, 30, 5]]) == pytest.approx([25], abs=1e-3)
    grown = csg.Scene(csg.offset(wedge, distance=1))
    points = [[0, 5.5, 0], [0, 0, 5.5], [0, 7, 4.9], [0, 30, 5]]
    assert np.sign(grown.distance(points)).tolist() == [-1, -1, 1, 1]
    assert np.abs(grown.bounds()).max() < 7
