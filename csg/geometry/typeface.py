"""One font file: its glyphs as rings, and its metrics, all in capital heights."""

import io
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from fontTools.pens.basePen import BasePen
from fontTools.ttLib import TTFont
from manifold3d import CrossSection

from csg.geometry.kerning import Kerning
from csg.geometry.outlines import Ring, rings_of

# How far a chord may stray from its curve, in capital heights.
FLATNESS = 5e-4


class Typeface:
    def __init__(self, data: bytes) -> None:
        font = TTFont(io.BytesIO(data), fontNumber=0)
        self._glyphs = font.getGlyphSet()
        self._kerning = Kerning(font)
        self._rings: dict[tuple[str, float], list[Ring]] = {}
        self.names: dict[int, str] = font.getBestCmap() or _symbol_names(font)
        self._unit = self._capital_height(font["head"].unitsPerEm)
        self.em: float = font["head"].unitsPerEm / self._unit
        lines = font["hhea"]
        self.line_height: float = (lines.ascent - lines.descent + lines.lineGap) / self._unit

    def advance(self, glyph: str, following: str | None = None) -> float:
        kern = self._kerning.between(glyph, following) if following else 0
        return float(self._glyphs[glyph].width + kern) / self._unit

    def rings(self, glyph: str, flatness: float = FLATNESS) -> list[Ring]:
        if (glyph, flatness) not in self._rings:
            contours = [ring / self._unit for ring in self._contours(glyph, flatness * self._unit)]
            self._rings[glyph, flatness] = (
                rings_of(CrossSection.non_zero(contours)) if contours else []
            )
        return self._rings[glyph, flatness]

    def _contours(self, glyph: str, flatness: float) -> list[Ring]:
        pen = _FlatteningPen(self._glyphs, flatness)
        self._glyphs[glyph].draw(pen)
        return [np.array(contour, np.float64) for contour in pen.contours if len(contour) > 2]

    def _capital_height(self, em: float) -> float:
        """The capital height, measured on the H: many fonts state it wrongly or not at all."""
        contours = self._contours(self.names[ord("H")], 1) if ord("H") in self.names else []
        height = max((float(ring[:, 1].max()) for ring in contours), default=0.0)
        return height if height > 0.2 * em else 0.7 * em


def typeface(path: Path) -> Typeface:
    """The font in a TTF, OTF or TTC file, read again only when the file changes."""
    try:
        stat = path.stat()
        return _typeface(path, stat.st_mtime_ns, stat.st_size)
    except OSError as error:
        raise ValueError(f"cannot read the font {path}: {error.strerror}") from error


@lru_cache(maxsize=16)
def _typeface(path: Path, *_stamp: int) -> Typeface:
    data = path.read_bytes()
    try:
        return Typeface(data)
    except Exception as error:  # fontTools meets a damaged table with any exception at all.
        raise ValueError(f"{path} is not a TTF or OTF font that can be read ({error})") from error


def _symbol_names(font: Any) -> dict[int, str]:
    """A symbol font's glyph names by character. It keeps them at U+F000 plus the character."""
    table = font["cmap"].getcmap(3, 0)
    return {} if table is None else {code & 0xFF: name for code, name in table.cmap.items()}


class _FlatteningPen(BasePen):  # type: ignore[misc]
    def __init__(self, glyphs: Any, flatness: float) -> None:
        super().__init__(glyphs)
        self.flatness = flatness
        self.contours: list[list[Any]] = []

    def _moveTo(self, point: Any) -> None:
        self.contours.append([point])

    def _lineTo(self, point: Any) -> None:
        self.contours[-1].append(point)

    def _curveToOne(self, *points: Any) -> None:
        control = np.array([self.contours[-1][-1], *points], np.float64)
        # Wang's bound on the number of chords for a cubic Bezier curve.
        bulge = np.linalg.norm(np.diff(control, 2, axis=0), axis=1).max()
        steps = max(1, int(np.ceil(np.sqrt(0.75 * bulge / self.flatness))))
        t = np.arange(1, steps + 1)[:, None] / steps
        weights = np.hstack([(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3])
        self.contours[-1].extend(weights @ control)
