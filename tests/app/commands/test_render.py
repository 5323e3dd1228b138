import math
import os
from pathlib import Path

import numpy as np
import pytest
import tifffile
from PIL import Image

pytestmark = pytest.mark.usefixtures("folder")


def test_depth_is_the_distance_from_the_cameras_plane(hewn):
    assert hewn("render ball.yaml -o a.npy --pass depth --set r=20").status == 0
    depth = np.load("a.npy")
    assert (depth.dtype, depth.shape) == (np.float32, (64, 64))
    assert depth[32, 42] == pytest.approx(100 - math.sqrt(20**2 - 0.5**2 - 10.5**2), abs=0.05)
    assert depth[0, 0] == np.inf


def test_a_transparent_ball_covers_its_own_area(hewn):
    status, out, _ = hewn("render - -o a.png --transparent", stdin=Path("ball.yaml").read_bytes())
    assert (status, out) == (0, "")
    pixels = np.array(Image.open("a.png"))
    assert pixels[..., 3].sum() / 255 == pytest.approx(math.pi * 10**2, rel=0.04)
    assert pixels[32, 32, 0] > 2 * int(pixels[32, 32, 2])


@pytest.mark.parametrize("name", ["depth", "normal", "ao", "id"])
def test_a_pass_can_be_looked_at(hewn, name):
    Path("a.yaml").write_text("model: {type: union, children: [{type: sphere}, {type: plane}]}")
    assert hewn(f"render a.yaml -o a.png --size 40x30 --pass {name}").status == 0
    picture = Image.open("a.png")
    assert picture.size == (40, 30)
    assert np.ptp(np.array(picture)) > 30


def test_all_depths_hold_the_same_picture(hewn):
    for output in ("8.png", "16.tiff --bits 16", "8.JPG", "32.tiff"):
        assert hewn(f"render ball.yaml -q -o {output}") == (0, "", "")
    eight = np.array(Image.open("8.png")).astype(float)
    assert tifffile.imread("16.tiff") / 257 == pytest.approx(eight, abs=1.5)
    assert np.abs(np.array(Image.open("8.JPG")) - eight).mean() < 2
    linear = tifffile.imread("32.tiff")
    assert linear.dtype == np.float32
    assert linear[32, 32, 0] > 2 * linear[32, 32, 2]


def test_a_warning_is_one_plain_line(hewn):
    model = b"model: {type: sphere}\ncamera: {position: [0, 50, 0], target: [0, 99, 0]}"
    status, _, err = hewn("render - -q -o a.png --size 16x16", stdin=model)
    assert (status, err) == (0, "warning: the camera sees none of the model\n")


def test_an_empty_model_leaves_the_old_picture(hewn):
    Path("a.png").write_text("old")
    model = b"model: {type: difference, children: [{type: box, size: 1}, {type: sphere}]}"
    status, _, err = hewn("render - -o a.png", stdin=model)
    assert status == 2
    assert "empty" in err
    assert Path("a.png").read_text() == "old"
    assert sorted(os.listdir()) == ["a.png", "ball.yaml"]
