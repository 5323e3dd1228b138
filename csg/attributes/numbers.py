"""Specs of numbers and vectors, for which expressions and keyframes may stand."""

from __future__ import annotations

import math
import re
from functools import cached_property
from numbers import Real
from typing import Any

from csg.attributes.keyframes import EASES, Keyframes
from csg.attributes.spec import Choice, Spec, each, under, unknown_key
from csg.base.errors import ModelError, shown
from csg.base.limits import MAX_NUMBER, MIN_POSITIVE
from csg.syntax.expressions import Expression

KEYED = (dict, Keyframes)
_NUMERALS = frozenset({str, float, int})
_ROWS = (list, tuple)
_DECIMAL_COMMA = re.compile(r"\s*[-+]?\d+,\d+\s*")
_NOT_FINITE = re.compile(r"\s*[-+]?\.(inf|nan)\s*", re.IGNORECASE)


class Keyable(Spec):
    """A field whose whole value may be keyframes."""

    keyable = True

    def convert(self, value: Any) -> Any:
        return self.read_keyframes(value) if isinstance(value, KEYED) else self.read(value)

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
            time, item = under(0, KEY_TIME.read, pair[0]), under(1, self.read, pair[1])
            if isinstance(item, tuple) and any(isinstance(part, Keyframes) for part in item):
                raise ModelError("a key's value cannot have keyframes of its own", field=(1,))
            return time, item

        keys = under("keys", lambda v: each(read_key, self.items(v, wanted)), spelled.get("keys"))
        if not keys:
            raise ModelError(f"{self.name} needs at least one key", field="keys")
        check_key_order([time for time, _ in keys])
        return Keyframes(keys, under("ease", EASE.read, spelled.get("ease") or "linear"))


def check_key_order(times: list[Any]) -> None:
    for index in range(1, len(times)):
        before, time = times[index - 1 : index + 1]
        if isinstance(before, float) and isinstance(time, float) and time < before:
            message = f"keys must be in order of time, but {shown(time)} follows {shown(before)}"
            raise ModelError(message, field=("keys", index))


class Number(Keyable):
    kind = "number"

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
        if self.positive and number < MIN_POSITIVE:
            raise self.wrong(
                f"at least {MIN_POSITIVE:g}" if number > 0 else "greater than 0", number
            )
        if self.whole:
            if abs(number - round(number)) > 1e-9:
                raise self.wrong("a whole number", number)
            number = round(number)
        if not self.low <= number <= self.high:
            raise self.wrong(self.range, number)
        return number + 0  # -0.0 becomes 0.0

    def read_formula(self, text: str) -> Any:
        if _DECIMAL_COMMA.fullmatch(text):
            hint = f" Write decimals with a point ({text.strip().replace(',', '.')}), "
            raise self.wrong("a number", text, hint + "and thousands without a comma.")
        if _NOT_FINITE.fullmatch(text) or not text.strip():
            raise self.wrong("a finite number", text)
        if "\u2212" in text:  # the minus sign of word processors
            return self.read(text.replace("\u2212", "-"))
        expression = Expression(text)
        if not expression.names:
            Number.read(self, expression.evaluate({}))  # It may be one number of a vector.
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

    def convert(self, value: Any) -> Any:
        return self.read_quickly(value) or super().convert(value)

    def read(self, value: Any) -> Any:
        count = self.components
        if not isinstance(value, _ROWS):
            if isinstance(value, str | Real | Expression) and (self.uniform or self.about_z):
                one = Number.read(self, value)
                return (one,) * count if self.uniform else (0.0, 0.0, one)
            value = self.items(value, self.wanted)
        if len(value) == 2 and self.pad is not None:
            value = (*value, self.pad)
        if len(value) != count:
            raise self.wrong(self.wanted, value, comma_hint(value, count))
        return self.read_quickly(value) or each(self.read_component, value)

    def read_quickly(self, values: Any) -> tuple[float, ...] | None:
        """Read plain numbers that are in range, or return None for anything else.

        This is the fast path: most of the time that a large file takes to load is spent here.
        """
        if not isinstance(values, _ROWS) or len(values) != self.components or self.whole:
            return None
        minimum, maximum = self.extremes
        numbers = []
        try:
            for value in values:
                if (
                    type(value) not in _NUMERALS
                    or not minimum <= (number := float(value)) <= maximum
                ):
                    return None
                numbers.append(number + 0.0)
        except (ValueError, OverflowError):
            return None
        return tuple(numbers)

    @cached_property
    def extremes(self) -> tuple[float, float]:
        minimum = MIN_POSITIVE if self.positive else -MAX_NUMBER
        return max(self.low, minimum), min(self.high, MAX_NUMBER)

    def read_component(self, value: Any) -> Any:
        if isinstance(value, KEYED):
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
        words = "two numbers, [x, y]" if self.components == 2 else "three numbers, [x, y, z]"
        return f"a number or {words}" if self.uniform or self.about_z else words


def comma_hint(values: Any, count: int) -> str:
    if len(values) <= count or not all(isinstance(value, str) for value in values):
        return ""
    if any(value.count("(") != value.count(")") for value in values):
        return " Within [ ], an expression that has a comma needs quotes."
    return " If these are decimals, write them with a point, not a comma."


KEY_TIME = Number(None, "", name="a key's time")
EASE = Choice(None, "", name="ease", choices=EASES)
