"""The static signatures are current, pass sound scripts, and catch mistakes."""

import re
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

import csg
from csg.nodes import NODE_TYPES

ROOT = Path(__file__).parents[1]

SOUND = """\
import datetime
from pathlib import Path

import numpy as np

import csg

keys = csg.Keyframes([[0, 1], [2, 5]], ease="smooth")
size = ["width", 20, 4.5]
corners = [[0, 0], ["width", 0], [0.5, 9]]
params = {"width": 40, "bore": csg.Param(value=8, min=2), "label": {"text": "A"}}
lights = [csg.Sun(date=datetime.date(2026, 6, 21), time="16:30"), csg.PointLight(radius=1)]

part = csg.box(size, round="width / 40", hidden=np.bool_(False), material="gold")
part -= csg.sphere(keys) | csg.sphere(radius={"keys": [[0, 1], [1, 2]]})
part |= csg.cylinder(np.float32(2), height=np.sqrt(2), sides=np.int64(6), matrix=np.eye(4))
part = part.translate(np.zeros(3)).translate(1, "bore", 3).rotate(keys).scale(z=np.float64(2))
flats = [csg.polygon(corners), csg.polygon(np.eye(3)[:, :2]), csg.text({"param": "label"})]
part = csg.union(part, csg.extrude(flats, taper=0.5), {"type": "box"}, joint="chamfer")
part = csg.group(children=(part.translate(x=x) for x in np.linspace(0, 9, 3)))
part &= csg.use("peg", with_={"d": 3})
radius: float = csg.sphere().replace(radius=2, name=None).radius

scene = csg.Scene(
    part,
    params=params,
    parts={"peg": csg.Part(csg.sphere("d"), params={"d": 1}), "ball": csg.sphere()},
    materials={"oak": csg.Material(color=(1, 0.5, 0), texture=csg.Texture(type="noise"))},
    lights=lights,
    environment="gray",
    render=csg.RenderSettings(size=(32, 32), quality="draft"),
    folder=Path("."),
)
camera: csg.Camera = scene.camera.replace(fov=keys, position=np.ones(3))
scene = scene.replace(camera=camera, animation={"fps": 10}).with_params(width=60)
"""
MISTAKES = [
    "csg.sphere(raduis=1)",
    "csg.sphere([1, 2, 3])",
    "csg.sphere(1, 2)",
    "csg.box(translate=5)",
    "csg.polygon()",
    "csg.union(csg.box(), 3)",
    "csg.union(csg.box(), joint='chamfered')",
    "csg.box().translate(w=1)",
    "csg.box().replace(raduis=1)",
    "csg.box().raduis",
    "csg.box() + csg.box()",
    "csg.Camera(position=50)",
    "csg.Camera().replace(radius=1)",
    "csg.Scene(csg.box(), camera=csg.Sun())",
    "csg.Scene(csg.box()).render(qualty='draft')",
    "csg.cube()",
]


def test_the_stubs_are_current():
    stubs = runpy.run_path(str(ROOT / "scripts" / "stubs.py"))["stubs"]()
    stale = [path.name for path, text in stubs.items() if path.read_text("utf-8") != text]
    assert stale == [], "run: python scripts/stubs.py"
    assert set(NODE_TYPES) <= set(csg.__all__)


def test_the_sound_script_runs():
    exec(SOUND, {})


def misspellings():
    """A call with an unknown keyword for each node type and each record but Node."""
    for name in csg.__all__:
        if name in NODE_TYPES or (hasattr(getattr(csg, name), "fields") and name != "Node"):
            yield f"csg.{name}(unheard_of=1)"


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    """What one run of mypy, with the project's settings and cache, says of both scripts."""
    folder = tmp_path_factory.mktemp("typing")
    (folder / "sound.py").write_text(SOUND)
    (folder / "wrong.py").write_text("\n".join(["import csg", *MISTAKES, *misspellings()]))
    scripts = folder / "sound.py", folder / "wrong.py"
    command = [sys.executable, "-X", "utf8", "-m", "mypy", *scripts]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, encoding="utf-8")
    assert done.returncode == 1, done.stdout + done.stderr
    return done.stdout


def test_mypy_passes_expressions_keyframes_and_numpy_values(report):
    assert re.findall(r"sound\.py:.*", report) == []


def test_mypy_catches_each_mistake(report):
    caught = set(map(int, re.findall(r"wrong\.py:(\d+): error", report)))
    assert [line for number, line in enumerate(MISTAKES, 2) if number not in caught] == []


def test_mypy_knows_the_keywords_of_every_builder_and_record(report):
    assert report.count('Unexpected keyword argument "unheard_of"') == len(list(misspellings()))
