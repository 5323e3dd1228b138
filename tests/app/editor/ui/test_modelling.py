"""Whole parts made with the mouse in the real window. Volumes are worked out on paper."""

import shutil
import subprocess
import sys
from math import pi

import numpy as np
import pytest
import trimesh
from pytest import approx

import csg
from support.editor_driver import TOOLS, Editor, follow_the_tutorial, x_display

pytestmark = pytest.mark.skipif(not all(map(shutil.which, TOOLS)), reason=f"needs {TOOLS}")

MAX_ACTIONS = 15
BLOCKS = """\
params: {wall: 6}
model:
  type: union
  children:
    - {type: box, size: [40, 30, wall], anchor: bottom}
    - {type: box, size: 8, translate: [-10, 0, 20]}
"""


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    folder = tmp_path_factory.mktemp("modelling")
    with x_display() as display, Editor(display, folder, quality="draft", width=1200) as editor:
        editor.folder = folder
        yield editor


@pytest.fixture
def editor(running):
    running.ask("[dialog.close() for dialog in window.dialogs.stack[:]]")
    running.ask("setattr(session.document, 'saved', session.document.whole) or window.files.new()")
    running.rest()
    running.actions = 0
    yield running
    assert "Traceback" not in running.log.read_text()


@pytest.fixture
def blocks(editor, tmp_path):
    (tmp_path / "blocks.yaml").write_text(BLOCKS)
    editor.ask(f"window.files.load(Path({str(tmp_path / 'blocks.yaml')!r}))")
    editor.rest()
    return editor


def saved(editor, path):
    assert editor.actions <= MAX_ACTIONS
    editor.key("Ctrl+S")
    editor.type(str(path))
    editor.key("Enter")
    editor.wait("not session.document.dirty")
    return csg.load(path)


def exported(scene, folder):
    scene.export(folder / "part.stl")
    mesh = trimesh.load(folder / "part.stl")
    assert mesh.is_watertight and mesh.body_count == 1
    return mesh


def shape_of(node):
    return (node.type, *map(shape_of, node.children)) if node.children else node.type


def test_the_tutorial_makes_a_filleted_bracket_with_a_drilled_boss(editor, tmp_path):
    follow_the_tutorial(editor)
    scene = saved(editor, tmp_path / "bracket.yaml")
    assert shape_of(scene.model) == ("difference", ("fillet", "box", "box", "cylinder"), "cylinder")
    (_, upright, boss), hole = scene.model.children[0].children, scene.model.children[1]
    assert (upright.anchor, upright.attach, boss.attach) == ("bottom back", "top back", "top")
    assert boss.get("translate")[:2] == hole.get("translate")[:2] == (0, -4.5)

    def volume(thick):
        joint = 60 * 4**2 * (1 - pi / 4)
        return 60 * 40 * thick + 60 * 5 * 30 + joint + pi * 8**2 * 8 - pi * 3**2 * (8 + thick)

    assert exported(scene, tmp_path).volume == approx(volume(5), rel=2e-4)
    text = (tmp_path / "bracket.yaml").read_text()
    thicker = csg.loads(text.replace("[60, 40, 5]", "[60, 40, 7]"))
    assert exported(thicker, tmp_path).volume == approx(volume(7), rel=2e-4)


def test_a_hook_is_sketched_and_engraved_on_its_side(editor, tmp_path):
    editor.take("Sketch")
    editor.aim((-30, -20, 0))
    editor.aim((15, -20, 0))
    editor.drag(editor.over((15, 10, 0)), editor.over((30, -5, 0)))
    editor.aim((15, 4, 0))
    editor.drag(editor.over((15, -14, 0)), editor.over((24, -5, 0)))
    editor.aim((-30, -14, 0))
    editor.aim((-30, -20, 0))
    editor.enter("10")
    editor.take("text")
    editor.write("Coats")
    editor.aim((-7.5, -20, 5), "Shift")
    scene = saved(editor, tmp_path / "hook.yaml")
    assert shape_of(scene.model) == ("difference", ("extrude", "polygon"), ("extrude", "text"))
    lettering = scene.model.children[1]
    assert (lettering.anchor, lettering.attach) == ("top", "front")

    ink = csg.Scene(csg.extrude(csg.text("Coats", size=7), height=1)).measure().volume
    mesh = exported(scene, tmp_path)
    assert mesh.volume == approx(10 * (45 * 6 + pi / 2 * (15**2 - 9**2)) - ink, rel=5e-4)
    floors = mesh.triangles[np.abs(mesh.triangles[:, :, 1] + 19).max(axis=1) < 1e-4]
    assert trimesh.triangles.area(floors).sum() == approx(ink, rel=0.01)


