"""Numbers and text as YAML that any reader, not only Hewn's, takes the same way."""

from __future__ import annotations

import re
from functools import lru_cache

from yaml import ScalarNode
from yaml.resolver import Resolver

_BARE = re.compile(r"(?:[\w(./]|-[\w(])(?:[\w ()./*+<>=!%^'-]*[\w().])?")
_NUMBER_IN_YAML_1_2 = re.compile(r"[-+]?(\.?[0-9][0-9_.]*([eE][-+]?[0-9]+)?|0o[0-7]+|\.\.\..*)")
_ESCAPED = re.compile('["\\\\\0-\x1f\x7f-\xa0\u2028\u2029\ufeff\ufffe\uffff]')
_SHORT_ESCAPES = {'"': '\\"', "\\": "\\\\", "\n": "\\n", "\t": "\\t"}


def number_text(number: float) -> str:
    """The shortest text that reads back as the same float."""
    text = repr(number)
    if text.endswith(".0"):
        return text[:-2]
    return text.replace("e", ".0e") if "e" in text and "." not in text else text


@lru_cache(maxsize=4096)
def string_text(text: str) -> str:
    """A string as YAML: unquoted if that is safe within brackets too, else in double quotes."""
    if _BARE.fullmatch(text) and not _NUMBER_IN_YAML_1_2.fullmatch(text):
        tag = Resolver().resolve(ScalarNode, text, (True, False))  # type: ignore[no-untyped-call]
        if tag == Resolver.DEFAULT_SCALAR_TAG:
            return text
    return _double_quoted(text)


def quoted_like(quote: str, text: str, in_block: bool) -> str:
    """A string in place of one that had this quote, or none. It has the same if that is safe."""
    if quote == '"':
        return _double_quoted(text)
    if quote == "'" and text.isprintable():
        return "'" + text.replace("'", "''") + "'"
    without_commas = text.replace(", ", " + ")  # A comma is special only within brackets.
    return text if in_block and string_text(without_commas) == without_commas else string_text(text)


def _double_quoted(text: str) -> str:
    escaped = _ESCAPED.sub(lambda m: _SHORT_ESCAPES.get(m[0], f"\\u{ord(m[0]):04x}"), text)
    return f'"{escaped}"'
