"""Curves, threads and lofts, against closed forms."""

import math

import numpy as np
import pytest
import trimesh
from pytest import approx

import csg
from csg.nodes.evaluator import region, solid
from support.documents import error_of

PI, ROOT3 = math.pi, math.sqrt(3)
SQUARE = [[0, 0], [10, 0], [10, 10], [0, 10]]


@pytest.fixture
def mesh_of(tmp_path):
    def export(node):
        csg.Scene(node).export(tmp_path / "part.stl")
        mesh = trimesh.load_mesh(tmp_path / "part.stl")
        assert mesh.is_watertight and mesh.is_winding_consistent
        return mesh

    return export


def half_disc_with_round_corners(big, small):
    angle, out = math.asin(small / (big - small)), math.sqrt(big * (big - 2 * small))
    return big**2 * (PI / 2 - angle) + out * small + small**2 * (PI / 2 + angle)


OUTLINES = {
    "half disc": ([[-5, 0], {"to": [5, 0], "through": [3, 4]}], {}, 12.5 * PI),
    "three quarters": ([[0, 0], [5, 0], {"to": [0, -5], "through": [-3, 4]}], {}, 18.75 * PI),
    "bite": ([[0, 0], {"to": [10, 0], "through": [5, 5]}, *SQUARE[2:]], {}, 100 - 12.5 * PI),
    "parabola": ([[-6, 0], {"to": [6, 0], "controls": [[0, 12]]}], {}, 2 / 3 * 12 * 6),
    "cubic": ([[0, 0], {"to": [10, 0], "controls": [[0, 10], [10, 10]]}], {}, 60),
    "corners": (
        [[0, 0], {"to": [10, 0], "round": 2}, {"to": [10, 10], "chamfer": 3}, [0, 10]],
        {},
        100 - (4 - PI) - 4.5,
    ),
    "one left sharp": ([{"to": [0, 0], "round": 0}, *SQUARE[1:]], {"round": 5}, 25 + 18.75 * PI),
    "repeated end": ([{"to": [0, 0], "round": 2}, *SQUARE[1:], [0, 0]], {}, 96 + PI),
    "line to arc": (
        [[-5, 0], {"to": [5, 0], "through": [0, 5]}],
        {"round": 1.5},
        half_disc_with_round_corners(5, 1.5),
    ),
    "round hole": (
        SQUARE,
        {"holes": [[{"to": [2, 5], "through": [5, 8]}, {"to": [8, 5], "through": [5, 2]}]]},
        100 - 9 * PI,
    ),
}


@pytest.mark.parametrize("name", OUTLINES)
def test_curved_outlines_have_their_areas_and_are_saved_whole(name):
    points, fields, area = OUTLINES[name]
    flat = csg.polygon(points, **fields)
    assert region(flat).area() == approx(area, rel=4e-4)
    scene = csg.Scene(csg.extrude(flat))
    assert csg.loads(scene.to_yaml()) == scene


def test_a_drawn_arc_is_finer_than_any_picture():
    flat = csg.polygon([[-50, 0], {"to": ["r", 0], "through": [0, "r"]}])
    turns = np.linspace(0.1, 3, 200)
    points = 51 * np.column_stack([np.cos(turns), np.sin(turns), 0 * turns])
    scene = csg.Scene(csg.extrude(flat), params={"r": 50})
    assert scene.distance(points) == approx(1, abs=4e-4)


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"to": [10, 0], "round": 12}, r"at \[10, 0\] have no room for a radius of 12"),
        ({"to": [10, 0], "chamfer": 11}, "no room for a chamfer of 11"),
        ({"to": [10, 0], "through": [20, 0]}, "in a line"),
        ({"to": [10, 0], "through": [10, 0]}, "three different points"),
        ({"to": [10, 0], "round": 1, "chamfer": 1}, "not both"),
        ({"to": [10, 0], "controls": [[1, 1]] * 3}, "one or two controls"),
        ({"through": [1, 1]}, "needs 'to'"),
    ],
)
def test_a_corner_that_cannot_be_is_refused(entry, message):
    with pytest.raises(csg.ModelError, match=message):
        region(csg.polygon([[0, 0], entry, *SQUARE[2:]]))


def iso_radius(points, major, pitch, hand):
    """The basic profile's radius at the height and bearing of each point."""
    phase = points[:, 2] / pitch - hand * np.arctan2(points[:, 1], points[:, 0]) / math.tau
    from_crest = np.abs(phase - phase.round()) * pitch
    return major / 2 - np.clip((from_crest - pitch / 16) * ROOT3, 0, 5 * ROOT3 / 16 * pitch)


