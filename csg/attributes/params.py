"""Params: the named values that expressions use."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

from csg.attributes import TRUTHS, Number, Text, declare, number, under, unknown_key
from csg.attributes import text as text_field
from csg.attributes.nesting import Named, Nested
from csg.attributes.records import Record
from csg.attributes.signatures import ParamSignature
from csg.attributes.words import param_reference
from csg.base.errors import ModelError, shown
from csg.syntax.containers import canonical
from csg.syntax.expressions import RESERVED


class ParamValue(Number):
    """A number, for which true and false may stand."""

    def read(self, value: Any) -> Any:
        if isinstance(value, str) and value.strip().lower() in TRUTHS:
            value = TRUTHS[value.strip().lower()]
        if isinstance(value, list | tuple):
            raise self.wrong("a number", value, " Give each number a param of its own.")
        try:
            return super().read(float(value) if isinstance(value, bool) else value)
        except ModelError as error:
            if isinstance(value, str) and re.fullmatch(r"#\w+|[^\W\d]\w*( \w+)+", value):
                raise offer_text(error, value) from None
            raise


def offer_text(error: ModelError, text: str) -> ModelError:
    error.message = f'{error.message.rstrip(".")}. If it is text, write {{text: "{text[:40]}"}}.'
    return error


class Param(ParamSignature, Record):
    """A value that users of a model or a part may set. A bare value is short for `value`."""

    type = "param"
    shorthand = "value"

    value: float | None = declare(ParamValue, None, "A number, an expression or keyframes")
    text: str | None = text_field(None, "Text, in place of `value`")
    min: float | None = number(None, "The least value allowed")
    max: float | None = number(
        None, "The greatest value allowed. A range gives the editor a slider"
    )
    step: float | None = number(None, "The slider's step", positive=True)
    note: str | None = text_field(None, "What it is for")

    def _settle(self) -> None:
        if (self.value is None) == (self.text is None):
            raise ModelError("a param needs either a 'value' (a number) or a 'text'")
        super()._settle()

    def _check(self) -> None:
        if self.min is not None and self.max is not None and self.min > self.max:
            raise ModelError(
                f"min ({shown(self.min)}) is above max ({shown(self.max)})", field="min"
            )


class ParamSpec(Nested):
    record = Param

    def read(self, value: Any) -> Any:
        if isinstance(value, dict) and any(canonical(str(key)) == "keys" for key in value):
            return Param(value=Param.fields["value"].convert(value))
        return super().read(value)


class Params(Named):
    item = ParamSpec(None, "", name="a param")

    def check_name(self, name: object) -> None:
        if name in RESERVED or str(name).lower() in (*TRUTHS, "inf", "infinity", "nan", "null"):
            hint = " That word has a meaning of its own."
            raise unknown_key("a param cannot be called", name, (), hint)
        if not isinstance(name, str) or not re.fullmatch(r"[^\W\d]\w*", name):
            hint = " Use letters, digits and underscores, starting with a letter."
            raise unknown_key("a param cannot be called", name, (), hint)


class Argument(ParamValue):
    """The spec of a value under `with`: a number, {text: ...} or {param: NAME}."""

    def convert(self, value: Any) -> Any:
        if isinstance(value, Literal):
            return value
        if isinstance(value, dict) and list(value) == ["text"]:
            return Literal(under("text", Text(None, "", name="text").read, value["text"]))
        if isinstance(value, dict) and list(value) == ["param"]:
            return param_reference(self, value)
        return super().convert(value)


class Literal(str):
    """Text that is not to be read as an expression."""

    __slots__ = ()


class Arguments(Params):
    kind = "arguments"
    item = Argument(None, "", name="a value under 'with'")  # type: ignore[assignment]


def overridden(params: Mapping[str, Param], values: Mapping[str, Any]) -> dict[str, Param]:
    """Params with new values. A string is an expression, unless the param is a text param."""
    changed = dict(params)
    for name, value in values.items():
        if name not in params:
            hint = None if params else " It has no params."
            raise unknown_key("the model has no param", name, params, hint)
        field = "value" if params[name].text is None else "text"
        try:
            value = Param.fields[field].convert(value)
        except ModelError as error:
            cause = re.sub(f"^{field} ", "it ", error.message)
            raise ModelError(f"cannot set {name}: {cause.partition(' If it is')[0]}") from None
        changed[name] = params[name].replace(**{field: value})
    return changed
