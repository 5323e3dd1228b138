"""What the Fillet tool writes, and how that lasts through edits. Truth is in closed forms."""

from math import pi

import pytest
from pytest import approx

import csg
from app.editor.editing import clipboard, combining, edits
from app.editor.editing.paths import Refused, node_at
from app.editor.ui.tools.fillet import FilletTool

PLATE = csg.box([60, 40, "thick"], anchor="bottom")
SECTION = 2**2 * (1 - pi / 4)  # what a radius of 2 takes from a square edge
CENTROID = 2 * (10 - 3 * pi) / (12 - 3 * pi)  # how far that section's centroid is from each face
BOSS = csg.cylinder(5, height=8, anchor="bottom", attach="top")
ROOT = SECTION * 2 * pi * (5 + CENTROID)


def fillet(hand, *points):
    hand.tools.take(FilletTool)
    for point in points:
        hand.click(point)
    hand.enter("2")
    return node_at(hand.session.scene.model, hand.session.active)


def test_a_boss_and_a_rim_are_named_and_follow_a_param(hand):
    hand.open(csg.union(PLATE.replace(name="base"), BOSS))
    node = fillet(hand, (0, -5, 10), (10, -20, 10))
    assert node.between == (("base.top", "cylinder.side"), ("base.front", "base.top"))
    assert node.at is None and [child.name for child in node.children] == ["base", "cylinder"]
    assert hand.volume(thick=25) == approx(2400 * 25 + 200 * pi + ROOT - 60 * SECTION, abs=3)


def test_all_the_edges_of_a_face_are_written_as_around_and_show_when_reopened(hand):
    hand.open(PLATE)
    node = fillet(hand, (0, -20, 10), (0, 20, 10), (30, 0, 10), (-30, 0, 10))
    assert (node.around, node.between, node.at) == (("box.top",), (), None)
    hand.tools.reopen()
    assert len(hand.tools.active.chosen) == 4
    hand.click((30, 0, 10))
    hand.click((-30, 0, 10))
    hand.keys("Enter")
    assert hand.session.scene.model.around == ()
    assert hand.volume() == approx(24000 - 120 * SECTION, abs=1)


def test_a_rim_is_not_named_for_a_wall_that_lies_along_only_part_of_it(hand):
    hand.open(csg.extrude(csg.rectangle([60, 40], round=5), height=10))
    assert fillet(hand, (0, -20, 5), (0, -20, -5)).around == ("extrude.side",)


def test_faces_that_meet_gently_have_an_edge_to_pick(hand):
    points = [[-30, -20], [0, -22], [20, -22], [30, -20], [30, 20], [-30, 20]]
    hand.open(csg.extrude(csg.polygon(points), height=20, translate=[0, 0, 10]))
    assert fillet(hand, (0, -22, 10)).between == (("sketch.side2", "sketch.side3"),)


def test_a_new_radius_leaves_the_picks_as_they_were_written(hand):
    node = csg.fillet(PLATE.replace(name="a"), around="a.right", edges="upright")
    hand.open(node)
    hand.session.select(())
    hand.tools.reopen()
    assert len(hand.tools.active.chosen) == 2
    hand.enter("2")
    assert hand.session.scene.model == node.replace(radius=2)


@pytest.mark.parametrize(
    ("model", "point", "length"),
    [
        (csg.repeat(csg.box([10, 40, 10]), count=[2, 1, 1], spacing=30), (20, 0, 5), 40),
        (csg.box([60, 40, 10]) - csg.box([20, 20, 30], translate=[0, -20, 0]), (20, -20, 5), 20),
    ],
    ids=["one of two copies", "faces that meet twice"],
)
def test_an_edge_that_names_cannot_single_out_gets_a_point(hand, model, point, length):
    hand.open(model)
    before = hand.session.scene.measure().volume
    node = fillet(hand, point)
    assert len(node.at) == 1 and not node.between and not node.around
    assert "name" not in hand.session.scene.to_yaml()
    assert before - hand.session.scene.measure().volume == approx(length * SECTION, rel=0.02)


def test_the_shapes_in_parts_and_loops_are_named_from_outside(hand):
    text = """
    parts: {peg: {model: {type: cylinder, radius: 5, height: 8, anchor: bottom}}}
    model:
      type: union
      children:
        - {type: box, size: [60, 40, 10], anchor: bottom}
        - {type: use, part: peg, translate: [20, 0, 10]}
        - type: each
          count: 2
          children: [{type: cylinder, radius: 5, height: 8, translate: [-20 * i, 0, 14]}]
    """
    hand.open(csg.box())
    hand.session.document.apply("", csg.loads(text))
    node = fillet(hand, (20, -5, 10), (0, -5, 10), (-20, -5, 10))
    assert node.between == (("box.top", "peg.side"), ("box.top", "cylinder.side"))
    assert hand.volume() == approx(24000 + 3 * (200 * pi + ROOT), abs=5)


