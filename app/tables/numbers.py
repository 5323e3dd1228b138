"""Numbers as spreadsheets spell them, in any locale. What could be read two ways is refused."""

import re
import unicodedata
from collections.abc import Iterable

from app.errors import BadInput

_GROUP_SPACE = re.compile(r"(?<=\d)[ '\u2019](?=\d{3}(?!\d))")
_AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")  # 1,234: a decimal, or thousands
_FORMS = {
    mark: re.compile(
        rf"[-+]?(\d*|[1-9]\d{{0,2}}([{group}]\d{{2,3}})*[{group}]\d{{3}})"
        rf"([{mark}]\d*)?(?<![-+])([eE][-+]?\d+)?"
    )
    for mark, group in (".,", ",.")
}
# Dates, ranges and accountants' negatives would all pass for arithmetic.
_NOT_ARITHMETIC = re.compile(r"\d+([-/.])\d+\1\d+|\d+-\d+|\([\d.,]+\)")


def decimal_mark(cells: Iterable[str], delimiter: str) -> str | None:
    """The decimal mark that a table's numbers show, or its delimiter suggests. None if neither."""
    shown = {marks[0] for cell in cells if len(marks := _possible_marks(_tidy(cell))) == 1}
    if shown:
        return shown.pop() if len(shown) == 1 else None
    return "," if delimiter == ";" else None


def as_value(cell: str, mark: str | None) -> str:
    """A cell as a model would spell it. Anything but a number is passed on as an expression."""
    text = _tidy(cell)
    marks = _possible_marks(text)
    if _AMBIGUOUS.fullmatch(text):
        # A point between thousands is rare and a misread size is costly, so that is never assumed.
        if "," in text and mark is not None:
            marks = [mark]
        elif "." in text and mark != ",":
            marks = ["."]
        else:
            whole, decimal = re.sub("[.,]", "", text), re.sub("[.,]", mark or ".", text)
            raise BadInput(f"'{cell}' can be read two ways. Write {whole} or {decimal}0.")
    if marks:
        return text.replace("," if marks[0] == "." else ".", "").replace(",", ".")
    if _NOT_ARITHMETIC.fullmatch(text):
        raise BadInput(f"'{cell}' is not a plain number")
    return text


def _tidy(cell: str) -> str:
    text = unicodedata.normalize("NFKC", cell).replace("\u2212", "-").removeprefix("'")
    return _GROUP_SPACE.sub("", text)


def _possible_marks(text: str) -> list[str]:
    return [mark for mark, form in _FORMS.items() if form.fullmatch(text)]