@pytest.mark.parametrize(
    ("fields", "major", "pitch", "hand"),
    [
        ({"diameter": 8}, 8, 1.25, 1),
        ({"diameter": 3, "hand": "left"}, 3, 0.5, -1),
        ({"diameter": 21, "pitch": 5, "clearance": 0.25}, 21.5, 5, 1),
    ],
)
def test_a_thread_has_the_iso_profile(mesh_of, fields, major, pitch, hand):
    rod = csg.thread(height=7.3, **fields)
    mesh = mesh_of(rod)
    points = mesh.triangles_center[np.abs(mesh.face_normals[:, 2]) < 0.99]
    radii = np.hypot(*points.T[:2])
    assert radii == approx(iso_radius(points, major, pitch, hand), abs=0.01)
    assert mesh.bounds[:, 2] == approx([-3.65, 3.65], abs=1e-6)
    assert csg.Scene(rod).distance(points) == approx(0, abs=0.005)


@pytest.mark.parametrize("turns", [0, 0.37, 2.5])
def test_a_nut_screws_on_to_its_bolt(turns):
    nut = csg.cylinder(7, height=6, sides=6) - csg.thread(8, height=8, clearance=0.2)
    bolt = solid(csg.thread(8, height=15))
    turned = solid(nut.rotate(360 * turns).translate(z=1.25 * turns))
    # A radial clearance leaves half as much across a flank, which is at 60 degrees.
    assert bolt.min_gap(turned, 0.12) == approx(0.1, abs=0.005)
    assert (bolt ^ turned.translate((0, 0, 0.3))).volume() > 1


def test_a_thread_that_cannot_be_is_refused():
    assert "that of M12 is 1.75" in str(error_of("model: {type: thread, diameter: 12.5}"))
    assert "its own core" in str(error_of("model: {type: thread, diameter: 4, pitch: 5}"))


def tube(radius):
    return csg.circle(radius) - csg.circle(2)


LOFTS = {
    "frustum": (csg.loft(csg.rectangle(20), csg.rectangle(10)), 7000 / 3),
    "falling": (csg.loft(csg.circle(10), csg.circle(5), heights=[4, -2]), 350 * PI),
    "crosswise": (csg.loft(csg.rectangle([20, 4]), csg.rectangle([4, 20])), 10 * 736 / 6),
    "leaning": (csg.loft(csg.circle(5), csg.circle(5).translate(x=30)), 250 * PI),
    "turned": (
        csg.loft(csg.rectangle(20), csg.rectangle(20).rotate(30)),
        4000 * (2 + ROOT3 / 2) / 3,
    ),
    "barrel": (csg.loft(tube(3), tube(6), tube(3), smooth=True), 20 * PI * (36 - 12 + 1.8 - 4)),
    "one hidden": (csg.loft(tube(3), csg.circle(9, hidden=True), tube(3)), 100 * PI),
}


@pytest.mark.parametrize("name", LOFTS)
def test_lofts_have_their_volumes(mesh_of, name):
    node, volume = LOFTS[name]
    assert mesh_of(node).volume == approx(volume, rel=1.5e-3)


def test_a_square_becomes_a_circle_without_twisting():
    body = solid(csg.loft(csg.rectangle(20), csg.circle(5)))
    assert body.slice(1e-6).area() == approx(400, rel=1e-4)
    assert body.slice(10 - 1e-6).area() == approx(25 * PI, rel=2e-3)
    middle = np.concatenate(body.slice(5).to_polygons())
    assert middle.max(axis=0) == approx([7.5, 7.5], abs=0.01)
    assert middle.sum(axis=1).max() == approx(10 + 2.5 * math.sqrt(2), abs=0.01)


@pytest.mark.parametrize(
    ("children", "fields", "message"),
    [
        ([tube(5)], {}, "at least two"),
        ([tube(5), csg.circle(5)], {}, "pieces or holes"),
        ([tube(5)] * 2, {"heights": [0, 1, 2]}, "2 children and 3 heights"),
        ([tube(5)] * 3, {"heights": [0, 2, 1]}, "all rise"),
        ([tube(5), tube(5) - csg.circle(6)], {}, "Z = 10 is empty"),
        ([tube(9), tube(2.1), tube(2.1)], {"smooth": True}, "through itself"),
    ],
)
def test_a_loft_that_cannot_be_is_refused(children, fields, message):
    with pytest.raises(csg.ModelError, match=message):
        solid(csg.loft(*children, **fields))
