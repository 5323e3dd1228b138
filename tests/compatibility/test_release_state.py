"""What release 0.1.0 left on disk still opens. Frozen: that release wrote `release_state`."""

import shutil
from pathlib import Path

import pytest

from app.cli import main
from app.commands import animate
from app.editor.editing.preferences import Preferences
from app.editor.editing.recovery import find_recovery_files


@pytest.fixture
def state(tmp_path):
    return shutil.copytree(Path(__file__).with_name("release_state"), tmp_path / "state")


def test_preferences_keep_their_values(state):
    loaded = Preferences.load(state / "editor.json")
    assert (loaded.scale, loaded.width, loaded.height) == (1.5, 1500, 900)
    assert (loaded.tree_width, loaded.inspector_width) == (200, 400)
    assert (loaded.grid, loaded.timeline, loaded.snap) == (False, False, False)
    assert (loaded.quality, loaded.recent) == ("final", ["/models/hook.yaml"])


def test_unsaved_work_is_recovered(state):
    (found,) = find_recovery_files(state / "unsaved")
    document = found.document()
    assert (document.path, document.stamp) == (Path("/models/hook.yaml"), (1, 2, 3))
    assert document.dirty and document.resolved.model.radius == 6
    assert "# the knob" in document.scene.to_yaml()


@pytest.mark.parametrize(("film", "options"), [("own_camera", []), ("framed", ["--view", "front"])])
def test_a_half_finished_film_resumes(state, film, options, capsys, monkeypatch):
    # Frames of two versions are never mixed, on purpose. All else must hash as it did.
    monkeypatch.setattr(animate, "version", lambda name: "0.1.0")
    frames = str(state / film / "%d.png")
    assert main(["animate", str(state / "film.yaml"), "-o", frames, *options]) == 0
    assert "2 frames; 2 kept from before" in capsys.readouterr().err
