"""Colours, fonts and sizes. Every size in the window goes through `px`."""

from pathlib import Path
from typing import Any

import dearpygui.dearpygui as dpg

from app.editor.ui.toolkit import font_files

Item = int | str
Color = tuple[int, ...]

BASE = (22, 24, 28)
PANEL = (33, 36, 42)
RAISED = (41, 45, 52)
FIELD = (50, 54, 63)
HOVER = (64, 69, 80)
LINE = (56, 60, 69)
TEXT = (226, 229, 234)
DIM = (150, 157, 170)
FAINT = (96, 102, 114)
ACCENT = (255, 168, 62)
ACCENT_WASH = (88, 66, 38)
HOT = (255, 224, 110)  # a handle under the pointer, and the ruler
FORMULA = (134, 200, 255)
ERROR = (255, 128, 118)
ERROR_WASH = (92, 42, 42)
CLEAR = (0, 0, 0, 0)
AXES = ((236, 88, 88), (124, 200, 76), (82, 148, 255))

FONT_SIZE = 18
ROW = 26  # the height of a field or a row of the tree

_COLORS: dict[Color, str] = {
    BASE: "WindowBg MenuBarBg",
    PANEL: "ChildBg",
    RAISED: "PopupBg",
    FIELD: "FrameBg Button Header ScrollbarGrab",
    HOVER: "FrameBgHovered FrameBgActive ButtonHovered HeaderHovered ScrollbarGrabHovered",
    FAINT: "ButtonActive HeaderActive ScrollbarGrabActive",
    LINE: "Border Separator",
    TEXT: "Text InputTextCursor",
    DIM: "TextDisabled",
    ACCENT: "CheckMark SliderGrab SliderGrabActive PlotHistogram",
    (*ACCENT, 90): "TextSelectedBg",
    CLEAR: "ScrollbarBg NavCursor",
}
_SIZES: dict[str, tuple[float, ...]] = {
    "WindowPadding": (10, 8),
    "FramePadding": (7, 4),
    "ItemSpacing": (4, 4),
    "ItemInnerSpacing": (6, 4),
    "FrameRounding": (4,),
    "GrabRounding": (3,),
    "GrabMinSize": (8,),
    "PopupRounding": (6,),
    "ScrollbarSize": (10,),
    "WindowBorderSize": (0,),
    "ChildBorderSize": (0,),
}


def _button(rest: Color, text: Color, hover: Color = HOVER) -> dict[str, Any]:
    return {"Button": rest, "ButtonHovered": hover, "ButtonActive": hover, "Text": text}


_LEFT = {"ButtonTextAlign": (0, 0.5)}
_STYLES: dict[str, dict[str, Any]] = {
    "plain": {},
    "flat": _button(CLEAR, TEXT),
    "dim": _button(CLEAR, DIM),
    "off": _button(CLEAR, FAINT, CLEAR),
    "key on": _button(CLEAR, ACCENT) | {"FramePadding": (0, 4)},
    "key off": _button(CLEAR, FAINT) | {"FramePadding": (0, 4)},
    "on": _button(ACCENT_WASH, ACCENT, ACCENT_WASH),
    "primary": _button(ACCENT, BASE, (255, 190, 104)),
    "label": _button(CLEAR, DIM, RAISED) | _LEFT | {"FramePadding": (2, 4)},
    "heading": _button(CLEAR, TEXT, CLEAR) | _LEFT | {"FramePadding": (2, 4)},
    "value": _button(FIELD, TEXT) | _LEFT,
    "unset": _button(FIELD, DIM) | _LEFT,
    "formula": _button(FIELD, FORMULA) | _LEFT,
    "keyed": _button(ACCENT_WASH, TEXT) | _LEFT,
    "wrong": _button(ERROR_WASH, ERROR, ERROR_WASH) | _LEFT | {"FrameBg": ERROR_WASH},
    "bare": {"WindowPadding": (0, 0)},
    "padded": {"WindowPadding": (10, 8)},
    "bar": {"WindowPadding": (8, 5)},
    "status": {"WindowPadding": (10, 0), "ChildBg": BASE},
    "menu": {"WindowPadding": (12, 10), "ItemSpacing": (14, 7), "Border": FAINT},
    "shade": {"WindowBg": (8, 9, 12, 150), "WindowPadding": (0, 0)},
    "dialog": {
        "ChildBg": RAISED,
        "ChildRounding": (8,),
        "WindowPadding": (20, 16),
        "ItemSpacing": (8, 8),
    },
    "well": {"ChildBg": PANEL, "ChildRounding": (4,), "WindowPadding": (8, 6)}
    | {"ItemSpacing": (8, 6), "Header": ACCENT_WASH},
}

_scale = 1.0
_themes: dict[str, Item] = {}
_fonts: dict[str, Item] = {}


def px(size: float) -> int:
    return round(size * _scale)


def install(scale: float, font_folder: Path) -> None:
    """Apply the theme and the scale to everything that is built from now on."""
    global _scale
    _scale = scale
    with dpg.font_registry():
        _fonts["text"] = dpg.add_font(str(font_folder / font_files.TEXT), px(FONT_SIZE))
        bold = str(font_folder / font_files.BOLD)
        _fonts["bold"] = dpg.add_font(bold, px(FONT_SIZE))
        _fonts["title"] = dpg.add_font(bold, px(FONT_SIZE * 1.25))
    dpg.bind_font(_fonts["text"])
    colors = {name: color for color, names in _COLORS.items() for name in names.split()}
    dpg.bind_theme(_theme(colors | _SIZES))
    _themes.update({name: _theme(settings) for name, settings in _STYLES.items()})


def set_style(item: Item, name: str) -> Item:
    dpg.bind_item_theme(item, _themes[name])
    return item


def font(item: Item, name: str) -> Item:
    dpg.bind_item_font(item, _fonts[name])
    return item


def text_width(text: str) -> float:
    size = dpg.get_text_size(text)  # None before the first frame
    return float(size[0]) if size else len(text) * px(FONT_SIZE) * 0.42


def _theme(settings: dict[str, Any]) -> Item:
    theme: Item = dpg.add_theme()
    for enabled in (True, False):
        component = dpg.add_theme_component(dpg.mvAll, enabled_state=enabled, parent=theme)
        for name, value in settings.items():
            if hasattr(dpg, f"mvThemeCol_{name}"):
                color = FAINT if name == "Text" and not enabled else value
                dpg.add_theme_color(getattr(dpg, f"mvThemeCol_{name}"), color, parent=component)
            else:
                sizes = value if name.endswith("Align") else map(px, value)
                dpg.add_theme_style(getattr(dpg, f"mvStyleVar_{name}"), *sizes, parent=component)
    return theme
