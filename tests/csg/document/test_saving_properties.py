"""Random edits to models in many styles: the text reads back, and changes no more than it must."""

import difflib
import json
import pickle
import random
import re
from collections import Counter
from functools import cache
from pathlib import Path

import pytest
import yaml

import csg
from csg.document.reading import read_document
from csg.nodes import NODE_TYPES, Operation
from support.documents import _random_value, random_node, random_scene
from support.restyling import ODD, STYLES, restyled

ROOT = Path(__file__).parents[3]
MODELS = [*sorted(ROOT.glob("models/*.yaml")), ROOT / "tests/compatibility/version1.yaml"]
SMALL = [path for path in MODELS if path.stem not in ("gear", "robot", "sea")]

# A warning would mean that the text was given up, and the scene written tidily.
pytestmark = pytest.mark.filterwarnings("error::csg.ModelWarning")


def read(text):
    """Without resolving, which random edits would often fail."""
    return read_document(csg.Scene, text, "m.yaml", ROOT / "models")


@cache
def samples(style):
    if style == "odd":
        return [(text, read(text)) for text in ODD * 10]
    rng = random.Random(style)
    texts = [path.read_text("utf-8") for path in rng.sample(SMALL, 5)]
    texts += [random_scene(rng).to_yaml() for _ in range(3)]
    texts = [restyled(text, style, rng) for text in texts]
    return [(text, read(text)) for text in texts]


def places(scene):
    """Each node, with a function that gives the scene with a list of nodes in its place."""

    def below(node, put, is_root):
        yield node, put, is_root
        for index, child in enumerate(node.children):

            def put_child(nodes, index=index):
                children = node.children
                return put(
                    [node.replace(children=[*children[:index], *nodes, *children[index + 1 :]])]
                )

            yield from below(child, put_child, False)

    found = list(below(scene.model, lambda nodes: scene.replace(model=nodes[0]), True))
    for name, part in scene.parts.items():

        def put_part(nodes, name=name, part=part):
            return scene.replace(parts={**scene.parts, name: part.replace(model=nodes[0])})

        found += below(part.model, put_part, True)
    return found


def changed_lines(before, after, strip=False):
    old, new = (
        [line.strip() if strip else line for line in t.splitlines()] for t in (before, after)
    )
    blocks = difflib.SequenceMatcher(None, old, new, autojunk=False).get_opcodes()
    return [(old[a:b], new[c:d]) for change, a, b, c, d in blocks if change != "equal"]


def comments(text):
    return Counter(re.findall(r"# c\d+;", text))


def saved(scene):
    text = scene.to_yaml()
    assert read(text) == scene
    return text


@pytest.mark.parametrize("path", MODELS, ids=lambda path: path.stem)
def test_a_bundled_model_is_saved_as_it_was(path):
    scene = read(text := path.read_text("utf-8"))
    assert scene.to_yaml() == scene.replace().to_yaml() == text


@pytest.mark.parametrize("style", [*STYLES, "odd"])
def test_copies_of_every_node_are_saved_as_they_were(style):
    for text, scene in samples(style):
        assert scene.to_yaml() == pickle.loads(pickle.dumps(scene)).to_yaml() == text


@pytest.mark.parametrize("style", [style for style in STYLES if style != "aliases"])
def test_changing_one_number_changes_only_its_characters(style):
    """The truth is the text with the number changed in it."""
    rng, count = random.Random(style), 0
    for text, scene in samples(style):
        if "&corner" in text or "&id0" in text:
            continue
        numbers = [
            token
            for token in yaml.scan(text, yaml.BaseLoader)
            if isinstance(token, yaml.ScalarToken) and re.fullmatch(r"\d+(\.\d+)?", token.value)
        ]
        for token in rng.sample(numbers, 5):
            start, end = token.start_mark.index, token.end_mark.index
            wanted = text[:start] + repr(float(token.value) + 0.0123456789012) + text[end:]
            try:
                edited = transplanted(scene, read(wanted))
            except csg.ModelError:
                continue  # It had to be whole, or in a range.
            result = edited.to_yaml()
            assert result.replace("'", "").replace('"', "") == wanted.replace("'", "").replace(
                '"', ""
            )
            assert result.startswith(text[:start]) and result.endswith(text[end:])
            count += 1
    assert count > 15


