"""Photos as pictures: the studio, regions, the denoiser, and stopping early."""

import sys
import tracemalloc

import numpy as np
import pytest
from pytest import approx

import csg
from app.examples import examples
from csg.nodes import NODE_TYPES
from csg.render import photos, pictures
from sdf.render import tiles
from sdf.render.photo import denoising

PART = csg.Scene(
    csg.box(size=[30, 20, 12]) - csg.cylinder(radius=5), render={"quality": "photo", "samples": 4}
)
SIZE = (64, 48)


def error(picture, truth):
    return np.sqrt(np.mean((picture.astype(float) - truth) ** 2))


def test_a_bare_model_has_a_soft_shadow_that_survives_transparency():
    clear = PART.render(SIZE, samples=32, transparent=True, dtype="float32")
    solid = np.isfinite(PART.render(SIZE, pass_="depth"))
    shadow = clear[~solid & (clear[..., :3].max(axis=2) == 0), 3]
    assert shadow.max() > 0.4 and ((shadow > 0.03) & (shadow < 0.3)).sum() > 50
    assert clear[0, 0, 3] == 0 and np.median(clear[solid, 3]) == 1
    on_white = PART.replace(environment={"background": "white"})
    laid_over = clear[..., :3] * clear[..., 3:] + 1 - clear[..., 3:]
    assert on_white.render(SIZE, samples=32, dtype="float32") == approx(laid_over, abs=1e-4)


@pytest.mark.parametrize("name", ["bracket", "robot", "spheres", "sea"])
def test_a_scene_keeps_about_its_exposure(name):
    scene = csg.load(examples()[name])
    options = {"size": (96, 60), "samples": 16, "transparent": True}
    plain, traced = (scene.render(quality=q, **options) for q in ("standard", "photo"))
    solid = (plain[..., 3] == 255) & (traced[..., 3] == 255)
    assert traced[solid, :3].mean() == approx(plain[solid, :3].mean(), rel=0.12)


@pytest.mark.parametrize("name", [n for n in NODE_TYPES if "material" not in NODE_TYPES[n].example])
def test_any_node_can_be_a_lamp(name):
    example = csg.loads(NODE_TYPES[name].example)
    lamp = csg.union(example.model, material={"emit": "white"})
    scene = example.replace(model=lamp, lights=[], environment={"color": "black"})
    light = scene.render((12, 8), quality="photo", samples=4, denoise=False, dtype="float32")
    assert np.isfinite(light).all() and light.min() >= 0 and light.max() > 0.2


def test_neither_tiles_nor_regions_show(monkeypatch):
    options = {"size": (150, 30), "samples": 5, "dtype": "float32", "denoise": False}
    whole = PART.render(**options)
    assert np.array_equal(PART.render(region=(61, 7, 22, 13), **options), whole[7:20, 61:83])
    monkeypatch.setattr(tiles, "LAUNCH_SECONDS", 1e-9)
    assert np.array_equal(PART.render(**options), whole)


def test_a_denoised_region_has_no_seam():
    options = {"size": (640, 24), "camera": csg.Camera(position=[0, -60, 30], ortho=2)}
    whole, part = PART.render(**options), PART.render(region=(291, 3, 50, 20), **options)
    assert whole.std() > 10
    assert abs(part.astype(int) - whole[3:23, 291:341]).max() <= 1


def test_grain_falls_with_samples_and_with_the_denoiser():
    truth = PART.render(SIZE, samples=256, denoise=False)
    few, more = (error(PART.render(SIZE, samples=n, denoise=False), truth) for n in (4, 32))
    assert more < few / 2.5
    assert error(PART.render(SIZE), truth) < few / 1.5


def test_the_denoiser_keeps_a_fine_texture():
    checker = {"type": "checker", "size": 2, "color": [0.9] * 3}
    floor = csg.plane(material={"preset": "matte", "color": "white", "texture": checker})
    camera = {"position": [0, 0, 5], "target": [0, 0, 0], "up": [0, 1, 0], "ortho": 16}
    scene = PART.replace(model=floor, camera=camera)
    picture = scene.render((32, 32), samples=16, dtype="float32")[..., 1]
    dark = (np.arange(32)[:, None] // 2 + np.arange(32) // 2) % 2 == 0
    assert picture[dark].mean() / picture[~dark].mean() == approx(0.787, abs=0.04)


def test_without_the_extra_a_photo_keeps_its_grain_and_says_why(monkeypatch):
    grainy = PART.render(SIZE, denoise=False)
    monkeypatch.setitem(sys.modules, denoising.MODULE, None)
    with pytest.warns(csg.ModelWarning, match="'denoise' extra") as caught:
        assert np.array_equal(PART.render(SIZE), grainy)
    assert [warning.filename for warning in caught] == [__file__]
    with pytest.raises(ImportError, match="'denoise' extra"):
        PART.render(SIZE, denoise=True)


def test_progress_runs_to_its_end_and_ctrl_c_keeps_the_samples_so_far():
    reports = []
    finished = PART.render(SIZE, samples=64, progress=lambda *report: reports.append(report))
    assert reports == sorted(set(reports)) and reports[-1][0] == reports[-1][1]

    def interrupt(done, total):
        if done > total / 2000:
            raise KeyboardInterrupt

    with pytest.raises(photos.Unfinished) as stop:
        PART.render(SIZE, samples=65_536, progress=interrupt)
    assert error(stop.value.picture(), finished) < 3


def test_refining_shows_ever_better_pictures_and_ends_on_the_still():
    scene = PART.replace(render={"quality": "photo"})
    first, *_, last = (p for p in pictures.refine(scene, size=SIZE, denoise=True) if p is not None)
    assert np.array_equal(last, scene.render(SIZE))
    assert 3 < error(first, last) < 40


def test_memory_does_not_grow_with_samples():
    def peak(samples):
        tracemalloc.start()
        PART.render((16, 16), samples=samples, denoise=False)
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    peak(64)
    assert peak(1024) < 1.1 * peak(64)


def test_too_large_a_photo_is_refused():
    with pytest.raises(csg.ModelError, match="at most 40,000,000 pixels"):
        PART.render((8000, 8000))
