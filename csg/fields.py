"""Field specs: what one value of a record means, and how it is read.

A declaration such as `radius: float = length(10, "...")` is the only description of a field.
Validation, the JSON Schema, the inspector and the reference page all read it.

`Field.convert` takes a value as Python or YAML gives it (from YAML every scalar is a string) and
returns the stored form: floats, ints, tuples and records. Until a scene is resolved, any number
in that form may be an Expression or Keyframes instead.
"""

from __future__ import annotations

import math
import os
import re
from collections.abc import Callable, Iterable, Mapping
from numbers import Real
from typing import Any

from csg.colors import NAMED, Color, parse_color
from csg.errors import ModelError, shown, suggestion
from csg.expressions import Expression
from csg.keyframes import EASES, Keyframes
from csg.limits import MAX_NUMBER

TRUTHS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_KEYED = (dict, Keyframes)
_NUMERALS = frozenset({str, float, int})
_DECIMAL_COMMA = re.compile(r"\s*[-+]?\d+,\d+\s*")
_NOT_FINITE = re.compile(r"\s*[-+]?\.(inf|nan)\s*", re.IGNORECASE)


class Field:
    """The spec of one field. `kind` tells tools which widget or schema suits it."""

    kind = ""
    name = ""
    keyable = False  # the whole value may be keyframed
    unit = ""
    low = -math.inf
    high = math.inf
    positive = False  # greater than zero
    choices: tuple[str, ...] = ()
    components = 1
    uniform = False  # one number stands for all the components
    whole = False
    essential = False  # written to a file even at its default: it defines the shape
    required = False

    def __init__(self, default: Any, doc: str, **options: Any) -> None:
        self.doc = doc
        for option, value in options.items():
            getattr(self, option)
            setattr(self, option, value)
        self.default = None if default is None else self.convert(default)

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name.strip("_")

    def convert(self, value: Any) -> Any:
        """The stored form of a value, or a ModelError that says what would be right."""
        if self.keyable and isinstance(value, _KEYED):
            return self.read_keyframes(value)
        return self.read(value)

    def read(self, value: Any) -> Any:
        raise NotImplementedError

    def wrong(self, wanted: str, value: object, cure: str = "") -> ModelError:
        return ModelError(f"{self.name} must be {wanted}, not {shown(value)}{cure and '.'}{cure}")

    def items(self, value: Any, wanted: str) -> list[Any] | tuple[Any, ...]:
        if isinstance(value, list | tuple):
            return value
        if hasattr(value, "tolist"):
            return self.items(value.tolist(), wanted)
        if isinstance(value, str | bytes | Mapping | set) or not isinstance(value, Iterable):
            raise self.wrong(wanted, value)
        return list(value)

    def read_keyframes(self, value: dict[Any, Any] | Keyframes) -> Keyframes:
        given = vars(value) if isinstance(value, Keyframes) else value
        spelled = {str(key).lower(): item for key, item in given.items()}
        for key in given:
            if str(key).lower() not in ("keys", "ease"):
                raise unknown_key(
                    f"{self.name} takes a mapping only as keyframes, "
                    "{keys: [[time, value], ...], ease: linear}, which have no",
                    key,
                    ("keys", "ease"),
                    hint="",
                )
        wanted = "keyframed with a list of [time, value] pairs"

        def read_key(key: Any) -> tuple[Any, ...]:
            if len(pair := self.items(key, wanted)) != 2:
                raise self.wrong(wanted, key)
            time, item = under(0, _KEY_TIME.read, pair[0]), under(1, self.read, pair[1])
            if isinstance(item, tuple) and any(isinstance(part, Keyframes) for part in item):
                raise ModelError("a key's value cannot have keyframes of its own", field=(1,))
            return time, item

        keys = under("keys", lambda v: each(read_key, self.items(v, wanted)), spelled.get("keys"))
        if not keys:
            raise ModelError(f"{self.name} needs at least one key", field="keys")
        check_key_order([time for time, _ in keys])
        return Keyframes(keys, under("ease", _EASE.read, spelled.get("ease") or "linear"))


def under(step: str | int, read: Callable[[Any], Any], value: Any) -> Any:
    """Read a part of a value, so that an error knows which part it was."""
    try:
        return read(value)
    except ModelError as error:
        raise error.within(step) from None


def each(read: Callable[[Any], Any], values: Iterable[Any]) -> tuple[Any, ...]:
    done: list[Any] = []
    try:
        for value in values:
            done.append(read(value))
    except ModelError as error:
        raise error.within(len(done)) from None
    return tuple(done)


def unknown_key(
    lead: str, key: object, known: Iterable[str], hint: str | None = None
) -> ModelError:
    text = str(key)
    if "(" not in text and ")" in text:
        hint = " Within { } or [ ], an expression that has a comma needs quotes."
    elif text[:1].isdigit():
        hint = " If this is the end of a number, write decimals with a point, not a comma."
    elif ":" in text or "=" in text:
        hint = " Put a colon and a space between a key and its value."
    elif hint is None:
        hint = suggestion(text, known, "It takes")
    error = ModelError(f"{lead} {shown(text)}.{hint}", field=text)
    error.on_key = True
    return error


