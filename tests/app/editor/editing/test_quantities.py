"""Numbers as people type them."""

import random

import pytest

from app.editor.editing.paths import Refused
from app.editor.editing.values import parse_number, parse_vector
from csg import ModelError
from csg.syntax.expressions import Expression


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("5mm", "mm", 5),
        (" -2.5 CM ", "mm", -25),
        ("1e-3m", "mm", 1),
        ("2in", "mm", 50.8),
        ('.5"', "mm", 12.7),
        ('1/4"', "mm", 6.35),
        ("1 1/2 in", "mm", 38.1),
        ('-1-1/2"', "mm", -38.1),
        ("6,5", "mm", 6.5),
        ("0,125in", "mm", 3.175),
        ("\N{MINUS SIGN}45°", "degrees", -45),
        ("22,5 deg", "degrees", 22.5),
        ("1in", None, 25.4),
        ("wall + 1cm", "mm", Expression("wall + 10")),
        ("wall * 0,5", "mm", Expression("wall * 0.5")),
        ("max(1,5) + m", "mm", Expression("max(1,5) + m")),
        ("side2m * sin(30)", "mm", Expression("side2m * sin(30)")),
    ],
)
def test_a_typed_number(text, unit, value):
    assert parse_number(text, unit) == value


@pytest.mark.parametrize(
    ("text", "unit", "reason"),
    [
        ("5mm", "degrees", "5mm is a length, and this field takes an angle"),
        ("90°", "mm", "is an angle"),
        ("2cm", "", "a plain number"),
        ("1,000", "mm", "1000 or 1.000"),
        ("wall/2in", "mm", "not clear"),
        ("5 furlongs", "mm", "furlongs"),
        ("-", "mm", "the end"),
        ("", "mm", "the end"),
    ],
)
def test_a_number_that_could_be_misread_is_refused(text, unit, reason):
    with pytest.raises((Refused, ModelError), match=reason):
        parse_number(text, unit)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("0,-10,6.5", (0, -10, 6.5)),
        ("60x40x6", (60, 40, 6)),
        ("60mmx4cmx6mm", (60, 40, 6)),
        ("1 x 2 x 1/2 in", (25.4, 50.8, 12.7)),
        ("0, 0, 1in", (0, 0, 25.4)),
        ("1 cm 2 cm 3 cm", (10, 20, 30)),
        ("max(a, b),x,2", (Expression("max(a, b)"), Expression("x"), 2)),
        ("6,5", None),
        ("1 - 2", None),
        ("1 1/2 in", None),
        ("a + x + x + b", None),
        ("(a + 1) * (b + 1)", None),
        ("clamp(a, 1, 2)", None),
    ],
)
def test_a_typed_vector(text, value):
    assert parse_vector(text) == value


@pytest.mark.parametrize(
    ("text", "count", "reason"),
    [
        ("6,5", 2, "6.5 for one number, or as 6, 5 for two"),
        ("1, 2", 3, "one number or 3, not 2"),
        ("1,5,2,5", 3, "one number or 3, not 4"),
        ("1, 2, 3 in", 3, "each number its unit"),
        ("1, 2 +, 3", 3, "the end"),
    ],
)
def test_a_vector_that_could_be_misread_is_refused(text, count, reason):
    with pytest.raises((Refused, ModelError), match=reason):
        parse_vector(text, count)


def test_every_spelling_of_a_vector_gives_it_back():
    chance = random.Random(1)
    for _ in range(500):
        vector = tuple(chance.randint(-9999, 9999) / 100 for _ in range(chance.choice((2, 3))))
        gap = chance.choice(
            [",", ", ", " ", "\t", ";", "; ", " x ", "x", " \N{MULTIPLICATION SIGN} "]
        )
        point = "." if gap == "," else chance.choice(".,")
        unit, brackets = chance.choice(["", "mm", " mm"]), chance.choice(["  ", "[]", "()"])
        unit = unit.strip() if gap == "x" else unit
        text = gap.join(f"{part:.2f}{unit}".replace(".", point) for part in vector)
        assert parse_vector(brackets[0] + text + brackets[1], len(vector)) == vector, text
