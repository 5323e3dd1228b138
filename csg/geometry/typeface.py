"""One face of a font: its glyphs as rings, and its metrics, all in capital heights."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import uharfbuzz as hb
from fontTools.pens.basePen import BasePen
from fontTools.ttLib import TTFont
from manifold3d import CrossSection

from csg.base.errors import shown
from csg.base.sniffing import kind_of
from csg.geometry.fonts import face_names, face_number, find_font
from csg.geometry.outlines import Ring, rings_of

# How far a chord may stray from its curve, in capital heights.
FLATNESS = 5e-4
MAX_COMPONENTS = 1_000  # in one glyph, with those within them
MAX_POINTS = 1_000_000  # in one glyph


class Typeface:
    def __init__(self, data: bytes, number: int) -> None:
        font = TTFont(io.BytesIO(data), fontNumber=number, recalcTimestamp=False)
        if font.flavor:  # HarfBuzz cannot read WOFF, so it is given the font that is packed inside.
            font.flavor = None
            font.save(unpacked := io.BytesIO())
            data, number = unpacked.getvalue(), 0
        self.shaper = hb.Font(hb.Face(data, number))
        self._glyphs = font.getGlyphSet()
        self._order: list[str] = font.getGlyphOrder()
        self._rings: dict[tuple[int, float], list[Ring]] = {}
        self.names: dict[int, str] = font.getBestCmap() or _symbol_names(font)
        self.unit = self._capital_height(font["head"].unitsPerEm)
        self.em: float = font["head"].unitsPerEm / self.unit
        lines = font["hhea"]
        self.line_height: float = (lines.ascent - lines.descent + lines.lineGap) / self.unit

    def rings(self, glyph: int, flatness: float = FLATNESS) -> list[Ring]:
        if (glyph, flatness) not in self._rings:
            if glyph >= len(self._order):
                raise ValueError(f"the font is damaged: it has no glyph number {glyph}")
            drawn = self._contours(self._order[glyph], flatness * self.unit)
            contours = [ring / self.unit for ring in drawn]
            self._rings[glyph, flatness] = (
                rings_of(CrossSection.non_zero(contours)) if contours else []
            )
        return self._rings[glyph, flatness]

    def _contours(self, glyph: str, flatness: float) -> list[Ring]:
        pen = _FlatteningPen(self._glyphs, flatness)
        try:
            self._glyphs[glyph].draw(pen)
        except Exception as error:  # fontTools reads a glyph only when it is first drawn.
            raise ValueError(f"the font's glyph {shown(glyph)} is damaged ({error})") from error
        return [np.array(contour, np.float64) for contour in pen.contours if len(contour) > 2]

    def _capital_height(self, em: float) -> float:
        """The capital height, measured on the H: many fonts state it wrongly or not at all."""
        contours = self._contours(self.names[ord("H")], 1) if ord("H") in self.names else []
        height = max((float(ring[:, 1].max()) for ring in contours), default=0.0)
        return height if height > 0.2 * em else 0.7 * em


def typeface(font: str | Path | None, face: str | None = None) -> Typeface:
    """A face of the font with this path or name, read again only when its file changes."""
    path, number = find_font(font)
    try:
        stat = path.stat()
        return _typeface(path, face or number, stat.st_mtime_ns, stat.st_size)
    except OSError as error:
        raise ValueError(f"cannot read the font {path}: {error.strerror}") from error


@lru_cache(maxsize=16)
def _typeface(path: Path, face: str | int, *_stamp: int) -> Typeface:
    data = path.read_bytes()
    if kind := kind_of(data):
        raise ValueError(f"{path} is not a font, but {kind}")
    if isinstance(face, str):
        with _reading(path):
            faces = face_names(path)
        face = face_number(face, faces, path)
    with _reading(path):
        return Typeface(data, face)


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # fontTools meets a damaged table with any exception at all.
        message = f"{path} is not a TTF, OTF or WOFF font that can be read ({error})"
        raise ValueError(message) from error


def _symbol_names(font: Any) -> dict[int, str]:
    """A symbol font's glyph names by character. It keeps them at U+F000 plus the character."""
    table = font["cmap"].getcmap(3, 0)
    return {} if table is None else {code & 0xFF: name for code, name in table.cmap.items()}


class _FlatteningPen(BasePen):  # type: ignore[misc]
    def __init__(self, glyphs: Any, flatness: float) -> None:
        super().__init__(glyphs)
        self.flatness = flatness
        self.contours: list[list[Any]] = []
        self._components = self._points = 0

    def addComponent(self, name: str, transformation: Any) -> None:
        self._components += 1
        if self._components > MAX_COMPONENTS:
            raise ValueError(f"it is made of over {MAX_COMPONENTS:,} others")
        super().addComponent(name, transformation)

    def _count(self, points: int) -> None:
        self._points += points
        if self._points > MAX_POINTS:
            raise ValueError(f"it takes over {MAX_POINTS:,} points")

    def _moveTo(self, point: Any) -> None:
        self.contours.append([point])

    def _lineTo(self, point: Any) -> None:
        self._count(1)
        self.contours[-1].append(point)

    def _curveToOne(self, *points: Any) -> None:
        control = np.array([self.contours[-1][-1], *points], np.float64)
        # Wang's bound on the number of chords for a cubic Bezier curve.
        bulge = np.linalg.norm(np.diff(control, 2, axis=0), axis=1).max()
        steps = max(1, int(np.ceil(np.sqrt(0.75 * bulge / self.flatness))))
        self._count(steps)
        t = np.arange(1, steps + 1)[:, None] / steps
        weights = np.hstack([(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3])
        self.contours[-1].extend(weights @ control)
