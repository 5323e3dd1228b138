"""Arithmetic over params and time. The text is parsed into closures; it never reaches `eval`."""

from __future__ import annotations

import math
import operator
import re
from collections.abc import Callable, Mapping
from functools import lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

from csg.base.errors import ModelError, shown, suggestion
from csg.base.limits import MAX_EXPRESSION_DEPTH, MAX_EXPRESSION_LENGTH
from csg.syntax.functions import CONSTANTS, FUNCTIONS, MANY

Names = Mapping[str, float | str]
Term = Callable[[Names], float]

KEYWORDS = frozenset({"if", "else", "and", "or", "not"})
RESERVED = KEYWORDS | {"t", *CONSTANTS}

_TOKEN = re.compile(
    r"(?P<number>([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?)"
    r"|(?P<name>[^\W\d]\w*)|(?P<sign>\*\*|//|[<>=!]=|&&|\|\||\S)"
)
_SUMS = {"+": operator.add, "-": operator.sub, "\u2212": operator.sub}
_PRODUCTS = {"*": operator.mul, "/": operator.truediv, "//": operator.floordiv, "%": operator.mod}
_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}
_HINTS = {
    ",": "Write decimals with a point, and a list in brackets: 1.5, [1, 2, 3].",
    "=": "Compare with ==.",
    "?": "Write a choice as: a if condition else b.",
    "&&": "Write 'and'.",
    "||": "Write 'or'.",
    "!": "Write 'not'.",
    "$": "Params are used by their bare names.",
    **dict.fromkeys(
        ("mm", "cm", "m", "in", "deg", "°", "s"),
        "Numbers take no units: lengths are millimetres, angles degrees, times seconds.",
    ),
}


class Expression:
    """A formula that stands for a number. `names` holds the params (and `t`) that it uses."""

    __slots__ = ("_offsets", "_term", "names", "text")

    def __init__(self, text: str) -> None:
        self.text = text.strip()
        self._term, self._offsets = _parse(self.text)
        self.names = frozenset(self._offsets)

    def evaluate(self, names: Names) -> float | str:
        """The value, which is text only when the whole expression is the name of a text param."""
        if self.text in self.names and self.text in names:
            return names[self.text]
        for name, offset in self._offsets.items():
            if name not in names:
                hint = suggestion(name, [*names, "pi"], "Known names")
                raise ModelError(f"unknown name {shown(name)}.{hint}", offset=offset)
            if isinstance(names[name], str):
                raise ModelError(f"'{name}' is text, and a number is needed", offset=offset)
        return self._term(names)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Expression) and self.text == other.text

    def __hash__(self) -> int:
        return hash(self.text)

    def __str__(self) -> str:
        return self.text

    def __repr__(self) -> str:
        return repr(self.text)

    def __reduce__(self) -> tuple[Any, ...]:
        return Expression, (self.text,)


@lru_cache(maxsize=4096)
def _parse(text: str) -> tuple[Term, dict[str, int]]:
    if len(text) > MAX_EXPRESSION_LENGTH:
        raise ModelError(f"an expression may have at most {MAX_EXPRESSION_LENGTH:,} characters")
    parser = _Parser(text)
    term = parser.choice()
    if parser.next.kind != "end":
        raise parser.unexpected("an operator")
    return term, parser.names


class _Token(NamedTuple):
    kind: str
    text: str
    offset: int


