"""Shells with open faces, against closed forms, and their SDFs against their meshes."""

import math

import numpy as np
import pytest

import csg
from csg.geometry.triangles import Triangles
from csg.nodes import evaluator, redistancing, shells
from support.meshes import distance_to_mesh, points_on

PI = math.pi
TOLERANCE = 0.01
BOX = csg.box([30, 20, 12], name="it")
ROD = csg.cylinder(10, height=12, name="it")
CONE = csg.cone(radius=15, top_radius=10, height=10, name="it")
BOSS = csg.cylinder(6, height=10, name="boss").translate(z=11)
ELL = csg.polygon([[0, 0], [40, 0], [40, 8], [8, 8], [8, 30], [0, 30]])
SLANT = math.hypot(1, 0.5)  # how far a wall of 1 reaches across the cone


def frustum(bottom, top, height):
    return PI * height * (bottom**2 + bottom * top + top**2) / 3


def rounded(a, b, c, r):
    """The volume of a box with these outer sizes."""
    a, b, c, r = a - 2 * max(r, 0), b - 2 * max(r, 0), c - 2 * max(r, 0), max(r, 0)
    return a * b * c + 2 * r * (a * b + b * c + c * a) + PI * r * r * (a + b + c + 4 / 3 * r)


def rounded_cavity(t, r):
    """The rounded box shrunk, and the way out through what is flat of its top."""
    inset = 2 * max(r, t)
    return rounded(30 - 2 * t, 20 - 2 * t, 12 - 2 * t, r - t) + (30 - inset) * (20 - inset) * t


def spandrels(r):
    return (4 - PI) * max(r, 0) ** 2


def spandrel_ring(radius, r, way):
    """The volume of a fillet of r along a circle: outside that if `way` is 1."""
    return 2 * PI * (radius + way * r * (10 - 3 * PI) / (12 - 3 * PI)) * spandrels(r) / 4


def rounded_rod_cavity(t):
    core = PI * (10 - t) ** 2 * (12 - 2 * t) - 2 * spandrel_ring(10 - t, 2 - t, -1)
    return core + PI * (10 - max(t, 2)) ** 2 * t


def through_boss(t):
    root = spandrel_ring(6 - t, t, 1)
    return (30 - 2 * t) * (20 - 2 * t) * (12 - t) + PI * (6 - t) ** 2 * (10 + t) + root


# The child, its open faces, and the volume of the cavity for a thickness.
CASES = {
    "a box": (BOX, "it.top", lambda t: (30 - 2 * t) * (20 - 2 * t) * (12 - t)),
    "adjacent faces": (
        BOX.rotate(10, 20, 30).translate(1, 2, 3),
        ["it.top", "it.left"],
        lambda t: (30 - t) * (20 - 2 * t) * (12 - t),
    ),
    "opposite faces": (ROD, ["it.top", "it.bottom"], lambda t: PI * (10 - t) ** 2 * 12),
    "a tray that is under two walls deep": (
        csg.box([30, 20, 2.8], name="it").scale(1, 1, 1.25),
        "it.top",
        lambda t: (30 - 2 * t) * (20 - 2 * t) * (3.5 - t),
    ),
    "an extrusion": (
        csg.extrude(ELL, height=12, name="it"),
        "it.bottom",
        lambda t: (496 - 140 * t + (5 - PI / 4) * t * t) * (12 - t),
    ),
    "a cone's narrow end": (
        CONE,
        "it.top",
        lambda t: frustum(15 - t / 2 - SLANT * t, 10 - SLANT * t, 10 - t),
    ),
    "a cone's wide end": (
        CONE,
        "it.bottom",
        lambda t: frustum(15 - SLANT * t, 10 + t / 2 - SLANT * t, 10 - t),
    ),
    "a curved face": (ROD, "it.side", lambda t: PI * 100 * (12 - 2 * t)),
    "a bore": (
        ROD - csg.cylinder(4, height=30, name="bore"),
        "bore",
        lambda t: PI * ((10 - t) ** 2 - 16) * (12 - 2 * t),
    ),
    "a rounded box": (BOX.replace(round=2), "it.top", lambda t: rounded_cavity(t, 2)),
    "a rounded rod": (ROD.replace(round=2), "it.bottom", rounded_rod_cavity),
    "fillets on the other edges": (
        csg.fillet(BOX, radius=2, edges="upright"),
        "it.top",
        lambda t: ((30 - 2 * t) * (20 - 2 * t) - spandrels(2 - t)) * (12 - t),
    ),
    "fillets on two of its edges": (
        csg.fillet(BOX, radius=2, edges="upright"),
        "it.front",
        lambda t: (
            ((30 - 2 * t) * (20 - 2 * t) - spandrels(2 - t) + (30 - 2 * max(t, 2)) * t)
            * (12 - 2 * t)
        ),
    ),
    "a union": (BOX | BOSS, ["it.bottom", "boss.top"], through_boss),
}


