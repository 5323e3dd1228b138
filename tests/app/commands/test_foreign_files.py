"""Commands that are given a mesh, a drawing or some other file in place of a model."""

import pytest
import trimesh

import csg
from app.cli import main

SQUARE = """<svg xmlns="http://www.w3.org/2000/svg" width="10mm" height="10mm" viewBox="0 0 10 10">
<rect width="10" height="10"/></svg>"""


@pytest.fixture
def block(tmp_path):
    trimesh.creation.box([2, 3, 4]).apply_translation([50, 0, 0]).export(tmp_path / "block.stl")
    return tmp_path / "block.stl"


def test_a_mesh_is_converted_where_it_stands(block, tmp_path):
    assert main(["export", str(block), "-o", str(tmp_path / "block.ply")]) == 0
    assert trimesh.load(tmp_path / "block.ply").bounds.tolist() == [[49, -1.5, -2], [51, 1.5, 2]]
    assert main(["import", str(block), "-o", str(tmp_path / "block.yaml")]) == 0
    assert csg.load(tmp_path / "block.yaml").measure().volume == pytest.approx(24)


def test_a_drawing_is_given_a_thickness_and_the_user_is_told(tmp_path, capsys):
    (tmp_path / "square.svg").write_text(SQUARE)
    assert main(["export", str(tmp_path / "square.svg"), "-o", str(tmp_path / "a.stl")]) == 0
    assert trimesh.load(tmp_path / "a.stl").volume == pytest.approx(300)
    assert "3 mm thick" in capsys.readouterr().err


def test_a_script_or_a_use_that_names_a_mesh_is_told_the_cure(block):
    with pytest.raises(csg.ModelError, match="'mesh' node"):
        csg.load(block)
    with pytest.raises(csg.ModelError, match="'mesh' node"):
        csg.Scene(csg.use(file=block)).resolve()


def test_an_anchor_on_a_turned_mesh_is_on_its_true_box(block):
    turned = csg.mesh(file=block, rotate=[0, 0, 45])
    scene = csg.Scene(csg.union(turned, csg.sphere(attach="top right")))
    wanted = ((51 + 1.5) / 2**0.5, 50 / 2**0.5, 2)
    assert scene.resolve().model.children[1].get("translate") == pytest.approx(wanted)
