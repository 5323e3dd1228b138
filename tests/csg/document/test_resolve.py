"""Params, time and parts."""

import pickle
import random

import pytest

import csg
from csg.document.timeline import duration_of, is_animated, key_times
from support.documents import error_of, loads, random_scene

PEGS = """
    params: {wall: 2, bore: wall * 4, label: {text: Ada}}
    materials: {paint: {color: [wall / 10, 0, 0]}}
    parts:
      peg:
        params: {d: 4, tall: d * 3, wall: wall + 1}
        model: {type: cylinder, radius: d / 2 + wall, height: tall}
    model:
      type: union
      children:
        - {type: use, part: peg, name: first, material: paint, translate: [bore, 0, 0]}
        - {type: use, part: peg, with: {d: bore, wall: 0}}
        - {type: extrude, children: [{type: text, text: {param: label}}]}
        - {type: sphere, radius: 1 + t}
"""


def test_parts_see_their_arguments_then_their_defaults_then_the_file():
    first, second, word, _ = loads(PEGS).resolve().model.children
    paint = csg.Material(color=[0.2, 0, 0])
    peg = csg.cylinder(5, height=12)
    assert first == csg.union(peg, name="first", material=paint, translate=[8, 0, 0])
    assert second == csg.union(csg.cylinder(4, height=24))
    assert word.children[0].text == "Ada"


def test_overrides_reach_what_depends_on_them():
    scene = loads(PEGS).with_params(wall="1 + 2", label="2 * {x}")
    _, second, word, _ = scene.resolve().model.children
    assert second.children[0].radius == 6
    assert word.children[0].text == "2 * {x}"
    assert "bore: wall * 4" in scene.to_yaml()


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"wal": 1}, "no param 'wal'. Did you mean 'wall'"),
        ({"wall": "thick"}, "^cannot set wall: unknown name 'thick'"),
        ({"wall": "1,5"}, "^cannot set wall: .*with a point"),
        ({"wall": "bore"}, "cycle"),
        ({"wall": float("inf")}, "finite"),
        ({"wall": None}, "must be a number"),
    ],
)
def test_bad_overrides(values, words):
    with pytest.raises(csg.ModelError, match=words):
        loads(PEGS).with_params(**values)


def test_a_part_does_not_see_its_user_s_params():
    error = error_of("""
        parts:
          inner: {model: {type: sphere, radius: r}}
          outer: {params: {r: 1}, model: {type: use, part: inner}}
        model: {type: use, part: outer}
    """)
    assert str(error).startswith("m.yaml:2:41: unknown name 'r'")
    assert str(error).endswith("in 'inner', used at m.yaml:3:34\n  in 'outer', used at m.yaml:4:8")


def test_text_and_colours_pass_through_parts():
    scene = loads("""
        params: {paint: {text: navy}, size: 12.5}
        parts:
          tag:
            params: {words: {text: ""}}
            model: {type: text, text: {param: words}, material: {color: {param: paint}}}
        model:
          type: extrude
          children:
            - {type: use, part: tag, with: {words: {text: size}}}
            - {type: use, part: tag, with: {words: size}}
            - {type: use, part: tag, with: {words: paint}}
            - {type: use, part: tag, with: {words: {param: paint}}}
    """)
    tags = [use.children[0] for use in scene.resolve().model.children]
    assert [tag.text for tag in tags] == ["size", "12.5", "navy", "navy"]
    assert tags[0].material.color == (0, 0, 128 / 255)
    assert csg.loads(scene.to_yaml()) == scene


def test_a_part_s_flatness_is_checked_where_it_is_used():
    error = error_of("""
        parts: {disc: {model: {type: circle}}}
        model: {type: union, children: [{type: box}, {type: use, part: disc}]}
    """)
    assert str(error).startswith("m.yaml:2:46: union cannot mix")


@pytest.mark.parametrize(
    ("time", "linear", "smooth"),
    [(-1, 10, 10), (1.5, 12, 11.25), (2, 14, 14), (3, 30, 30), (9, 30, 30)],
)
def test_keyframes(time, linear, smooth):
    keys = [[1, 10], [3, 18], [3, 30]]
    for ease, expected in (("linear", linear), ("smooth", smooth)):
        node = csg.sphere(csg.Keyframes(keys, ease))
        assert csg.Scene(node).resolve(time).model.radius == expected


def test_anything_can_move():
    scene = loads("""
        params: {end: 4, grow: {keys: [[0, 1], [end, 9]]}}
        model:
          type: radial
          count: {keys: [[0, 3], [3, 8]]}
          hidden: {keys: [[0, false], [2, true]]}
          translate: [0, {keys: [[0, 0], [2, grow]]}, t]
          material: {color: {keys: [[0, black], [4, "#ff00ff"]]}}
          children: [{type: box, size: {keys: [[0, 2], [2, [4, 6, 8]]]}}]
        camera: {position: [10 * cos(90 * t), 10 * sin(90 * t), 0]}
        lights:
          - type: sun
            time: {keys: [[0, "6:00"], [2, "7:30"]]}
            date: {keys: [[0, 2026-01-01], [5, 2026-01-11]]}
    """)
    now = scene.resolve(1)
    fields = {"count": 5, "translate": [0, 1.5, 1], "material": {"color": [0.25, 0, 0.25]}}
    assert now.model == csg.radial(csg.box([3, 4, 5]), **fields)
    assert now.camera.position == (0, 10, 0)
    assert (now.lights[0].time, now.lights[0].date) == (6.75, 3)
    assert scene.resolve(2).model.hidden is True
    assert (key_times(scene), duration_of(scene)) == ([0, 2, 3, 4, 5], 5)
    assert duration_of(scene.replace(animation={"duration": "end * 2"})) == 8
    assert is_animated(scene)
    assert not is_animated(now)


