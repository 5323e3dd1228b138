"""Splitting a line of text into runs, each of one direction and one script."""

import re
import unicodedata
from functools import partial
from itertools import groupby
from typing import NamedTuple

from fontTools.unicodedata import script

# The bidirectional classes without which every character runs from left to right.
_RIGHT_TO_LEFT = frozenset({"R", "AL", "AN", "RLE", "RLO", "RLI"})
# Punctuation, digits, accents and unassigned characters belong to no script of their own.
_SHARED_SCRIPTS = ("Zyyy", "Zinh", "Zzzz")


class Run(NamedTuple):
    text: str
    script: str
    """Its ISO 15924 code, such as Latn."""
    level: int
    """Its embedding level in the Unicode bidirectional algorithm. Odd levels run right to left."""


def has_right_to_left(text: str) -> bool:
    return not _RIGHT_TO_LEFT.isdisjoint(map(unicodedata.bidirectional, text))


def runs_of(line: str) -> list[Run]:
    """The runs of a line, from left to right as they are drawn."""
    runs = []
    for level, pairs in groupby(zip(_levels(line), line, strict=True), key=lambda pair: pair[0]):
        text = "".join(character for _, character in pairs)
        start = 0
        for code, same in groupby(_scripts(text)):
            end = start + len(list(same))
            runs.append(Run(text[start:end], code, level))
            start = end
    return _reordered(runs)


def _levels(line: str) -> list[int]:
    """The level of each character. The line's first letter decides its main direction."""
    if not has_right_to_left(line):
        return [0] * len(line)
    from bidi import get_display

    # The library gives levels only in this report, which has one for each byte of UTF-8.
    report = get_display(line, debug=True).rpartition("levels: [")[2].partition("]")[0]
    levels = map(int, re.findall(r"\d+", report))
    starts = [byte & 0xC0 != 0x80 for byte in line.encode()]
    return [level for level, is_start in zip(levels, starts, strict=True) if is_start]


def _scripts(text: str) -> list[str]:
    """The script of each character. One that has none takes that of the letters before it."""
    codes = [script(character) for character in text]
    current = next((code for code in codes if code not in _SHARED_SCRIPTS), "Latn")
    return [current := current if code in _SHARED_SCRIPTS else code for code in codes]


def _reordered(runs: list[Run]) -> list[Run]:
    """Rule L2: from the highest level down, reverse each stretch at that level or above."""
    for level in range(max((run.level for run in runs), default=0), 0, -1):
        stretches = groupby(runs, key=partial(_reaches, level))
        runs = [run for turns, same in stretches for run in list(same)[:: -1 if turns else 1]]
    return runs


def _reaches(level: int, run: Run) -> bool:
    return run.level >= level