class _Parser:
    """Recursive descent, loosest binding first. Runs of one precedence are loops, not nests."""

    def __init__(self, text: str) -> None:
        self.text = text
        found = [_Token(str(m.lastgroup), m[0], m.start()) for m in _TOKEN.finditer(text)]
        self.ahead = [_Token("end", "", len(text)), *reversed(found)]
        self.names: dict[str, int] = {}
        self.depth = 0

    @property
    def next(self) -> _Token:
        return self.ahead[-1]

    def take(self, *texts: str) -> _Token | None:
        return self.ahead.pop() if self.next.text in texts else None

    def expect(self, text: str) -> None:
        if not self.take(text):
            raise self.unexpected(f"'{text}'")

    def unexpected(self, wanted: str) -> ModelError:
        token = self.next
        found = "the end" if token.kind == "end" else shown(token.text)
        hint = _HINTS.get(token.text, "")
        message = f"expected {wanted} but found {found} in {shown(self.text)}. {hint}"
        return ModelError(message.strip(), offset=token.offset)

    def nested(self, rule: Callable[[], Term]) -> Term:
        self.depth += 1
        if self.depth > MAX_EXPRESSION_DEPTH:
            message = f"an expression may nest at most {MAX_EXPRESSION_DEPTH} deep"
            raise ModelError(message, offset=self.next.offset)
        term = rule()
        self.depth -= 1
        return term

    def choice(self) -> Term:
        chosen = self.either()
        if not self.take("if"):
            return chosen
        condition = self.either()
        self.expect("else")
        other = self.nested(self.choice)
        return lambda names: chosen(names) if condition(names) else other(names)

    def either(self) -> Term:
        return self.logic("or", any, lambda: self.logic("and", all, self.negation))

    def logic(self, word: str, combine: Callable[[Any], bool], rule: Callable[[], Term]) -> Term:
        terms = [rule()]
        while self.take(word):
            terms.append(rule())
        if len(terms) == 1:
            return terms[0]
        return lambda names: float(combine(term(names) for term in terms))

    def negation(self) -> Term:
        if not self.take("not"):
            return self.comparison()
        term = self.nested(self.negation)
        return lambda names: float(not term(names))

    def comparison(self) -> Term:
        terms, tests = [self.sum()], []
        while token := self.take(*_COMPARISONS):
            tests.append(_COMPARISONS[token.text])
            terms.append(self.sum())

        def compare(names: Names) -> float:
            pairs = pairwise(term(names) for term in terms)
            return float(all(test(*pair) for test, pair in zip(tests, pairs, strict=True)))

        return compare if tests else terms[0]

    def sum(self) -> Term:
        return self.run(_SUMS, lambda: self.run(_PRODUCTS, self.signed))

    def run(self, signs: Mapping[str, Callable[..., float]], rule: Callable[[], Term]) -> Term:
        first, rest = rule(), []
        while token := self.take(*signs):
            rest.append((self.guarded(signs[token.text], token), rule()))

        def fold(names: Names) -> float:
            value = first(names)
            for combine, term in rest:
                value = combine(value, term(names))
            return value

        return fold if rest else first

    def signed(self) -> Term:
        if sign := self.take(*_SUMS):
            term = self.nested(self.signed)
            return term if sign.text == "+" else lambda names: -term(names)
        base = self.atom()
        if not (token := self.take("**", "^")):
            return base
        power, exponent = self.guarded(math.pow, token), self.nested(self.signed)
        return lambda names: power(base(names), exponent(names))

    def atom(self) -> Term:
        if self.take("("):
            term = self.nested(self.choice)
            self.expect(")")
            return term
        token = self.next
        if token.kind not in ("number", "name") or token.text in KEYWORDS:
            raise self.unexpected("a number or a name")
        self.ahead.pop()
        if token.kind == "number" or token.text in CONSTANTS:
            value = float(CONSTANTS.get(token.text, token.text))
            if math.isinf(value):
                raise ModelError(f"{shown(token.text)} is too large", offset=token.offset)
            return lambda names: value
        if self.take("("):
            return self.call(token)
        self.names.setdefault(token.text, token.offset)
        return operator.itemgetter(token.text)

    def call(self, token: _Token) -> Term:
        if token.text not in FUNCTIONS:
            hint = suggestion(token.text, FUNCTIONS)
            raise ModelError(f"unknown function {shown(token.text)}.{hint}", offset=token.offset)
        function, min_args, max_args = FUNCTIONS[token.text]
        terms = [self.nested(self.choice)]
        while self.take(","):
            terms.append(self.nested(self.choice))
        self.expect(")")
        if not min_args <= len(terms) <= max_args:
            more = (
                ""
                if max_args == min_args
                else " or more"
                if max_args == MANY
                else f" to {max_args}"
            )
            message = f"{token.text} takes {min_args}{more} argument{'s' * (max_args > 1)}"
            raise ModelError(f"{message}, not {len(terms)}", offset=token.offset)
        call = self.guarded(function, token)
        return lambda names: call(*[term(names) for term in terms])

    def guarded(self, function: Callable[..., float], token: _Token) -> Callable[..., float]:
        """Wrap a function so that its failures are ModelErrors that point at the token.

        Results are made floats, because powers of large integers would be slow.
        """
        text = self.text

        def call(*values: float) -> float:
            try:
                if math.isfinite(result := float(function(*values))):
                    return result
                raise OverflowError
            except ZeroDivisionError:
                cause = "division by zero"
            except OverflowError:
                cause = f"the result of '{token.text}' is too large"
            except ValueError:
                cause = f"'{token.text}' has no value for {', '.join(map(shown, values))}"
            raise ModelError(f"{cause} in {shown(text)}", offset=token.offset)

        return call
