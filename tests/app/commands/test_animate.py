import os
from pathlib import Path

import imageio_ffmpeg
import numpy as np
import pytest
from PIL import Image, ImageSequence

import csg

pytestmark = pytest.mark.usefixtures("folder")

SLIDE = """\
params: {r: 6}
model:
  type: sphere
  radius: r
  material: {color: black, specular: 0, emit: "#c04020"}
  translate: {keys: [[0, [-20, 0, 0]], [1, [20, 0, 0]]]}
camera: {position: [0, 0, 100], target: [0, 0, 0], up: [0, 1, 0], ortho: 32}
environment: {color: black}
lights: []
animation: {fps: 4}
render: {size: [64, 32], quality: draft, tone: linear}
"""
COLUMNS = [11.5, 21.5, 31.5, 41.5]  # of the ball's centre, at 0, 0.25, 0.5 and 0.75 s


@pytest.fixture(autouse=True)
def slide(folder):
    Path("slide.yaml").write_text(SLIDE)


def column_of_ball(pixels):
    return np.nonzero(np.asarray(pixels)[..., 0] > 96)[1].mean()


def masks(pattern="*.npy"):
    return [np.isfinite(np.load(file)) for file in sorted(Path("f").glob(pattern))]


def test_frames_follow_the_keys(hewn):
    assert hewn("animate slide.yaml -o f/%04d.png").status == 0
    frames = [Image.open(f"f/{number:04}.png") for number in range(4)]
    assert list(map(column_of_ball, frames)) == pytest.approx(COLUMNS, abs=0.2)
    assert not Path("f/0004.png").exists()


def test_mp4_keeps_motion_colour_and_pace_at_an_odd_size(hewn):
    name = "плита.mp4" if os.name == "nt" else "a:b.mp4"  # ffmpeg might take a: for a protocol
    assert hewn(f"animate slide.yaml -o {name} --size 65x33").status == 0
    facts, *raw = imageio_ffmpeg.read_frames(str(Path(name).absolute()))
    assert (facts["size"], facts["fps"]) == ((66, 34), 4)
    frames = [np.frombuffer(frame, np.uint8).reshape(34, 66, 3) for frame in raw]
    expected = (np.array(COLUMNS) - 31.5) * 33 / 32 + 32
    assert list(map(column_of_ball, frames)) == pytest.approx(expected, abs=0.6)
    assert frames[2][16, 32].tolist() == pytest.approx([0xC0, 0x40, 0x20], abs=10)


def test_gif_keeps_motion_and_length(hewn):
    assert hewn("animate slide.yaml -o a.gif --fps 12").status == 0
    with Image.open("a.gif") as gif:
        frames = [(f.convert("RGB"), f.info["duration"]) for f in ImageSequence.Iterator(gif)]
    assert sum(delay for _, delay in frames) == 1000
    assert [column_of_ball(frame) for frame, _ in frames[::3]] == pytest.approx(COLUMNS, abs=0.2)


def test_a_run_resumes_and_mends_damaged_frames(hewn):
    hewn("animate slide.yaml -o f/%d.png")
    before = [Path(f"f/{number}.png").read_bytes() for number in range(4)]
    untouched = os.stat("f/0.png").st_ino
    os.remove("f/3.png")
    Path("f/1.png").write_bytes(before[2])
    assert "2 frames; 2 kept" in hewn("animate slide.yaml -o f/%d.png").err
    assert [Path(f"f/{number}.png").read_bytes() for number in range(4)] == before
    assert os.stat("f/0.png").st_ino == untouched


@pytest.mark.parametrize("change", ["model", "used file", "texture", "--set k=2", "--samples 2"])
def test_no_frame_outlives_a_change(hewn, change):
    Image.new("RGB", (2, 2), "red").save("skin.png")
    Path("top.yaml").write_text(
        "params: {k: 1}\nrender: {size: [16, 16], quality: draft}\nanimation: {fps: 2}\n"
        "model: {type: union, scale: k, material: {texture: skin.png}, children: "
        "[{type: box, size: 5}, {type: use, file: slide.yaml}]}"
    )
    line = "animate top.yaml -o f/%d.png"
    hewn(line)
    assert "(0 frames; 2 kept" in hewn(line).err
    if change == "model":
        Path("top.yaml").write_text(Path("top.yaml").read_text().replace("size: 5", "size: 6"))
    elif change == "used file":
        Path("slide.yaml").write_text(SLIDE.replace("r: 6", "r: 7.5"))
    elif change == "texture":
        Image.new("RGB", (3, 3), "blue").save("skin.png")
    else:
        line += f" {change}"
    assert "(2 frames)" in hewn(line).err


def test_frames_left_from_a_longer_film_are_named(hewn):
    hewn("animate slide.yaml -o f/%d.png")
    assert "2.png and any after it" in hewn("animate slide.yaml -o f/%d.png --duration 0.5").err


@pytest.mark.parametrize("view", ["iso", "top", "front"])
def test_a_turntable_goes_once_round_and_crops_nothing(hewn, view):
    Path("bar.yaml").write_text("model: {type: box, size: [6, 80, 6], translate: [300, 0, 9]}")
    line = "animate bar.yaml -o f/%d.npy --turntable --pass depth --size 48x64 --fps 2 --view"
    assert hewn(line, view).status == 0
    frames = masks()
    assert len(frames) == 8
    assert all(mask.sum() == mask[1:-1, 1:-1].sum() > 0 for mask in frames)
    assert (frames[0] != frames[4]).sum() <= 2  # the bar is the same after half a turn
    assert (frames[0] != frames[2]).sum() > 20


def test_an_automatic_camera_holds_still_while_a_model_grows_from_nothing(hewn):
    Path("a.yaml").write_text("model: {type: sphere, radius: 'max(t, 0.1)', hidden: t < 0.5}")
    _, _, err = hewn("animate a.yaml -o f/%d.npy --pass depth --size 96x96 --fps 1 --duration 3")
    none, small, large = (mask.sum() for mask in masks())
    assert none == 0
    assert large / small == pytest.approx(4, rel=0.1)
    assert "empty in some frames" in err


@pytest.mark.parametrize("name", ["a.mp4", "a.gif"])
def test_a_fault_midway_gives_its_time_and_leaves_no_film(hewn, name):
    Path("slide.yaml").write_text(SLIDE.replace("radius: r", "radius: 1 / abs(t - 0.03)"))
    status, _, err = hewn(f"animate slide.yaml -o {name} --fps 33.333333333333336 --duration 3")
    assert status == 2
    assert "slide.yaml:4:" in err and "frame 1, at --time 0.03" in err
    assert sorted(os.listdir()) == ["ball.yaml", "slide.yaml"]


def test_the_floor_stays_put_under_a_model_that_jumps(hewn):
    Path("a.yaml").write_text(
        "model: {type: box, size: 10, translate: [0, 0, {keys: [[0, 12], [1, 0], [2, 5]]}]}\n"
        "camera: {position: [40, -60, 40], target: [0, 0, 3]}\n"
        "render: {size: [48, 48], samples: 2}\n"
    )
    assert hewn("animate a.yaml -o f/%d.npy --fps 1").status == 0
    scene = csg.load("a.yaml")
    pinned = scene.replace(render=scene.settings.replace(floor=-5))
    assert np.load("f/0.npy") == pytest.approx(pinned.render(dtype="float32"), abs=0.03)
    assert np.abs(np.load("f/0.npy") - scene.render(dtype="float32")).max() > 0.1
