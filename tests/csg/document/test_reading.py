"""Model files as people type and save them, and what they are told when one is wrong."""

import json
import pickle

import pytest
import yaml

import csg
from support.documents import error_of, loads

CLEAN = """\
# Кронштейн
model:
  type: difference
  name: café 😀
  children:
    - {type: box, size: [40, 20, 6]}
    - type: cone
      top_radius: 1.5
"""
EXPECTED = csg.Scene(csg.difference(csg.box([40, 20, 6]), csg.cone(top_radius=1.5), name="café 😀"))


def test_scalars_are_read_by_the_field_they_fill():
    scene = loads("""
        model: {type: box, name: no, note: 1.50, round: 1e-1, rotate: [0, 0, 045],
                translate: [-.5, +2, "3"], hidden: No}
        lights: [{type: sun, date: 2026-03-01, time: 10:30}]
    """)
    fields = {"round": 0.1, "rotate": [0, 0, 45], "translate": [-0.5, 2, 3]}
    assert scene.model == csg.box(name="no", note="1.50", **fields)
    assert (scene.lights[0].date, scene.lights[0].time) == ("2026-03-01", "10:30")


@pytest.mark.parametrize(
    "data",
    [
        *(
            CLEAN.encode(code)
            for code in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
        ),
        CLEAN.replace("\n", "\r\n").encode("utf-16"),
        CLEAN.replace("\n", "\r").encode(),
        CLEAN.replace("\n", "  \t\n").rstrip().encode(),
        f"%YAML 1.1\n---\n{CLEAN}...\n".encode(),
        f"{CLEAN}---\n".encode(),
        f"version: '1.0'\nparams:\nlights:\n{CLEAN}".encode(),
        CLEAN.replace("type: cone", "Type: Cone").replace("top_radius", "Top-Radius").encode(),
        CLEAN.replace("model", "MODEL").replace("children", "Children").encode(),
        json.dumps(yaml.safe_load(CLEAN), separators=(",", ":")).encode(),
        json.dumps(yaml.safe_load(CLEAN), indent="\t", ensure_ascii=False).encode(),
        yaml.safe_dump(yaml.safe_load(CLEAN), default_style='"').encode(),
    ],
    ids=lambda data: str(len(data)),
)
def test_files_as_really_saved(data, tmp_path):
    path = tmp_path / "mes pièces" / "a b.yaml"
    path.parent.mkdir()
    path.write_bytes(data)
    assert csg.load(path) == EXPECTED


def test_a_legacy_code_page_is_named():
    with pytest.raises(csg.ModelError, match=r"^m.yaml:2:29: .*code page.*UTF-8"):
        csg.loads("#\nmodel: {type: box, name: café}".encode("cp1252"), name="m.yaml")


def test_anchors_and_merges():
    scene = loads("""
        model:
          type: union
          children:
            - &peg {type: cylinder, radius: &r 2, height: 9}
            - *peg
            - {<<: *peg, height: *r}
    """)
    peg = csg.cylinder(2, height=9)
    assert scene.model == csg.union(peg, peg, peg.replace(height=2))


