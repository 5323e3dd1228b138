"""Outlines and sections, read back by the libraries and by the `drawing` node."""

import math

import ezdxf
import pytest
import svgelements
from pytest import approx

import csg
from app.cli import main
from support.drawings import region

pytestmark = pytest.mark.filterwarnings("error::csg.ModelWarning")
PI = math.pi
FLAT = csg.polygon(points=[[5, 5], [45, 5], [5, 35]]) - csg.circle(3).translate(15, 15)
STEP = csg.box([20, 10, 0.2]).translate(z=0.2) | csg.box([4, 4, 2]).translate(z=-0.9)


@pytest.mark.parametrize("suffix", [".svg", ".dxf"])
@pytest.mark.parametrize(
    ("model", "cut", "area"),
    [
        (FLAT, None, 600 - 9 * PI),
        (csg.sphere(10), None, 100 * PI),
        (csg.sphere(10), 6, 64 * PI),
        (csg.torus(radius=10, tube=2), None, 80 * PI),
        (csg.group(csg.box(10), csg.box(10).translate(x=5)), 0, 150),
        (STEP, 0.3, 200),
        (STEP, -1.9, 16),
        (csg.union(csg.rectangle([40, 20]), csg.rectangle([20, 40]), blend=0.01), None, 1200),
        (csg.box(0.1), None, 0.01),
    ],
)
def test_what_is_written_has_the_true_area(tmp_path, model, cut, area, suffix):
    csg.Scene(model).export(tmp_path / f"a{suffix}", cut=cut)
    assert region(tmp_path / f"a{suffix}").area() == approx(area, rel=1.5e-3)


def test_other_readers_see_millimetres_the_right_way_up(tmp_path):
    made = csg.Scene(FLAT).export(tmp_path / "a.dxf")
    assert (made.outlines, made.bodies, made.triangles, made.tolerance) == (2, 1, 0, 0.01)
    document = ezdxf.readfile(tmp_path / "a.dxf")
    hole, outer = document.modelspace()
    assert document.units == 4 and hole.closed and not document.audit().has_errors
    assert sorted(outer.get_points("xy")) == [(5, 5), (5, 35), (45, 5)]

    csg.Scene(FLAT).export(tmp_path / "a.svg")
    (path,) = svgelements.SVG.parse(str(tmp_path / "a.svg"), ppi=25.4)
    corners = {(round(each.end.x, 3), round(each.end.y, 3)) for each in path.subpath(1)}
    assert corners == {(0, 0), (0, 30), (40, 30)}


@pytest.mark.parametrize(
    ("model", "name", "cut", "words"),
    [
        (csg.box(10), "a.svg", 6, "nothing at Z = 6. It reaches from Z = -5 to 5"),
        (csg.box(10), "a.dxf", math.nan, "must be a height"),
        (csg.box(10), "a.stl", 0, "a cut is for .svg and .dxf"),
        (csg.plane(), "a.dxf", None, "endless"),
        (csg.circle(1) - csg.circle(2), "a.svg", None, "empty"),
        (FLAT, "a.svg", 2, "flat"),
    ],
)
def test_a_refusal_leaves_the_old_file(tmp_path, model, name, cut, words):
    (tmp_path / name).write_text("old")
    with pytest.raises(ValueError, match=words):
        csg.Scene(model).export(tmp_path / name, cut=cut)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_the_commands(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    csg.Scene(csg.sphere(5)).save("ball.yaml")
    csg.Scene(csg.rectangle("side"), params={"side": 2}).save("flat.yaml")
    (tmp_path / "rows.csv").write_text("side\n7\n")
    assert main(["export", "ball.yaml", "-o", "a.dxf", "--cut", "-3"]) == 0
    assert "1 outline" in capsys.readouterr().err
    assert main(["export", "flat.yaml", "-o", "b.svg", "--set", "side=3"]) == 0
    assert main(["batch", "flat.yaml", "--table", "rows.csv", "-o", "{side}.svg"]) == 0
    areas = [region(tmp_path / name).area() for name in ("a.dxf", "b.svg", "7.svg")]
    assert areas == approx([16 * PI, 9, 49], rel=2e-3)
    assert main(["export", "ball.yaml", "-o", "a.stl", "--cut", "1"]) != 0
    assert "--cut is for" in capsys.readouterr().err
