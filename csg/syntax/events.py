"""The YAML parser's events, with its complaints put in words that say what to do."""

from __future__ import annotations

import re
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import yaml

from csg.base.errors import ModelError, Place, Source
from csg.base.limits import MAX_DEPTH

MAX_NESTING = 2 * MAX_DEPTH + 20  # a node is a mapping within a list
LINE_BREAK = re.compile("[\n\x85\u2028\u2029]")

_UNPRINTABLE = re.compile("[\0-\x08\x0b-\x1f\x7f-\x84\x86-\x9f\ud800-\udfff\ufffe\uffff]")
_BARE_COLOUR = re.compile(r"""^[^#"']*(?:(?:"[^"]*"|'[^']*')[^#"']*)*[:,] +(#[0-9a-fA-F]{3,8})\b""")
_parsing = threading.RLock()


@contextmanager
def events(source: Source) -> Iterator[Callable[[], Any]]:
    """Give a function that returns the next event."""
    if bad := _UNPRINTABLE.search(source.text):
        message = f"character U+{ord(bad[0]):04X} cannot be in a model file. Is this a text file?"
        raise ModelError(message, _place_at(source, bad.start()))
    parser = getattr(yaml, "CBaseLoader", yaml.BaseLoader)(source.text)
    try:
        with _parsing, _deep_nesting():
            yield parser.get_event
    except yaml.MarkedYAMLError as error:
        raise _explained(error, source) from None
    finally:
        parser.dispose()


@contextmanager
def _deep_nesting() -> Iterator[None]:
    """Raise libyaml's nesting limit for the length of a block.

    libyaml 0.2.6 stops at 1,000 levels to protect recursive loaders. Ours has its own limit.
    """
    binding: Any = getattr(yaml, "_yaml", None)
    if not hasattr(binding, "_set_max_nest_level"):
        yield
        return
    before = binding._get_max_nest_level()
    binding._set_max_nest_level(2 * MAX_NESTING)
    try:
        yield
    finally:
        binding._set_max_nest_level(before)


def _place_at(source: Source, index: int) -> Place:
    before = LINE_BREAK.split(source.text[:index])
    return Place(source, len(before), len(before[-1]) + 1)


def no_break_space(source: Source) -> ModelError | None:
    """An error for a no-break space where YAML needs a plain one, if the text has one.

    Text from a web page may have them, and the parser's own errors do not reveal the cause.
    """
    if not (found := re.search("(?m)(^[ -]*|^[ -]*\\w+:)\xa0", source.text)):
        return None
    message = "this is a no-break space (U+00A0). YAML needs plain spaces: replace them all."
    return ModelError(message, _place_at(source, found.end() - 1))


def bare_colour(source: Source, number: int, line: str) -> ModelError | None:
    if not (found := _BARE_COLOUR.match(line)):
        return None
    message = f'to YAML, {found[1]} starts a comment. Put the colour in quotes: "{found[1]}"'
    return ModelError(message, Place(source, number + 1, found.start(1) + 1))


def _explained(error: yaml.MarkedYAMLError, source: Source) -> ModelError:
    lines = [*LINE_BREAK.split(source.text), ""]
    mark: Any = error.problem_mark or error.context_mark
    opened: Any = error.context_mark or mark
    problem, context = error.problem or "", error.context or ""
    for number in range(opened.line, mark.line + 1):
        if "flow" in context and (colour := bare_colour(source, number, lines[number])):
            return colour
    for number in (max(mark.line - 1, 0), mark.line):
        tab = re.match("[ -]*\t", lines[number])
        if tab and "flow" not in context:
            message = "this line is indented with a tab. YAML needs spaces: replace the tabs."
            return ModelError(message, Place(source, number + 1, tab.end()))
    slashes = (n for n in range(mark.line + 1) if re.match(r"\s*(//|/\*)", lines[n]))
    if (number := next(slashes, -1)) >= 0:
        return ModelError("a comment starts with #, not with a slash", Place(source, number + 1, 1))
    if lines[mark.line].startswith("```"):
        message = "this is a Markdown code fence. Remove the lines of backticks."
    elif "flow mapping" in context or "flow sequence" in context:
        start, end = "{}" if "mapping" in context else "[]"
        message = (
            f"expected ',' or '{end}' to go on with the '{start}' on line {opened.line + 1}. "
            "Look for a missing comma or bracket."
        )
    elif "quoted scalar" in context and "escape" not in problem and "hex" not in problem:
        mark, message = opened, "this quote is never closed"
    elif "quoted scalar" in context:
        message = "within double quotes a backslash starts an escape. Use / or single quotes."
    elif "mapping values" in problem:
        message = (
            "a colon cannot be here. Check the indentation and the colon on the line above, "
            "or put text that has a colon in quotes."
        )
    elif "simple key" in context:
        mark, message = opened, "expected 'key: value', with a colon and a space"
    elif "block" in context and "expected" in problem:
        message = (
            f"this does not line up with the entries that start on line {opened.line + 1}. "
            "Check the indentation, and the quotes and brackets."
        )
    else:
        message = f"this is not valid YAML: {problem} {context}".strip()
    return ModelError(message, Place(source, mark.line + 1, mark.column + 1))