# The character after » is where the message must point.
FAULTS = {
    "model: {type: sphere, »raduis: 1}": "sphere has no field 'raduis'. Did you mean 'radius'?",
    "model: {type: cylinder, »h: 1}": "Did you mean 'height'?",
    "model: {type: sphere, »diameter: 1}": "Did you mean 'radius', which is half of it?",
    "model: {type: »translate}": "{type: box, translate: [1, 2, 3]}",
    "model: {type: box, material: {color: »c}}": "write {param: c}",
    "model: {type: box}\nlights: [{type: sun, date: »21 Jun 2026}]": "year first",
    "model: {type: box}\nlights: [{type: sun, time: »2pm}]": "24-hour",
    "model: {type: use, part: a, with: {n: »[1]}}": "a value under 'with' must be a number",
    "model: {type: »shpere}": "Did you mean 'sphere'?",
    "model: {type: cylinder, »$fn: 6}": "give 'sides'",
    "model: {type: »projection}": "'project'",
    "model: {type: »color}": "material: red",
    "params: {size: »[1, 2]}\nmodel: {type: box}": "a param of its own",
    "model: {type: »cube}": "Did you mean 'box'?",
    "model: {»tpye: box}": "Did you mean 'type'?",
    "model: »{radius: 1}": "needs a 'type'",
    "model: »{sphere: {radius: 1}}": "{type: sphere, ...}",
    "model: {type: box, »color: red}": "material: {color: red}",
    "model: {type: box}\n»camra: {}": "Did you mean 'camera'?",
    "model: {type: box}\n»folder: /": "no field 'folder'",
    "»type: box": "goes under 'model'",
    "»camera: {}": "needs 'model'",
    "»": "the file is empty",
    "»- 1": "where a model was expected",
    "model: »[{type: box}]": "children of a union",
    "model:\n  type: box\n  size: 1\n  »size: 2": "given twice",
    "model: {type: box, size: 1, Size: »2}": "given twice",
    "model: {type: sphere, radius: »-1}": "greater than 0, not -1",
    "model: {type: box, size: [1, »1e-320, 1]}": "at least 1e-30",
    "model: {type: sphere, radius: »2 - 2}": "greater than 0, not 0",
    "model: {type: box, size: [1, ».inf, 1]}": "finite",
    "model: {type: box, size: [1, 1, »nan]}": "finite",
    "model: {type: box, size: »1e999}": "finite",
    "model: {type: box, size: 4, round: »3}": "at most 2",
    "model: {type: cylinder, sides: »5.5}": "whole number",
    "model: {type: plane, normal: »[0, 0, 0]}": "cannot be all zeros",
    "model: {type: box, scale: »[1, 0, 1]}": "singular",
    "model: {type: box, matrix: »[[1,2,3,0], [2,4,6,0], [0,0,1,0]]}": "singular",
    "model: {type: box, matrix: [[1,0,0,0], [0,1,0,0], [0,0,1,0], »[5,0,0,1]]}": "fourth row",
    "model: {type: box, scale: 2, matrix: »[[1,0,0,0], [0,1,0,0], [0,0,1,1]]}": "in place of",
    "model: {type: union, joint: »champfer}": "Did you mean 'chamfer'?",
    "model: {type: union, children: [{type: box}, »box]}": "a node must be a mapping",
    "model: {type: union, children: »{type: box}}": "dash",
    "model: {type: union, children: [{type: box}, »{type: circle}]}": "cannot mix",
    "model: »{type: circle}": "the model is flat",
    "model: {type: extrude, children: [{type: polygon, points: [[0,0], »[1], [1,1]]}]}": "[x, y]",
    "model: {type: mesh, points: [[0,0],[1,0],[0,1],[0,0,1]], faces: [»[0,1,4]]}": "no point 4",
    "version: »2\nmodel: {type: teapot}": "Upgrade Hewn",
    "version: »one\nmodel: {type: box}": "version must be 1",
    "model:\n  type: sphere\n  material:\n    color: »#ff0000": 'in quotes: "#ff0000"',
    "model:\n  type: sphere\n  material: {color: »#f00}\ncamera: {}": 'in quotes: "#f00"',
    "model: {type: box, material: {color: »ff0000}}": 'Did you mean "#ff0000"?',
    "model: {type: box, material: {color: [»255, 0, 0]}}": "from 0 to 1",
    "model: {type: box, material: »stel}\nmaterials: {steel: {}}": "Did you mean 'steel'?",
    "model:\n  type: sphere\n  »radius:": "radius has no value",
    "model:\n  type: sphere\n  radius: »1,5": "with a point (1.5)",
    "model: {type: sphere, radius: 1,»5}": "with a point",
    "model: {type: box, size: »[1,5, 2, 3]}": "with a point",
    "model: {type: sphere, radius: 5 »mm}": "no units",
    "model: {type: sphere, »radius:1}": "a colon and a space",
    "model: {type: box, size: »[max(1, 2), 2, 3]}": "needs quotes",
    "model: {type: sphere, radius: max(1, »2)}": "needs quotes",
    "model:\n»\ttype: box": "indented with a tab",
    "model:\n  type: box\n»\tsize: 2": "indented with a tab",
    "model:\n»\xa0\xa0type: box": "no-break space",
    "model:\n  type: box\n »size: 2": "does not line up",
    "model:\n  type: box\n    size»: 2": "Check the indentation",
    "model: {type: box, size: [1, 2, 3»}": "missing comma or bracket",
    "model: {type: box, name: »'a}": "never closed",
    'model: {type: mesh, file: "C:»\\parts\\a.stl"}': "backslash",
    "model: {type: box»\x07}": "U+0007",
    "model: {type: box}\n---\n»model: {type: box}": "one model",
    "model: »!!python/object/apply:os.getcwd []": "no tags",
    "»```yaml\nmodel: {type: box}\n```": "Markdown",
    '{\n»// a box\n"model": {"type": "box"}}': "starts with #",
    "model: »*nothing": "no anchor",
    "model: &a {type: union, children: [»*a]}": "cycle",
    "model: {type: box}\ncamera: {fov: 30, ortho: »9}": "not both",
    "model: {type: box}\nlights: [{type: »lamp}]": "directional, point, sun",
    "model: {type: box}\nlights: [{type: sun, date: »01/02/2026}]": "year first",
    "model: {type: box}\nlights: [{type: sun, time: »25:00}]": "24-hour",
    "model: {type: box, rotate: {keys: [[1, 0], »[0, 9]]}}": "in order of time",
    "model: {type: box, rotate: {keys: [[0, 0]], ease: »fast}}": "linear or smooth",
    "model: {type: box, translate: {»x: 1}}": "only as keyframes",
    "params: {wall: 2}\nmodel: {type: box, size: [1, 2 * »wal, 3]}": "Did you mean 'wall'?",
    "params: {n: 0}\nmodel: {type: sphere, radius: '1 + 2 »/ n'}": "division by zero",
    "params: {n: 0}\nmodel: {type: sphere, radius: »n - 1}": "greater than 0, not -1",
    "params: {a: 1 + »c}\nmodel: {type: box}": "unknown name 'c'",
    "params: {a: »b, b: c, c: a}\nmodel: {type: box}": "a -> b -> c -> a",
    "params: {a: »a + 1}\nmodel: {type: box}": "a -> a",
    "params: {»t: 1}\nmodel: {type: box}": "cannot be called 't'",
    "params: {»wall-size: 1}\nmodel: {type: box}": "underscores",
    "params: {a: »{value: 9, max: 5}}\nmodel: {type: box}": "at most 5",
    "params: {who: »Ada}\nmodel: {type: box}": 'write {text: "Ada"}',
    "params: {who: {text: Ada}}\nmodel: {type: sphere, radius: 2 * »who}": "is text",
    "parts: {peg: {model: {type: box}}}\nmodel: {type: use, part: »pg}": "Did you mean 'peg'?",
    "parts: {p: {model: {type: box}}}\nmodel: {type: use, part: p, with: {»d: 1}}": "no param",
    "parts: {idle: {model: {type: box, size: »d}}}\nmodel: {type: box}": "unknown name 'd'",
    "model: {type: use, file: »absent.yaml}": "no file 'absent.yaml'",
    "model: »{type: use}": "needs a 'part'",
}


