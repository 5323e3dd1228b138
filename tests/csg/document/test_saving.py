"""Saving keeps what was not edited. The expected texts are written out by hand."""

import copy
import pickle
import textwrap
from pathlib import Path

import pytest

import csg
from csg.document import reading, saving

pytestmark = pytest.mark.filterwarnings("error::csg.ModelWarning")

ENCLOSURE = Path(__file__).parents[3] / "models" / "enclosure.yaml"
WIDE = """\
# A plate.
model:
    type: union
    children:
    # --- The body ---

    # the plate
    - {type: box, size: [1.50, 2, 3]}  # thin
    - type: sphere   # ball
      radius: 1e1
      note: |
        Round.
      # hidden: true
    - type: extrude
      children: [{type: circle}]
"""
PLATE = "    # the plate\n    - {type: box, size: [1.50, 2, 3]}  # thin\n"
BALL = WIDE[WIDE.index("    - type: sphere") : WIDE.index("    - type: extrude")]


def with_children(text, change):
    scene = csg.loads(text)
    return scene.replace(
        model=scene.model.replace(children=change(*scene.model.children))
    ).to_yaml()


def test_two_edits_to_the_enclosure_change_two_numbers(tmp_path):
    scene = csg.load(ENCLOSURE).with_params(length=90)
    blank = scene.parts["blank"]
    blank = blank.replace(model=blank.model.replace(radius=1))
    scene.replace(parts={**scene.parts, "blank": blank}).save(tmp_path / "m.yaml")
    wanted = ENCLOSURE.read_bytes().replace(b"value: 80", b"value: 90")
    assert (tmp_path / "m.yaml").read_bytes() == wanted.replace(b"radius: 0.8", b"radius: 1")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_the_encoding_and_line_ends_are_kept(tmp_path, encoding, mark, end):
    def stored(text):
        mark_or_none = "\ufeff" if encoding == "utf-32-le" else mark  # UTF-32 needs one.
        return (mark_or_none + text.replace("\n", end) + "\x1a").encode(encoding)

    path, text = tmp_path / "m.yaml", WIDE.replace("A plate", "Плита\t😀")
    path.write_bytes(stored(text))
    scene = csg.load(path)
    scene.save(path)
    assert path.read_bytes() == stored(text) and scene.to_yaml() == text
    scene.replace(model=scene.model | csg.sphere(2)).save(path)
    assert path.read_bytes() == stored(text + "    - {type: sphere, radius: 2}\n")


def test_mixed_line_ends_stay_on_their_lines():
    text = "params:\r\n  a: 1\n  b: 2\r\n\r\nmodel: {type: box}\r# end"
    scene = csg.loads(text)
    assert scene.to_yaml() == text
    edited = scene.replace(params={"a": 3, "b": 2, "c": 4})
    assert edited.to_yaml() == text.replace("1", "3").replace("2\r\n", "2\r\n  c: 4\r\n")


def test_a_node_moves_with_its_text_and_a_heading_stays():
    assert with_children(WIDE, lambda a, b, c: [b, c, a]) == WIDE.replace(PLATE, "") + PLATE
    assert with_children(WIDE, lambda a, b, c: [a, c]) == WIDE.replace(BALL, "")
    assert with_children(WIDE, lambda a, b, c: [a, b, b, c]) == WIDE.replace(BALL, BALL * 2)
    wrapper = "    - type: difference\n      children:\n"
    assert with_children(WIDE, lambda a, b, c: [a - b, c]) == WIDE.replace(
        PLATE + BALL, wrapper + textwrap.indent(PLATE + BALL, "  ")
    )


def test_a_node_keeps_its_text_in_a_new_scene():
    ball = csg.loads(WIDE).model.children[1]
    text = csg.Scene(ball.replace(name="knob")).to_yaml()
    assert text == textwrap.dedent("""\
        version: 1
        model:
            type: sphere   # ball
            name: knob
            radius: 1e1
            note: |
              Round.
            # hidden: true
    """)


def test_a_node_that_is_built_anew_is_written_over_the_one_it_replaces():
    text = with_children(WIDE, lambda a, b, c: [csg.box([1.5, 2, 4]), b, c])
    assert text == WIDE.replace("2, 3]", "2, 4]")


@pytest.mark.parametrize(
    ("before", "fields", "after"),
    [
        ("size: 5", {"size": [5, 5, 6]}, "size: [5, 5, 6]"),
        ("size: [5.0,5,5]", {"size": [5, 5, 6]}, "size: [5.0,5,6]"),
        ("rotate: 30", {"rotate": [0, 0, 45]}, "rotate: 45"),
        ("translate: [1, 2]", {"translate": [1, 3, 0]}, "translate: [1, 3]"),
        ("translate: [1, 2]", {"translate": [1, 2, 3]}, "translate: [1, 2, 3]"),
        ("Name: 'a'", {"name": "it's"}, "Name: 'it''s'"),
        ("round: max(1, 2)", {"round": "max(1, 3)"}, "round: max(1, 3)"),
        ("round: 1  # try 2", {"round": 0}, "round: 0  # try 2"),
        ("round: 1\n  hidden: no", {"round": 0}, "hidden: no"),
        ("name: a  # why", {"name": None}, "# why"),
        ("note: |  # why\n    a", {"note": "b"}, "note: b  # why"),
        ("material: { colour: red }", {"material": {"color": "tan"}}, "material: { colour: tan }"),
        ("note: |\n    a", {"hidden": True}, "note: |\n    a\n  hidden: true"),
    ],
)
def test_a_field_keeps_its_form(before, fields, after):
    scene = csg.loads(f"model:\n  type: box\n  {before}\n")
    text = scene.replace(model=scene.model.replace(**fields)).to_yaml()
    assert text == f"model:\n  type: box\n  {after}\n"


