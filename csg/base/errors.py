"""What goes wrong with a model, and where."""

from __future__ import annotations

import importlib
import shlex
import sys
import warnings
from collections.abc import Iterable
from types import ModuleType
from typing import Any, NamedTuple, Protocol

Trail = tuple[str | int, ...]
"""Keys and indices that lead from a record to one of its values."""


class Source:
    """The text that a model was read from. Pickling keeps only its name."""

    def __init__(self, name: str, text: str = "") -> None:
        self.name = name
        self.text = text

    def locate(self, start: Place, trail: Trail, offset: int | None, on_key: bool) -> Place:
        """The place of a value within the record at `start`. Without the text, that is `start`."""
        return start

    def __reduce__(self) -> tuple[Any, ...]:
        return Source, (self.name,)

    def __deepcopy__(self, memo: object) -> Source:
        return self


class Place(NamedTuple):
    """A position in a file, counted from 1."""

    source: Source
    line: int
    column: int

    def __str__(self) -> str:
        return f"{self.source.name}:{self.line}:{self.column}"


def place(file: object, line: int = 1, column: int = 1) -> Place:
    return Place(Source(str(file)), line, column)


class Located(Protocol):
    @property
    def place(self) -> Place | None: ...


class ModelError(ValueError):
    """A fault in a model. It prints as `file:line:column: message` when the place is known.

    `at` is a node (or any record) or a Place. `field` names the value within it: a field's name,
    or a trail of keys and indices. `offset` counts characters into that value's text.
    """

    def __init__(
        self,
        message: str,
        at: Located | Place | None = None,
        field: str | Trail = (),
        offset: int | None = None,
    ) -> None:
        super().__init__(message)
        self.message = message
        self.trail: Trail = (field,) if isinstance(field, str) else field
        self.offset = offset
        self.on_key = False
        self._start = at if at is None or isinstance(at, Place) else at.place

    def within(self, *steps: str | int, at: Place | None = None) -> ModelError:
        """Prefix `steps` to the trail and set the place, unless the error already has a place.

        Each enclosing value calls this as the error propagates out of it.
        """
        if self._start is None:
            self.trail = (*steps, *self.trail)
            self._start = at
        return self

    @property
    def place(self) -> Place | None:
        # Only records remember their place. A value's is found by reading the text again, which
        # keeps the loading of sound files quick.
        start = self._start
        if start is not None and self.trail:
            start = self._start = start.source.locate(start, self.trail, self.offset, self.on_key)
        return start

    @property
    def file(self) -> str | None:
        return self.place.source.name if self.place else None

    @property
    def line(self) -> int | None:
        return self.place.line if self.place else None

    @property
    def column(self) -> int | None:
        return self.place.column if self.place else None

    def __str__(self) -> str:
        return f"{self.place}: {self.message}" if self.place else self.message

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.message, self.place, self.trail)


class EmptyModel(ModelError):
    """Nothing is left of the model."""


class ModelWarning(UserWarning):
    """The work was done, with a flaw that the user should hear of."""


def warn(message: str, at: Located | None = None) -> None:
    """Give a ModelWarning, which starts with a record's place if it has one."""
    place = f"{at.place}: " if at is not None and at.place else ""
    warnings.warn(f"{place}{message}", ModelWarning, stacklevel=2)


class MissingExtra(ImportError):
    """An optional dependency is not installed."""


def install_command(module: str) -> str:
    """The command that adds a module to this Python."""
    return shlex.join([sys.executable, "-m", "pip", "install", module.replace("_", "-")])


def require(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        command = install_command(module)
        raise MissingExtra(f"this needs Hewn's '{extra}' extra. Run: {command}") from error


def suggestion(word: str, known: Iterable[str], label: str = "Choose from") -> str:
    """A sentence, with a leading space, that offers the nearest known word or lists them."""
    from difflib import get_close_matches

    choices = list(known)
    lowered = {choice.lower(): choice for choice in choices}
    if near := get_close_matches(word[:100].lower(), lowered, n=1):
        return f" Did you mean '{lowered[near[0]]}'?"
    return f" {label}: {', '.join(choices)}." if 0 < len(choices) <= 40 else ""


def shown(value: object) -> str:
    """A user's value as a message quotes it: short, and on one line."""
    if isinstance(value, dict):
        return "a mapping"
    if isinstance(value, list | tuple):
        return f"a list of {len(value)}"
    if isinstance(value, float):
        return f"{value:.10g}"
    if value is None:
        return "nothing"
    if isinstance(value, int) and value.bit_length() > 200:
        return "a huge number"
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."
