"""Kernels are compiled once, are SIMD, and draw the same on every back end."""

import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import csg
from bench.simd import arithmetic
from csg.nodes import NODE_TYPES
from csg.render.pictures import warm_up
from sdf import runtime
from sdf.runtime import backends, building, capi, devices, loading

precompiled = pytest.mark.skipif(not capi.library(), reason="needs taichi's C library")
software_vulkan = pytest.mark.skipif(
    sys.platform != "linux" or not Path("/usr/share/vulkan/icd.d").exists(), reason="needs Vulkan"
)

# The GPU draws the first tile of a picture, and is lost at the second.
LOSING_THE_GPU = """
import pytest, sdf.render.tiles as tiles
sdf.runtime.start_on("vulkan")
tiles.FIRST_LAUNCH_SAMPLES, draw_tile, drawn = 64, tiles.TiledRender._draw_tile, []
def draw_or_fail(*arguments):
    if drawn and not sdf.runtime.device().is_cpu:
        raise RuntimeError("device lost")
    drawn.append(sdf.runtime.device().arch)
    return draw_tile(*arguments)
tiles.TiledRender._draw_tile = draw_or_fail
with pytest.warns(UserWarning, match=r"vulkan failed .device lost.; using the CPU"):
    numpy.save("rescued.npy", csg.loads({model!r}).render(quality="standard"))
assert drawn[:2] == ["vulkan", "cpu"]
"""

STILL_LIFE = """
model:
  type: group
  children:
    - type: difference
      blend: 1
      material: {color: tomato, texture: {type: checker, size: 8}}
      children:
        - {type: twist, rate: 2, children: [{type: box, size: [14, 14, 20]}]}
        - {type: ellipsoid, radii: [5, 12, 7]}
    - {type: sphere, radius: 7, translate: [12, -12, -3], material: glass}
    - type: extrude
      height: 4
      translate: [-14, -10, -8]
      material: metal
      children: [{type: polygon, points: [[-6, -6], [6, -6], [0, 0], [6, 6], [-6, 6]]}]
camera: {position: [25, -60, 35], target: [0, -4, -2], fov: 35}
render: {size: 64x48, samples: 1, bounces: 3, floor: -10}
"""


FILLETED = """
model:
  type: fillet
  radius: 2
  children:
    - type: difference
      children: [{type: box, size: [30, 20, 10]}, {type: cylinder, radius: 4, height: 30}]
render: {size: 64x48, samples: 1}
"""


def render_elsewhere(tmp_path, setting_up, quality, model=STILL_LIFE):
    script = (
        f"import csg, numpy, sdf.runtime.capi; {setting_up}\n"
        f"numpy.save('picture.npy', csg.loads({model!r}).render(quality={quality!r}))"
    )
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)
    return np.load(tmp_path / "picture.npy")


def assert_as_on_this_cpu(picture, quality, model=STILL_LIFE):
    ours = csg.loads(model).render(quality=quality).astype(int)
    assert ours.std() > 25
    assert (abs(picture - ours).max(axis=2) <= 3).mean() > 0.99


@precompiled
def test_no_edit_compiles_or_loads_a_kernel(monkeypatch):
    warm_up()
    for name in set(loading.CASTING) - {loading.CAST[loading.PHOTO]}:
        loading.kernel(name)
    monkeypatch.setattr(building, "built", None)
    for kind in NODE_TYPES.values():
        for quality in "draft", "standard":
            assert csg.loads(kind.example).render(size=(16, 12), quality=quality).std() > 0
    assert "sdf.kernels.render" not in sys.modules


@precompiled
def test_a_new_process_finds_the_kernels_in_the_cache(tmp_path):
    warm_up()
    picture = render_elsewhere(
        tmp_path, "import sdf.runtime.building as b; b._compile = None", "draft"
    )
    assert np.array_equal(picture, csg.loads(STILL_LIFE).render(quality="draft"))


def test_a_still_is_framed_and_given_its_floor_without_the_kernel_for_drafts():
    script = (
        "import csg, sdf.runtime.loading as loading\n"
        "csg.Scene(csg.sphere()).render((8, 8), quality='standard')\n"
        "assert loading.DRAFT not in loading._loaders"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


def test_other_qualities_neither_build_nor_load_the_path_tracer():
    script = (
        "import csg, csg.render.pictures as pictures, sdf.runtime.loading as loading, sys\n"
        "pictures.warm_up(); csg.Scene(csg.sphere()).render((8, 8), quality='final')\n"
        "assert loading.PHOTO not in loading._loaders\n"
        "assert not {'pyoidn', 'sdf.kernels.photo'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


@precompiled
@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux, where forking is safe")
def test_a_forked_child_can_render(tmp_path):
    forking = (
        "import os, signal; csg.Scene(csg.sphere()).render(size=(8, 8), quality='draft')\n"
        "if os.fork(): os._exit(os.wait()[1] != 0)\n"
        "signal.alarm(120)"
    )
    assert_as_on_this_cpu(render_elsewhere(tmp_path, forking, "draft"), "draft")


@precompiled
@pytest.mark.skipif(
    sys.platform != "linux" or not shutil.which("objdump"), reason="needs objdump, on Linux"
)
def test_packets_are_simd_in_the_machine_code():
    by_width = arithmetic(loading.DRAFT)
    assert by_width.total() > 2000
    assert by_width[1] < 0.2 * by_width.total()


def test_taichis_front_end_draws_what_a_precompiled_kernel_does(tmp_path):
    picture = render_elsewhere(tmp_path, "sdf.runtime.capi.library = lambda: None", "draft")
    assert_as_on_this_cpu(picture, "draft")


@software_vulkan
@pytest.mark.parametrize("model", [STILL_LIFE, FILLETED], ids=["marched", "cast"])
def test_vulkan_draws_what_the_cpu_does(tmp_path, model):
    no_fallback = "import warnings; warnings.filterwarnings('error', '.*using the CPU')"
    setting_up = f"{no_fallback}; sdf.runtime.start_on('vulkan')"
    picture = render_elsewhere(tmp_path, setting_up, "standard", model)
    assert_as_on_this_cpu(picture, "standard", model)


@software_vulkan
def test_the_cpu_takes_over_from_a_gpu_that_fails_midway(tmp_path):
    later = render_elsewhere(tmp_path, "pass" + LOSING_THE_GPU.format(model=STILL_LIFE), "draft")
    assert_as_on_this_cpu(np.load(tmp_path / "rescued.npy"), "standard")
    assert_as_on_this_cpu(later, "draft")


def test_a_back_end_that_does_not_work_gives_way_to_the_cpu(monkeypatch, tmp_path):
    absent = "cuda" if sys.platform == "darwin" else "metal"
    monkeypatch.setenv("HEWN_CACHE", str(tmp_path))
    monkeypatch.setattr(devices, "_device", None)
    monkeypatch.setattr(devices, "_wanted", (absent, None))
    with pytest.warns(UserWarning, match=f"{absent} does not work"):
        assert runtime.device().is_cpu
    monkeypatch.setattr(backends, "_drawn_on", None)  # the answer is remembered
    assert not backends.verdict_on(absent).is_true
