import json
import math
import os
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import jsonschema
import pytest
import trimesh
import yaml

import csg
from app import outputs
from app.cli import COMMANDS
from app.errors import BadInput
from app.examples import examples

pytestmark = pytest.mark.usefixtures("folder")


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_has_help(hewn, command):
    assert command in hewn("--help").out
    status, out, _ = hewn(f"{command} --help")
    assert status == 0
    assert out.startswith(f"usage: hewn {command}")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("rendr ball.yaml", "Did you mean 'render'?"),
        ("render ball.yaml", "required: -o"),
        ("render ball.yaml -o a.png --qualty draft", "Did you mean '--quality'?"),
        ("render ball.yaml other.yaml -o a.png", "one argument too many"),
        ("render ball.yaml -o a.png --size 0x5", "WIDTHxHEIGHT"),
        ("render ball.yaml -o a.png --size 99999x5", "32,768"),
        ("render ball.yaml -o a.png --size wide", "WIDTHxHEIGHT"),
        ("render ball.yaml -o a.png --samples 0", "from 1 to"),
        ("render ball.yaml -o a.png --threads -1", "from 1 to"),
        ("render ball.yaml -o a.png --time nan", "must be a number"),
        ("render ball.yaml -o a.png --view tpo", "Did you mean 'top'?"),
        ("render ball.yaml -o a.png --set r", "NAME=VALUE"),
        ("render ball.yaml -o a.png --set rr=1", "Did you mean 'r'?"),
        ("render ball.yaml -o a.png --set r=99", "30"),
        ("render ball.yaml -o a.png --scheduler nowhere", "tcp://HOST:8786"),
        ("render ball.yaml -o a.jpg --transparent", "Use .png"),
        ("render ball.yaml -o a.jpg --bits 16", "Use .png"),
        ("render ball.yaml -o a.stl", "For .stl, use 'hewn export'"),
        ("export ball.yaml -o a.png", "For .png, use 'hewn render'"),
        ("render ball.yaml -o a.png -D size=3", "Did you mean '--set'?"),
        ("ball.yaml", "hewn edit ball.yaml"),
        ("render ball.yaml -o a.xyz", "must end in one of .png"),
        ("render ball.yaml -o ball.yaml", "must end in one of .png"),
        ("render ball.yaml -o missing/a.png", "the folder missing does not exist"),
        ("render ball.yaml -o ball.yaml/a.png", "cannot write ball.yaml/a.png"),
        (f"render ball.yaml -o {'x' * 300}.png", "too long"),
        ("render nothing.yaml -o a.png", "nothing.yaml: cannot read"),
        ("render part.scad -o a.png", "hewn import"),
        ("export ball.yaml -o a.step", ".stl"),
        ("export ball.yaml -o missing/a.stl", "does not exist"),
        ("measure ball.yaml --cell 0", "greater than 0"),
        ("measure ball.yaml --cell 0,5", "decimal point"),
        ("import nothing.csg -o a.yaml", "nothing.csg"),
        ("animate ball.yaml -o a.png", "%04d"),
        ("animate ball.yaml -o a.gif --fps 60", "at most 50"),
        ("animate ball.yaml -o a.mp4 --duration 1e9", "limit"),
        ("new part --example brackt", "Did you mean 'bracket'?"),
        ("new ball", "already exists"),
        ("edit -", "standard input"),
    ],
)
def test_a_wrong_call_is_refused_with_its_cause(hewn, line, message):
    before = Path("ball.yaml").read_text()
    status, out, err = hewn(line)
    assert (status, out) == (2, "")
    assert message in err
    assert os.listdir() == ["ball.yaml"]
    assert Path("ball.yaml").read_text() == before


@pytest.mark.parametrize("name", ["part:1.png", "what?.png"])
def test_a_name_that_windows_forbids_is_refused_there_before_the_work(monkeypatch, name):
    monkeypatch.setattr(outputs, "sys", SimpleNamespace(platform="win32"))
    with pytest.raises(BadInput, match=r"Windows allows no [:?] in a name"):
        outputs.writable(name)


def test_check_reports_every_file_and_places_each_fault(hewn):
    Path("bad.yaml").write_text("model:\n  type: sphere\n  raduis: 4\n")
    status, out, err = hewn("check bad.yaml ball.yaml -", stdin=b"model: {type: box, size: -1}")
    assert (status, out) == (2, "ball.yaml: ok\n")
    assert [line.split()[0] for line in err.splitlines()] == ["bad.yaml:3:3:", "<stdin>:1:26:"]


@pytest.mark.parametrize("words", [["--help"], ["check", "ball.yaml"], ["schema"]])
def test_light_commands_start_neither_taichi_nor_the_gui(words):
    command = [sys.executable, "-X", "importtime", "-m", "app", *words]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    imported = {line.split("|")[-1].strip() for line in log.splitlines()}
    assert "app.cli" in imported
    assert not imported & {"taichi", "dearpygui", "distributed"}


def test_schema_accepts_a_model_and_rejects_a_typo(hewn):
    schema = json.loads(hewn("schema").out)
    jsonschema.validate(yaml.safe_load(Path("ball.yaml").read_text()), schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate({"model": {"type": "sphere", "raduis": 4}}, schema)


def test_every_example_works_where_new_puts_it(hewn):
    assert "bracket" in examples()
    for name, source in examples().items():
        assert hewn(f"new {name}.v2 --example {name}").status == 0
        assert Path(f"{name}.v2.yaml").read_bytes() == source.read_bytes()
        assert hewn(f"check {name}.v2.yaml").status == 0


def test_measure_prints_only_json(hewn):
    measured = json.loads(hewn("measure ball.yaml --json --set r=5 --cell 0.25").out)
    assert measured.keys() >= {"bounds", "volume", "area", "centroid", "bodies"}
    assert measured["volume"] == pytest.approx(4 / 3 * math.pi * 5**3, rel=0.01)


def test_export_takes_params_and_time(hewn):
    model = b"params: {a: 1}\nmodel: {type: box, size: [a, 2 + t, 4]}"
    assert hewn("export - -o a.stl --set a=5 --time 1 --cell 0.25", stdin=model).status == 0
    assert trimesh.load("a.stl").extents == pytest.approx([5, 3, 4], abs=0.01)


def test_import_writes_a_model(hewn):
    Path("a.csg").write_text("cube(size = [2, 4, 6], center = true);\n")
    assert hewn("import a.csg -o a.yaml").status == 0
    assert list(csg.load("a.yaml").bounds()[1]) == pytest.approx([1, 2, 3], abs=1e-3)
    assert hewn("import a.csg -o -").out == Path("a.yaml").read_text()
