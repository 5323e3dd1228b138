"""Icons as characters of the interface font, so that any label can hold one.

Dear PyGui cannot merge fonts, so the few Material Design Icons (Apache 2.0) that the editor uses
are copied into its text font on the first start.
"""

import importlib.util
import io
import json
from pathlib import Path

FIRST_CODE = 0xE100  # in Unicode's private use area

GLYPHS = {
    # Node types. One that is not listed gets "shape".
    "sphere": "sphere",
    "box": "cube-outline",
    "cylinder": "cylinder",
    "cone": "cone",
    "torus": "circle-double",
    "capsule": "pill",
    "ellipsoid": "ellipse-outline",
    "plane": "layers-outline",
    "gyroid": "waves",
    "mesh": "vector-triangle",
    "union": "set-all",
    "intersection": "set-center",
    "difference": "set-left",
    "group": "folder-outline",
    "offset": "arrow-expand-all",
    "fillet": "rounded-corner",
    "shell": "circle-box-outline",
    "twist": "screw-lag",
    "bend": "vector-radius",
    "mirror": "flip-horizontal",
    "repeat": "dots-grid",
    "radial": "dots-circle",
    "roughen": "grain",
    "hull": "vector-polygon",
    "circle": "circle-outline",
    "rectangle": "rectangle-outline",
    "polygon": "pentagon-outline",
    "text": "format-text",
    "drawing": "draw",
    "extrude": "arrow-expand-up",
    "revolve": "axis-z-rotate-counterclockwise",
    "sweep": "vector-curve",
    "loft": "filter-outline",
    "thread": "screw-machine-flat-top",
    "each": "format-list-numbered",
    "use": "puzzle-outline",
    "shape": "shape-outline",
    # Tools and signs.
    "move": "arrow-all",
    "rotate": "rotate-right",
    "scale": "resize",
    "resize": "arrow-expand-horizontal",
    "align": "align-horizontal-left",
    "sketch": "vector-polyline-edit",
    "hole": "circle-slice-8",
    "snap": "magnet",
    "ruler": "ruler",
    "section": "box-cutter",
    "frame": "fit-to-screen-outline",
    "undo": "undo",
    "redo": "redo",
    "add": "plus",
    "remove": "close",
    "shown": "eye-outline",
    "hidden": "eye-off-outline",
    "folded": "chevron-right",
    "unfolded": "chevron-down",
    "search": "magnify",
    "warning": "alert-outline",
    "key": "rhombus-medium",
    "no key": "rhombus-medium-outline",
    "play": "play",
    "pause": "pause",
    "previous": "skip-previous",
    "next": "skip-next",
    "folder": "folder",
    "file": "file-outline",
    "up": "arrow-up",
    "home": "home-outline",
    "camera": "camera-outline",
    "more": "dots-horizontal",
}
_CHARACTERS = {name: chr(FIRST_CODE + index) for index, name in enumerate(GLYPHS)}


def icon(name: str, label: str = "") -> str:
    character = _CHARACTERS.get(name, _CHARACTERS["shape"])
    return f"{character}  {label}" if label else character


def font_with_icons(text_font: Path) -> bytes:
    from fontTools.pens.transformPen import TransformPen
    from fontTools.pens.ttGlyphPen import TTGlyphPen
    from fontTools.ttLib import TTFont

    package = importlib.util.find_spec("qtawesome")  # Importing it would look for Qt.
    if package is None or package.origin is None:
        raise ModuleNotFoundError("the editor's icons need the package qtawesome")
    folder = Path(package.origin).with_name("fonts")
    codes = json.loads(max(folder.glob("materialdesignicons6*.json")).read_text("utf-8"))
    icons = TTFont(max(folder.glob("materialdesignicons6*.ttf")))
    outlines, names = icons.getGlyphSet(), icons.getBestCmap()

    font = TTFont(text_font, recalcBBoxes=False)
    width = round(font["head"].unitsPerEm * 1.2)
    scale = width / icons["head"].unitsPerEm
    glyphs, metrics, maps = font["glyf"], font["hmtx"], font["cmap"].tables
    for name, glyph_name in GLYPHS.items():
        pen = TTGlyphPen(None)
        placed = TransformPen(pen, (scale, 0, 0, scale, 0, -0.13 * width))
        outlines[names[int(codes[glyph_name], 16)]].draw(placed)
        own_name = f"icon.{glyph_name}"  # The text font has a "plus" of its own.
        glyph = glyphs[own_name] = pen.glyph()
        glyph.recalcBounds(glyphs)
        metrics[own_name] = (width, glyph.xMin)
        for table in maps:
            if table.isUnicode():
                table.cmap[ord(_CHARACTERS[name])] = own_name
    font.setGlyphOrder(glyphs.glyphOrder)
    data = io.BytesIO()
    font.save(data)
    return data.getvalue()
