"""The syntax of .csg: calls with literal arguments, nested in braces. Nothing here recurses."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from csg.base.errors import ModelError, Place, Source, shown
from csg.base.limits import MAX_DEPTH, MAX_NODES

MAX_LIST_DEPTH = 8
CONSTANTS = {"true": True, "false": False, "undef": None}
ESCAPES = {"n": "\n", "t": "\t", "r": "\r"}
STRING = r'"[^"\\]*(?:\\.[^"\\]*)*"'
TOKEN = re.compile(
    r"(?P<space>\s+|//[^\n]*|/\*.*?\*/)"
    r"|(?P<number>[-+]?(?:(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|inf\b|nan\b))"
    r"|(?P<word>[$A-Za-z_]\w*)"
    # OpenSCAD 2021 writes the words of a text without escaping the quotes in them.
    rf'|(?P<string>{STRING}(?=\s*[,)\]])|(?<=text\(text = )".*?"(?=, size = )|{STRING})'
    r"|(?P<mark>.)",
    re.DOTALL,
)
SOURCE_HINT = " A .csg file holds only calls with plain values; OpenSCAD source must end in .scad."


@dataclass(eq=False, repr=False)
class Call:
    name: str
    place: Place
    modifiers: str = ""
    arguments: dict[str | int, Any] = field(default_factory=dict)  # Unnamed ones by position.
    children: list[Call] = field(default_factory=list)

    def descendants(self) -> Iterator[Call]:
        """Itself and all below it, in the order written."""
        ahead = [self]
        while ahead:
            call = ahead.pop()
            yield call
            ahead += reversed(call.children)


def parse(text: str, name: str) -> Call:
    """The file's statements as the children of one group."""
    tokens = _Tokens(text, name)
    root = Call("group", Place(tokens.source, 1, 1))
    # Each call that awaits children, and whether they are in braces or just the next statement.
    waiting = [(root, True)]
    count = 0
    while tokens.kind != "end":
        if len(waiting) > 1 and waiting[-1][1] and tokens.accept("}"):
            waiting.pop()
        elif not tokens.accept(";"):
            call = _call(tokens)
            waiting[-1][0].children.append(call)
            waiting.append((call, tokens.accept("{")))
            count += 1
            if len(waiting) > MAX_DEPTH or count > MAX_NODES:
                limits = f"{MAX_NODES:,} calls, nested {MAX_DEPTH:,} deep"
                raise ModelError(f"the file is over the limit of {limits}", call.place)
            continue
        while not waiting[-1][1]:
            waiting.pop()
    if len(waiting) > 1:
        call, braced = waiting[-1]
        closer = "}" if braced else ";"
        raise ModelError(f"the file ends before the '{closer}' of this {call.name}", call.place)
    return root


def _call(tokens: _Tokens) -> Call:
    modifiers = ""
    while tokens.kind == "mark" and tokens.text in "%#!*":
        modifiers += tokens.take()
    if tokens.kind != "word":
        raise tokens.unexpected("a call such as cube(...)")
    call = Call(tokens.text, tokens.place(), modifiers)
    tokens.take()
    tokens.expect("(")
    unnamed = 0
    while not tokens.accept(")"):
        key: str | int = unnamed
        if tokens.kind == "word" and tokens.text not in CONSTANTS:
            key = tokens.take()
            tokens.expect("=")
        else:
            unnamed += 1
        call.arguments[key] = _value(tokens)
        if tokens.text != ")":
            tokens.expect(",", "',' or ')'")
    return call


def _value(tokens: _Tokens) -> Any:
    lists: list[list[Any]] = []
    while True:
        value: Any
        if tokens.text == "[":
            if len(lists) == MAX_LIST_DEPTH:
                raise ModelError(f"lists are nested over {MAX_LIST_DEPTH} deep", tokens.place())
            tokens.take()
            lists.append([])
            continue
        if lists and tokens.accept("]"):
            value = lists.pop()
        elif tokens.kind == "number":
            value = float(tokens.take())
        elif tokens.kind == "string":
            value = _unquoted(tokens.take())
        elif tokens.text in CONSTANTS:
            value = CONSTANTS[tokens.take()]
        else:
            raise tokens.unexpected("a value")
        if not lists:
            return value
        lists[-1].append(value)
        if tokens.text != "]":
            tokens.expect(",", "',' or ']'")


def _unquoted(token: str) -> str:
    return re.sub(r'\\([\\"ntr])', lambda found: ESCAPES.get(found[1], found[1]), token[1:-1])


class _Tokens:
    """A cursor on the text. `kind` and `text` are those of the token that comes next."""

    def __init__(self, text: str, name: str) -> None:
        self.source = Source(name)
        self._whole = text
        self._matches = TOKEN.finditer(text)
        self._counted = self._line_start = 0
        self._line = 1
        self.text = ""
        self.take()

    def take(self) -> str:
        taken = self.text
        self.kind, self.text, self._start = "end", "", len(self._whole)
        for found in self._matches:
            if found.lastgroup != "space":
                self.kind, self.text, self._start = str(found.lastgroup), found[0], found.start()
                break
        return taken

    def accept(self, mark: str) -> bool:
        return self.text == mark and bool(self.take())

    def expect(self, mark: str, wanted: str = "") -> None:
        if not self.accept(mark):
            raise self.unexpected(wanted or f"'{mark}'")

    def place(self) -> Place:
        if breaks := self._whole.count("\n", self._counted, self._start):
            self._line += breaks
            self._line_start = self._whole.rfind("\n", self._counted, self._start) + 1
        self._counted = self._start
        return Place(self.source, self._line, self._start - self._line_start + 1)

    def unexpected(self, wanted: str) -> ModelError:
        if self.kind == "end":
            return ModelError(f"expected {wanted}, but the file ends", self.place())
        if self.text == '"':
            return ModelError("this string has no closing quote", self.place())
        hint = SOURCE_HINT if self.kind == "word" or self.text in "=<*/+-" else ""
        return ModelError(f"expected {wanted}, not {shown(self.text)}.{hint}", self.place())
