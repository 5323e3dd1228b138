"""The modelling tools, given pointer places and keys with no window. Truth is in closed forms."""

from dataclasses import replace
from math import cos, pi, radians, sin

import numpy as np
import pytest
import trimesh
from pytest import approx

import csg
from app.editor.editing.paths import Refused, walk
from app.editor.ui.tools.fillet import FilletTool
from app.editor.ui.tools.sketch import SketchTool

PLATE = csg.box([60, 40, "thick"], anchor="bottom")


@pytest.mark.parametrize(
    ("point", "anchor", "attach", "translate"),
    [
        ((0, 0, 10), "bottom", "top", (0, 0, 0)),
        ((30, 0, 10), "bottom", "top right", (0, 0, 0)),  # the middle of an edge
        ((24, 0, 10), "bottom right", "top right", (0, 0, 0)),  # flush with that edge
        ((-24, -14, 10), "bottom left front", "top left front", (0, 0, 0)),
        ((11, -7, 10), "bottom", "top", (11, -7, 0)),
        ((0, -20, 5), "bottom", "front", (0, 0, 0)),
        ((30, 0, 5), "bottom", "right", (0, 0, 0)),
    ],
)
def test_a_shape_stands_on_a_face_and_follows_it(hand, point, anchor, attach, translate):
    hand.open(csg.union(PLATE))
    node = hand.place("box", "12 x 12 x 3", point)
    assert (node.anchor, node.attach, node.get("translate")) == (anchor, attach, translate)
    for thick in (10, 17):
        assert hand.volume(thick=thick) == approx(2400 * thick + 432)
    hand.session.undo()
    assert hand.session.scene.model == csg.union(PLATE)


def test_holes_and_bosses_in_turn_leave_one_union_of_one_difference(hand):
    hand.open(csg.union(PLATE))
    for x in (-20, 0, 20):
        hand.place("cylinder", "4 x 3", (x, -10, 10), "Shift")
        hand.place("cylinder", "8 x 2", (x, 8, 10))
    body, *bosses = hand.session.scene.model.children
    assert [len(each.children) for each in (*body.children, *bosses)] == [0] * 7
    assert all(each.get("translate")[2] == 0 for each in (*body.children, *bosses))
    for thick in (10, 13):
        assert hand.volume(thick=thick) == approx(2400 * thick + 3 * pi * (32 - 12), rel=1e-4)


def test_a_pin_in_a_pocket_is_not_cut_away_by_the_pocket(hand):
    hand.open(PLATE - csg.box([40, 30, 2], anchor="top", attach="top"))
    hand.place("box", "4 x 4 x 6", (0, 0, 8))
    assert hand.volume() == approx(24000 - 2400 + 96)


def test_the_centre_of_a_hole_and_of_an_arc_are_snapped_to(hand):
    outline = csg.rectangle([60, 40], round=7.3) - csg.circle(6, translate=[3.37, 1.21])
    hand.open(csg.extrude(outline, height=10, anchor="bottom"))
    for x, y in (3.37, 1.21), (22.7, -12.7):
        node = hand.place("cylinder", "14 x 1", (x, y, 10), "Shift")
        assert node.get("translate") == approx((x, y, 0), abs=1e-4)
        hand.session.undo()


def test_a_hole_stops_at_the_first_wall_if_there_is_another_behind(hand):
    hand.open(csg.box([40, 40, 30]) - csg.box([50, 30, 40]))
    hand.place("cylinder", "6", (0, -20, 0), "Shift")
    volume = hand.session.scene.measure().volume
    assert volume == approx(2 * 40 * 5 * 30 - pi * 9 * 5, rel=1e-4)


def test_a_rod_is_drilled_through_its_axis_and_a_boss_on_it_leaves_no_gap(hand):
    hand.open(csg.cylinder(10, height=40))
    hole = hand.place("cylinder", "4", (0.3, -10, 0.3), "Shift")
    assert hole.get("translate") == (0, 0, 0) and hole.attach == "front"
    hand.session.undo()
    hand.place("box", "12 x 8 x 5", (0, -10, 0))
    segment = 100 * np.arcsin(0.6) - 6 * 8
    assert hand.volume() == approx(pi * 4000 + 8 * (12 * 7 - segment), rel=1e-3)


