"""What a picture looks like when the model file leaves the choices to Hewn."""

import numpy as np
import pytest

import csg
from csg.render.pictures import floor_of, framed_camera

# Its calculated bounds are those of the whole ball.
CAP = csg.sphere(radius=30) - csg.box(size=70, translate=[0, 0, -15])


@pytest.mark.parametrize("model", [CAP, csg.box(size=[5, 5, 80]), csg.torus().translate(x=900)])
@pytest.mark.parametrize("size", [(160, 90), (60, 120)])
@pytest.mark.parametrize("view", [None, "front"])
def test_the_model_fills_the_picture_and_is_centred(model, size, view):
    rows, columns = np.nonzero(csg.Scene(model).render(size=size, pass_="id", view=view) >= 0)
    low, high = np.array([columns.min(), rows.min()]), np.array([columns.max(), rows.max()]) + 1
    assert (low + high) / 2 / size == pytest.approx(0.5, abs=0.03)
    assert 0.82 < ((high - low) / size).max() < 0.92


def test_the_framed_camera_is_the_one_that_is_used():
    scene = csg.Scene(CAP)
    fixed = scene.replace(camera=framed_camera(scene, aspect=4 / 3))
    assert np.array_equal(fixed.render(size=(64, 48)), scene.render(size=(64, 48)))


def test_the_floor_is_at_the_lowest_point_unless_it_is_given():
    assert floor_of(csg.Scene(CAP)) == pytest.approx(20, abs=0.01)
    assert floor_of(csg.Scene(CAP, render={"floor": 3})) == 3
    assert floor_of(csg.Scene(CAP, lights=[])) is None


def test_stopping_early_changes_little():
    scene = csg.Scene(csg.box(size=20) - csg.sphere(radius=12.5))
    early, patient = (scene.render(size=(96, 72), samples=n).astype(int) for n in (None, 256))
    assert abs(early - patient).mean() < 0.6
    assert abs(scene.render(size=(96, 72), samples=1) - patient).mean() > 2


def test_an_aperture_blurs_by_the_thin_lens_law():
    def edge_width(target):
        """Millimetres, at the edge, over which its coverage runs from none to all."""
        camera = {"position": [0, -100, 0], "target": [0, target, 0], "aperture": 10}
        camera["fov"] = np.degrees(2 * np.arctan(0.05 / 100))
        wall = csg.box(size=[40, 0.01, 40], translate=[20, 0, 0])
        scene = csg.Scene(wall, camera=camera, render={"ground": False})
        alpha = scene.render(size=(100, 1), samples=256, transparent=True)[0, :, 3]
        return ((alpha > 0) & (alpha < 255)).sum() * 0.1

    assert edge_width(0) <= 0.2
    assert edge_width(100) == pytest.approx(5, abs=0.4)


def test_an_unpainted_floor_is_grey_and_an_unpainted_cut_is_not():
    half = csg.sphere(radius=10, translate=[0, 0, 5]) & csg.plane(offset=8)
    picture = csg.Scene(csg.plane() | half).render(size=(32, 32), view="top", quality="draft")
    assert np.ptp(picture[0, 0]) < 12
    assert np.ptp(picture[16, 16]) > 100
