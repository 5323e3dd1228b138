"""Ways to run `hewn` in a scratch folder: within this process, and as one of its own."""

import io
import os
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import pytest

from app.cli import main

BALL = """\
params:
  r: {value: 10, min: 1, max: 30}
  label: {text: plain}
model: {type: sphere, radius: r, material: {color: red}}
camera: {position: [0, 0, 100], target: [0, 0, 0], up: [0, 1, 0], ortho: 64}
render: {size: [64, 64], quality: draft}
"""


class Result(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The current folder. It holds ball.yaml, which is seen from above at 1 mm to the pixel."""
    monkeypatch.chdir(tmp_path)
    Path("ball.yaml").write_text(BALL)
    return tmp_path


@pytest.fixture
def hewn(capsys, monkeypatch):
    def run(line, *more, stdin=b""):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin)))
        return Result(main([*line.split(), *more]), *capsys.readouterr())

    return run


@pytest.fixture
def start():
    """Starts `hewn` in a process group of its own, which is gone when the test is."""
    started = []

    def run(line, env=None, **options):
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        command = [sys.executable, "-m", "app", *line.split()]
        environment = os.environ | (env or {})
        started.append(
            subprocess.Popen(command, env=environment, start_new_session=True, **streams | options)
        )
        return started[-1]

    yield run
    for process in started:
        process.kill()
        process.communicate()
