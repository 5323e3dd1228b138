"""The real window with foreign files, a crash, a trackpad, a Mac's keys and a dense screen."""

import ctypes
import json
import os
import shutil
import sys

import pytest
import trimesh

import csg
from app.editor.editing.preferences import Preferences
from app.editor.ui.toolkit import widgets
from app.editor.ui.toolkit.backends.screen import Screen, x11_scale
from support.editor_driver import TOOLS, Editor, x_display
from support.waiting import wait_for

pytestmark = pytest.mark.skipif(not all(map(shutil.which, TOOLS)), reason=f"needs {TOOLS}")

RESOURCE_MANAGER, STRING = 23, 31  # atoms that X11 predefines


def state_dpi(display, dpi):
    """Do what a desktop does with xrdb."""
    xlib, text = ctypes.CDLL("libX11.so.6"), f"Xft.dpi:\t{dpi}\n".encode()
    xlib.XOpenDisplay.restype = ctypes.c_void_p
    connection = ctypes.c_void_p(xlib.XOpenDisplay(display.encode()))
    words = map(ctypes.c_ulong, (xlib.XDefaultRootWindow(connection), RESOURCE_MANAGER, STRING))
    xlib.XChangeProperty(connection, *words, 8, 0, text, len(text))
    xlib.XCloseDisplay(connection)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("editor") / "Zoë 日本"
    folder.mkdir()
    trimesh.creation.box([20, 10, 4]).apply_translation([5000, 0, 70]).export(folder / "far.stl")
    return folder


@pytest.fixture(scope="module")
def editor(folder):
    with x_display() as display:
        state_dpi(display, 120)
        with Editor(display, folder, folder / "far.stl", quality="draft") as editor:
            editor.rest()
            yield editor
            assert "Traceback" not in editor.log.read_text()


def test_a_far_mesh_opens_in_view_and_saving_leaves_it_alone(editor, folder):
    original = (folder / "far.stl").read_bytes()
    assert editor.selection == [(0,)]
    assert editor.ask("tuple(map(float, session.orbit.target))") == pytest.approx(
        (0, 0, 2), abs=0.1
    )
    editor.drag(editor.over((3, 0, 0)), editor.over((8, 0, 0)))
    editor.key("Ctrl+S")
    editor.key("Enter")
    wait_for((folder / "far.yaml").exists, 30)
    assert (folder / "far.stl").read_bytes() == original
    low, high = csg.load(folder / "far.yaml").measure().bounds
    assert (*low, *high) == pytest.approx((-5, -5, 0, 15, 5, 4))


def test_recent_files_are_on_disk_while_the_editor_runs(editor, folder):
    file = folder / ".state" / "editor.json"
    wait_for(lambda: str(folder / "far.stl") in Preferences.load(file).recent, 30)


def test_a_section_is_exported_as_a_drawing_and_imported_again(editor, folder):
    editor.key("Ctrl+N")
    editor.ask("session.write('Add', ('model',), __import__('csg').sphere(radius=5))")
    editor.click((30, 12))
    editor.click("Export a drawing…")
    editor.key("Tab")
    editor.type("0,3cm")
    editor.key("Enter")
    editor.type("disc")
    editor.key("Enter")
    editor.wait("not window.dialogs.stack")
    assert "1 outline" in editor.ask("session.message")
    editor.click((30, 12))
    editor.click("Import…")
    editor.type("disc.svg")
    editor.key("Enter")
    editor.rest()
    assert editor.selection == [(1,)]
    low, high = csg.Scene(editor.scene.model.children[1], folder=folder).measure().bounds
    assert (*low, *high) == pytest.approx((-4, -4, 0, 4, 4, 3), abs=0.05)


def test_fractions_of_a_notch_zoom(editor):
    editor.move(editor.in_view((20, 300)))
    before = editor.ask("session.orbit.distance")
    editor.ask("[window.inputs.backend.callbacks['Scroll'](None, 0, 0.1) for _ in range(3)]")
    editor.wait(f"session.orbit.distance != {before}", 30)
    assert editor.ask("session.orbit.distance") == pytest.approx(before * 0.85**0.3)


def test_on_a_mac_cmd_does_what_ctrl_does_and_is_named(editor, monkeypatch):
    editor.ask("session.add('torus')")
    editor.ask("setattr(window.inputs.backend, 'is_mac', True)")
    editor.xdotool("key", "super+z")
    editor.wait("session.document.redo_label == 'Add torus'", 30)
    editor.ask("setattr(window.inputs.backend, 'is_mac', False)")
    monkeypatch.setattr(sys, "platform", "darwin")
    assert widgets.key_names("Ctrl+Shift+S, Ctrl+M, Ctrl") == "Cmd+Shift+S, Ctrl+M, Cmd"


def test_the_interface_has_the_scale_of_the_desktop_until_another_is_chosen(editor, folder):
    font_height = "dpg.get_text_size('A')[1]"
    assert editor.ask(f"dpg.get_viewport_width(), {font_height}") == (1250, 22)
    editor.ask("session.preferences.choose_scale(1.0)")
    editor.wait(f"{font_height} == 18", 30)
    assert editor.ask("str(Path.cwd())") == str(folder)


def test_the_scale_is_read_from_resources_or_variables(monkeypatch):
    monkeypatch.setattr(os, "environ", {"GDK_SCALE": "2"})
    assert [x11_scale(text) for text in ("a: 1\nXft.dpi:\t144", "Xft.dpi: 96", "")] == [1.5, 2, 2]
    assert Screen(1.5, (1920, 1040)).fitted(1360, 600) == (1920, 900)


@pytest.mark.parametrize(("stored", "chosen"), [(1.0, 0), (1.5, 1.5)])
def test_a_scale_that_was_chosen_in_the_first_release_is_kept(tmp_path, stored, chosen):
    (tmp_path / "editor.json").write_text(json.dumps({"scale": stored}))
    assert Preferences.load(tmp_path / "editor.json").chosen_scale == chosen