def meshed(model):
    return evaluator.solid(csg.Scene(model).resolve().model)


@pytest.mark.parametrize("thickness", [1.2, 2, 2.6])
@pytest.mark.parametrize("name", CASES)
def test_volume(name, thickness):
    child, faces, cavity = CASES[name]
    wall = meshed(csg.shell(child, thickness=thickness, open=faces))
    slack = TOLERANCE / 5 * wall.surface_area()
    assert meshed(child).volume() - wall.volume() == pytest.approx(cavity(thickness), abs=slack)


@pytest.mark.parametrize("name", CASES)
def test_the_sdf_agrees_with_the_mesh_and_never_overstates(name):
    child, faces, _ = CASES[name]
    model, chance = csg.shell(child, thickness=1.5, open=faces), np.random.default_rng(0)
    scene, mesh = csg.Scene(model), Triangles.of(wall := meshed(model))
    assert np.abs(scene.distance(points_on(*mesh, 500, chance))).max() < TOLERANCE
    low, high = np.reshape(wall.bounding_box(), (2, 3))
    points = chance.uniform(low - 1, high + 1, (2000, 3))
    found, is_inside = scene.distance(points), np.array(wall.winding_number(points)) > 0
    assert (np.where(is_inside, found, -found) < TOLERANCE).all()
    true = distance_to_mesh(*mesh, points[:60], 1)
    assert (np.minimum(np.abs(found[:60]), 1) < true + TOLERANCE).all()


@pytest.mark.parametrize(
    "name", ["a box", "adjacent faces", "opposite faces", "an extrusion", "a rounded box"]
)
def test_a_straight_shell_is_drawn_without_a_mesh(name, monkeypatch):
    for module in shells, redistancing:
        monkeypatch.setattr(module, "redistanced", lambda *_: pytest.fail("it was meshed"))
    child, faces, _ = CASES[name]
    csg.Scene(csg.shell(child, open=faces)).distance([[0, 0, 0]])


def test_the_rim_keeps_the_open_faces_name():
    faces = csg.Scene(csg.shell(CONE, thickness=2, open="it.top", name="cup")).faces()
    areas = {(face.name, face.surface): face.area for face in faces}
    assert areas["it.top", "plane"] == pytest.approx(PI * (100 - (10 - 2 * SLANT) ** 2), rel=1e-3)
    assert {key for key in areas if key[0].startswith("cup")} == {
        ("cup.inside_bottom", "plane"),
        ("cup.inside_side", "cone"),
    }


def test_a_rounded_box_is_open_right_to_the_corners_of_its_flat_top():
    wall = meshed(csg.shell(BOX.replace(round=4), thickness=2, open="it.top"))
    (mouth,) = [ring for ring in wall.slice(5).to_polygons() if np.abs(ring).max() < 12]
    assert np.abs(mouth).sum(axis=1).max() == pytest.approx(11 + 6, abs=1e-6)


def test_a_boss_stands_on_the_floor():
    case = csg.shell(BOX, thickness=2, open="it.top", name="case")
    boss = csg.cylinder(3, height=20, anchor="bottom", mount="case.inside_bottom")
    assert meshed(case | boss).bounding_box()[5] == pytest.approx(-6 + 2 + 20)


def test_a_hidden_node_opens_nothing():
    model = csg.shell(BOX, BOSS.replace(hidden=True), thickness=2, open="boss.top")
    assert meshed(model).volume() == pytest.approx(7200 - 26 * 16 * 8)


@pytest.mark.parametrize(
    ("child", "faces", "message"),
    [
        (BOX, "it.lid", "'it' has no face 'lid'.*it.top"),
        (BOX, "lid.top", "no node under this shell is named 'lid'"),
        (BOX, "it", "every face is open"),
        (BOX | BOSS, "it.top", r"'it.top' cannot be open at \(.*, 6\): a wall rises from it"),
        (BOX | csg.box(5).translate(z=9), "it.top", "the gap in front of it is too narrow"),
        (ROD - csg.cylinder(1, height=30, name="bore"), "bore", "'bore' cannot be open at"),
    ],
)
def test_errors(child, faces, message):
    scene = csg.Scene(csg.shell(child, thickness=2, open=faces))
    for use in scene.measure, lambda: scene.distance([[0, 0, 0]]):
        with pytest.raises(csg.ModelError, match=message):
            use()


def test_a_flat_shape_cannot_be_open():
    with pytest.raises(csg.ModelError, match="flat shape has no faces to open"):
        csg.shell(csg.rectangle(10, name="it"), open="it.left")


def test_a_face_with_no_room_behind_it_warns():
    model = csg.shell(BOX, BOSS.replace(radius=1.9, sides=4), thickness=2, open="boss.top")
    with pytest.warns(csg.ModelWarning, match="not open at 'boss.top'"):
        csg.Scene(model).measure()