def test_a_tilted_face_of_a_mesh_file_is_cut_with_no_skin(hand, tmp_path):
    turn = trimesh.transformations.euler_matrix(0.3, 0.2, 0.1)
    trimesh.creation.box([40, 30, 10], turn).export(tmp_path / "tilted.stl")
    hand.open(csg.mesh(tmp_path / "tilted.stl"))
    hand.place("box", "10 x 6 x 3", turn[:3, :3] @ (0, 0, 5), "Shift")
    hand.session.scene.export(tmp_path / "cut.stl")
    mesh = trimesh.load(tmp_path / "cut.stl")
    assert (mesh.volume, mesh.body_count) == (approx(12000 - 180, rel=1e-5), 1)


def test_a_shape_joins_a_turned_parent_and_the_body_of_a_group_that_it_stands_on(hand):
    lid = csg.union(PLATE, rotate=[0, 0, 30], translate=[0, 0, 12])
    hand.open(csg.group(PLATE, lid))
    point = (10 * cos(radians(30)), 10 * sin(radians(30)), 22)
    node = hand.place("cylinder", "6 x 4", point)
    assert (hand.session.active, node.attach) == ((1, 1), "top")
    assert hand.session.scene.distance([(*point[:2], 25)])[0] == approx(-1, abs=1e-3)


@pytest.mark.parametrize(
    ("text", "fields"),
    [
        ("M8", {"diameter": 8, "pitch": None}),
        ("m8x20", {"diameter": 8, "pitch": None, "height": 20}),
        ("M8x1", {"diameter": 8, "pitch": 1}),
        ("8 x 1 x 5", {"pitch": 1, "height": 5}),
    ],
)
def test_a_thread_is_typed_as_on_a_drawing(hand, text, fields):
    hand.open(PLATE)
    node = hand.place("thread", text, (0, 0, 10))
    assert {name: node.get(name) for name in fields} == fields


def test_a_cutter_needs_a_face_and_a_bad_size_keeps_the_tool(hand):
    hand.open(PLATE)
    with pytest.raises(Refused, match="nothing to cut"):
        hand.place("box", "", (45, -30, 0), "Shift")
    with pytest.raises(Refused, match="above 0"):
        hand.place("box", "-4", (0, 0, 10))
    assert hand.tools.active is not hand.tools.default and hand.session.scene.model == PLATE


def test_a_pocket_is_sketched_with_typed_lengths_and_a_round_corner(hand):
    hand.open(PLATE)
    hand.tools.take(SketchTool)
    hand.click((-20, -10, 10))
    hand.tools.active.hover(hand.pixel((0, -9, 10)), set())
    hand.enter("25.4")
    hand.enter("0, 16")
    hand.enter("7, 7")
    hand.keys("Backspace")
    hand.click((-20, 6, 10))
    hand.keys("Enter")
    hand.click((5.4, 6, 10))
    hand.enter("5")
    hand.enter("=-thick / 4")
    area = 25.4 * 16 - 25 * (1 - pi / 4)
    for thick in (10, 16):
        assert hand.volume(thick=thick) == approx((2400 - area / 4) * thick, rel=1e-5)
    hand.session.undo()
    assert hand.session.scene.model == PLATE


def test_a_sketch_on_a_side_takes_an_expression_and_no_wrapper(hand):
    hand.open(PLATE)
    hand.tools.take(SketchTool)
    hand.click((-20, -20, 2))
    for step in "10, 0", "0, 4", "":
        hand.enter(step)
    hand.enter("=thick / 2")
    assert [each.type for each in hand.session.scene.model.children] == ["box", "extrude"]
    for thick in (10, 16):
        assert hand.volume(thick=thick) == approx((2400 + 10) * thick)


def test_a_curve_is_clicked_out_and_the_arrow_pulls_it(hand):
    hand.open(csg.union())
    hand.tools.take(SketchTool)
    hand.click((-15, 0, 0))
    hand.keys("Tab", "Tab")
    hand.click((15, 0, 0))
    hand.click((0, 9, 0))
    hand.keys("Enter")
    hand.drag((0, 0, 7), (0, 0, 13))
    assert hand.volume() == approx(2 / 3 * 30 * 9 * 6, rel=1e-3)  # The curve is a parabola.


