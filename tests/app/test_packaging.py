"""The wheel holds all that the command needs, away from the checkout."""

import os
import shutil
import subprocess
import sys
import sysconfig
import zipfile
from pathlib import Path

import pytest
from PIL import Image

pytestmark = pytest.mark.usefixtures("folder")

ROOT = Path(__file__).parents[2]


def test_new_and_render_work_from_a_wheel():
    for name in ("app", "csg", "sdf", "models"):
        shutil.copytree(ROOT / name, f"source/{name}", ignore=shutil.ignore_patterns("__pycache__"))
    sources = {file.relative_to("source").as_posix() for file in Path("source").rglob("*.*")}
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, "source")
    build = "from setuptools import build_meta; build_meta.build_wheel('../dist')"
    subprocess.run([sys.executable, "-c", build], cwd="source", check=True, capture_output=True)
    with zipfile.ZipFile(next(Path("dist").glob("*.whl"))) as wheel:
        assert sources <= set(wheel.namelist())
        wheel.extractall("installed")

    # Without the site module, the editable install of the checkout is out of sight.
    path = os.pathsep.join([os.path.abspath("installed"), sysconfig.get_path("purelib")])
    for line in ("new part", "render part.yaml -o part.png --size 64x48 --quality draft"):
        command = [sys.executable, "-S", "-m", "app", *line.split()]
        subprocess.run(command, env=os.environ | {"PYTHONPATH": path}, check=True)
    assert len(Image.open("part.png").getcolors(64 * 48)) > 50
