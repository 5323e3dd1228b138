"""Tolerances, and what starts the engine, in the commands and the editor's tasks."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import trimesh

import csg
from app.editor.rendering import tasks
from support.waiting import wait_for

pytestmark = pytest.mark.usefixtures("folder")

LATTICE = """\
params: {side: 200}
model: {type: intersection, children: [{type: box, size: side}, {type: gyroid, period: 5}]}
"""
WITHOUT_ENGINE = """
import sys, pathlib, psutil, csg
from app.cli import main
from app.editor.rendering import tasks

assert main("export part.yaml -o a.3mf".split()) == 0
assert main("measure part.yaml".split()) == 0
assert main("batch part.yaml --table rows.csv -o {row}.stl".split()) == 0
tasks.save_mesh(csg.load("part.yaml"), pathlib.Path("b.stl"))
tasks.measure(csg.load("part.yaml"))
assert "taichi" not in sys.modules and not psutil.Process().children()
assert not any("taichi" in each.path for each in psutil.Process().memory_maps())
"""


@pytest.mark.parametrize(
    "command", ["export ball.yaml -o 1.stl", "batch ball.yaml --table - -o {row}.stl"]
)
@pytest.mark.parametrize(
    ("flags", "tolerance"),
    [
        ("--tolerance 0.002", 0.002),
        ("--cell 0.1 --tolerance 1", 0.005),
        ("--cell 9 --tolerance 0.02", 0.02),
    ],
)
def test_the_mesh_is_within_the_tolerance_and_not_far_finer(hewn, command, flags, tolerance):
    status, _, err = hewn(f"{command} {flags}", stdin=b"r\n10\n")
    assert status == 0
    assert command.startswith("batch") or f"tolerance {tolerance} mm" in err
    mesh = trimesh.load_mesh("1.stl")
    radii = np.linalg.norm([*mesh.vertices, *mesh.triangles_center], axis=1)
    assert tolerance / 5 < np.abs(radii - 10).max() <= tolerance


def test_measure_gives_its_tolerance(hewn):
    assert json.loads(hewn("measure ball.yaml --json --tolerance 0.05").out)["tolerance"] == 0.05
    status, _, err = hewn("measure ball.yaml --tolerance 0")
    assert status == 2 and "greater than 0" in err


def test_an_exact_model_never_starts_the_engine():
    Path("part.yaml").write_text("""\
params: {r: 3}
model:
  type: difference
  children:
    - {type: box, size: 20, round: 2}
    - {type: cylinder, radius: r, height: 30}
    - {type: plane}
    - {type: gyroid, hidden: true}
""")
    Path("rows.csv").write_text("r\n2\n4\n")
    Path("cache").mkdir()
    environment = os.environ | {"HEWN_CACHE": os.path.abspath("cache")}
    command = [sys.executable, "-c", WITHOUT_ENGINE]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    assert "Compiling" not in done.stderr
    assert os.listdir("cache") == []


LATTICE_COMMANDS = [
    "export lattice.yaml -o a.stl",
    "batch lattice.yaml --table rows.csv -o {row}.stl",
]


@pytest.fixture
def lattice():
    Path("lattice.yaml").write_text(LATTICE)
    Path("rows.csv").write_text("side\n200\n")


@pytest.mark.parametrize("command", LATTICE_COMMANDS)
def test_a_contoured_model_says_that_the_engine_is_being_compiled(start, lattice, command):
    process = start(command, {"HEWN_CACHE": os.path.abspath("cache")})
    assert process.stderr.readline().startswith("Compiling the engine")
    process.terminate()
    process.wait()


@pytest.mark.posix("signals")
@pytest.mark.parametrize("command", LATTICE_COMMANDS)
def test_a_tolerance_out_of_reach_is_reported_before_the_work(start, lattice, command):
    process = start(f"{command} -q")
    assert "too much fine detail" in process.stderr.readline()
    process.terminate()
    assert process.wait() == 130
    assert not list(Path().glob("*.stl"))


def test_an_editor_task_passes_on_a_warning_while_it_runs():
    task = tasks.BackgroundTask(tasks.measure, csg.loads(LATTICE))
    wait_for(lambda: task.poll() or task.warnings)
    task.cancel()
    assert "too much fine detail" in task.warnings[0]
    assert wait_for(task.poll).error == "Cancelled"
