"""Shaping: HarfBuzz chooses the glyphs for a line of text, and says where each one goes."""

import unicodedata
from collections.abc import Iterator
from itertools import groupby, pairwise
from typing import NamedTuple

import uharfbuzz as hb

from csg.geometry.runs import Run, runs_of
from csg.geometry.typeface import Typeface

# These scripts read correctly without ligatures, and saved models rely on their letters' widths.
_SEPARATE_LETTERS = ("Latn", "Grek", "Cyrl")
_NO_LIGATURES = {"liga": False, "clig": False, "calt": False}
_MISSING_GLYPH = 0


class Glyph(NamedTuple):
    number: int
    x: float
    y: float


class Cluster(NamedTuple):
    """Characters that are drawn as one, such as a letter with its accents.

    Lengths are in capital heights, and the glyphs are placed from the cluster's own origin.
    """

    text: str
    glyphs: list[Glyph]
    advance: float


def shape(line: str, face: Typeface) -> list[Cluster]:
    """A line's clusters from left to right. Raises ValueError naming what the font lacks."""
    line = "".join(
        " " if unicodedata.category(c) == "Zs" and ord(c) not in face.names else c
        for c in unicodedata.normalize("NFC", line)
    )
    clusters = [cluster for run in runs_of(line) for cluster in _shape_run(run, face)]
    _check_glyphs(clusters, face)
    return clusters


def _shape_run(run: Run, face: Typeface) -> Iterator[Cluster]:
    buffer = hb.Buffer()
    buffer.add_codepoints([ord(character) for character in run.text])
    # The language is left unset, because a guess would depend on the computer's locale.
    buffer.direction, buffer.script = "rtl" if run.level % 2 else "ltr", run.script
    buffer.flags = hb.BufferFlags.REMOVE_DEFAULT_IGNORABLES
    hb.shape(face.shaper, buffer, _NO_LIGATURES if run.script in _SEPARATE_LETTERS else None)

    infos = buffer.glyph_infos
    ends = dict(pairwise([*sorted({info.cluster for info in infos}), len(run.text)]))
    placed = zip(infos, buffer.glyph_positions or (), strict=True)
    for start, members in groupby(placed, key=lambda pair: pair[0].cluster):
        text, glyphs, pen = run.text[start : ends[start]], [], 0
        for info, at in members:
            if info.codepoint == _MISSING_GLYPH and not _lacking(text, face):
                continue  # It stands for a formatting character, which needs no ink.
            x, y = pen + at.x_offset, at.y_offset
            glyphs.append(Glyph(info.codepoint, x / face.unit, y / face.unit))
            pen += at.x_advance
        yield Cluster(text, glyphs, pen / face.unit)


def _lacking(text: str, face: Typeface) -> list[str]:
    return [c for c in text if ord(c) not in face.names and unicodedata.category(c) != "Cf"]


def _check_glyphs(clusters: list[Cluster], face: Typeface) -> None:
    undrawn = "".join(
        cluster.text
        for cluster in clusters
        if any(glyph.number == _MISSING_GLYPH for glyph in cluster.glyphs)
    )
    if missing := list(dict.fromkeys(_lacking(undrawn, face))):
        listed = ", ".join(f"{c!r} (U+{ord(c):04X})" for c in missing[:5])
        more = f" and {len(missing) - 5} more" if len(missing) > 5 else ""
        raise ValueError(
            f"the font has no glyph for {listed}{more}. Set font to a TTF or OTF file that does"
        )
