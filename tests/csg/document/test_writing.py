import random
import textwrap

import pytest
import yaml

import csg
from csg.document.reading import nodes_from_yaml
from csg.document.references import files_of, map_files
from csg.document.saving import nodes_to_yaml
from support.documents import AWKWARD_TEXT, random_scene

TIDY = """\
# A bracket.

version: 1
params:
  bore: {value: 8, min: 2, max: 20}  # for an M8 bolt
  # Thinner than this cracks.
  wall: 3
materials:
  steel: {preset: metal, color: "#b8c0c8"}
parts:
  hole:
    params:
      d: 4
    model: {type: cylinder, radius: d / 2, height: 30}
model:  # the part itself
  type: difference
  name: "bracket #2"
  material: steel
  children:
    - {type: box, size: [40, 20, 2 * wall], round: 1}  # the plate
    # The holes.
    - {type: use, part: hole, with: {d: bore}, translate: [10, 0, 0]}
    - type: sphere
      radius: 4  # a dimple
      translate: {keys: [[0, [0, 0, 3]], [2, [5, 0, 3]]], ease: smooth}
camera: {position: [60, -80, 50], target: [0, 0, 0], fov: 35}
lights:
  - {type: point, color: gold, position: [0, 0, 90]}
# The end.
"""


def test_a_tidy_file_is_saved_as_it_was():
    assert csg.loads(TIDY).to_yaml() == TIDY


def test_defaults_are_left_out_but_not_dimensions():
    model = csg.sphere(10, scale=1, rotate=[0, 0, 0], hidden=False)
    text = csg.Scene(model, camera={"up": [0, 0, 1]}).to_yaml()
    assert text == "version: 1\nmodel: {type: sphere, radius: 10}\n"


def test_random_scenes_load_back_equal_and_save_the_same():
    rng = random.Random(1)
    for _ in range(100):
        scene = random_scene(rng)
        text = scene.to_yaml()
        loaded = csg.loads(text)
        assert loaded == scene
        assert loaded.to_yaml() == text


@pytest.mark.parametrize("text", AWKWARD_TEXT, ids=ascii)
def test_text_stays_text_for_any_reader(text):
    scene = csg.Scene(csg.extrude(csg.text(text), name=text), materials={text + "x": {}})
    assert csg.loads(scene.to_yaml()) == scene
    model = yaml.safe_load(scene.to_yaml())["model"]
    assert model["name"] == model["children"][0]["text"] == text


@pytest.mark.parametrize("number", [1e-7, 1.5e-30, 0.1 + 0.2, 1e12, 123456789.125, 1 / 3])
def test_numbers_are_exact_for_any_reader(number):
    assert yaml.safe_load(csg.Scene(csg.sphere(number)).to_yaml())["model"]["radius"] == number


def test_comments_follow_their_nodes_through_edits():
    scene = csg.loads(TIDY)
    plate, hole, _ = scene.model.children
    model = scene.model.replace(children=[hole.translate(z=1), plate.replace(round=2)])
    text = scene.replace(model=model).with_params(bore=9).to_yaml()
    assert "  bore: {value: 9, min: 2, max: 20}  # for an M8 bolt\n" in text
    assert "  children:\n    # The holes.\n    - {type: use" in text
    assert "round: 2}  # the plate\n" in text
    assert "dimple" not in text


def test_nodes_go_through_the_clipboard():
    model = csg.loads(TIDY).model
    text = nodes_to_yaml(model.children)
    assert nodes_from_yaml(text) == nodes_from_yaml(textwrap.indent(text, "    "))
    assert nodes_from_yaml(text) == list(model.children)
    assert nodes_to_yaml(nodes_from_yaml(text)) == text
    assert "# The holes." in text
    assert nodes_from_yaml(TIDY) == [model]
    assert nodes_from_yaml("type: box") == [csg.box()]
    with pytest.raises(csg.ModelError, match="<clipboard>:1:1"):
        nodes_from_yaml("a shopping list")


@pytest.fixture
def project(tmp_path):
    (tmp_path / "a" / "lib").mkdir(parents=True)
    (tmp_path / "a" / "lib" / "nut.yaml").write_text("model: {type: mesh, file: nut.stl}")
    (tmp_path / "a" / "m.yaml").write_text("""
        materials: {oak: {texture: oak.png}}
        parts: {word: {model: {type: extrude, children: [{type: text, font: f.ttf}]}}}
        model:
          type: union
          children:
            - {type: use, file: lib\\nut.yaml}
            - {type: use, part: word, material: {bump: ../dents.png}}
        environment: {file: sky.hdr}
    """)
    return tmp_path


def test_saving_elsewhere_keeps_file_names_working(project):
    names = ["a/lib/nut.yaml", "a/lib/nut.stl", "a/oak.png", "a/f.ttf", "dents.png", "a/sky.hdr"]
    scene = csg.load(project / "a" / "m.yaml")
    (project / "b" / "c").mkdir(parents=True)
    scene.save(project / "b" / "c" / "m.yaml")
    moved = csg.load(project / "b" / "c" / "m.yaml")
    assert set(files_of(moved)) == set(files_of(scene)) == {project / name for name in names}
    assert moved.materials["oak"].texture.file == "../../a/oak.png"


def test_a_resolved_scene_s_files_can_be_renamed(project):
    scene = csg.load(project / "a" / "m.yaml").resolve()
    renamed = map_files(scene, lambda name: name + ".copy")
    assert files_of(renamed) == [path.with_name(path.name + ".copy") for path in files_of(scene)]


@pytest.mark.parametrize(("name", "cure"), [("part.STL", "export"), ("part.png", "render")])
def test_a_model_is_not_saved_over_a_mesh_or_a_picture(tmp_path, name, cure):
    (tmp_path / name).write_text("old")
    with pytest.raises(csg.ModelError, match=cure):
        csg.Scene(csg.box()).save(tmp_path / name)
    assert (tmp_path / name).read_text() == "old"
