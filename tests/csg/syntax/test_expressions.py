import math
import random

import pytest

from csg import ModelError
from csg.syntax.expressions import Expression
from csg.syntax.functions import FUNCTIONS

NAMES = {"a": 3.0, "b": -2.0, "ширина": 7.0, "t": 0.5}
ANSWERS = {
    "1 + 2 * 3": 7,
    "-2 ** 2": -4,
    "2 ^ 3 ^ 2": 512,
    "2 ** -1": 0.5,
    "10 - 3 - 2": 5,
    "045 + .5 + 1e-1 + 2.": 47.6,
    "7 // 2 + -7 % 3": 5,
    "1 < a <= 3": 1,
    "1 < a < 3": 0,
    "not a == 3 or b < 0 and true": 1,
    "1 if a < 0 else 2 if b > 0 else 3": 3,
    "0 if a == 3 else 1 / (a - 3)": 0,
    "ширина * t": 3.5,
    "2 * pi": math.tau,
    "sin(30) + cos(60) + tan(45)": 2,
    "asin(1) + acos(0.5) + atan(1) + atan2(1, -1)": 330,
    "degrees(pi) + radians(180)": 180 + math.pi,
    "sqrt(16) + pow(2, 3) + hypot(2, 3, 6)": 19,
    "ln(exp(2)) + log(exp(1)) + log(81, 3) + log2(8) + log10(100)": 12,
    "abs(b) + sign(b) + floor(-1.5) + ceil(1.2) + mod(-1, 3)": 3,
    "round(2.5) - round(-0.5) + round(1.26, 1)": 5.3,
    "min(a, b, 0) + max(a, b) + clamp(5) + clamp(a, 4, 6)": 6,
    "mix(10, 20, 0.25) + lerp(0, 2, 2) + smoothstep(0, 4, 1)": 16.65625,
}


def value(text):
    return Expression(text).evaluate(NAMES)


@pytest.mark.parametrize("text", ANSWERS)
def test_known_answers(text):
    assert value(text) == pytest.approx(ANSWERS[text])


def test_every_function_has_a_known_answer():
    assert [name for name in FUNCTIONS if f"{name}(" not in " ".join(ANSWERS)] == []


def test_right_angles_are_exact():
    assert [value(f"cos({angle})") for angle in (90, -90, 180, 720)] == [0, 0, -1, 1]


def random_formula(rng, depth):
    if depth == 0:
        return rng.choice(["a", "b", "t", "1.5", "4.0"])
    x, y, z = (random_formula(rng, rng.randrange(depth)) for _ in range(3))
    sign = rng.choice(["+", "-", "*", "/", "%", "//", "<", ">=", "!="])
    return rng.choice(
        [f"{x} {sign} {y}"] * 3 + [f"-{x}", f"({x}) ** 2", f"({x} if ({y}) else {z})"]
    )


def test_precedence_agrees_with_python():
    rng = random.Random(1)
    for _ in range(1000):
        text = random_formula(rng, 4)
        try:
            expected = eval(text, {}, dict(NAMES))
        except ZeroDivisionError:
            with pytest.raises(ModelError, match="division by zero"):
                value(text)
        else:
            assert value(text) == pytest.approx(float(expected)), text


@pytest.mark.parametrize(
    ("text", "offset", "words"),
    [
        ("a + ширна", 4, "Did you mean 'ширина'"),
        ("a / (b + 2)", 2, "division by zero"),
        ("tan(90)", 0, "division by zero"),
        ("9 ** 9 ** 9 ** 9", 7, "too large"),
        ("1e308 * 10", 6, "too large"),
        ("1 + 1e999", 4, "too large"),
        ("1 + sqrt(b)", 4, "'sqrt' has no value for -2"),
        ("b ** 0.5", 2, "no value"),
        ("sine(3)", 0, "Did you mean 'sin'"),
        ("atan2(1)", 0, "takes 2 arguments, not 1"),
        ("(a + 1", 6, "expected ')'"),
        ("a +", 3, "found the end"),
        ("10 mm", 3, "no units"),
        ("a > 1 ? 2 : 3", 6, "a if condition else b"),
        ("a.real", 1, "expected an operator"),
        ("__import__('os')", 0, "unknown function"),
        ("(" * 500 + "1" + ")" * 500, 41, "at most 40 deep"),
        ("-" * 500 + "1", 41, "at most 40 deep"),
        ("1+" * 3000 + "1", None, "at most 4,000 characters"),
    ],
    ids=lambda item: str(item)[:20],
)
def test_errors_point_into_the_text(text, offset, words):
    with pytest.raises(ModelError) as caught:
        value(text)
    assert words in caught.value.message
    assert caught.value.offset == offset


def test_the_longest_and_deepest_allowed_are_evaluated():
    assert value("1+" * 1999 + "1") == 2000
    assert value("abs(" * 40 + "b" + ")" * 40) == 2
