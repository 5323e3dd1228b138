"""The resolution of moving frames, against a renderer whose speed the test sets."""

import numpy as np
import pytest

import csg
from app.editor.rendering import progressive
from app.editor.rendering.highlighter import Preview
from app.editor.rendering.messages import ViewRequest
from app.editor.space.orbit import Orbit

SIZE = (800, 600)
BALL = csg.Scene(csg.sphere()).resolve()


class Machine:
    """A full frame takes `overhead + tracing` seconds of its clock."""

    def __init__(self, monkeypatch, tracing, overhead=0.0):
        self.now, self.tracing, self.overhead, self.yaw = 0.0, tracing, overhead, 0
        monkeypatch.setattr(progressive, "render_preview", self.render)
        self.renderer = progressive.ProgressiveRenderer(lambda *_: None, clock=lambda: self.now)

    def render(self, scene, orbit, size, progress=None):
        self.now += self.overhead + self.tracing * np.prod(size) / np.prod(SIZE)
        blank = np.zeros(size[::-1], np.int32)
        return Preview(blank, blank, blank)

    def frames(self, count, scene=lambda: BALL, **view):
        """The size of the last of some frames of an orbit, and its time."""
        for _ in range(count):
            self.yaw, began = self.yaw + 1, self.now
            orbit = Orbit(size=SIZE).turned(self.yaw, 0)
            self.renderer.show(self.yaw, scene(), ViewRequest(orbit, **view))
            frame = self.renderer.step()
        return frame.depth.shape[::-1], self.now - began


@pytest.mark.parametrize(("tracing", "overhead"), [(0.001, 0), (0.025, 0), (0.02, 0.005)])
def test_a_model_that_is_quick_enough_orbits_at_full_size(monkeypatch, tracing, overhead):
    assert Machine(monkeypatch, tracing, overhead).frames(6)[0] == SIZE


@pytest.mark.parametrize(("tracing", "overhead"), [(0.04, 0), (0.1, 0.01), (0.5, 0.005)])
def test_a_slower_one_gets_the_most_pixels_that_hold_30_frames_a_second(
    monkeypatch, tracing, overhead
):
    _, seconds = Machine(monkeypatch, tracing, overhead).frames(12)
    assert 0.85 / 30 < seconds < 1 / 30


def test_one_frame_that_is_held_up_changes_nothing(monkeypatch):
    machine = Machine(monkeypatch, 0.02)
    machine.frames(6)
    machine.overhead = 0.07
    machine.frames(1)
    machine.overhead = 0
    assert machine.frames(1)[0] == SIZE


def test_a_very_slow_view_costs_one_slow_frame_and_stays_legible(monkeypatch):
    machine = Machine(monkeypatch, 0.02)
    machine.frames(6)
    machine.tracing = 5
    assert machine.frames(2)[0] == (155, 116)
    machine.tracing = 0.02
    assert machine.frames(3)[0] == SIZE


def test_slow_edits_do_not_coarsen_an_orbit(monkeypatch):
    machine = Machine(monkeypatch, 0.02)
    machine.frames(6)
    machine.overhead = 0.02
    _, seconds = machine.frames(16, lambda: csg.Scene(csg.sphere(radius=machine.yaw)).resolve())
    assert 0.85 / 30 < seconds < 1 / 30
    machine.overhead = 0
    assert machine.frames(2)[0] == SIZE


def test_a_retina_display_gets_all_its_pixels(monkeypatch):
    assert Machine(monkeypatch, 0.005).frames(6, density=2)[0] == (1600, 1200)
