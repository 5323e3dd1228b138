"""Field specs: what one value of a record means, and how it is read.

A declaration such as `radius: float = length(10, "...")` is the only description of a field.
Validation, the JSON Schema, the inspector and the reference page all read it.

`Spec.convert` takes a value as Python or YAML gives it (from YAML every scalar is a string) and
returns what is stored: floats, ints, tuples and records. Until a scene is resolved, any number
in that may be an Expression or Keyframes instead.
"""

from __future__ import annotations

from typing import Any

from csg.attributes.numbers import Integer, Number, Vector, check_key_order
from csg.attributes.spec import Choice, Spec, each, under, unknown_key
from csg.attributes.words import TRUTHS, Colour, File, Flag, Text

__all__ = [
    "TRUTHS",
    "Choice",
    "Colour",
    "File",
    "Flag",
    "Integer",
    "Number",
    "Spec",
    "Text",
    "Vector",
    "angle",
    "check_key_order",
    "choice",
    "color",
    "declare",
    "each",
    "filename",
    "flag",
    "fraction",
    "integer",
    "length",
    "lengths",
    "margin",
    "number",
    "text",
    "under",
    "unknown_key",
    "vector",
]

# Declarations go through these functions, so that a field's annotation can be its value's type.


def declare(spec: type[Spec], default: Any, doc: str, **options: Any) -> Any:
    return spec(default, doc, **options)


def number(default: float | None, doc: str, **options: Any) -> Any:
    return Number(default, doc, **options)


def length(default: float | None, doc: str, **options: Any) -> Any:
    """A dimension that defines a shape: greater than zero, and always written."""
    return Number(default, doc, **{"unit": "mm", "positive": True, "essential": True, **options})


def margin(doc: str, **options: Any) -> Any:
    """A length that is zero unless given."""
    return Number(0, doc, unit="mm", low=0, **options)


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
