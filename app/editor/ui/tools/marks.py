"""What the tools draw over the picture. Each mark has a rim, so that it shows on any colour."""

from collections.abc import Sequence

import dearpygui.dearpygui as dpg
import numpy as np

from app.editor.space.affine import Array, transformed, unit
from app.editor.space.ghosts import Ghost, hull
from app.editor.space.orbit import Orbit
from app.editor.space.snapping import Spot
from app.editor.ui.toolkit import theme, widgets
from app.editor.ui.toolkit.theme import HOT, Color, Item, px

RIM = (*theme.BASE, 170)
ADDS, CUTS = (20, 110, 235), (225, 50, 45)


def draw_path(layer: Item, pixels: Array, color: Color, width: float = 2, rim: Color = RIM) -> None:
    if len(pixels) > 1 and np.isfinite(pixels).all():
        for each, thickness in ((rim, width + 2.5), (color, width)):
            dpg.draw_polyline(pixels.tolist(), color=each, thickness=px(thickness), parent=layer)


def draw_lines(layer: Item, pixels: Array, color: Color, width: float) -> None:
    """`pixels` are [line, start or end, xy]."""
    for start, end in pixels[np.isfinite(pixels).all(axis=(1, 2))].tolist():
        dpg.draw_line(start, end, color=color, thickness=px(width), parent=layer)


def draw_dot(layer: Item, pixel: Array | Sequence[float], color: Color, radius: float = 5) -> None:
    if np.isfinite(pixel).all():
        centre = list(map(float, pixel))
        dpg.draw_circle(
            centre, px(radius), color=theme.BASE, fill=color, thickness=px(1.5), parent=layer
        )


def draw_square(layer: Item, pixel: Array, color: Color, half: float = 6) -> None:
    for size, fill in ((px(half + 1), RIM), (px(half), color)):
        widgets.draw_box(layer, (pixel - size).tolist(), (pixel + size).tolist(), fill, 2)


def draw_arrowhead(layer: Item, tail: Array, tip: Array, color: Color) -> None:
    along = unit(tip - tail) * px(8)
    across = np.array([-along[1], along[0]]) * 0.9
    corners = (tip + along * 1.3, tip - along + across, tip - along - across)
    ends = (corner.tolist() for corner in corners)
    dpg.draw_triangle(*ends, color=RIM, fill=color, thickness=px(1.3), parent=layer)


def draw_label(layer: Item, view: Orbit, pixel: Array | Sequence[float], text: str) -> None:
    """A tag above and to the right of a pixel, kept inside the viewport."""
    if text and np.isfinite(pixel).all():
        half = theme.text_width(text) / 2 + px(10)
        x = max(half, min(pixel[0] + px(18) + half, view.size[0] - half))
        widgets.draw_tag(layer, x, max(px(16), pixel[1] - px(30)), text)


def draw_ghost(layer: Item, view: Orbit, ghost: Ghost, frame: Array, color: Color) -> None:
    def shown(points: Array) -> Array:
        return view.project(transformed(points, frame))

    if np.isfinite(pixels := shown(ghost.points)).all() and len(outline := hull(pixels)) > 2:
        corners = [*outline.tolist(), outline[0].tolist()]
        dpg.draw_polygon(corners, color=(*color, 150), fill=(*color, 55), parent=layer)
        draw_lines(layer, shown(ghost.lines), color, 1.5)


def draw_spot(layer: Item, view: Orbit, spot: Spot) -> None:
    draw_dot(
        layer, view.project(spot.point), HOT if spot.name else theme.TEXT, 6 if spot.name else 3.5
    )
