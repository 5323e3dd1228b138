"""A film of a model with comments resumes. Frozen: release 0.1.0 began `commented_film`."""

import shutil
from pathlib import Path

from app.cli import main
from app.commands import animate


def test_a_film_of_a_model_with_comments_resumes(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(animate, "version", lambda name: "0.1.0")
    film = shutil.copytree(Path(__file__).with_name("commented_film"), tmp_path / "film")
    model, frames = str(film / "film.yaml"), str(film / "%d.png")
    assert main(["animate", model, "-o", frames, "--set", "reach=6"]) == 0
    assert "2 frames; 2 kept from before" in capsys.readouterr().err
