"""The editor keeps its state where the system says, and still finds what release 0.1.0 stored."""

import sys

import pytest

from app.editor import folders

RELEASED = {
    "linux": "state/hewn",
    "darwin": "home/Library/Application Support/hewn",
    "win32": "local/hewn",
}


@pytest.fixture(params=RELEASED)
def released(request, monkeypatch, tmp_path):
    """The folder that the release used on each system, which is not the one for a new user."""
    places = {"HOME": "home", "USERPROFILE": "home", "LOCALAPPDATA": "local"}
    for name, place in (places | {"XDG_STATE_HOME": "state"}).items():
        monkeypatch.setenv(name, str(tmp_path / place))
    monkeypatch.delenv("HEWN_STATE_DIR", raising=False)
    monkeypatch.setattr(folders, "sys", type(sys)("sys"))
    folders.sys.platform = request.param
    monkeypatch.setattr(folders, "user_state_path", lambda name, **_: tmp_path / "usual" / name)
    (folder := tmp_path / RELEASED[request.param]).mkdir(parents=True)
    return folder


@pytest.mark.parametrize("stored", ["editor.json", "unsaved"])
def test_the_releases_folder_is_kept_once_it_holds_something(released, tmp_path, stored):
    assert folders.state_folder() == tmp_path / "usual" / "hewn"
    (released / stored).touch()
    assert folders.state_folder() == released
