"""Opening and importing meshes, drawings and OpenSCAD files, without a window."""

import os

import numpy as np
import psutil
import pytest
import trimesh

import csg
from app.editor.ui.dialogs.files import Files
from app.editor.ui.tools.move import MoveTool
from support.waiting import wait_for

SVG = """<svg xmlns="http://www.w3.org/2000/svg" width="900mm" height="900mm" viewBox="0 0 900 900">
<rect x="800" y="700" width="20" height="10"/></svg>"""
FAR_CSG = """linear_extrude(height = 3) {
polygon(points = [[900, 0], [920, 0], [920, 10], [900, 10]]); }"""


class Messages:
    def __init__(self):
        self.stack = []

    def tell(self, title, text):
        self.stack.append(f"{title} {text}")


@pytest.fixture
def files(session, tmp_path):
    files = Files(session, Messages(), tmp_path / "unsaved")
    yield files
    files.stop_importing()
    files.journal.close(discard=True)


def read(files):
    wait_for(lambda: files.update(dragging=False) or not files.is_reading, 60)


def far_block(path):
    """Write a block of 20 x 10 x 3 mm that is far from the file's origin."""
    if path.suffix == ".svg":
        path.write_text(SVG)
    elif path.suffix == ".dxf":
        csg.Scene(csg.box(size=[20, 10, 1], translate=[900, 0, 0])).export(path)
    elif path.suffix == ".csg":
        path.write_text(FAR_CSG)
    else:
        block = trimesh.creation.box([20, 10, 3]).apply_translation([5000, -3000, 70])
        block.export(path, file_type=path.suffix[1:].lower())
    return path


@pytest.mark.parametrize("suffix", [".STL", ".obj", ".ply", ".off", ".svg", ".dxf", ".csg"])
def test_a_far_file_opens_at_its_size_with_the_handles_on_it(files, tmp_path, suffix):
    files.start(far_block(tmp_path / f"block{suffix}"))
    read(files)
    session = files.session
    low, high = np.array(session.scene.measure().bounds)
    assert high - low == pytest.approx((20, 10, 3), abs=1e-3)
    assert low == pytest.approx((900, 0, 0) if suffix == ".csg" else (-10, -5, 0), abs=1e-3)
    for session.gizmo_mode in ("move", "rotate", "scale"):
        origin = MoveTool(session).gizmo().origin
        assert origin == pytest.approx(np.clip(origin, low, high), abs=1e-3)
    assert session.document.path is None  # Saving asks for another name.


def test_an_import_is_one_step_and_survives_saving_elsewhere(files, tmp_path):
    (tmp_path / "downloads").mkdir()
    (tmp_path / "ball.yaml").write_text("model: {type: box, size: 2, translate: [0, 0, -5]}")
    files.start(tmp_path / "ball.yaml")
    read(files)
    session, before = files.session, files.session.scene
    files.import_(far_block(tmp_path / "downloads" / "block.stl"))
    read(files)
    assert session.scene.model.children[session.active[0]].type == "mesh"
    session.scene.save(tmp_path / "both.yaml")
    assert csg.load(tmp_path / "both.yaml").measure().volume == pytest.approx(608)
    session.undo()
    assert session.scene == before and not session.document.undo_label


@pytest.mark.parametrize(
    ("name", "reason"),
    [("a.stl", "cannot use the mesh"), ("a.svg", "a.svg"), ("a.step", "Export it as STL or 3MF")],
)
def test_a_file_that_cannot_be_read_says_why_and_changes_nothing(files, tmp_path, name, reason):
    before = files.session.document
    (tmp_path / name).write_bytes(bytes(range(128, 256)))
    files.load(tmp_path / name)
    read(files)
    (message,) = files.dialogs.stack
    assert reason in message and "Save it as UTF-8" not in message
    assert files.session.document is before


@pytest.mark.posix("a shell")
def test_editing_goes_on_while_openscad_runs_and_it_can_be_stopped(files, tmp_path, monkeypatch):
    program = tmp_path / "openscad"
    program.write_text(f"#!/bin/sh\necho $$ > {tmp_path}/pid\nexec sleep 200\n")
    program.chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    (tmp_path / "slow.scad").write_text("cube(1);")
    files.import_(tmp_path / "slow.scad")
    pid = int(wait_for(lambda: (tmp_path / "pid").exists() and (tmp_path / "pid").read_text()))
    files.update(dragging=False)
    assert "Reading slow.scad" in files.session.message
    files.session.add("box")
    files.stop_importing()
    wait_for(lambda: not psutil.pid_exists(pid), 30)
    read(files)
    assert [child.type for child in files.session.scene.model.children] == ["box"]
    assert not files.dialogs.stack


def test_an_anchor_follows_a_mesh_that_is_rewritten(files, tmp_path):
    files.start(far_block(tmp_path / "block.stl"))
    read(files)
    trimesh.creation.box([2, 2, 8]).export(tmp_path / "block.stl")
    files.session.reread()
    low, high = files.session.document.resolved.measure().bounds
    assert (*low, *high) == pytest.approx((-1, -1, 0, 1, 1, 8))
