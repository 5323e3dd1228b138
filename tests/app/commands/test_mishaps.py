"""Ctrl-C, full disks and broken homes: no half-written file, and no stray process."""

import errno
import os
import shutil
import signal
import sys
from functools import partial
from pathlib import Path

import psutil
import pytest

from sdf.runtime import building, loading
from sdf.runtime.cache import cache_folder
from support.waiting import wait_for

if sys.platform != "win32":
    import resource

pytestmark = pytest.mark.usefixtures("folder")


def finished(process):
    _, err = process.communicate(timeout=240)
    assert "Traceback" not in (err or "")
    return process.returncode, err


@pytest.mark.posix("terminals and signals")
def test_ctrl_c_stops_a_long_render_under_its_progress_bar(start):
    Path("a.png").write_text("old")
    screen, terminal = os.openpty()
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


@pytest.mark.posix("signals")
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
@pytest.mark.posix("a limit on the size of files")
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


@pytest.fixture
def picture(hewn):
    """The ball as it should come out. Drawing it fills the usual cache."""
    assert hewn("render ball.yaml -o right.png").status == 0
    return Path("right.png").read_bytes()


def test_four_renders_at_once_into_one_file(start, picture):
    processes = [start("render ball.yaml -q -o a.png") for _ in range(4)]
    assert list(map(finished, processes)) == [(0, "")] * 4
    assert Path("a.png").read_bytes() == picture
    assert sorted(os.listdir()) == ["a.png", "ball.yaml", "right.png"]


@pytest.mark.posix("a limit on the size of files")
def test_a_damaged_kernel_is_made_again_once_there_is_room(start, picture, monkeypatch):
    for name in (loading.DRAFT, loading.PRUNE):
        with building.built(name) as kernel:
            copy = shutil.copytree(kernel, Path("cache", kernel.relative_to(cache_folder())))
    largest = max(copy.iterdir(), key=os.path.getsize)
    os.truncate(largest, os.path.getsize(largest) // 2)
    monkeypatch.setenv("HEWN_CACHE", os.path.abspath("cache"))
    cramped = partial(resource.setrlimit, resource.RLIMIT_FSIZE, (100_000, 100_000))
    status, err = finished(start("render ball.yaml -q -o a.png", preexec_fn=cramped))
    assert (status, os.strerror(errno.EFBIG) in err) == (1, True)
    assert not building.is_built(loading.PRUNE)
    assert finished(start("render ball.yaml -q -o a.png")) == (0, "")
    assert Path("a.png").read_bytes() == picture
    assert building.is_built(loading.PRUNE)


@pytest.fixture
def homeless(folder):
    """An environment whose home not even root can write in, and a folder for temporary files."""
    Path("tmp").mkdir()
    names = {"HOME": str(folder / "ball.yaml"), "TMPDIR": str(folder / "tmp")}
    return names | {"HEWN_CACHE": "", "XDG_CACHE_HOME": ""}


@pytest.mark.posix("a home that HOME names")
def test_a_read_only_home_costs_only_time(start, picture, homeless):
    status, err = finished(start("render ball.yaml -o a.png", homeless))
    assert status == 0
    assert "Set HEWN_CACHE" in err
    assert Path("a.png").read_bytes() == picture
    assert os.listdir("tmp") == []


@pytest.mark.posix("signals")
def test_kill_during_the_first_compile_leaves_nothing(start, homeless):
    process = start("render ball.yaml -q -o a.png", homeless)
    compilers = wait_for(psutil.Process(process.pid).children)
    process.terminate()
    assert finished(process) == (130, "Stopped.\n")
    assert not any(compiler.is_running() for compiler in compilers)
    assert (sorted(os.listdir()), os.listdir("tmp")) == (["ball.yaml", "tmp"], [])
