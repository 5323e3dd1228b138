"""Reading numbers as people type them: with units, with decimal commas, and several at once.

A model file has none of these, so they are converted as they are read. Text that could mean two
things is refused, with the spelling of each.
"""

import re
from collections.abc import Iterator
from contextlib import suppress

from app.editor.editing.paths import Refused
from csg import ModelError
from csg.base.limits import MAX_EXPRESSION_LENGTH
from csg.syntax.expressions import Expression

Quantity = float | Expression

# Each unit's size in the unit that models use for its kind.
_INCHES = ("in", "inch", "inches", '"', "\N{DOUBLE PRIME}", "\N{RIGHT DOUBLE QUOTATION MARK}")
UNITS = {
    "mm": {"mm": 1.0, "cm": 10.0, "m": 1000.0} | dict.fromkeys(_INCHES, 25.4),
    "degrees": dict.fromkeys(("deg", "degree", "degrees", "°", "º"), 1.0),
    "s": {"s": 1.0},
}
_KINDS = {"mm": "a length", "degrees": "an angle", "s": "a time"}
_KIND_OF = {name: kind for kind, names in UNITS.items() for name in names}

_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]+)?"
_UNIT = "|".join(sorted(_KIND_OF, key=len, reverse=True))
_FRACTION = r"(?:(?P<whole>[0-9]+)[ -])?(?P<over>[0-9]+)/(?P<under>[1-9][0-9]*)"
_MEASURE = re.compile(
    rf"(?<![\w.])(?:{_FRACTION}|(?P<number>{_NUMBER})) ?(?P<unit>{_UNIT})(?![\w(])", re.IGNORECASE
)
_LITERAL = re.compile(rf"[-+]?[0-9.,/e+-]*[0-9.] ?(?P<unit>{_UNIT})?", re.IGNORECASE)
_DECIMAL_COMMA = re.compile(r"(?<![\w.,])[0-9]+,[0-9]+(?![0-9.,])")
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2},[0-9]{3}")
_TIMES = (
    r"\s+[xX]\s+|\s*\N{MULTIPLICATION SIGN}\s*|(?:(?<=[0-9\"°])|(?<=[0-9][mc]m)|(?<=[0-9]in))[xX]"
)
_SPACES = rf"\s+(?!\s|(?:{_UNIT})(?!\w))"
_SEPARATORS = (";", _TIMES, r"[\t\n]+", r",\s", _SPACES, ",")  # The surest is tried first.


def parse_number(text: str, unit: str | None = "mm") -> Quantity:
    """The number or the expression that typed text stands for, such as `1/2"` or `wall + 0,5`.

    `unit` is the field's: "mm", "degrees", "" for a plain number, or None if it may be any.
    Raises Refused or ModelError with the reason.
    """
    text = _checked(text)
    outside = _outside_brackets(text)
    for match in _DECIMAL_COMMA.finditer(outside):
        if _THOUSANDS.fullmatch(digits := match[0]):
            raise Refused(
                f"Write {digits} as {digits.replace(',', '')} or {digits.replace(',', '.')}."
            )
        comma = match.start() + digits.index(",")
        text = f"{text[:comma]}.{text[comma + 1 :]}"
    text = without_units(text, unit)
    return float(text) + 0.0 if re.fullmatch(f"[-+]?{_NUMBER}", text, re.I) else Expression(text)


def parse_vector(text: str, count: int = 3, unit: str | None = "mm") -> tuple[Quantity, ...] | None:
    """The `count` values in text such as `0,-10,6.5` or `60 x 40 x 6 mm`, or None if it has one.

    Each value is read as by `parse_number`.
    """
    text = _checked(text)
    if is_bracketed := bool(re.fullmatch(r"[(\[{]_*[)\]}]", _outside_brackets(text))):
        text = text[1:-1].strip()
    splits = list(_splits(text))
    for separator, parts in splits:
        if len(parts) != count:
            continue
        if not is_bracketed and _DECIMAL_COMMA.fullmatch(bare := text.lstrip("+-")):
            point, pair = bare.replace(",", "."), bare.replace(",", ", ")
            raise Refused(f"Write {bare} as {point} for one number, or as {pair} for two.")
        with suppress(ModelError):  # In `a + x + x + b` the x is a param.
            return tuple(parse_number(part, unit) for part in _sharing_a_unit(parts, separator))
    try:
        parse_number(f"({text})" if is_bracketed else text, unit)
    except ModelError:
        if splits and all(len(parts) != count for _, parts in splits):
            raise Refused(f"Type one number or {count}, not {len(splits[0][1])}.") from None
        for part in next((parts for _, parts in splits if len(parts) == count), ()):
            parse_number(part, unit)
        raise
    return None


