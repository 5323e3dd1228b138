"""The real window under Xvfb, worked with real mouse and key events."""

import shutil
import signal

import imageio.v3 as iio
import numpy as np
import psutil
import pytest
import trimesh

import csg
from support.editor_driver import TOOLS, Editor, x_display
from support.waiting import wait_for

pytestmark = pytest.mark.skipif(not all(map(shutil.which, TOOLS)), reason=f"needs {TOOLS}")

PLATE = """\
params:
  wall: {value: 6, min: 2, max: 10}
model:
  type: union
  children:
    - {type: box, name: plate, size: [40, 30, wall]}  # the stock
    - type: union
      name: turret
      rotate: [0, 0, 90]
      translate: [10, 0, 0]
      children:
        - {type: sphere, name: knob, radius: wall - 1, translate: [0, 0, 5]}
"""
KNOB = (1, 0)


@pytest.fixture(scope="module")
def display():
    with x_display() as name:
        yield name


@pytest.fixture(scope="module")
def running(display, tmp_path_factory):
    with Editor(display, tmp_path_factory.mktemp("editor"), quality="draft") as editor:
        yield editor


@pytest.fixture
def editor(running, tmp_path):
    """One window for all tests, with the plate freshly opened in it."""
    (tmp_path / "plate.yaml").write_text(PLATE)
    running.ask("[dialog.close() for dialog in window.dialogs.stack[:]]")
    running.ask(f"window.files.load(Path({str(tmp_path / 'plate.yaml')!r}))")
    running.rest()
    yield running
    assert "Traceback" not in running.log.read_text()


def node(editor, *path):
    found = editor.scene.model
    for index in path:
        found = found.children[index]
    return found


def test_the_view_follows_a_mesh_and_a_texture_and_tells_of_mending(editor, tmp_path):
    def paint(color):
        iio.imwrite(tmp_path / "coat.png", np.full((4, 4, 3), color, np.uint8))

    def strongest_channel():
        pixels = "window.session.viewer.frame.pixels"
        return editor.ask(f"int({pixels}.mean(axis=(0, 1)).argmax())")

    paint((255, 0, 0))
    trimesh.creation.box([20, 20, 20]).export(tmp_path / "block.stl")
    model = tmp_path / "block.yaml"
    model.write_text("model: {type: mesh, file: block.stl, material: {texture: coat.png}}")
    editor.ask(f"window.files.load(Path({str(model)!r}))")
    editor.rest()
    wait_for(lambda: editor.ask("len(window.files._sources._taken)") == 2)
    assert strongest_channel() == 0

    paint((0, 255, 0))
    wait_for(lambda: strongest_channel() == 1, 30)
    leaky = trimesh.creation.box([20, 20, 10])
    trimesh.Trimesh(leaky.vertices, leaky.faces[1:]).export(tmp_path / "block.stl")
    wait_for(lambda: "block.stl needed mending" in editor.ask("window.session.message"), 30)
    editor.rest()
    assert editor.ask("window.session.extent(2)") == pytest.approx((-5, 5), abs=0.1)
    assert "mending" not in editor.log.read_text()


def test_a_model_is_saved_reopened_and_exported_as_a_picture(editor, tmp_path):
    editor.key("Ctrl+N")
    editor.take("box")
    editor.key("Ctrl+S")
    editor.type("bracket")
    editor.key("Enter")
    saved = csg.load(tmp_path / "bracket.yaml")

    editor.key("Ctrl+N")
    editor.key("Ctrl+O")
    editor.type("bracket.yaml")
    editor.key("Enter")
    editor.rest()
    assert editor.scene == saved

    editor.key("Ctrl+E")
    editor.type("160x90")
    editor.key("Enter")
    editor.type("plate.png")
    (tmp_path / "plate.png").write_text("old")
    editor.key("Enter")
    assert editor.dialog == "Replace the file?"
    editor.click("Replace")
    editor.wait("not window.dialogs.stack")
    picture = iio.imread(tmp_path / "plate.png")
    assert picture.shape == (90, 160, 3) and picture.std() > 10


def test_a_photo_is_exported_with_the_samples_that_are_typed(editor, tmp_path):
    editor.key("Ctrl+N")
    editor.take("box")
    editor.ask("session.write('Set', ('render',), {'quality': 'photo'})")
    editor.key("Ctrl+E")
    editor.type("64x48")
    editor.key("Tab")
    editor.type("2")
    editor.click("Denoise")
    editor.click("Export…")
    editor.type("grainy.png")
    editor.key("Enter")
    editor.wait("not window.dialogs.stack")
    camera = csg.Camera(**editor.ask("session.camera_fields()"))
    expected = editor.scene.render((64, 48), camera=camera, samples=2, denoise=False)
    assert abs(iio.imread(tmp_path / "grainy.png").astype(int) - expected).mean() < 0.1


def test_a_picked_shape_is_dragged_under_its_turned_parent_in_one_step(editor, tmp_path):
    editor.pick((10, 0, 10))
    assert editor.selection == [KNOB]
    editor.drag(editor.over((16, 0, 5)), editor.over((4, 0, 5)))
    assert node(editor, *KNOB).get("translate") == (0, 12, 5)  # The parent's Y is the world's -X.
    editor.key("Ctrl+Z")
    assert editor.scene == csg.loads(PLATE)
    editor.key("Ctrl+Shift+Z")
    editor.key("Ctrl+S")
    saved = (tmp_path / "plate.yaml").read_text()
    assert saved == PLATE.replace("0, 5]", "12, 5]")


