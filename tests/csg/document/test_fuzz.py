"""Any input gives a model or a located error. Set HEWN_FUZZ_ROUNDS for a longer run."""

import os
import random
import re
from textwrap import dedent

import pytest

import csg
from csg.nodes import NODE_TYPES
from csg.render import pictures
from csg.syntax.expressions import Expression
from csg.syntax.functions import FUNCTIONS
from support.documents import random_scene

ROUNDS = int(os.environ.get("HEWN_FUZZ_ROUNDS", "1"))
TOKENS = r"""
    [ ] { } , : - ? # | > ' " \ % @ ! ~ &a *a <<: --- ... !!str !x [] {} [[]] [{}] [~]
    0 -1 0.5 1e-320 1e12 1e308 nan .inf 1/0 t a label true null 9**9**9 ٣ ² 12:30 #fff
    keys ease type text param value min model params parts with file use version red
"""
WORDS = [
    *TOKENS.split(),
    *("{keys: [[0, 1]]}", "{keys: [[t, label]]}", "{param: label}", "{param: a}", "{text: x}"),
    *("{type: box}", "{type: circle}", "[1, 2, 3]", "[0, 0, 0]", "2026-02-30", '""', '"\\0"'),
    *("\n", "\t", "\x85", "\u2028", "\ufeff", "\xa0", " # c\n", "9" * 5000),
    *NODE_TYPES,
    *sorted({name for cls in NODE_TYPES.values() for name in cls.fields}),
]


def mutated(rng, text):
    for _ in range(rng.choice([1, 1, 3])):
        lines = text.split("\n")
        found = rng.choice(list(re.finditer(r"[\w.]+|\W", text)))
        value = rng.choice(list(re.finditer(r"(?<=: )(\[[^][]*\]|\{[^{}]*\}|[^,\n}]*)|$", text)))
        line = rng.randrange(len(lines))
        text = rng.choice(
            [
                text[: found.start()] + rng.choice(WORDS) + text[found.end() :],
                text[: found.start()] + rng.choice(WORDS) + text[found.start() :],
                text[: found.start()] + text[found.end() :],
                *[text[: value.start()] + rng.choice(WORDS) + text[value.end() :]] * 4,
                "\n".join([*lines[:line], rng.choice(lines), *lines[line + 1 :]]),
            ]
        )
    return text


def check(data, folder):
    """Whether it loads. If so it must also save, and if not the error must have a place."""
    try:
        scene = csg.loads(data, folder=folder)
        scene.resolve(1.3)
    except csg.ModelError as error:
        assert re.match(r"<text>:[1-9]\d*:[1-9]\d*: \S", str(error)), data
        return False
    assert csg.loads(scene.to_yaml(), folder=folder) == scene, data
    return True


@pytest.mark.parametrize("seed", range(ROUNDS))
def test_mutated_models(seed, tmp_path):
    rng = random.Random(seed)
    texts = [random_scene(rng).to_yaml() for _ in range(30)]
    loaded = [check(mutated(rng, rng.choice(texts)), tmp_path) for _ in range(1000)]
    assert 20 < sum(loaded) < 980


@pytest.mark.filterwarnings("error::RuntimeWarning", "ignore::csg.ModelWarning")
@pytest.mark.parametrize("seed", range(ROUNDS))
def test_extreme_numbers_compile_or_are_refused(seed):
    rng = random.Random(seed)
    extremes = ["0", "-1", "1e-320", "1e-29", "1e-12", "1e-6", "360", "1e12", "-1e12"]
    compiled, repeats = 0, 15 if ROUNDS > 1 else 4
    for cls in list(NODE_TYPES.values()) * repeats:
        text = dedent(cls.example)
        number = rng.choice(list(re.finditer(r"-?\d+\.?\d*", text)))
        text = text[: number.start()] + rng.choice(extremes) + text[number.end() :]
        try:
            pictures.check(csg.loads(text))
            compiled += 1
        except csg.ModelError as error:
            assert error.line, text
    assert compiled > 100 * repeats / 15


@pytest.mark.parametrize("seed", range(ROUNDS))
def test_damaged_bytes(seed, tmp_path):
    rng = random.Random(seed)
    text = random_scene(rng).to_yaml()
    loaded = []
    for _ in range(300):
        data = bytearray(text.encode(rng.choice(["utf-8", "utf-16", "utf-16-be", "utf-32"])))
        data[rng.randrange(len(data))] = rng.randrange(256)
        loaded.append(check(bytes(data[: rng.choice([None, rng.randrange(len(data))])]), tmp_path))
    assert not all(loaded)


@pytest.mark.parametrize("seed", range(ROUNDS))
def test_random_expressions(seed):
    rng = random.Random(seed)
    values = ["0", "-1", "0.5", "90", "1e308", "-1e308", "1e-320", "a", "label", "٣", "²", ""]
    signs = [*"+-*/%^<(),.", "**", "//", "==", " if ", " else ", " not ", " and "]
    numbers = 0
    for _ in range(4000):
        call = (
            f"{rng.choice(list(FUNCTIONS))}({','.join(rng.choices(values, k=rng.randint(1, 3)))})"
        )
        text = call + "".join(
            rng.choice(signs) + rng.choice(values) for _ in range(rng.randrange(3))
        )
        try:
            result = Expression(text).evaluate({"a": 2.0, "label": "x"})
        except csg.ModelError as error:
            assert 0 <= error.offset <= len(text)
        else:
            assert type(result) is float
            assert result - result == 0
            numbers += 1
    assert numbers > 100