def parse_numbers(text: str, most: int) -> tuple[Quantity, ...]:
    """As many lengths as the text has, up to `most`."""
    for count in range(most, 1, -1):
        with suppress(Refused, ModelError):
            if lengths := parse_vector(text, count):
                return lengths
    return (most > 1 and parse_vector(text, most)) or (parse_number(text),)


def without_units(text: str, unit: str | None) -> str:
    """The text with each measure, such as `2 cm`, replaced by its number in the field's unit."""

    def converted(match: re.Match[str]) -> str:
        kind = _KIND_OF[name := match["unit"].casefold()]
        if unit is not None and unit != kind:
            wanted = _KINDS.get(unit, f"a number in {unit}" if unit else "a plain number")
            raise Refused(f"{match[0]} is {_KINDS[kind]}, and this field takes {wanted}.")
        size = UNITS[kind][name]
        if size != 1 and text[: match.start()].rstrip().endswith(("/", "^", "**")):
            raise Refused(f"It is not clear what the unit in {text[:60]} applies to.")
        number = float(match["number"] or match["over"]) / float(match["under"] or 1)
        whole = float(match["whole"] or 0)
        if whole and size == 1 and "-" in match[0]:  # Only inches are written as 1-1/2.
            number = -number
        return f"{(whole + number) * size:.12g}"

    return _MEASURE.sub(converted, text)


def _checked(text: str) -> str:
    if len(text) > MAX_EXPRESSION_LENGTH:
        raise Refused(f"A value may have at most {MAX_EXPRESSION_LENGTH:,} characters.")
    return text.replace("\N{MINUS SIGN}", "-").replace("\N{NO-BREAK SPACE}", " ").strip()


def _outside_brackets(text: str) -> str:
    """The text with an underscore for each character that is inside brackets."""
    depth, kept = 0, []
    for character in text:
        depth -= character in ")]}"
        kept.append("_" if depth > 0 else character)
        depth += character in "([{"
    return "".join(kept)


def _splits(text: str) -> Iterator[tuple[str, list[str]]]:
    """Each separator that parts the text into several values, with those values."""
    outside = _outside_brackets(text)
    for separator in _SEPARATORS:
        cuts = [0, *(at for gap in re.finditer(separator, outside) for at in gap.span()), len(text)]
        parts = [text[start:end].strip() for start, end in zip(cuts[::2], cuts[1::2], strict=True)]
        # Spaces part plain numbers only, since expressions have spaces of their own.
        is_sound = separator != _SPACES or all(map(_LITERAL.fullmatch, parts))
        if len(parts) > 1 and all(parts) and is_sound:
            yield separator, parts


def _sharing_a_unit(parts: list[str], separator: str) -> list[str]:
    """In `1 x 2 x 3 in` the unit is that of all three. In a list it might be the last one's."""
    *others, last = (_LITERAL.fullmatch(part) for part in parts)
    if not (last and (unit := last["unit"])) or not all(m and not m["unit"] for m in others):
        return parts
    if separator == _TIMES:
        return [*(part + unit for part in parts[:-1]), parts[-1]]
    size = UNITS[_KIND_OF[unit.casefold()]][unit.casefold()]
    if size != 1 and any(part.strip("+-0.,") for part in parts[:-1]):
        raise Refused(f"Give each number its unit, or write {' x '.join(parts)} if they share one.")
    return parts