def test_fillets_stay_on_their_edges_when_the_sketch_is_reshaped(editor, tmp_path):
    editor.take("Sketch")
    for x, y in (-30, -20), (-10, -20), (-10, -5), (30, -5), (30, 5), (-30, 5), (-30, -20):
        editor.aim((x, y, 0))
    editor.enter("10")
    editor.take("Fillet")
    for corner in (-10, -20, 5), (-10, -5, 5), (30, -5, 5):
        editor.aim(corner)
    editor.enter("2")
    editor.rest()
    editor.click(editor.tree_row((0,)))
    editor.key("Enter")
    editor.rest()
    editor.drag(editor.over((-10, -20, 10)), editor.over((5, -20, 10)))
    editor.drag(editor.over((-10, -5, 10)), editor.over((5, -5, 10)))
    editor.key("Enter")
    editor.rest()
    editor.actions = 0
    scene = saved(editor, tmp_path / "stand.yaml")
    command = [sys.executable, "-m", "app", "check", tmp_path / "stand.yaml"]
    assert subprocess.run(command, capture_output=True, check=True).stderr == b""
    # Two outer corners have lost a square less a quarter disc, and the inner one has gained it.
    area = 60 * 10 + 35 * 15 - 2**2 * (1 - pi / 4)
    assert exported(scene, tmp_path).volume == approx(10 * area, abs=1)
    probes = [(4.8, -19.8, 5), (5.2, -5.2, 5), (29.8, -4.8, 5), (29.8, 4.8, 5)]
    assert (scene.distance(probes) < 0).tolist() == [False, True, False, True]

    editor.click(editor.tree_row(()))
    editor.key("Enter")
    editor.rest()
    assert editor.ask("len(window.tools.active.chosen)") == 3
    editor.key("Esc")


def test_names_of_faces_are_typed_in_the_inspector_and_follow_a_renaming(blocks):
    editor = blocks
    editor.click(editor.tree_row((0,)))
    editor.fill("Name", "base")
    editor.ask("session.add('fillet')")
    for label, text in ("Between", "base.left, base.front"), ("Around", "base.right"):
        editor.click(editor.ask(f"middle(row({label!r}).input)"))
        editor.type(text)
        editor.click(editor.tree_row((0,)))
    assert editor.ask("row('Edges').fallback") == "those picked below"
    editor.click(editor.tree_row((0, 0)))
    editor.fill("Name", "plate")
    fillet = editor.scene.model.children[0]
    assert (fillet.between, fillet.around) == ((("plate.left", "plate.front"),), ("plate.right",))


def test_a_node_on_several_faces_is_picked_and_moved(editor, tmp_path):
    posts = csg.repeat(csg.box(10, name="post"), count=[3, 1, 1], spacing=20)
    cap = csg.union(csg.box([6, 6, 2]), csg.box([4, 4, 6]), mount="post.top", anchor="bottom")
    csg.Scene(csg.union(posts, cap)).save(tmp_path / "posts.yaml")
    editor.ask(f"window.files.load(Path({str(tmp_path / 'posts.yaml')!r}))")
    editor.rest()
    editor.pick((20, 0, 11))
    assert editor.selection == [(1, 1)]
    editor.rest()
    editor.key("P")
    editor.key("Shift+G")
    editor.enter("1, 0, 0")
    editor.rest()
    assert editor.scene.model.children[1] == cap.replace(translate=[1, 0, 0])


