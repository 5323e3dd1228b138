"""What all field specs share: reading a value, and saying which part is wrong."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from csg.base.errors import ModelError, shown, suggestion


class Spec:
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
    spans = ""  # the axes along which it sets the shape's size. A vector's numbers take one each
    measures = ""  # "flats": between two flat faces; "radius"; "nominal": a standard diameter

    def __init__(self, default: Any, doc: str, **options: Any) -> None:
        self.doc = doc
        for option, value in options.items():
            getattr(self, option)
            setattr(self, option, value)
        self.default = None if default is None else self.convert(default)

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = self.name or name.strip("_")

    def convert(self, value: Any) -> Any:
        """A value as it is stored, or a ModelError that says what would be right."""
        return self.read(value)

    def read(self, value: Any) -> Any:
        raise NotImplementedError

    def wrong(self, wanted: str, value: object, hint: str = "") -> ModelError:
        return ModelError(f"{self.name} must be {wanted}, not {shown(value)}{hint and '.'}{hint}")

    def items(self, value: Any, wanted: str) -> list[Any] | tuple[Any, ...]:
        if isinstance(value, list | tuple):
            return value
        if hasattr(value, "tolist"):
            return self.items(value.tolist(), wanted)
        if isinstance(value, str | bytes | Mapping | set) or not isinstance(value, Iterable):
            raise self.wrong(wanted, value)
        return list(value)


class Choice(Spec):
    kind = "choice"

    def read(self, value: Any) -> Any:
        word = value.strip().lower() if isinstance(value, str) else ""
        word = "center" if word == "centre" else word
        if word not in self.choices:
            listed = f"{', '.join(self.choices[:-1])} or {self.choices[-1]}"
            raise self.wrong(listed, value, suggestion(word, self.choices).partition(" Choose")[0])
        return word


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
