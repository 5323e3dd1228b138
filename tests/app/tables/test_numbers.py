"""Numbers as spreadsheets write them in different locales."""

import pytest

from app.errors import BadInput
from app.tables.numbers import as_value, decimal_mark


@pytest.mark.parametrize(
    ("cell", "others", "delimiter", "number"),
    [
        ("0,125", [], ",", 0.125),
        ("1,250", [], ";", 1.25),
        ("1,250", ["2,5"], "\t", 1.25),
        ("1,250", ["2.5"], ",", 1250),
        ("1.250", [], ",", 1.25),
        ("1.250", ["2.5"], ";", 1.25),
        ("1.250,5", [], ";", 1250.5),
        ("1,250.5", [], ",", 1250.5),
        ("1\u202f250,5", [], ";", 1250.5),
        ("\u22121,5E-03", [], ";", -0.0015),
        ("1,250", [], ",", None),
        ("1.250", ["2,5"], ";", None),
        ("1/2/2024", [], ",", None),
        ("(5)", [], ",", None),
    ],
)
def test_numbers_are_read_one_way_or_refused(cell, others, delimiter, number):
    mark = decimal_mark([cell, *others], delimiter)
    if number is None:
        with pytest.raises(BadInput):
            as_value(cell, mark)
    else:
        assert float(as_value(cell, mark)) == number