@pytest.mark.parametrize(
    ("maker", "place"),
    [
        (lambda flat: csg.extrude(flat, height=4, translate=[0, 0, 1]), lambda x, y: (x, y, 3)),
        (lambda flat: csg.extrude(flat.scale(2), height=2), lambda x, y: (2 * x, 2 * y, 1)),
        (lambda flat: csg.revolve(flat), lambda x, y: (x, 0, y)),
        (lambda flat: csg.loft(csg.circle(3), flat, heights=[0, 7]), lambda x, y: (x, y, 7)),
    ],
)
def test_a_polygon_reopens_and_keeps_its_expressions(hand, maker, place):
    points = [
        [2, 0],
        ["2 * thick", 0],
        {"to": ["thick", "thick + 5"], "round": "thick / 10"},
        [2, 9],
    ]
    hand.open(maker(csg.polygon(points)))
    hand.session.orbit = replace(hand.session.orbit, distance=80)
    before = hand.session.scene
    path = (len(before.model.children) - 1,)
    for cancelled in (True, False):
        hand.session.select(path)
        hand.tools.reopen()
        hand.drag(place(2, 9), place(4, 12))
        hand.drag(place(20, 0), place(23, 0))
        hand.tools.put_away(cancelled)
        assert (hand.session.scene == before) == cancelled
    points[1][0], points[3] = "2 * thick + 3", [4, 12]
    assert hand.session.scene.model == maker(csg.polygon(points))
    hand.session.undo()
    assert hand.session.scene == before


def test_edges_are_picked_given_a_radius_and_picked_again(hand):
    far = csg.box(5, translate=[-50, 0, 0])
    hand.open(csg.union(PLATE - csg.cylinder(5), far))
    whole = hand.session.scene.measure().volume
    hand.tools.take(FilletTool)
    for point in (30, 5, 10), (-30, 5, 10), (9, -20, 10), (9, -20, 10):
        hand.click(point)
    with pytest.raises(csg.ModelError, match="largest that fits"):
        hand.enter("12")
    hand.keys("Backspace", "Backspace")
    hand.enter("3")
    assert hand.session.active == (0,) and hand.tools.active is hand.tools.default
    assert whole - hand.session.scene.measure().volume == approx(80 * 9 * (1 - pi / 4), rel=0.01)

    hand.tools.reopen()
    hand.click((-30, 5, 10))
    hand.keys("Tab", "Enter")
    assert whole - hand.session.scene.measure().volume == approx(40 * 4.5, rel=0.01)
    hand.session.undo()
    hand.session.undo()
    assert hand.session.scene.model == csg.union(PLATE - csg.cylinder(5), far)


def test_a_radius_is_dragged_and_hidden_edges_are_not_picked(hand):
    hand.open(PLATE)
    hand.tools.take(FilletTool)
    hand.click((-10, 20, 0))
    assert not hand.tools.active.chosen
    hand.drag((30, -20, 5), (30, -20, 11))
    fillet = hand.session.scene.model
    assert fillet.between == (("box.front", "box.right"),) and 2 <= fillet.radius <= 3


def test_an_edit_from_elsewhere_puts_a_tool_away(hand):
    hand.open(PLATE)
    hand.tools.place("box")
    hand.session.write("Change", ("params", "thick", "value"), 4)
    assert hand.tools.active is hand.tools.default


def sketch_a_rectangle(hand, corners, height):
    hand.tools.take(SketchTool)
    for point in [*corners, corners[0]]:
        hand.click(point)
    hand.enter(height)


@pytest.mark.parametrize(("typed", "sign"), [("-6", -1), ("8", 1)])
def test_a_sketch_keeps_to_its_face_when_its_height_changes(hand, typed, sign):
    hand.open(csg.union(PLATE), thick=20)
    sketch_a_rectangle(hand, [(-20, -20, 5), (10, -20, 5), (10, -20, 15), (-20, -20, 15)], typed)
    for height in (4, 10):
        hand.session.write("", ("model", *hand.session.active, "height"), height)
        assert hand.volume() == approx(48000 + sign * 300 * height)