@pytest.mark.parametrize("marked", FAULTS)
def test_a_fault_is_located_and_explained(marked):
    before = marked.partition("»")[0].split("\n")
    error = error_of(marked.replace("»", ""))
    assert FAULTS[marked] in error.message
    assert str(error).startswith(f"m.yaml:{len(before)}:{len(before[-1]) + 1}: ")


def test_an_error_survives_pickling():
    error = error_of("model: {type: sphere, radius: -1}")
    assert str(pickle.loads(pickle.dumps(error))) == str(error)


def test_a_missing_file_is_a_model_error(tmp_path):
    with pytest.raises(csg.ModelError, match=r"absent\.yaml: cannot read"):
        csg.load(tmp_path / "absent.yaml")


def nested_unions(depth):
    return "model: " + "{type: union, children: [\n" * depth + "{type: box}" + "]}" * depth


def alias_bomb(fan, levels):
    rows = [f"&n{i + 1} {{type: union, children: [{f'*n{i},' * fan}]}}" for i in range(levels)]
    return f"model: {{type: union, children: [&n0 {{type: box}}, {', '.join(rows)}]}}"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (alias_bomb(9, 9), "aliases expand to more than"),
        (alias_bomb(2, 60), "aliases expand to more than"),
        ("model: " + "[" * 1_000_000, "nested too deep"),
        ("model: " + "{a: " * 100_000, "nested too deep"),
        (nested_unions(100_000), "the limit is 5,000 nodes"),
    ],
    ids=range(5),
)
def test_absurd_files_are_refused_by_a_stated_limit(text, words):
    assert words in error_of(text).message


def test_other_users_of_pyyaml_keep_their_own_nesting_limit():
    def survives():
        try:
            return bool(list(yaml.parse("[" * 1500 + "]" * 1500, yaml.CBaseLoader)))
        except yaml.YAMLError:
            return False

    before = survives()
    assert csg.loads(nested_unions(600)).model.type == "union"
    assert survives() == before


def test_lettering_the_name_of_an_idle_text_param_is_warned_of(recwarn):
    sign = "params: {label: {text: Ada}}\nmodel: {type: extrude, children: [%s]}"
    spelled, read = "{type: text, text: label}", "{type: text, text: {param: label}}"
    csg.loads(sign % f"{spelled}, {read}")
    assert not recwarn.list
    with pytest.warns(csg.ModelWarning, match="sign.yaml:2:35: .* {param: label}"):
        scene = csg.loads(sign % spelled, name="sign.yaml")
    assert scene.resolve().model.children[0].text == "label"


def test_one_number_of_any_vector_may_be_a_sum_with_no_names_in_it():
    text = "model: {type: repeat, count: [1+1, 1, 1], translate: [0, 4*3], children: [{type: box}]}"
    model = csg.loads(text).resolve().model
    assert (model.get("count"), model.get("translate")) == ((2, 1, 1), (0, 12, 0))
    with pytest.raises(csg.ModelError, match="a whole number"):
        csg.loads(text.replace("1+1", "3/2"))
