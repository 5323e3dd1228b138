"""Specs of the fields that are given in words: flags, text, files and colours."""

from __future__ import annotations

import os
import re
from numbers import Real
from typing import Any

from csg.attributes.numbers import Keyable, Vector
from csg.attributes.spec import Spec, under
from csg.base.colors import NAMED, Color, parse_color
from csg.base.errors import shown, suggestion
from csg.syntax.expressions import Expression

TRUTHS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


class Flag(Keyable):
    """True or false, or an expression that is true unless it comes to 0."""

    kind = "flag"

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


class Text(Spec):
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


def param_reference(field: Spec, value: dict[Any, Any] | Expression) -> Expression:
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
        hint = f' Did you mean "#{value}"?' if parse_color(f"#{value}") else ""
        hint = hint or suggestion(value, NAMED)
        if not hint and value.isidentifier():
            hint = f" If it is a text param, write {{param: {value}}}."
        raise self.wrong(self.wanted, value, hint)
