"""Lettering: lines of text laid out as rings."""

from functools import lru_cache
from pathlib import Path

import numpy as np
from manifold3d import CrossSection

from csg.geometry.arcs import DRAWN_SAG
from csg.geometry.outlines import Ring, frozen, rings_of
from csg.geometry.shaping import shape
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
    face: str | None = None,
) -> list[Ring]:
    """The outlines of `text`, whose capitals are `size` tall.

    Each line starts, is centred or ends at X = 0. The block, from the top of the first line's
    capitals to the last baseline, is centred on Y = 0. Blank text has no rings.
    """
    if len(text) > MAX_CHARACTERS:
        raise ValueError(f"the text has {len(text):,} characters; the limit is {MAX_CHARACTERS:,}")
    if align not in ALIGNMENTS:
        raise ValueError(f"align must be left, center or right, not {align!r}")
    halvings = np.clip(np.ceil(np.log2(FLATNESS * size / sag)), 0, _MAX_HALVINGS)
    rings = _laid_out(text, typeface(font, face), ALIGNMENTS[align], FLATNESS / 2**halvings)
    return [ring * size for ring in rings]


@lru_cache(maxsize=256)
def _laid_out(text: str, face: Typeface, alignment: float, flatness: float) -> tuple[Ring, ...]:
    lines = [shape(line, face) for line in text.expandtabs(4).splitlines()]
    first_baseline = ((len(lines) - 1) * face.line_height - 1) / 2
    rings = []
    for row, clusters in enumerate(lines):
        pen = np.cumsum([0.0, *(cluster.advance for cluster in clusters)])
        y = first_baseline - row * face.line_height
        for cluster, x in zip(clusters, pen - alignment * pen[-1], strict=False):
            for glyph in cluster.glyphs:
                origin = np.array([x + glyph.x, y + glyph.y])
                rings += [ring + origin for ring in face.rings(glyph.number, flatness)]
    return frozen(rings_of(CrossSection(rings))) if rings else ()
