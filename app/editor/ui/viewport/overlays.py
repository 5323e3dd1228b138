"""What the viewport draws whatever the tool: the grid, the compass, options and notices."""

import math
import textwrap
from itertools import pairwise

import dearpygui.dearpygui as dpg
import numpy as np

from app.editor.session import Session
from app.editor.space import grid
from app.editor.space.affine import Array
from app.editor.space.orbit import Orbit, Pixel, Size
from app.editor.ui.toolkit import theme, widgets
from app.editor.ui.toolkit.icons import icon
from app.editor.ui.toolkit.theme import AXES, CLEAR, HOT, Item, px
from app.editor.ui.tools.tool import Option

BACKDROP = (232, 235, 239)  # like the studio's, so that the first shape brings no flash
GRID = (120, 128, 144)
_COMPASS = (("right", "left"), ("back", "front"), ("top", "bottom"))  # the views from +axis, -axis


def draw_backdrop(layer: Item, size: Size) -> None:
    widgets.draw_box(layer, (0, 0), size, BACKDROP, 0)


def draw_grid(layer: Item, view: Orbit, depth: Array | None) -> None:
    for start, end, opacity, axis in grid.segments(view, depth):
        color = (*GRID, 70 * opacity) if axis is None else (*AXES[axis], 190 * opacity)
        dpg.draw_line(start, end, color=color, thickness=1, parent=layer)


def draw_margins(layer: Item, size: Size, aspect: float) -> None:
    """Dim what lies outside a picture of this shape."""
    width, height = size
    x, y = max(0, width - height * aspect) / 2, max(0, height - width / aspect) / 2
    first = (x, height) if x > y else (width, y)
    for corner in ((0, 0), (width - first[0], height - first[1])):
        far = corner[0] + first[0], corner[1] + first[1]
        widgets.draw_box(layer, corner, far, (*theme.BASE, 120), 0)


def _compass(view: Orbit) -> tuple[Array, list[tuple[int, int, Array]]]:
    """The compass's centre, and (axis, side, pixel) for each end of an axis, from far to near."""
    middle = np.array([view.size[0] - px(56), px(56)], float)
    ends = [(axis, side) for axis in range(3) for side in (0, 1)]
    ends.sort(key=lambda end: -view.axes[2][end[0]] * (1 - 2 * end[1]))
    reach = np.array([px(34), -px(34)])
    return middle, [(a, s, middle + view.axes[:2, a] * reach * (1 - 2 * s)) for a, s in ends]


def compass_at(view: Orbit, pixel: Pixel) -> str:
    """The standard view that a click here asks for, if any."""
    for axis, side, end in reversed(_compass(view)[1]):
        if math.dist(end, pixel) < px(11):
            facing = abs(view.axes[2][axis]) > 0.9999  # A second click looks from the other side.
            return _COMPASS[axis][side ^ bool(facing)]
    return ""


def draw_compass(layer: Item, view: Orbit, hot: str) -> None:
    middle, ends = _compass(view)
    dpg.draw_circle(middle.tolist(), px(47), color=CLEAR, fill=(*BACKDROP, 150), parent=layer)
    for axis, side, end in ends:
        color = HOT if hot == _COMPASS[axis][side] else AXES[axis]
        if side:
            dpg.draw_circle(end.tolist(), px(6), color=color, fill=(*color, 70), parent=layer)
            continue
        dpg.draw_line(middle.tolist(), end.tolist(), color=color, thickness=px(2), parent=layer)
        dpg.draw_circle(end.tolist(), px(9), color=color, fill=color, parent=layer)
        letter = "XYZ"[axis]
        left = end[0] - theme.text_width(letter) * 0.45
        widgets.draw_text(layer, left, end[1], letter, theme.BASE, 0.9)


def _option_boxes(options: list[Option]) -> list[tuple[float, float]]:
    """The left and the right end of each option's button."""
    ends = px(10) + np.cumsum([0] + [theme.text_width(each.label) + px(24) for each in options])
    return [(left, right - px(4)) for left, right in pairwise(ends.tolist())]


def option_at(options: list[Option], pixel: Pixel) -> Option | None:
    for option, (left, right) in zip(options, _option_boxes(options), strict=True):
        if left <= pixel[0] <= right and px(10) <= pixel[1] <= px(38):
            return option
    return None


def draw_options(layer: Item, options: list[Option], pixel: Pixel, typed: str | None) -> None:
    """The tool's buttons, and after them what is being `typed`, if anything."""
    hot, boxes = option_at(options, pixel), _option_boxes(options)
    for option, (left, right) in zip(options, boxes, strict=True):
        fill = theme.ACCENT_WASH if option.is_on else theme.HOVER if option is hot else theme.PANEL
        widgets.draw_box(layer, (left, px(10)), (right, px(38)), fill, 6)
        color = theme.ACCENT if option.is_on else theme.TEXT
        widgets.draw_text(layer, left + px(10), px(24), option.label, color)
    if typed is not None:
        left = boxes[-1][1] + px(12) if boxes else px(10)
        right = left + max(px(90), theme.text_width(typed) + px(26))
        widgets.draw_box(layer, (left - 1, px(10) - 1), (right + 1, px(38) + 1), theme.ACCENT, 6)
        widgets.draw_box(layer, (left, px(10)), (right, px(38)), theme.BASE, 6)
        widgets.draw_text(layer, left + px(10), px(24), f"{typed}|")


def notice(session: Session, file_error: str | None, is_idle: bool) -> tuple[str, bool]:
    """The notice to show over the viewport, and whether it is an error.

    `is_idle` says that no tool has been taken up.
    """
    viewer, frame = session.viewer, session.viewer.frame
    if file_error:
        return f"The file has an error, so this is its last good model. {file_error}", True
    if frame and frame.fault:
        return f"This is the last good picture: {frame.fault.message}", True
    if viewer.failed:
        return "The renderer keeps stopping. It tries again after your next edit.", True
    if not viewer.ready:
        return "Compiling the renderer: up to a minute the first time.", False
    if frame and frame.pixels is None and viewer.resting and is_idle:
        if session.scene.model.children or session.scene.model.hidden:
            return "Nothing is left to see.", False
        return "Add a shape from the toolbar to begin.", False
    return "", False


def draw_notice(layer: Item, size: Size, text: str, is_error: bool) -> None:
    width, height = size
    lines = textwrap.wrap(text, max(20, (width - px(70)) // px(6.6)))[:8]
    top = height - px(26 + 20 * len(lines))
    if is_error:
        widgets.draw_box(layer, (px(12), top), (width - px(12), height - px(12)), theme.ERROR_WASH)
        widgets.draw_text(layer, px(22), top + px(17), icon("warning"), theme.ERROR)
    for index, line in enumerate(lines):
        if is_error:
            widgets.draw_text(layer, px(48), top + px(17 + 20 * index), line)
        else:
            widgets.draw_tag(layer, width / 2, top + px(26 * index), line)