def test_a_size_that_goes_wrong_later_is_an_error_then_unless_hidden():
    scene = loads("model: {type: sphere, radius: 2 - t}")
    with pytest.raises(csg.ModelError, match=r"m.yaml:1:31: radius must be greater than 0"):
        scene.resolve(3)
    assert scene.replace(model=scene.model.replace(hidden="t >= 2")).resolve(3).model.hidden


def test_only_what_changes_is_rebuilt():
    scene = loads(PEGS)
    assert scene.resolve() is scene.resolve() is scene.resolve().resolve()
    assert scene.replace(camera={"fov": 20}).resolve().model is scene.resolve().model
    before = scene.resolve().model.children
    after = scene.resolve(1).model.children
    assert [a is b for a, b in zip(before, after, strict=True)] == [True, True, True, False]
    before, after = after, scene.with_params(label="Bo").resolve(1).model.children
    assert [a is b for a, b in zip(before, after, strict=True)] == [True, True, False, True]


def test_what_is_remembered_never_changes_the_answer():
    rng = random.Random(4)
    for _ in range(25):
        scene = random_scene(rng)
        for _ in range(6):
            scene = rng.choice(
                [
                    scene.with_params(a=rng.choice([2, 7])),
                    scene.replace(materials={"steel": {"reflect": rng.choice([0.5, "a / 9"])}}),
                    scene.replace(parts=random_scene(rng).parts),
                    scene.replace(folder=rng.choice(["x", "y"])),
                ]
            )
            time = rng.choice([0, 1.2])
            assert scene.resolve(time) == pickle.loads(pickle.dumps(scene)).resolve(time)


def test_using_another_file_and_following_its_changes(tmp_path):
    (tmp_path / "lib").mkdir()
    library = tmp_path / "lib" / "balls.yaml"
    library.write_text("""
        params: {r: 1}
        materials: {skin: {color: red}}
        parts: {big: {params: {by: 2}, model: {type: sphere, radius: r * by}}}
        model: {type: sphere, radius: r + t, material: skin}
    """)
    scene = loads(
        """
        params: {r: 5}
        materials: {skin: {color: blue}}
        parts: {wrapped: {model: {type: use, file: lib/balls.yaml}}}
        model:
          type: union
          children:
            - {type: use, file: lib/balls.yaml, with: {r: r * 2}}
            - {type: use, file: lib/balls.yaml, part: big, with: {by: 7}}
            - {type: use, part: wrapped}
        """,
        folder=tmp_path,
    )
    given, part, wrapped = scene.resolve(1).model.children
    assert given.children[0] == csg.sphere(11, material={"color": "red"})
    assert (part.children[0].radius, wrapped.children[0].children[0].radius) == (7, 2)
    assert scene.resolve(1).model is scene.resolve(1).model
    library.write_text(library.read_text().replace("{r: 1}", "{r: 30}"))
    _, part, wrapped = scene.resolve(1).model.children
    assert (part.children[0].radius, wrapped.children[0].children[0].radius) == (210, 31)


def test_circular_use_shows_the_chain(tmp_path):
    error = error_of("""
        parts:
          a: {model: {type: use, part: b}}
          b: {model: {type: union, children: [{type: use, part: a}]}}
        model: {type: box}
    """)
    assert str(error) == "m.yaml:3:39: circular use: a -> b -> a"
    (tmp_path / "a.yaml").write_text("model: {type: use, file: b.yaml}")
    (tmp_path / "b.yaml").write_text("model: {type: use, file: a.yaml}")
    with pytest.raises(csg.ModelError, match=r"b.yaml -> a.yaml -> b.yaml"):
        csg.load(tmp_path / "a.yaml")


def test_expansion_counts_toward_the_limits():
    def tower(levels, fan):
        parts = {"p0": csg.Part(csg.sphere("n"), params={"n": 1})}
        for level in range(levels):
            uses = [csg.use(f"p{level}", with_={"n": f"n * {fan} + {i}"}) for i in range(fan)]
            parts[f"p{level + 1}"] = csg.Part(csg.union(uses), params={"n": 1})
        return csg.Scene(csg.use(f"p{levels}"), parts=parts)

    with pytest.raises(csg.ModelError, match="more than 1,000,000 nodes"):
        tower(9, 9).resolve()
    with pytest.raises(csg.ModelError, match="more than 64 deep"):
        tower(500, 1).resolve()
    assert tower(63, 1).resolve().model.type == "union"


def test_a_long_chain_of_params():
    params = {f"p{index}": f"p{index + 1} + 1" for index in range(3000)} | {"p3000": 0}
    assert csg.Scene(csg.sphere("p0"), params=params).resolve().model.radius == 3000