def test_an_imported_mesh_gets_a_threaded_hole_in_a_clicked_face(editor, tmp_path):
    block = trimesh.creation.box([40, 14.3, 20])
    block.apply_translation([300, 200, 100]).export(tmp_path / "block.stl")
    editor.key("Ctrl+O")
    editor.type(str(tmp_path / "block.stl"))
    editor.key("Enter")
    editor.rest()
    editor.click(editor.tool("Add"))
    editor.click("Thread")
    editor.rest()
    editor.write("M6")
    editor.aim((0, -7.15, 10), "Shift")
    scene = saved(editor, tmp_path / "block.yaml")
    assert shape_of(scene.model) == ("difference", "mesh", "thread")
    assert scene.model.children[1].attach == "front"

    # ISO 68-1: over one pitch, a crest of 1/8, a root of 1/4, and flanks between.
    crest = 3 + 0.2
    root = crest - 5 / 8 * 3**0.5 / 2
    area = pi * (crest**2 / 8 + root**2 / 4 + 5 / 8 * (crest**2 + crest * root + root**2) / 3)
    mesh = exported(scene, tmp_path)
    assert 40 * 14.3 * 20 - mesh.volume == approx(area * 14.3, rel=5e-3)
    assert mesh.euler_number == 0  # The hole goes through.


def child(editor, index):
    return editor.scene.model.children[index]


def test_a_face_is_dragged_or_typed_and_a_dimension_is_clicked(blocks):
    editor = blocks
    editor.pick((10, 5, 6))
    editor.key("V")
    editor.drag(editor.over((20, 0, 3)), editor.over((26, 0, 3)))
    assert (child(editor, 0).size[0], child(editor, 0).get("translate")) == (46, (3, 0, 0))

    with editor.pressing(editor.over((3, 0, 6))):
        editor.move(editor.over((3, 0, 10)))
        editor.enter("7.5")
    assert child(editor, 0).size[2].text == "wall + 1.5"
    with editor.pressing(editor.over((3, -15, 3.75))):
        editor.move(editor.over((3, -22, 3.75)))
        editor.key("Esc")
    assert child(editor, 0).size[1] == 30

    lines = "window.tools.active.dimensions.lines(session.orbit)"
    editor.click(editor.in_view(editor.ask(f"{lines}[1].middle.tolist()")))
    editor.enter("wall * 4")
    assert child(editor, 0).size[1].text == "wall * 4"
    for _ in range(3):
        editor.key("Ctrl+Z")
    assert editor.scene == csg.loads(BLOCKS)


def test_a_shape_is_moved_by_typing_nudged_aligned_and_dropped(blocks):
    editor = blocks

    def place():
        return child(editor, 1).get("translate")

    editor.pick((-10, 0, 24))
    start = editor.handle("arrow", 0)[-1]
    with editor.pressing(start):
        editor.move((start[0] + 20, start[1]))
        editor.write("2.25")
    assert place() == (-7.75, 0, 20)
    editor.key("Shift+G")
    editor.enter("0,-10,6.5")
    assert place() == (-7.75, -10, 26.5)
    for key in ("Up", "PageDown", "Shift+Right"):
        editor.key(key)
    assert place() == (2.25, -9, 25.5)

    editor.rest()
    editor.pick((-15, -10, 6))
    editor.pick((2.25, -9, 29.5), "Shift")
    editor.key("Shift+L")
    dots = "window.tools.active.dots(session.orbit)"
    editor.click(
        editor.in_view(editor.ask(f"[d.pixel.tolist() for d in {dots} if d[:2] == (0, 1)][0]"))
    )
    assert place() == (16, -9, 25.5)
    editor.key("Esc")
    editor.click(editor.tree_row((1,)))
    editor.key("Shift+D")
    assert place() == (16, -9, 4)


def test_clicked_lettering_cuts_where_it_stands(editor):
    editor.click(editor.tool("Add"))
    editor.click("Rectangle")
    editor.enter("40 x 20 x 16")
    editor.take("text")
    editor.write("III")
    editor.aim((0, -10, 8))
    editor.key("Shift+G")
    editor.enter("0, 0.5")
    editor.rest()
    editor.pick((15, 0, 16))
    editor.pick((0, -10.5, 8), "Shift")
    editor.key("X")
    scene = editor.scene
    assert shape_of(scene.model) == ("difference", ("extrude", "rectangle"), ("extrude", "text"))
    assert (scene.distance([(0, -9.75, 8), (0, -9.25, 8)]) < 0).tolist() == [False, True]
