"""A race means something only if the runners draw the same thing."""

import shutil

import numpy as np
import pytest
from PIL import Image

from bench import workloads
from bench.earlier import Engine
from bench.peers.glsl import Shader
from bench.peers.povray import PovRay
from bench.report import Unavailable

SIZE = (160, 90)


def outline(scene):
    return np.isfinite(scene.render(size=SIZE, pass_="depth"))


def test_the_plate_has_its_count_and_an_edit_moves_one():
    plate = workloads.plate(100, seed=3)
    before, after = workloads.leaves(plate), workloads.leaves(workloads.nudged(plate, 1))
    assert len(before) == 100
    assert sum(old != new for old, new in zip(before, after, strict=True)) == 1


@pytest.mark.parametrize(
    "scene", [workloads.plate(8), workloads.blends(6)], ids=["plate", "blends"]
)
def test_the_shader_draws_what_hewn_does(scene):
    try:
        theirs = Shader(scene, SIZE, ([-70] * 3, [70] * 3))() > 0
    except Unavailable as error:
        pytest.skip(str(error))
    ours = outline(scene)
    assert not (ours & ~theirs).any()
    assert theirs.sum() < 1.08 * ours.sum()  # it stops half a pixel short of a surface


@pytest.mark.skipif(not shutil.which("povray"), reason="needs POV-Ray")
def test_povray_draws_what_hewn_does(tmp_path):
    scene = workloads.plate(8).replace(environment={"color": "black"})
    peer = PovRay(scene, SIZE, tmp_path / "a.pov", shadows=False)
    assert peer.run() > 0
    theirs = np.array(Image.open(peer.picture)).any(axis=2)
    assert (theirs != outline(scene)).sum() <= 5


@pytest.mark.posix("a measure of peak memory")
def test_a_worker_draws_with_the_checkout_that_it_is_given(tmp_path):
    (tmp_path / "sdf.py").write_text("def configure(arch): pass")
    (tmp_path / "csg.py").write_text(
        "class Scene:\n    def render(self, size): return [size]\ndef load(path): return Scene()"
    )
    engine = Engine(tmp_path, tmp_path)
    with engine.process:
        assert engine.picture("bracket", size=[3, 4]).tolist() == [[3, 4]]