def test_the_screen_shows_the_latest_picture(editor, tmp_path):
    def colour_of_the_plate():
        editor.rest()
        editor.screenshot(tmp_path / "screen.png")
        x, y = map(int, editor.over((-10, -8, 3)))
        return iio.imread(tmp_path / "screen.png")[y, x, :3]

    editor.click(editor.tree_row((0,)))
    for code, channel in ("#e01010", 0), ("#10e010", 1):
        editor.ask(f"session.write('Paint', ('model', 'material'), {code!r})")
        colour = colour_of_the_plate()
        assert colour[channel] > 1.5 * np.delete(colour, channel).max()


def test_the_view_is_steered_and_measured(editor):
    yaw, distance = editor.ask("session.orbit.yaw, session.orbit.distance")
    corner = editor.in_view((20, 300))
    editor.drag(corner, (corner[0] + 50, corner[1]))
    editor.scroll(editor.over((-10, -8, 3)), 1)
    editor.wait(f"session.orbit.distance < {distance} and session.orbit.yaw < {yaw - 10}")
    editor.key("7")
    editor.key("M")
    editor.pick((-12, -8, 3))
    editor.pick((0, 8, 3))
    points = editor.ask("window.tools.active.points")
    assert np.linalg.norm(np.subtract(*points)) == pytest.approx(20, abs=0.5)


def test_the_ruler_is_put_away_by_esc_and_by_opening_a_model(editor):
    active = "type(window.tools.active).__name__"
    editor.click(editor.tree_row(KNOB))
    editor.key("M")
    editor.pick((-12, -8, 3))
    assert (editor.ask(active), editor.selection) == ("RulerTool", [KNOB])
    editor.key("Esc")
    assert (editor.ask(active), editor.selection) == ("MoveTool", [KNOB])
    editor.key("M")
    assert editor.ask("window.tools.active.points") == ()
    editor.key("Ctrl+N")
    assert editor.ask(active) == "MoveTool"


def test_the_tree_reparents_renames_and_pastes(editor):
    editor.drag(editor.tree_row(KNOB), editor.tree_row((0,), down=-9))
    assert (node(editor, 0).name, node(editor, 0).get("translate")) == ("knob", (10, 0, 5))
    editor.click((30, 12))  # Keys still work after a menu has been open.
    editor.key("Esc")
    editor.key("F2")
    editor.type("ball")
    editor.key("Enter")
    editor.key("Ctrl+X")
    assert "name: ball" in editor.ask("dpg.get_clipboard_text()")
    editor.key("Ctrl+V")
    assert [child.name for child in editor.scene.model.children] == ["plate", "turret", "ball"]


def test_the_inspector_refuses_drags_slides_and_keys(editor):
    editor.click(editor.tree_row(KNOB))
    editor.fill("Radius", "wal")
    assert "wall" in editor.ask("dpg.get_value(row('Radius').reason)")
    assert editor.scene == csg.loads(PLATE)

    x, y = editor.field("Radius")
    editor.drag((x, y), (x + 30, y))
    assert node(editor, *KNOB).radius.text == "wall + 2"

    editor.key("K")
    x, y = editor.ask("dpg.get_item_rect_min(window.timeline.track)")
    editor.click((x + editor.ask("window.timeline.x_of(4)"), y + 10))
    editor.fill("Translate", 8)
    assert editor.scene.resolve(1).model.children[1].children[0].get("translate") == (2, 0, 5)

    editor.click(editor.ask("middle(window.inspector.tabs['Params'])"))
    x, y = editor.ask("middle(row('wall').slider)")
    editor.drag((x, y), (x + 120, y))
    assert editor.scene.params["wall"].value == 10
    editor.key("Ctrl+Z")
    assert editor.scene.params["wall"].value == 6


def test_the_model_is_measured_and_exported_as_a_mesh(editor, tmp_path):
    editor.click(editor.tree_row((1,)))
    editor.key("H")
    editor.key("Ctrl+M")
    editor.wait("window.dialogs.stack[-1].title != 'Measuring'")
    editor.click("Copy")
    assert "7200 mm^3" in editor.ask("dpg.get_clipboard_text()")  # 40 x 30 x 6
    editor.key("Esc")

    for key in ("Ctrl+Shift+E", "Enter", "Enter"):
        editor.key(key)
    editor.wait("not window.dialogs.stack")
    assert trimesh.load(tmp_path / "plate.stl").volume == pytest.approx(7200, rel=0.005)


def test_after_a_kill_nothing_lives_on_and_the_work_is_offered(tmp_path):
    with x_display() as display:
        with Editor(display, tmp_path) as editor:
            editor.click(editor.tool("sphere"))
            work = editor.scene
            wait_for(lambda: list(tmp_path.glob(".state/unsaved/[0-9]*.json")))
            children = psutil.Process(editor.process.pid).children()
            assert editor.ask("session.viewer.pid") in [child.pid for child in children]
            editor.process.send_signal(signal.SIGKILL)
        wait_for(lambda: not any(map(is_alive, children)), 30)

        with Editor(display, tmp_path) as editor:
            assert editor.dialog == "Recover unsaved work?"
            editor.click("Recover")
            assert editor.scene == work
            editor.key("Ctrl+Q")
            editor.move(editor.labelled("Discard"))
            editor.settle()
            editor.xdotool("click", 1)
            assert editor.process.wait(60) == 0
    assert not list(tmp_path.glob(".state/unsaved/*"))


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