def test_a_hole_in_one_wall_stays_through_as_it_thickens_and_spares_what_is_behind(hand):
    cavity = csg.box(["60 - 2 * wall", 30, 30], anchor="bottom", translate=[0, 0, 2])
    pin = csg.cylinder(0.3, height=14, anchor="bottom", translate=[16, 1.1, 0])
    hand.open((PLATE - cavity) | pin, thick=20, wall=2)
    before = {wall: hand.volume(wall=wall) for wall in (2, 5)}
    hand.place("cylinder", "6", (30, 0, 10), "Shift")
    for wall in (2, 5):
        assert before[wall] - hand.volume(wall=wall) == approx(9 * pi * wall, rel=2e-3)


def test_a_cut_turns_over_with_the_part_that_a_param_places(hand):
    lid = PLATE.replace(name="lid", rotate=["180 * flip", 0, 0], translate=[0, 0, "30 * flip"])
    hand.open(csg.group(lid, csg.sphere(2, translate=[0, 50, 0])), flip=0)
    hand.place("box", "8 x 6 x 2", (11, -7, 10), "Shift")
    hand.place("box", "8 x 6 x 2", (-11, -7, 10))
    assert hand.session.scene.model.children[0].name == "lid"
    flipped = hand.session.scene.with_params(flip=1)
    probes = [(11, 7, 21), (11, -7, 21), (11, 7, 29), (-11, 7, 19), (-11, -7, 31)]
    assert (flipped.distance(probes) < 0).tolist() == [False, True, True, True, False]


def test_a_fillet_leaves_a_hole_attached_to_its_face(hand):
    thin = csg.shell(csg.box(["length", 40, 20], anchor="bottom"), thickness=1.5)
    hand.open(csg.union(thin - csg.box([200, 60, 10], translate=[0, 0, 20])), length=60)
    hand.place("cylinder", "4", (30, 0, 7.5), "Shift")
    hand.tools.take(FilletTool)
    hand.click((0, -20, 15))
    hand.enter("0.5")
    longer = hand.session.scene.with_params(length=100)
    assert (longer.distance([(49.2, 0, 7.5), (49.2, 5, 7.5)]) < 0).tolist() == [False, True]


@pytest.mark.parametrize(
    ("point", "keys", "turns", "radii"),
    [
        ((15, -25.98, 25), (), (), (27, 31)),
        ((15, -25.98, 25), ("Shift",), ("Left",), (27, 30)),
        ((-13.5, 23.38, 42), (), (), (26, 30)),
    ],
)
def test_lettering_wraps_round_a_cup(hand, tmp_path, point, keys, turns, radii):
    cup = csg.cylinder(30, height=50, anchor="bottom") - csg.cylinder(27)
    hand.open(csg.union(cup))
    before = hand.volume()
    hand.tools.place("text")
    hand.type("TILT")
    hand.keys(*turns)
    hand.click(point, *keys)
    (letters,) = (node for _, node in walk(hand.session.scene.model) if node.type == "text")
    ink = csg.Scene(csg.extrude(letters, height=1)).measure().volume
    assert abs(hand.volume() - before) == approx(ink, rel=0.04)
    hand.session.scene.export(tmp_path / "cup.stl")
    reach = np.hypot(*trimesh.load(tmp_path / "cup.stl").vertices[:, :2].T)
    assert (reach.min(), reach.max()) == approx(radii, abs=0.02)


@pytest.mark.parametrize("keys", [(), ("Shift",)])
def test_lettering_on_a_hollow_ball_shrinks_and_keeps_out_of_the_inside(hand, keys):
    hand.open(csg.union(csg.sphere(30) - csg.sphere(27)))
    hand.place("text", "COFFEE", (0, -30, 0), *keys)
    assert hand.session.scene.measure().bodies == 1
    x, z = np.meshgrid(np.linspace(-24, 24, 200), np.linspace(-4, 4, 30))
    for radius, is_solid in ((26.9, False), (27.1, True)):
        points = np.dstack([x, -np.sqrt(radius**2 - x**2 - z**2), z]).reshape(-1, 3)
        assert ((hand.session.scene.distance(points) < 0) == is_solid).all()
