"""The functions and flags of release 0.2.0. Frozen: a later release must pass it unchanged."""

import json
from math import pi

import pytest
import trimesh
from pytest import approx

import csg
from app.cli import main

BALL = "params: {r: 10}\nmodel: {type: sphere, radius: r}\n"


def test_every_new_node_function():
    cube, square = csg.box(20, anchor="bottom"), csg.rectangle(8)
    corners = [[0, 0], {"to": [9, 0], "round": 1}, {"to": [0, 9], "through": [7, 7]}]
    made = [
        ("fillet", csg.fillet(cube, radius=2, joint="chamfer", edges="top")),
        ("fillet", csg.fillet(cube, radius=2, at=[[10, 0, 20]])),
        ("minkowski", csg.minkowski(cube, csg.sphere(1))),
        ("project", csg.project(cube, cut=2)),
        ("loft", csg.loft(square, square, heights=[0, 5], smooth=True)),
        ("each", csg.each(csg.sphere(1, translate=["3 * k", 0, 0]), count=3, index="k")),
        ("thread", csg.thread(6, pitch=0.75, height=5, hand="left", clearance=0.1)),
        ("drawing", csg.drawing("a.svg", width=9, center=False, layer="cut", units="pt")),
        ("drawing", csg.drawing(svg="<svg/>", strokes="outline", white="solid")),
        ("polygon", csg.polygon(corners)),
        ("text", csg.text("Hewn", face="0")),
        ("union", csg.union(cube, csg.sphere(2, anchor=[0, 0, -1], attach="top"))),
    ]
    for name, node in made:
        assert isinstance(node, csg.Node) and node.type == name and name in csg.__all__
        assert csg.loads(csg.Scene(node).to_yaml()).model == node


def test_tolerances_and_drawings(tmp_path):
    ball = csg.loads(BALL)
    coarse, fine = ball.measure(tolerance=0.1), ball.export(tmp_path / "a.stl", tolerance=0.002)
    assert (coarse.tolerance, fine.tolerance, ball.measure().tolerance) == (0.1, 0.002, 0.01)
    assert trimesh.load(tmp_path / "a.stl").volume == approx(4000 * pi / 3, abs=400 * pi * 0.002)
    washer = csg.Scene(csg.circle(10) - csg.circle(4))
    assert washer.export(tmp_path / "a.dxf").outlines == 2
    assert ball.export(tmp_path / "a.svg", cut=6, tolerance=0.01).outlines == 1


def area(path):
    return csg.Scene(csg.extrude(csg.drawing(str(path)), height=1)).measure().volume


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (tmp_path / "ball.yaml").write_text(BALL)
    (tmp_path / "rows.csv").write_text("r\n5\n")
    monkeypatch.chdir(tmp_path)
    return tmp_path


def hewn(line):
    assert main(line.split()) == 0


def test_flags_for_meshes_and_drawings(folder, capsys):
    hewn("export ball.yaml -o ball.stl --tolerance 0.05")
    capsys.readouterr()
    hewn("measure ball.yaml --tolerance 0.05 --json")
    assert json.loads(capsys.readouterr().out)["tolerance"] == 0.05
    hewn("measure ball.stl --json")
    assert json.loads(capsys.readouterr().out)["volume"] == approx(4000 * pi / 3, rel=0.015)
    hewn("export ball.yaml -o outline.svg")
    hewn("export ball.yaml -o section.dxf --cut 6")
    hewn("batch ball.yaml --table rows.csv -o {r}.svg --cut 3 --tolerance 0.005")
    areas = [area(folder / name) for name in ("outline.svg", "section.dxf", "5.svg")]
    assert areas == approx([100 * pi, 64 * pi, 16 * pi], rel=3e-3)
