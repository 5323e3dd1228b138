"""Lettering: lines of text laid out as rings."""

import unicodedata
from functools import lru_cache
from itertools import zip_longest
from pathlib import Path

import numpy as np
from manifold3d import CrossSection

from csg.geometry.arcs import DRAWN_SAG
from csg.geometry.fonts import font_file
from csg.geometry.outlines import Ring, frozen, rings_of
from csg.geometry.typeface import FLATNESS, Typeface, typeface

MAX_CHARACTERS = 10_000
_MAX_HALVINGS = 16  # of the flatness, for large letters
ALIGNMENTS = {"left": 0.0, "center": 0.5, "right": 1.0}


def text_rings(
    text: str,
    size: float,
    font: str | Path | None = None,
    align: str = "center",
    sag: float = DRAWN_SAG,
) -> list[Ring]:
    """The outlines of `text`, whose capitals are `size` tall.

    Each line starts, is centred or ends at X = 0. The block, from the top of the first line's
    capitals to the last baseline, is centred on Y = 0. Blank text has no rings.
    """
    if len(text) > MAX_CHARACTERS:
        raise ValueError(f"the text has {len(text):,} characters; the limit is {MAX_CHARACTERS:,}")
    if align not in ALIGNMENTS:
        raise ValueError(f"align must be left, center or right, not {align!r}")
    face = typeface(font_file(font))
    halvings = np.clip(np.ceil(np.log2(FLATNESS * size / sag)), 0, _MAX_HALVINGS)
    rings = _laid_out(text, face, ALIGNMENTS[align], FLATNESS / 2**halvings)
    return [ring * size for ring in rings]


@lru_cache(maxsize=256)
def _laid_out(text: str, face: Typeface, alignment: float, flatness: float) -> tuple[Ring, ...]:
    lines = [glyphs_of(line, face) for line in text.expandtabs(4).splitlines()]
    first_baseline = ((len(lines) - 1) * face.line_height - 1) / 2
    rings = []
    for row, glyphs in enumerate(lines):
        pen = np.cumsum([0.0, *advances(glyphs, face)])
        for glyph, x in zip(glyphs, pen - alignment * pen[-1], strict=False):
            origin = np.array([x, first_baseline - row * face.line_height])
            rings += [ring + origin for ring in face.rings(glyph, flatness)]
    return frozen(rings_of(CrossSection(rings))) if rings else ()


def advances(glyphs: list[str], face: Typeface) -> list[float]:
    return [face.advance(*pair) for pair in zip_longest(glyphs, glyphs[1:])]


def glyphs_of(line: str, face: Typeface) -> list[str]:
    """The glyph for each character. Raises ValueError naming those that the font lacks."""
    characters = []
    for character in unicodedata.normalize("NFC", line):
        category = unicodedata.category(character)
        if category == "Zs" and ord(character) not in face.names:
            characters.append(" ")
        elif category != "Cf":  # Joiners, soft hyphens and byte-order marks have no ink.
            characters.append(character)
    missing = [c for c in dict.fromkeys(characters) if ord(c) not in face.names]
    if missing:
        listed = ", ".join(f"{c!r} (U+{ord(c):04X})" for c in missing[:5])
        more = f" and {len(missing) - 5} more" if len(missing) > 5 else ""
        raise ValueError(
            f"the font has no glyph for {listed}{more}. Set font to a TTF or OTF file that does"
        )
    return [face.names[ord(character)] for character in characters]
