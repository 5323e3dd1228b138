"""No input is lost in the real window, however slow its frames are.

The editor's process is stopped while the events are sent, so they all arrive within one frame.
"""

import shutil

import psutil
import pytest

import csg
from support.editor_driver import TOOLS, Editor, x_display

pytestmark = pytest.mark.skipif(not all(map(shutil.which, TOOLS)), reason=f"needs {TOOLS}")

MODEL = """\
params: {extra: 2}
model:
  type: union
  children:
    - {type: box, size: [40, 30, 6]}
    - {type: sphere, radius: 5, translate: [10, 0, 5]}
"""


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    folder = tmp_path_factory.mktemp("editor")
    with x_display() as display, Editor(display, folder, quality="draft") as editor:
        yield editor


@pytest.fixture
def editor(running, tmp_path):
    (tmp_path / "model.yaml").write_text(MODEL)
    running.ask("[dialog.close() for dialog in window.dialogs.stack[:]]")
    running.ask(f"window.files.load(Path({str(tmp_path / 'model.yaml')!r}))")
    running.rest()
    running.ask("session.select((0,))")
    running.settle()
    yield running
    assert "Traceback" not in running.log.read_text()


def at_once(editor, *actions):
    """A place is clicked, text is typed, and a list holds the words of an xdotool command."""
    process = psutil.Process(editor.process.pid)
    process.suspend()
    try:
        for action in actions:
            if isinstance(action, str):
                editor.xdotool("type", "--delay", 2, "--", action.replace("\n", "\r"))
            elif isinstance(action, list):
                editor.xdotool(*action)
            else:
                editor.xdotool(*to(editor, action), "click", 1)
    finally:
        process.resume()
    editor.settle()
    editor.wait("not window.inputs.queue.is_busy")
    editor.settle()


def to(editor, place):
    return ["mousemove", "--window", editor.id, *map(round, place)]


def keys(*names):
    return ["key", "--delay", 60, *names]  # X11 makes a quicker second stroke look like a repeat.


def test_keys_reach_the_field_that_was_just_clicked_or_tabbed_to(editor):
    view = editor.ask("session.orbit.yaw, session.orbit.pitch")
    at_once(editor, editor.field("Size"), "36\t17\textra*3\n")
    assert editor.scene.model.children[0] == csg.box(size=[36, 17, "extra*3"])
    assert editor.ask("session.orbit.yaw, session.orbit.pitch") == view  # 3, 1 and 7 are views.


def test_one_field_is_left_by_clicking_another_above_or_below_it(editor):
    size, translate, rotate = (
        editor.field("Size", 1),
        editor.field("Translate", 2),
        editor.field("Rotate"),
    )
    at_once(
        editor, translate, "0,-10,6.5", size, "1in", rotate, "12,59", keys("BackSpace"), "deg\n"
    )
    wanted = csg.box(size=[40, 25.4, 6], translate=[0, -10, 6.5], rotate=[12.5, 0, 0])
    assert editor.scene.model.children[0] == wanted


def test_a_key_struck_before_the_click_has_ended_reaches_the_field(editor):
    at_once(editor, [*to(editor, editor.field("Size")), "mousedown", 1], "3", ["mouseup", 1], "6\n")
    assert editor.scene.model.children[0] == csg.box(size=[36, 30, 6])


def test_shortcuts_renaming_and_a_dialog_follow_each_other(editor, tmp_path):
    at_once(
        editor,
        keys("ctrl+d", "ctrl+d", "ctrl+z", "F2"),
        "Hux 13\n",
        keys("h", "ctrl+shift+s"),
        "next\n",
        keys("Delete"),
    )
    children = csg.load(tmp_path / "next.yaml").model.children
    assert [(child.name, child.hidden) for child in children[1:]] == [
        ("Hux 13", True),
        (None, False),
    ]
    assert editor.scene == csg.loads(MODEL)


def test_a_key_acts_on_what_the_click_before_it_picked(editor):
    at_once(editor, editor.over((12, -2, 9)), "h")
    assert [child.hidden for child in editor.scene.model.children] == [False, True]


def test_a_shortcut_works_straight_after_a_menu(editor):
    editor.click((62, 12))
    at_once(editor, editor.labelled("Duplicate"), "h")
    assert [child.hidden for child in editor.scene.model.children] == [False, True, False]


def test_a_tool_gets_each_key_of_a_drag_and_none_is_a_shortcut(editor):
    editor.ask("globals().update(got=[])")
    editor.ask("setattr(window.tools.active, 'take_key', lambda key: not got.append(key))")
    start = [*to(editor, editor.over((6, 0, 0))), "mousedown", 1]
    drag = to(editor, editor.over((16, 0, 0)))
    at_once(editor, start, drag, "-1,7.", keys("BackSpace", "Escape"), ["mouseup", 1], "3\n")
    editor.ask("delattr(window.tools.active, 'take_key')")
    got = editor.ask("[key.text or key.key for key in got]")
    assert got == [*"-1,7.", "Backspace", "Esc", "3", "Enter"]
    assert editor.scene.model.children[0].get("translate") == (10, 0, 0)


def test_a_long_expression_is_edited_in_the_width_of_the_panel(editor):
    formula = "extra * 10 + max(extra, 3) / 2 - 1"
    at_once(editor, editor.field("Size", 1), formula)
    width = editor.ask("dpg.get_item_rect_size(row('Size').boxes[1].group)[0]")
    assert width == editor.ask("row('Size').width")
    at_once(editor, "\t7\n")
    assert editor.scene.model.children[0] == csg.box(size=[40, formula, 7])
