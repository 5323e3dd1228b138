"""A short sitting at the editor, which `scripts/wine.py` holds with the Windows build."""

import math

import pytest

import csg
from support.editor_driver import Editor

PLATE = """\
model:
  type: union
  children:
    - {type: box, name: Größe, size: [40, 30, 6], material: {color: steelblue}}  # the stock
"""


def model_and_save(display, folder, screenshot):
    """Open a file, add a boss by mouse and keyboard, change it, pick the plate, and save."""
    path = folder / "плита.yaml"
    path.write_text(PLATE, encoding="utf-8")
    with Editor(display, folder, path.name, width=1280, height=800, quality="draft") as editor:
        try:
            editor.rest()
            editor.take("cylinder")
            editor.write("16 x 8")
            editor.aim((0, 0, 3))
            editor.fill("Radius", 6)
            editor.rest()
            editor.pick((18, -13, 3))
            assert editor.selection == [(0,)]
            editor.key("Ctrl+S")
            editor.wait("not session.document.dirty")
            editor.rest()
            assert editor.ask("float(session.viewer.frame.pixels.std())") > 10
        finally:
            editor.screenshot(screenshot)
    assert "Traceback" not in editor.log.read_text(errors="replace")
    assert "# the stock" in path.read_text(encoding="utf-8")
    volume = 40 * 30 * 6 + math.pi * 6**2 * 8
    assert csg.load(path).measure().volume == pytest.approx(volume, rel=1e-3)
