"""Helpers for tests of model files: errors, and seeded random scenes that use every field."""

import textwrap

import pytest

import csg
from csg.nodes import NODE_TYPES, Operation

AWKWARD_TEXT = [
    *("no", "null", "~", "045", "1e3", "0x1f", "1_000", "2026-06-21", "12:30", ".inf", "true"),
    *("", " lead", "trail ", "a: b", "a #b", "#a", "[a]", "{a}", "a, b", "- a", "*a", "&a", "!a"),
    *("it's", 'say "hi"', "back\\slash", "two\nlines", "tab\t", "%a", "@a", "`a", "|", ">", "?"),
    *("Шестерня", "naïve", "😀", "\x85", "\u2028", "\x00", "\ufeffa", "a\xa0", "<<", "---", "="),
]


def loads(text, **options):
    return csg.loads(textwrap.dedent(text).lstrip("\n"), name="m.yaml", **options)


def error_of(text):
    with pytest.raises(csg.ModelError) as caught:
        loads(text).resolve()
    return caught.value


def random_number(rng, low=1.0, high=9.0):
    plain = rng.choice([rng.uniform(low, high), round(rng.uniform(low, high), 1), low])
    return rng.choice(
        [
            *[plain] * 4,
            f"max({low}, min(a * {plain!r}, {high}))",
            f"{plain!r} if t < 1 else {high}",
            {"keys": [[0, plain], [1.5, high]], "ease": rng.choice(["linear", "smooth"])},
            {"keys": [[time, plain] for time in range(5)]},
        ]
    )


def random_vector(rng, count=3):
    vectors = [[rng.uniform(1, 9) for _ in range(count)] for _ in range(2)]
    each = [random_number(rng) for _ in range(count)]
    return rng.choice([vectors[0], each, {"keys": [[0, vectors[0]], ["a", vectors[1]]]}])


def _random_value(rng, spec):
    if spec.name == "round":
        return random_number(rng, 0.1, 0.4)
    if spec.whole:
        return [rng.randint(1, 3)] * 3 if spec.kind == "vector" else rng.randint(3, 8)
    if spec.kind in ("points", "outline"):
        return [[i, i * i, -i][: spec.components] for i in range(rng.choice([4, 9]))]
    return {
        "number": lambda: random_number(rng),
        "vector": lambda: random_vector(rng, spec.components),
        "flag": lambda: rng.choice([True, False, "a > 5", {"keys": [[0, False], [1, True]]}]),
        "choice": lambda: rng.choice(spec.choices),
        "text": lambda: rng.choice(AWKWARD_TEXT),
        "face_names": lambda: ["base.top", "a: [b], #c"][: rng.randint(1, 2)],
        "face_pairs": lambda: [["base.top", "yes"], ["1.5", "boss"]][: rng.randint(1, 2)],
        "outlines": lambda: [[[1, 2], {"to": [2, 5], "controls": [["a", 3]]}, [3, 10]]],
        "material": lambda: rng.choice(
            ["steel", "glass", {"color": "#123456"}, {"color": [0.1, "a / 9", 1], "bump": "b.png"}]
        ),
    }.get(spec.kind, lambda: None)()


def random_node(rng, depth=3, flat=False):
    def fits(cls):
        if issubclass(cls, Operation):
            return depth > 0 and (cls.takes == "either" or cls.gives_flat == flat)
        return cls.flat is flat

    cls = rng.choice([cls for cls in NODE_TYPES.values() if fits(cls)])
    skipped = ("translate", "rotate") * flat + ("points",) * (cls.type == "mesh")
    fields = {
        name: _random_value(rng, spec)
        for name, spec in cls.fields.items()
        if name not in skipped and (spec.required or rng.random() < 0.3)
    }
    if flat:
        fields.pop("open", None)
    if flat or "at" in fields:
        fields.pop("edges", None)
    if "twist" in fields or "taper" in fields:
        fields.pop("draft", None)
    if cls.type == "thread":
        fields |= {"pitch": random_number(rng, 0.2, 0.5)}
    if cls.type == "each":
        fields["index"] = "k"
    if cls.type == "mesh":
        fields["file"] = "parts/a b.stl"
    if cls.type == "drawing":
        fields |= {"file": "parts/a b.svg", "svg": None}
    if issubclass(cls, Operation):
        flat = flat if cls.takes == "either" else cls.takes == "flat"
        fields["children"] = [random_node(rng, depth - 1, flat) for _ in range(rng.randint(1, 3))]
    return cls(**fields)


def random_scene(rng):
    model = csg.union(random_node(rng), csg.use("peg", with_={"b": random_number(rng)}))
    return csg.Scene(
        model,
        params={"a": {"value": 2, "min": 1, "max": 9}, "label": {"text": rng.choice(AWKWARD_TEXT)}},
        materials={"steel": {"preset": "metal", "texture": {"type": "noise", "size": 3}}},
        parts={"peg": csg.Part(random_node(rng, 1), params={"b": random_number(rng)})},
        camera=rng.choice([None, {"position": random_vector(rng), "fov": random_number(rng)}]),
        lights=rng.choice([None, [], [csg.Sun(time="7:15"), csg.PointLight(color="gold")]]),
        environment=rng.choice([None, "navy", {"sky": True}]),
        render=rng.choice([None, {"size": [64, 48], "ground": False}]),
    )
