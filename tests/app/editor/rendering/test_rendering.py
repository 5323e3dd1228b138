"""The render process, and the pictures and picks that it gives."""

import os
from contextlib import closing
from dataclasses import replace

import numpy as np
import psutil
import pytest

import csg
from app.editor.rendering import tasks
from app.editor.rendering.deltas import DeltaDecoder, DeltaEncoder
from app.editor.rendering.messages import Query, Section, ViewRequest
from app.editor.rendering.viewer import Viewer
from app.editor.space.orbit import Orbit
from support.waiting import wait_for

ORBIT = Orbit(size=(240, 200), distance=100)
VIEW = ViewRequest(ORBIT, quality="draft")
PLATE = csg.Scene(
    csg.difference(
        csg.union(csg.box(size=[40, 30, 10]), csg.sphere(radius=4, translate=[14, 0, 5])),
        csg.cylinder(radius=5, height=40),
        material={"color": "#d0d0d0"},
    )
).resolve()
BOX, BALL, DRILL = (0, 0), (0, 1), (1,)


@pytest.fixture(scope="module")
def viewer():
    with closing(Viewer()) as viewer:
        yield viewer


def finished(viewer, scene=PLATE, **view):
    viewer.show(scene, replace(VIEW, **view))
    wait_for(lambda: (viewer.poll(), viewer.resting)[1])
    return viewer.frame


def picked(viewer, point):
    answers = []
    viewer.ask(Query("pixel", tuple(ORBIT.project(point))), answers.append)
    return wait_for(lambda: (viewer.poll(), answers)[1])[0]


def is_blue(frame, point):
    x, y = ORBIT.project(point).astype(int)
    near = frame.pixels[y - 2 : y + 3, x - 2 : x + 3].astype(int)
    return (near[..., 2] - near[..., 0]).max() > 50


def test_a_click_finds_the_primitive_and_the_point_cutters_too(viewer):
    finished(viewer)
    for point, path in ((-12, -8, 5), BOX), ((14, 0, 9), BALL), ((-3, 4, 3), DRILL):
        reply = picked(viewer, point)
        assert reply.path == path and reply.point == pytest.approx(point, abs=0.7)
    assert picked(viewer, (0, 0, 25)).path is None


def test_the_selection_is_outlined_and_a_cutter_is_a_ghost(viewer):
    edge, face, above = (0, -15, -5), (0, -15, 0), (0, 0, 15)
    plain = finished(viewer)
    assert not any(is_blue(plain, point) for point in (edge, face, above))
    box = finished(viewer, selection=(BOX,))
    assert [is_blue(box, point) for point in (edge, face, above)] == [True, False, False]
    drill = finished(viewer, selection=(DRILL,))
    assert is_blue(drill, above) and not is_blue(drill, (-18, -15, -5))


def test_a_section_and_isolation_change_what_is_hit_but_not_its_path(viewer):
    finished(viewer, section=Section(1, 0.0, flipped=True))
    assert picked(viewer, (-10, 0, 0)).point == pytest.approx((-10, 0, 0), abs=0.7)
    assert picked(viewer, (0, 5, 0)).path == DRILL
    frame = finished(viewer, isolated=(BALL,), selection=(BALL,))
    assert picked(viewer, (14, 0, 9)).path == BALL and picked(viewer, (-12, -8, 5)).path is None
    assert is_blue(frame, np.add((14, 0, 5), 4 * ORBIT.axes[0]))


def test_it_is_coarse_while_moving_then_refines_to_the_still(viewer):
    orbit = replace(ORBIT, size=(480, 400))
    viewer.show(PLATE, ViewRequest(orbit, moving=True))
    coarse = wait_for(lambda: (frame := viewer.poll()) and frame.serial == viewer.serial and frame)
    assert coarse.phase == "coarse"
    camera = csg.Camera(position=orbit.eye, target=orbit.target, fov=orbit.fov)
    still = PLATE.render(orbit.size, camera=camera).astype(int)
    shown = finished(viewer, orbit=orbit, quality="standard").pixels
    assert np.abs(shown - still).mean() < 0.1


def test_a_photo_refines_to_the_denoised_still(viewer):
    orbit = replace(ORBIT, size=(96, 80))
    camera = csg.Camera(position=orbit.eye, target=orbit.target, fov=orbit.fov)
    still = PLATE.render(orbit.size, camera=camera, quality="photo").astype(int)
    assert np.abs(finished(viewer, orbit=orbit, quality="photo").pixels - still).mean() < 0.1


def test_a_model_that_cannot_be_drawn_leaves_the_last_good_picture(viewer, tmp_path):
    good = finished(viewer)
    bad = finished(viewer, csg.Scene(csg.mesh(file=tmp_path / "gone.stl")).resolve())
    assert "gone.stl" in bad.fault.message and np.array_equal(bad.pixels, good.pixels)
    empty = finished(viewer, csg.Scene(csg.union()))
    assert empty.pixels is None and empty.fault is None


def test_a_dead_renderer_is_restarted_and_skips_the_views_that_went_stale(viewer):
    finished(viewer)
    psutil.Process(dead := viewer.pid).kill()
    for yaw in range(50):
        viewer.show(PLATE, replace(VIEW, orbit=ORBIT.turned(yaw + 1, 0)))
    frame = wait_for(viewer.poll)
    assert viewer.pid != dead and viewer.restarts == 1
    assert frame.orbit == ORBIT.turned(50, 0) and frame.pixels is not None


def test_an_edit_sends_only_the_branch_that_changed():
    encoder, decoder = DeltaEncoder(), DeltaDecoder()
    balls = [csg.sphere(radius=1 + index) for index in range(100)]
    first = decoder.decode(encoder.encode(csg.Scene(csg.union(*balls))))
    for step in range(200):  # long enough for both ends to forget old nodes
        scene = csg.Scene(csg.union(csg.box(size=step + 1), *balls[1:]))
        delta = encoder.encode(scene)
        latest = decoder.decode(delta)
        assert len(delta.nodes) == 2 and latest == scene
    assert latest.model.children[5] is first.model.children[5]


def test_a_cancelled_export_leaves_the_old_file(tmp_path):
    (path := tmp_path / "old.png").write_text("old")
    task = tasks.BackgroundTask(tasks.save_still, PLATE, path, size=(4000, 4000), quality="final")
    wait_for(lambda: task.poll() or task.fraction is not None)
    task.cancel()
    assert wait_for(task.poll).error == "Cancelled"
    assert path.read_text() == "old" and os.listdir(tmp_path) == ["old.png"]
