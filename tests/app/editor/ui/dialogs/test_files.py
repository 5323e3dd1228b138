"""Opening, saving, following and recovering, with the dialogs answered by the test."""

import os
import signal
import subprocess
import sys
import tempfile
import threading
from contextlib import contextmanager
from pathlib import Path

import pytest

import csg
from app.editor.editing import saving
from app.editor.editing.preferences import Preferences
from app.editor.editing.recovery import find_recovery_files
from app.editor.ui.dialogs import files as files_module
from app.editor.ui.dialogs.files import Files
from app.examples import examples
from support.waiting import wait_for

BALL = "# A ball.\nmodel: {type: sphere, radius: 5}  # not too big\n"
NOBODY = 65534


class Questions:
    def __init__(self):
        self.stack = []

    def ask(self, title, text, choices):
        self.stack.append((f"{title} {text}", dict(choices)))

    def tell(self, title, text):
        self.ask(title, text, [("OK", None)])

    def answer(self, about, choice):
        text, choices = self.stack.pop()
        assert about in text
        if choices[choice]:
            choices[choice]()


@pytest.fixture
def files(session, tmp_path, monkeypatch):
    monkeypatch.setattr(files_module, "POLL_SECONDS", 0)
    monkeypatch.setattr(saving, "SMALL_MODEL_SECONDS", 60)
    files = Files(session, Questions(), tmp_path / "unsaved")
    (tmp_path / "ball.yaml").write_text(BALL)
    files.start(tmp_path / "ball.yaml")
    until(files, lambda: not files.is_reading)
    yield files
    files.journal.close(discard=True)


def until(files, condition):
    wait_for(lambda: files.update(dragging=False) or condition(), 30)


def resize(files, radius):
    files.session.write("Change radius", ("model", "radius"), radius)


@pytest.mark.parametrize("name", ["bracket", "enclosure"])
def test_changing_one_number_changes_one_line(files, tmp_path, name):
    path = tmp_path / "copy.yaml"
    csg.load(examples()[name]).save(path)
    before = path.read_text().splitlines()
    files.open(path)
    until(files, lambda: not files.is_reading)
    files.session.write("Change", ("params", "width", "value"), 61.5)
    files.save()
    after = path.read_text().splitlines()
    (changed,) = [new for old, new in zip(before, after, strict=True) if old != new]
    assert "61.5" in changed and any(line.lstrip().startswith("#") for line in after)


def test_the_view_follows_the_file_and_keeps_the_model_while_it_is_broken(files):
    session = files.session
    session.document.path.write_text(BALL.replace("5", "60"))
    until(files, lambda: session.scene.model.radius == 60)
    session.document.path.write_text(BALL.replace("radius", "raduis"))
    until(files, lambda: files.error)
    assert "ball.yaml:2:23" in files.error and session.scene.model.radius == 60
    session.document.path.write_text(BALL)
    until(files, lambda: not files.error)
    assert session.scene.model.radius == 5 and not session.document.dirty


def test_the_view_follows_a_used_model_and_keeps_unsaved_edits(files, tmp_path):
    session, peg = files.session, tmp_path / "peg.yaml"
    peg.write_text(BALL)
    session.write("Use", ("model",), csg.use(file="peg.yaml", translate=[1, 0, 0]))
    files.update(dragging=False)

    def radius():
        return session.document.resolved.model.children[0].radius

    peg.write_text(BALL.replace("5", "60"))
    until(files, lambda: radius() == 60)
    assert session.message == "Reloaded peg.yaml" and session.document.undo_label == "Use"
    peg.write_text(BALL.replace("radius", "raduis"))
    until(files, lambda: files.error)
    files.update(dragging=False)
    assert "peg.yaml:2:23" in files.error and radius() == 60
    peg.unlink()
    until(files, lambda: "there is no file 'peg.yaml'" in files.error)
    peg.write_text(BALL)
    until(files, lambda: not files.error)
    assert radius() == 5 and session.document.dirty and not files.dialogs.stack