def test_a_block_scalar_does_not_take_in_what_is_added_after_it():
    scene = csg.loads("# top\nmodel:\n  type: box\n  note: |\n    a").replace(camera={"fov": 20})
    assert scene.to_yaml() == "# top\nmodel:\n  type: box\n  note: a\ncamera:\n  fov: 20"


def test_a_point_is_added_between_points_that_keep_their_text():
    text = "model: {type: polygon, points: [\n  [0, 0],  # start\n  [9.0, 0],\n  [0, 9.0]\n]}"
    scene = csg.loads(text)
    edited = scene.replace(model=scene.model.replace(points=[[0, 0], [9, 0], [7, 7], [0, 9]]))
    assert edited.to_yaml() == text.replace("0],\n  [0, 9", "0],\n  [7, 7],\n  [0, 9")


def test_a_renamed_param_keeps_its_comment():
    text = "params:\n  a: 1.0  # first\n  b: 2\nmodel: {type: box}\n"
    assert csg.loads(text).replace(params={"c": 1, "b": 2}).to_yaml() == text.replace(" a:", " c:")


def test_an_alias_stays_until_it_differs_from_its_anchor():
    text = """\
model:
  type: union
  children:
    - &b {type: box, size: 2}
    - *b  # again
    - {<<: *b, name: x}
"""
    edited = with_children(text, lambda a, b, c: [a, b, c.replace(size=3)])
    assert edited == text.replace("name: x", "name: x, size: 3")
    edited = with_children(text, lambda a, b, c: [a, b.replace(size=3), c])
    assert edited == text.replace("- *b", "- {type: box, size: 3}")
    edited = with_children(text, lambda a, b, c: [a, csg.hull(b), c])
    assert edited == text.replace("- *b", "- type: hull\n      children:\n        - *b")
    edited = with_children(text, lambda a, b, c: [a.replace(size=3), b, c])
    assert edited.splitlines()[3:] == [
        "    - &b {type: box, size: 3}",
        "    - {type: box, size: 2}  # again",
        "    - {type: box, name: x, size: 2}",
    ]


def test_saving_elsewhere_changes_only_file_names(tmp_path):
    text = "model:\n  type: hull\n  children: [&m {type: mesh,  file: 'a.stl'}, *m]  # twice\n"
    (tmp_path / "b").mkdir()
    csg.loads(text, folder=tmp_path).save(tmp_path / "b" / "m.yaml")
    assert (tmp_path / "b" / "m.yaml").read_text() == text.replace("a.stl", "../a.stl")


def test_copies_keep_the_text_but_a_resolved_scene_travels_without_it():
    scene = csg.loads(WIDE)
    assert copy.deepcopy(scene).to_yaml() == pickle.loads(pickle.dumps(scene)).to_yaml() == WIDE
    assert b"the plate" not in pickle.dumps(scene.resolve().replace(camera={"fov": 9}))


def test_a_text_that_reads_back_wrong_is_never_saved(monkeypatch):
    scene = csg.loads(WIDE).replace(camera={"fov": 20})
    monkeypatch.setattr(saving.Patcher, "document", lambda *_: WIDE)
    with pytest.warns(csg.ModelWarning, match="could not be kept"):
        assert csg.loads(scene.to_yaml()) == scene


def test_only_what_is_near_an_edit_is_read_back(monkeypatch):
    text = csg.Scene(csg.union(csg.sphere(radius) for radius in range(1, 2001))).to_yaml()
    scene, parsed, parse = csg.loads(text), [], reading.parse
    monkeypatch.setattr(reading, "parse", lambda source: parsed.append(source) or parse(source))
    children = list(scene.model.children)
    children[999] = children[999].replace(radius=0.5)
    edited = scene.replace(model=scene.model.replace(children=children))
    assert edited.to_yaml() == text.replace("radius: 1000}", "radius: 0.5}")
    assert [source.text.count("sphere") for source in parsed] == [5]


def test_a_deep_tree_is_edited_and_wrapped_without_recursion():
    def buried(part):
        for step in range(1200):
            part = csg.hull(part) if step % 2 else csg.union(part, csg.sphere(step + 1))
        return part

    text = csg.Scene(buried(csg.box(7))).to_yaml().replace("size: 7", "size: 7.0")
    scene = csg.loads(text)
    assert pickle.loads(pickle.dumps(scene)).to_yaml() == text
    deeper = scene.replace(model=buried(scene.model))
    saved = deeper.to_yaml()
    assert csg.loads(saved) == deeper and "size: 7.0" in saved and len(saved) < 3 * len(text)
