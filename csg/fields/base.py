"""What all field specs share: reading a value, keyframes, and saying which part is wrong."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from csg.errors import ModelError, shown, suggestion
from csg.keyframes import Keyframes

KEYED = (dict, Keyframes)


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
        self.name = self.name or name.strip("_")

    def convert(self, value: Any) -> Any:
        """The stored form of a value, or a ModelError that says what would be right."""
        if self.keyable and isinstance(value, KEYED):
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
        from csg.fields.numbers import KEY_TIME
        from csg.fields.words import EASE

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