def test_a_changed_file_meets_unsaved_edits_only_with_consent(files):
    session, path = files.session, files.session.document.path
    resize(files, 7)
    path.write_text(BALL.replace("5", "60"))
    until(files, lambda: files.dialogs.stack)
    files.dialogs.answer("changed on disk", "Keep mine")
    files.save()
    files.dialogs.answer("Replace the newer file?", "Cancel")
    assert (session.scene.model.radius, csg.load(path).model.radius) == (7, 60)

    path.write_text(BALL.replace("5", "700"))
    until(files, lambda: files.dialogs.stack)
    files.dialogs.answer("changed on disk", "Reload")
    assert session.scene.model.radius == 700
    session.undo()
    assert session.scene.model.radius == 7


def test_changes_are_discarded_only_with_consent(files):
    path = files.session.document.path
    resize(files, 7)
    files.new()
    files.dialogs.answer("Save your changes?", "Cancel")
    assert files.session.scene.model.radius == 7
    files.new()
    files.dialogs.answer("Save your changes?", "Save")
    assert files.session.document.path is None
    assert "radius: 7}  # not too big" in path.read_text()


@pytest.fixture
def disk(monkeypatch):
    """A disk on which saves wait until it is set."""
    ready, written = threading.Event(), saving.written
    monkeypatch.setattr(saving, "SMALL_MODEL", 0)
    monkeypatch.setattr(saving, "written", lambda *what: ready.wait(60) and written(*what))
    yield ready
    ready.set()


def finish_saving(files, disk):
    disk.set()
    until(files, lambda: not files.saver.is_busy)


def test_an_edit_during_a_save_stays_unsaved_and_is_backed_up(files, disk, tmp_path):
    document = files.session.document
    resize(files, 7)
    files.save()
    resize(files, 8)
    until(files, lambda: files.journal.holds(document))
    assert files.session.message == "Saving ball.yaml…" and document.path.read_text() == BALL
    finish_saving(files, disk)
    assert document.path.read_text() == BALL.replace("5", "7") and document.dirty
    for _ in range(3):  # Its own save is not taken for another program's.
        files.update(dragging=False)
        files.journal.flush()
    assert not files.dialogs.stack and not files.is_reading
    files.journal.close(discard=False)
    recovered = find_recovery_files(tmp_path / "unsaved")[0].document()
    assert (recovered.scene.model.radius, recovered.stamp) == (8, document.stamp)
    files.session.undo()
    assert not document.dirty


def test_a_second_save_and_quitting_wait_for_the_first(files, disk):
    path, on_quitting = files.session.document.path, []
    resize(files, 7)
    files.save()
    resize(files, 8)
    files.save()
    files.unless_unsaved(lambda: on_quitting.append(path.read_text()))
    finish_saving(files, disk)
    assert on_quitting == [BALL.replace("5", "8")] and not files.dialogs.stack


def test_an_edit_after_save_and_quit_is_asked_about(files, disk):
    resize(files, 7)
    files.new()
    files.dialogs.answer("Save your changes?", "Save")
    resize(files, 8)
    finish_saving(files, disk)
    files.dialogs.answer("Save your changes?", "Cancel")
    assert files.session.scene.model.radius == 8


def test_a_save_that_fails_later_says_so_and_does_not_quit(files, disk):
    path = files.session.document.path
    resize(files, 7)
    files.save()
    files.new()
    path.unlink()
    path.mkdir()
    finish_saving(files, disk)
    files.dialogs.answer("Could not save ball.yaml It is a folder", "Cancel")
    assert files.session.scene.model.radius == 7 and files.session.document.dirty
    assert not files.dialogs.stack


def test_bytes_are_kept_through_reloading_undoing_and_a_crash(files, tmp_path):
    def stored(radius):
        text = f"\ufeffmodel:\r\n    radius: {radius}   # é\r\n\r\n    type: 'sphere'"
        return text.encode("utf-16-be")

    session, path = files.session, files.session.document.path
    path.write_bytes(stored("6.50"))
    until(files, lambda: session.scene.model.radius == 6.5)
    for edit, radius in (lambda: resize(files, 7), 7), (session.undo, "6.50"), (session.redo, 7):
        edit()
        files.save()
        assert path.read_bytes() == stored(radius)
    resize(files, 8)
    until(files, lambda: files.journal.holds(session.document))
    files.journal.close(discard=False)
    find_recovery_files(tmp_path / "unsaved")[0].document().save(path)
    assert path.read_bytes() == stored(8)