def check_key_order(times: list[Any]) -> None:
    for index in range(1, len(times)):
        before, time = times[index - 1 : index + 1]
        if isinstance(before, float) and isinstance(time, float) and time < before:
            message = f"keys must be in order of time, but {shown(time)} follows {shown(before)}"
            raise ModelError(message, field=("keys", index))


class Number(Field):
    kind = "number"
    keyable = True

    def read(self, value: Any) -> Any:
        if isinstance(value, str):
            try:
                number = float(value)
            except ValueError:
                return self.read_formula(value)
        elif type(value) is float:
            number = value
        elif isinstance(value, int) and not isinstance(value, bool):
            number = float(value) if value.bit_length() < 1000 else math.inf
        elif isinstance(value, Real) and not isinstance(value, bool):
            number = float(value)
        elif isinstance(value, Expression):
            return value
        elif getattr(value, "ndim", None) == 0 and hasattr(value, "tolist"):
            return self.read(value.tolist())
        else:
            raise self.wrong("a number", value)
        if not -MAX_NUMBER <= number <= MAX_NUMBER:
            raise self.wrong(f"a finite number, at most {MAX_NUMBER:g} in size", number)
        if self.positive and number <= 0:
            raise self.wrong("greater than 0", number)
        if self.whole:
            if abs(number - round(number)) > 1e-9:
                raise self.wrong("a whole number", number)
            number = round(number)
        if not self.low <= number <= self.high:
            raise self.wrong(self.range, number)
        return number + 0  # -0.0 becomes 0.0

    def read_formula(self, text: str) -> Any:
        if _DECIMAL_COMMA.fullmatch(text):
            cure = f" Write decimals with a point ({text.strip().replace(',', '.')}), "
            raise self.wrong("a number", text, cure + "and thousands without a comma.")
        if _NOT_FINITE.fullmatch(text) or not text.strip():
            raise self.wrong("a finite number", text)
        if "\u2212" in text:  # the minus sign of word processors
            return self.read(text.replace("\u2212", "-"))
        expression = Expression(text)
        if not expression.names:
            self.read(expression.evaluate({}))
        return expression

    @property
    def range(self) -> str:
        if self.high == math.inf:
            return f"at least {self.low:,.10g}"
        if self.positive or self.low == -math.inf:
            return f"at most {self.high:,.10g}"
        return f"from {self.low:,.10g} to {self.high:,.10g}"


class Integer(Number):
    kind = "integer"
    whole = True


class Vector(Number):
    """Two or three numbers. The range holds for each."""

    kind = "vector"
    components = 3
    pad: float | None = None  # the Z that goes with a given X and Y
    about_z = False  # one number stands for Z alone

    def read(self, value: Any) -> Any:
        count = self.components
        if not isinstance(value, (list, tuple)):
            if isinstance(value, str | Real | Expression) and (self.uniform or self.about_z):
                one = Number.read(self, value)
                return (one,) * count if self.uniform else (0.0, 0.0, one)
            value = self.items(value, self.wanted)
        if len(value) == 2 and self.pad is not None:
            value = (*value, self.pad)
        if len(value) != count:
            raise self.wrong(self.wanted, value, comma_cure(value, count))
        return self.read_quickly(value) or each(self.read_component, value)

    def read_quickly(self, values: Any) -> tuple[float, ...] | None:
        """The common case, which most of a large file's time goes on: plain numbers in range."""
        low, high = max(self.low, -MAX_NUMBER), min(self.high, MAX_NUMBER)
        numbers = []
        try:
            for value in values:
                if type(value) not in _NUMERALS or not low <= (number := float(value)) <= high:
                    return None
                numbers.append(number + 0.0)
        except (ValueError, OverflowError):
            return None
        return None if self.whole or (self.positive and min(numbers) <= 0) else tuple(numbers)

    def read_component(self, value: Any) -> Any:
        if isinstance(value, _KEYED):
            return self.component.read_keyframes(value)
        return Number.read(self, value)

    @property
    def component(self) -> Number:
        """The spec of one of the numbers."""
        options = ("name", "unit", "low", "high", "positive", "whole")
        spec = Integer if self.whole else Number
        return spec(None, self.doc, **{option: getattr(self, option) for option in options})

    @property
    def wanted(self) -> str:
        form = "two numbers, [x, y]" if self.components == 2 else "three numbers, [x, y, z]"
        return f"a number or {form}" if self.uniform or self.about_z else form


def comma_cure(values: Any, count: int) -> str:
    if len(values) <= count or not all(isinstance(value, str) for value in values):
        return ""
    if any(value.count("(") != value.count(")") for value in values):
        return " Within [ ], an expression that has a comma needs quotes."
    return " If these are decimals, write them with a point, not a comma."


