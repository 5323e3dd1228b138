"""Finding the header and the rows of a CSV file."""

import csv
import io
import re
import unicodedata
from collections import Counter
from collections.abc import Collection
from typing import NamedTuple

from app import console
from app.errors import BadInput
from csg import ModelError
from csg.base.files import decode_text, plain_lines

MAX_BYTES = 16 << 20
_DELIMITERS = (",", ";", "\t", "|")
_TOTAL = re.compile(r"((grand )?totals?|sum):?", re.IGNORECASE)
_MAX_HEADER_ROW = 30  # a title and notes may stand above the header


class CsvRow(NamedTuple):
    line: int
    cells: list[str]


class Table(NamedTuple):
    name: str
    delimiter: str
    header: CsvRow
    rows: list[CsvRow]


def key(heading: str) -> str:
    """What headings are matched by: `Wall Thickness` is the param wall_thickness."""
    return re.sub(r"[\s-]+", "_", unicodedata.normalize("NFKC", heading).strip()).casefold()


def read_table(data: bytes, name: str, wanted: Collection[str], encoding: str | None) -> Table:
    """The table in a file. Its header is the first row that has the most of the wanted names."""
    text = _decoded(data, name, encoding)
    delimiters: tuple[str, ...] = _DELIMITERS
    if stated := re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE):  # Excel's own mark
        delimiters, text = (stated[1],), text[stated.end() - 1 :]
    text = re.sub(r"(?m)^```\w*$", "", text)  # the fence round a table copied from a chat or a page
    text = text.replace("\0", "")
    keys = set(map(key, wanted))

    def header_by(delimiter: str) -> tuple[int, int, int]:
        """How many names the best row has, how early it is, and how many cells."""
        rows = _rows(text[:100_000], name, delimiter, strict=False)[:_MAX_HEADER_ROW]
        scores = (
            (len(keys.intersection(map(key, row.cells))), -row.line, len(row.cells)) for row in rows
        )
        return max(scores, default=(0, 0, 0))

    delimiter = max(delimiters, key=header_by)
    found, before, _ = header_by(delimiter)
    rows = [row for row in _rows(text, name, delimiter) if row.line >= -before]
    if not rows:
        raise BadInput(f"{name}: the table is empty")
    header, *rows = rows
    if not found:
        hint = f"Name the columns after params or the output's fields: {', '.join(wanted)}."
        raise BadInput(f"{name}:{header.line}: the table has no header that Hewn knows. {hint}")
    for heading, times in Counter(filter(None, header.cells)).items():
        if times > 1:
            raise BadInput(f"{name}:{header.line}: two columns are called '{heading}'. Remove one.")
    rows = [row for row in rows if row.cells != header.cells]  # as in tables joined end to end
    if len(rows) > 1 and _TOTAL.fullmatch(next(filter(None, rows[-1].cells))):
        console.warn(f"{name}:{rows.pop().line}: this row of totals is left out")
    if not rows:
        raise BadInput(f"{name}:{header.line}: the table has a header but no rows")
    return Table(name, delimiter, header, rows)


def _decoded(data: bytes, name: str, encoding: str | None) -> str:
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise BadInput(f"{name} is a workbook. Save it as CSV from the spreadsheet.")
    if len(data) > MAX_BYTES:
        raise BadInput(f"{name} is over the limit of {MAX_BYTES >> 20} MiB")
    try:
        return plain_lines(data.decode(encoding)) if encoding else decode_text(data, name)
    except ModelError as error:
        raise BadInput(f"{error} Or name its code page, as in --encoding cp1252.") from None
    except (LookupError, UnicodeError) as error:
        raise BadInput(f"{name}: cannot be read with --encoding {encoding}: {error}") from None


def _rows(text: str, name: str, delimiter: str, strict: bool = True) -> list[CsvRow]:
    """The rows that hold anything, trimmed. Unless `strict`, a fault only ends the list."""
    # Spaces after a closing quote are harmless, but the strict reader would refuse them.
    text = re.sub(
        rf'(?m)(?<=[^"\n{re.escape(delimiter)}]") +(?={re.escape(delimiter)}|$)', "", text
    )
    reader = csv.reader(
        io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=strict
    )
    rows, line = [], 1
    try:
        for raw in reader:
            cells = [_plain(cell) for cell in raw]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                rows.append(CsvRow(line, cells))
            line = reader.line_num + 1
    except csv.Error as error:
        if strict:
            cure = 'Close every quoted cell, and write a quote within one twice ("").'
            raise BadInput(f"{name}:{line}: this row is not CSV ({error}). {cure}") from None
    return rows


def _plain(cell: str) -> str:
    cell = re.sub("[\ufeff\u200b]", "", unicodedata.normalize("NFC", cell)).strip()
    kept_as_text = re.fullmatch(r'="([^"]*)"', cell)
    return kept_as_text[1] if kept_as_text else cell
