"""OpenSCAD's text, in the same place and at the same size, though maybe in another font."""

import re
import unicodedata
from typing import Literal

import numpy as np

import csg
from csg.geometry.fonts import DEFAULT_FAMILY, font_with
from csg.geometry.runs import has_right_to_left
from csg.geometry.shaping import shape
from csg.geometry.text import text_rings
from csg.geometry.typeface import typeface
from csg.nodes import Node
from csg.openscad.arguments import CallArguments
from csg.openscad.placing import translated

# OpenSCAD takes the size for points, and draws them at 100 to the inch.
EM_PER_SIZE = 100 / 72
Alignment = Literal["left", "center", "right"]
SHARES: dict[Alignment, float] = {"left": 0.0, "center": 0.5, "right": 1.0}


def text(args: CallArguments) -> Node | None:
    words = unicodedata.normalize("NFC", re.sub(r"\s", " ", args.text("text")))
    em = args.finite("em", args.finite("size", 10) * EM_PER_SIZE)
    spacing, direction = args.finite("spacing", 1), args.text("direction", "ltr")
    halign, level = args.text("halign", "left"), args.text("valign", "baseline")
    align: Alignment = next((word for word in SHARES if word == halign), "left")
    font = _font(args, words)
    if direction in ("ttb", "btt"):
        raise args.error(f"text with direction = {direction!r} is not supported")
    if direction == "rtl" and not has_right_to_left(words):  # Hebrew and Arabic turn by themselves.
        words = words[::-1]
    if not words.strip() or not args.has_extent(em):
        return None

    face = typeface(font)
    size = float(f"{em / face.em:.4g}")
    if not (rings := text_rings(words, size, font, align)):
        return None
    heights = np.concatenate(rings)[:, 1]
    low, high = min(heights.min(), -size / 2), max(heights.max(), -size / 2)
    rise = -{"top": high, "center": (low + high) / 2, "bottom": low}.get(level, -size / 2)
    if spacing == 1:
        node = csg.text(text=words, size=size, font=font, align=align)
    else:
        clusters = shape(words, face)
        letters = [cluster.text for cluster in clusters]
        pen = np.cumsum([0, *(cluster.advance for cluster in clusters)]) * size * spacing
        singles = [
            csg.text(text=letter, size=size, font=font, align="left", translate=[round(x, 4), 0])
            for letter, x in zip(letters, (pen - SHARES[align] * pen[-1]).tolist(), strict=False)
            if letter != " "
        ]
        node = csg.union(*singles, name=words.strip())
    return translated(node, (0, float(f"{rise:.5g}"), 0))


def _font(args: CallArguments, words: str) -> str | None:
    """The font that is named if it is installed, and otherwise the nearest that has the letters."""
    wanted = args.text("font")
    font: str | None = wanted or None
    try:
        typeface(font)
    except ValueError:
        styles = [style for style in ("Bold", "Italic") if style.lower() in wanted.lower()]
        font = " ".join([DEFAULT_FAMILY, *styles]) if styles else None
        args.note(f"the font {wanted!r} is not installed, so {DEFAULT_FAMILY} stands in")
    try:
        shape(words, typeface(font))
    except ValueError:
        if (font := font_with(words)) is None:
            raise
        args.note(f"the font lacks some letters, so {font} stands in")
    return font