class Flag(Field):
    """True or false, or an expression that is true unless it comes to 0."""

    kind = "flag"
    keyable = True

    def read(self, value: Any) -> Any:
        if isinstance(value, str):
            truth = TRUTHS.get(value.strip().lower())
            if truth is not None or value.strip() in ("0", "1"):
                return value.strip() == "1" if truth is None else truth
            return Expression(value)
        if isinstance(value, Expression):
            return value
        if isinstance(value, Real) or getattr(value, "ndim", None) == 0:
            return bool(value)
        raise self.wrong("true or false", value)


class Choice(Field):
    kind = "choice"

    def read(self, value: Any) -> Any:
        word = value.strip().lower() if isinstance(value, str) else ""
        word = "center" if word == "centre" else word
        if word not in self.choices:
            listed = f"{', '.join(self.choices[:-1])} or {self.choices[-1]}"
            raise self.wrong(listed, value, suggestion(word, self.choices).partition(" Choose")[0])
        return word


class Text(Field):
    kind = "text"
    from_param = False  # {param: name} stands for that param's value

    def read(self, value: Any) -> Any:
        if self.from_param and isinstance(value, dict | Expression):
            return param_reference(self, value)
        if isinstance(value, Real) and not isinstance(value, bool):
            return shown(float(value))
        if not isinstance(value, str):
            raise self.wrong("text", value, " Put text with brackets or colons in quotes.")
        if not value.isascii() and re.search("[\ud800-\udfff]", value):
            raise self.wrong("valid Unicode", value)
        return str(value)


def param_reference(field: Field, value: dict[Any, Any] | Expression) -> Expression:
    if isinstance(value, Expression):
        return value
    if list(value) != ["param"] or not isinstance(value["param"], str):
        raise field.wrong("text or {param: NAME}", value, " Put text with braces in quotes.")
    expression: Expression = under("param", Expression, value["param"])
    return expression


class File(Text):
    """A file's name, relative to the model's folder until the scene is resolved."""

    kind = "file"
    or_name = False  # without a suffix or a slash it is a name, such as a font family's

    def read(self, value: Any) -> Any:
        name = super().read(os.fspath(value) if isinstance(value, os.PathLike) else value)
        if not name.strip() or "\0" in name:
            raise self.wrong("a file's name", value)
        return name.replace("\\", "/")  # a model made on Windows opens anywhere

    def is_relative(self, name: str) -> bool:
        if self.or_name and not re.search(r"/|\.(ttf|otf|ttc|otc|woff2?)$", name, re.IGNORECASE):
            return False
        return not os.path.isabs(name)


class Colour(Vector):
    kind = "color"
    low = 0.0
    high = 1.0
    wanted = 'a CSS name, "#rrggbb" in quotes, or three numbers from 0 to 1'

    def convert(self, value: Any) -> Any:
        if isinstance(value, dict) and "param" in value:
            return param_reference(self, value)
        return super().convert(value)

    def read(self, value: Any) -> Any:
        if isinstance(value, Color | Expression):
            return value
        if not isinstance(value, str):
            return super().read(value)
        if color := parse_color(value):
            return color
        cure = f' Did you mean "#{value}"?' if parse_color(f"#{value}") else ""
        raise self.wrong(self.wanted, value, cure or suggestion(value, NAMED))


_KEY_TIME = Number(None, "", name="a key's time")
_EASE = Choice(None, "", name="ease", choices=EASES)


# Declarations go through these functions, so that a field's annotation can be its value's type.


def declare(spec: type[Field], default: Any, doc: str, **options: Any) -> Any:
    return spec(default, doc, **options)


def number(default: float | None, doc: str, **options: Any) -> Any:
    return Number(default, doc, **options)


def length(default: float | None, doc: str, **options: Any) -> Any:
    """A dimension that defines a shape: greater than zero, and always written."""
    return Number(default, doc, **{"unit": "mm", "positive": True, "essential": True, **options})


def margin(doc: str) -> Any:
    """A length that is zero unless given."""
    return Number(0, doc, unit="mm", low=0)


def angle(default: float | None, doc: str, **options: Any) -> Any:
    return Number(default, doc, unit="degrees", **options)


def fraction(doc: str) -> Any:
    return Number(None, doc, low=0, high=1)


def integer(default: int | None, doc: str, **options: Any) -> Any:
    return Integer(default, doc, **options)


def vector(default: Any, doc: str, **options: Any) -> Any:
    return Vector(default, doc, **options)


def lengths(default: Any, doc: str, **options: Any) -> Any:
    """A shape's dimensions, which one number may stand for."""
    fixed = {"unit": "mm", "positive": True, "essential": True, "uniform": True}
    return Vector(default, doc, **{**fixed, **options})


def flag(default: bool | None, doc: str) -> Any:
    return Flag(default, doc)


def choice(default: str | None, doc: str, *choices: str) -> Any:
    return Choice(default, doc, choices=choices)


def text(default: str | None, doc: str, **options: Any) -> Any:
    return Text(default, doc, **options)


def filename(doc: str, **options: Any) -> Any:
    return File(None, doc, **options)


def color(default: str | None, doc: str) -> Any:
    return Colour(default, doc)