@pytest.mark.posix("a limit on the size of files")
def test_a_full_disk_leaves_the_old_file_whole_and_says_so(files):
    import resource

    path = files.session.document.path
    resize(files, 7)
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    handler = signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (10, limits[1]))
    try:
        files.save()
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)
    files.dialogs.answer("Could not save ball.yaml File too large", "Cancel")
    assert path.read_text() == BALL and files.session.document.dirty
    assert not list(path.parent.glob(".*"))


@contextmanager
def as_an_ordinary_user():
    """Root ignores permissions."""
    user = os.geteuid()
    os.seteuid(user or NOBODY)
    try:
        yield
    finally:
        os.seteuid(user)


@pytest.mark.posix("modes of folders")
def test_a_read_only_folder_leaves_the_old_file_whole_and_says_so(files):
    with tempfile.TemporaryDirectory() as folder:  # Other users cannot reach pytest's folders.
        path = Path(folder, "ball.yaml")
        files.session.document.save(path)
        old = path.read_text()
        path.chmod(0o666)
        path.parent.chmod(0o555)
        resize(files, 7)
        with as_an_ordinary_user():
            files.save()
        files.dialogs.answer("Could not save ball.yaml Its folder is read-only", "Cancel")
        assert path.read_text() == old and files.session.document.dirty
        assert os.listdir(folder) == ["ball.yaml"]


def test_a_file_that_cannot_be_opened_leaves_the_model(files, tmp_path):
    (tmp_path / "bad.yaml").write_text("model: {type: spere}")
    files.open(tmp_path / "bad.yaml")
    until(files, lambda: files.dialogs.stack)
    files.dialogs.answer("bad.yaml:1:15", "OK")
    assert files.session.document.name == "ball.yaml"


def test_an_openscad_file_and_an_example_open_as_new_models(files, tmp_path):
    (tmp_path / "die.csg").write_text("cube(size = [1, 2, 3], center = true);")
    files.open(tmp_path / "die.csg")
    until(files, lambda: not files.is_reading)
    document = files.session.document
    assert document.scene.model.size == (1, 2, 3)
    assert document.path is None and document.dirty  # Saving asks for another name.

    files.open(examples()["bracket"], example=True)
    files.dialogs.answer("Save your changes?", "Discard")
    until(files, lambda: not files.is_reading)
    assert (files.session.document.name, files.session.document.path) == ("bracket", None)
    assert files.session.preferences.recent == [str(tmp_path / n) for n in ("die.csg", "ball.yaml")]


def test_unsaved_work_is_offered_only_once_its_editor_has_gone(files, tmp_path):
    folder = tmp_path / "unsaved"
    resize(files, 7)
    until(files, lambda: list(folder.glob("[0-9]*.json")))
    assert find_recovery_files(folder) == []
    files.journal.close(discard=False)
    (found,) = find_recovery_files(folder)
    document = found.document()
    assert (document.scene.model.radius, document.path) == (7, tmp_path / "ball.yaml")


@pytest.mark.parametrize("text", ["", "[1]", '{"scale": 9.0, "width": "wide", "recent": [1]}'])
def test_damaged_preferences_are_the_defaults(tmp_path, text):
    (tmp_path / "editor.json").write_text(text)
    assert Preferences.load(tmp_path / "editor.json") == Preferences()


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
def test_with_no_display_it_points_to_hewn_render():
    environment = {name: value for name, value in os.environ.items() if name != "DISPLAY"}
    done = subprocess.run(
        [sys.executable, "-m", "app", "edit"], env=environment, capture_output=True, text=True
    )
    assert done.returncode == 1 and "hewn render" in done.stderr
    assert "Traceback" not in done.stderr