def transplanted(old, new):
    """`new`, made from `old` by `replace` as a script would."""
    if old == new:
        return old
    if isinstance(old, dict):
        return {name: transplanted(old[name], new[name]) for name in old}
    if type(old) is tuple and type(new) is tuple:
        return tuple(map(transplanted, old, new))
    if hasattr(old, "fields") and type(old) is type(new):
        return old.replace(**{key: transplanted(old.get(key), new.get(key)) for key in old.fields})
    return new


@pytest.mark.parametrize("style", ["own", "block", "wide", "commented"])
def test_an_edit_to_the_tree_touches_only_its_own_lines(style):
    rng, count = random.Random(style), 0
    for text, scene in samples(style):
        if "&corner" in text:
            continue
        lines = Counter(line.strip() for line in text.splitlines() if line.strip())
        for node, put, is_root in rng.choices(places(scene), k=4):
            if is_root or not text.splitlines()[node.place.line - 1].lstrip().startswith("- "):
                continue
            if text.splitlines()[node.place.line - 1][: node.place.column - 1].strip() != "-":
                continue
            count += 1
            new = csg.circle(7.25) if node.flat else csg.sphere(7.25)
            if node.flat is not None:
                ((removed, added),) = changed_lines(text, saved(put([node, new])))
                assert not removed and 1 <= len(added) <= 3

            wrapped = saved(put([csg.difference(node, name="wrapper")]))
            after = Counter(line.strip() for line in wrapped.splitlines() if line.strip())
            assert not lines - after and (after - lines).total() == 3

            changes = changed_lines(text, saved(put([])))
            # An only child takes its key along, and the dash before that key moves down a line.
            added = [line.strip() for _, new_lines in changes for line in new_lines]
            added = [line for line in added if line and not line.startswith("#")]
            assert len(added) <= 1 and all(re.match("(- )?children: |-", line) for line in added)
    assert count > 10


def random_edit(rng, scene):
    """An edited scene, and whether the edit must keep all the comments."""
    node, put, is_root = rng.choice(places(scene))
    other = rng.choice(places(scene))[0]
    kind = rng.choice(
        [
            "field",
            "field",
            "reset",
            "add",
            "delete",
            "wrap",
            "unwrap",
            "shuffle",
            "move",
            "copy",
            "type",
            "name",
        ]
    )
    if kind == "field":
        name = rng.choice([name for name in node.fields if name != "children"])
        return put([node.replace(**{name: _random_value(rng, node.fields[name])})]), True
    if kind == "reset":
        name = rng.choice([*node.given(), "name"])
        return put([node.replace(**{name: None})]), name != "children"
    if kind == "add" and not is_root:
        return put(rng.sample([node, random_node(rng, 1, bool(node.flat))], 2)), True
    if kind == "delete" and not is_root:
        return put([]), False
    if kind == "wrap":
        return put([rng.choice([csg.difference, csg.fillet])(node)]), True
    if kind == "unwrap" and node.children:
        return put(node.children), False
    if kind == "shuffle" and node.children:
        return put([node.replace(children=rng.sample(node.children, len(node.children)))]), True
    if kind == "move" and not is_root:
        target, put, _ = rng.choice(places(put([])))
        return put([csg.union(target, node)]), False
    if kind == "copy" and isinstance(node, Operation):
        return put([node.replace(children=[other, *node.children])]), True
    if kind == "type" and node.children:
        fresh = NODE_TYPES["hull"](children=node.children)
        vars(fresh).update(node._origin())
        return put([fresh]), True
    donor = random_scene(rng)
    name = rng.choice(["params", "materials", "camera", "lights", "environment", "render"])
    value = donor.get(name)
    if isinstance(value, dict):
        value = dict(rng.sample([*scene.get(name).items(), *value.items()], len(value)))
    return scene.replace(**{name: value}), False


@pytest.mark.parametrize("style", [*STYLES, "odd"])
def test_any_edits_read_back_and_lose_no_comment(style):
    rng, count = random.Random(style), 0
    for text, scene in samples(style):
        for _ in range(10):
            try:
                edited, keeps_comments = random_edit(rng, scene)
            except csg.ModelError:
                continue
            result = saved(edited)
            assert not keeps_comments or comments(text).keys() <= comments(result).keys()
            if style == "json":
                json.loads(result)
            else:
                yaml.compose(result, yaml.CBaseLoader)  # It refuses an anchor that is given twice.
            text, scene = result, edited if rng.random() < 0.7 else read(result)
            count += 1
    assert count > 50
