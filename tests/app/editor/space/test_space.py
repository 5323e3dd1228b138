"""The camera and the gizmos: what the pointer holds stays under the pointer."""

from dataclasses import replace

import numpy as np
import pytest

import csg
from app.editor.editing.placement import dragged
from app.editor.space import grid
from app.editor.space.gizmo import Drag, Gizmo, Snaps
from app.editor.space.orbit import VIEWS, Orbit
from support import reference

ORBITS = [Orbit(target=(3, -2, 1)), Orbit(yaw=140, pitch=-35, ortho=True)]
PARENT = csg.union(
    csg.box(translate=[4, 1, 0], rotate=[10, 0, 20]),
    scale=[2, 1, 0.5],
    rotate=[30, 40, 50],
    translate=[1, 2, 3],
)


def frame_of(scene):
    """The linear part and the origin of the child, in the world."""
    (outer, at), (inner, shift) = map(reference.placement, (scene.model, *scene.model.children))
    return outer @ inner, outer @ shift + at


def pulled(tool, kind, axis, orbit, start, end, snaps, axes=None):
    scene = csg.Scene(PARENT)
    origin = frame_of(scene)[1]
    gizmo = Gizmo(tool, origin, np.eye(3) if axes is None else axes, orbit, 100)
    handle = next(each for each in gizmo.handles() if (each.kind, each.axis) == (kind, axis))
    first, last = (tuple(orbit.project(origin + offset)) for offset in (start, end))
    return frame_of(dragged(scene, [(0,)], Drag(gizmo, handle, first).to(last, snaps), 0.0))


@pytest.mark.parametrize("orbit", ORBITS)
@pytest.mark.parametrize("axis", range(3))
def test_gizmos_are_true_under_a_turned_and_stretched_parent(orbit, axis):
    linear, origin = frame_of(csg.Scene(PARENT))
    along, u, v = np.roll(np.eye(3), -axis, axis=0)

    moved = pulled("move", "arrow", axis, orbit, 5 * along, 12.3 * along, Snaps())
    assert moved[1] == pytest.approx(origin + 7 * along) and moved[0] == pytest.approx(linear)
    slid = pulled("move", "plane", axis, orbit, u + v, 4.2 * u - 5 * v, None)
    assert slid[1] == pytest.approx(origin + 3.2 * u - 6 * v)

    angle = np.radians(47)
    end = 9 * (np.cos(angle) * u + np.sin(angle) * v)
    turned = pulled("rotate", "ring", axis, orbit, 9 * u, end, Snaps())
    assert turned[0] == pytest.approx(reference.turn(axis, 45) @ linear)
    assert turned[1] == pytest.approx(origin)

    own = (linear / np.linalg.norm(linear, axis=0)).T
    reach = own[axis] * 100 * orbit.pixel_size(origin)
    scaled = pulled("scale", "knob", axis, orbit, reach, 1.52 * reach, Snaps(), own)
    assert scaled[0] == pytest.approx(linear * (1 + along / 2))


@pytest.mark.parametrize("orbit", ORBITS)
def test_zooming_and_panning_keep_a_point_under_the_pointer(orbit):
    point = orbit.beside((620, 110), orbit.target)
    assert orbit.zoomed(0.3, point).project(point) == pytest.approx([620, 110])
    assert orbit.panned(30, -20).project(point) == pytest.approx([650, 90])


@pytest.mark.parametrize("view", VIEWS)
def test_framing_shows_the_whole_box_in_a_narrow_viewport(view):
    orbit = Orbit(size=(300, 700)).facing(view).framing((100, 0, 0), (160, 5, 40))
    pixels = orbit.project([(x, y, z) for x in (100, 160) for y in (0, 5) for z in (0, 40)])
    assert (pixels > 0).all() and (pixels < orbit.size).all()
    assert np.ptp(pixels, axis=0).max() > 120


def test_the_grid_is_hidden_where_the_model_is_nearer():
    orbit = Orbit()
    depth = np.full((60, 80), np.inf)
    depth[:, 40:] = 1
    ends = np.array([segment[:2] for segment in grid.segments(orbit, depth)])
    assert ends[..., 0].min() < 50 and 380 < ends[..., 0].max() <= 400


def test_looking_through_the_camera_shows_its_whole_picture(session):
    session.orbit = replace(session.orbit, size=(400, 400))
    camera = csg.Camera(position=(0, -100, 0), target=(0, 0, 0), fov=90)
    session.write("Camera", ("camera",), camera)
    session.write("Size", ("render", "size"), (200, 100))
    session.through_camera, session._placing_camera = True, False
    session.update()
    assert session.orbit.project((200, 0, 100)) == pytest.approx([400, 100])
