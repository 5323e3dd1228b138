"""Photos from the command line."""

import os
import pty
import signal
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import csg
from sdf.render.photo import denoising

pytestmark = pytest.mark.usefixtures("folder")

PHOTO = "--quality photo --samples 4"


def pixels(name):
    return np.array(Image.open(name))


def test_it_is_denoised_unless_that_is_declined(hewn):
    assert hewn(f"render ball.yaml -q -o smooth.png {PHOTO}") == (0, "", "")
    assert hewn(f"render ball.yaml -q -o grainy.png {PHOTO} --no-denoise") == (0, "", "")
    for name, denoise in ("smooth.png", True), ("grainy.png", False):
        expected = csg.load("ball.yaml").render(quality="photo", samples=4, denoise=denoise)
        assert np.array_equal(pixels(name), expected)


def test_a_film_names_the_missing_extra_once(hewn, monkeypatch):
    monkeypatch.setitem(sys.modules, denoising.MODULE, None)
    line = f"animate ball.yaml -o a.gif --turntable --fps 1 {PHOTO}"
    status, _, err = hewn(line)
    assert (status, err.count("'denoise' extra")) == (0, 1)
    assert "extra" not in hewn(line, "--no-denoise").err


def test_frames_resume_only_if_they_were_denoised_alike(hewn):
    line = f"animate ball.yaml -o frames/%d.png --turntable --duration 2 --fps 1 {PHOTO}"
    assert "kept" not in hewn(line).err
    assert "2 kept from before" in hewn(line).err
    assert "kept" not in hewn(line, "--no-denoise").err


def test_a_batch_makes_the_photos_that_render_does(hewn):
    Path("rows.csv").write_text("r\n8\n20\n")
    assert hewn(f"batch ball.yaml --table rows.csv -o {{r}}.png {PHOTO}").status == 0
    assert hewn(f"render ball.yaml --set r=20 -o a.png {PHOTO}").status == 0
    assert np.array_equal(pixels("20.png"), pixels("a.png"))


def test_ctrl_c_writes_the_picture_so_far(start):
    screen, terminal = pty.openpty()
    process = start("render ball.yaml -o a.png --quality photo --samples 65536", stderr=terminal)
    os.close(terminal)
    with open(screen, "rb", buffering=0) as shown:
        while b"left" not in shown.read(1000):
            assert process.poll() is None
        os.killpg(process.pid, signal.SIGINT)
        assert process.wait(240) == 130
        assert b"Wrote a.png, unfinished" in shown.read(10_000)
    finished = csg.load("ball.yaml").render(quality="photo")
    assert abs(pixels("a.png").astype(int) - finished).mean() < 1
    assert sorted(os.listdir()) == ["a.png", "ball.yaml"]
