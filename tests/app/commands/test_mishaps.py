"""Ctrl-C, full disks and broken homes: no half-written file, and no stray process."""

import os
import pty
import resource
import signal
from pathlib import Path

import psutil
import pytest

from support.waiting import wait_for


def finished(process):
    _, err = process.communicate(timeout=240)
    assert "Traceback" not in (err or "")
    return process.returncode, err


def test_ctrl_c_stops_a_long_render_under_its_progress_bar(start):
    Path("a.png").write_text("old")
    screen, terminal = pty.openpty()
    line = "render ball.yaml -o a.png --size 4000x4000 --quality final --samples 4096"
    process = start(line, stderr=terminal)
    os.close(terminal)
    with open(screen, "rb", buffering=0) as shown:
        while b"%" not in shown.read(1000):
            assert process.poll() is None
        os.killpg(process.pid, signal.SIGINT)
        assert finished(process)[0] == 130
    assert Path("a.png").read_text() == "old"
    assert sorted(os.listdir()) == ["a.png", "ball.yaml"]


def test_kill_takes_the_encoder_and_its_part_file_along(start):
    process = start("animate ball.yaml -o a.mp4 --turntable --duration 3000 -q")
    wait_for(lambda: any(part.stat().st_size for part in Path().glob(".*.mp4")))
    encoders = psutil.Process(process.pid).children()
    process.terminate()
    assert finished(process) == (130, "Stopped.\n")
    assert encoders and not any(encoder.is_running() for encoder in encoders)
    assert os.listdir() == ["ball.yaml"]


@pytest.mark.parametrize(
    ("line", "name"),
    [
        ("render ball.yaml", "a.png"),
        ("export ball.yaml --cell 1", "a.stl"),
        ("animate ball.yaml --turntable --fps 1", "a.gif"),
        ("animate ball.yaml --turntable --fps 1", "a.mp4"),
    ],
)
def test_running_out_of_room_leaves_the_old_file(hewn, line, name):
    assert hewn(line, "-o", name).status == 0
    before = Path(name).read_bytes()
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (len(before) // 2, limits[1]))
    try:
        status, _, err = hewn(line, "-o", name)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert status == 1
    assert err.startswith(f"{name}: ")
    assert Path(name).read_bytes() == before
    assert sorted(os.listdir()) == [name, "ball.yaml"]


def test_a_closed_pipe_is_no_traceback(start):
    reading, writing = os.pipe()
    os.close(reading)
    process = start("schema", stdout=writing)
    os.close(writing)
    assert finished(process) == (1, "")