def test_sides_keep_their_names_as_points_are_added_and_deleted(hand):
    points = [[-30, -20], [30, -20], [30, 20], [0, 30], [-30, 20]]
    hand.open(csg.extrude(csg.polygon(points), height=10, anchor="top", translate=[0, 5, 0]))
    node = fillet(hand, (30, -20, -5))
    assert node.between == (("sketch.side2", "sketch.side3"),)

    def edit(*clicks):
        hand.session.select((0,))
        hand.tools.reopen()
        for point, *keys in clicks:
            hand.click(point)
            hand.keys(*keys)
        hand.keys("Enter")

    edit([(30, 0, 0)], [(30, 20, 0), "Delete"])
    assert hand.volume() == approx(10 * (2700 - 300) - 10 * SECTION, abs=0.5)
    edit([(30, 0, 0), "Delete"], [(30, -20, 0), "Delete"])
    assert hand.session.scene.model.type == "union"  # Its one corner has gone.
    assert hand.volume() == approx(10 * 40 * 30 / 2)


@pytest.fixture
def bossed(hand):
    """A plate with a boss, which is inside a union of its own, and whose root is filleted."""
    boss = csg.cylinder(5, height=8, name="boss", translate=[15, 0, 14])
    parts = PLATE.replace(name="base"), csg.union(boss)
    hand.open(csg.fillet(*parts, radius=2, between=["base.top", "boss"]))
    return hand


def test_renaming_rewrites_the_references(bossed):
    write = bossed.session.write
    write("", ("model", 1, 0, "name"), "pin")
    write("", ("model", 0, "name"), "v1.2")
    assert bossed.session.scene.model.between == (("v1.2.top", "pin"),)
    for name in (None, "pin"):
        with pytest.raises(Refused):
            write("", ("model", 0, "name"), name)
    assert bossed.volume() == approx(24000 + 200 * pi + ROOT, abs=3)


@pytest.mark.parametrize("way", ["duplicate", "paste"])
def test_a_copy_is_not_taken_for_its_original(bossed, way):
    scene = bossed.session.scene
    if way == "duplicate":
        scene, (path,) = edits.duplicate(scene, [(1,)])
    else:
        scene, (path,) = clipboard.pasted(scene, clipboard.copied(scene, [(1,)], 0), (0,), 0)
    scene, _ = edits.set_fields(scene, [path], translate=[-30, 0, 0])
    assert scene.measure().volume == approx(24000 + 400 * pi + ROOT, abs=3)


def test_a_copy_of_a_fillet_rounds_its_own_shapes(bossed):
    scene, (path,) = edits.duplicate(bossed.session.scene, [()])
    scene, _ = edits.set_fields(scene, [path], translate=[0, 100, 0])
    assert scene.measure().volume == approx(2 * (24000 + 200 * pi + ROOT), abs=6)


def test_a_fillet_that_loses_its_last_edge_does_not_round_them_all(bossed):
    assert edits.delete(bossed.session.scene, [(1,)]).scene.measure().volume == approx(24000)
    scene, _ = combining.gather(bossed.session.scene, [()], csg.union(), 0)
    scene, _ = edits.move(scene, [(0, 1)], (), 1, 0)
    assert scene.measure().volume == approx(24000 + 200 * pi, abs=2)


def test_ungrouping_hands_a_name_down_or_is_refused(bossed):
    scene = bossed.session.scene
    named, _ = edits.set_fields(scene, [(1,)], name="pins")
    named, _ = edits.set_fields(named, [()], between=["base.top", "pins"])
    with pytest.raises(Refused, match="pins"):
        edits.ungroup(named, [(1,)])
    named, _ = edits.set_fields(named, [(1, 0)], name=None)
    volume = edits.ungroup(named, [(1,)]).scene.measure().volume
    assert volume == approx(24000 + 200 * pi + ROOT, abs=3)


def test_renaming_reaches_into_parts_and_out_of_them(session):
    text = """
    parts:
      peg:
        model: {type: cylinder, name: rod, radius: 5, height: 8, anchor: bottom, mount: base.top}
      plate: {model: {type: box, name: base, size: [60, 40, 10]}}
    model:
      type: fillet
      radius: 2
      between: [[base.top, rod]]
      children: [{type: use, part: plate}, {type: use, part: peg}]
    """
    session.document.apply("", csg.loads(text))
    session.document.open_part("plate")
    session.write("", ("model", "name"), "slab")
    whole = session.document.whole
    assert whole.parts["peg"].model.mount == "slab.top"
    assert whole.measure().volume == approx(24000 + 200 * pi + ROOT, abs=3)
