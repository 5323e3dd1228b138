"""The colour picker. Dear PyGui's own has text fields whose keys would pass for shortcuts."""

from collections.abc import Callable, Sequence
from functools import partial

import dearpygui.dearpygui as dpg

from app.editor.ui.toolkit.theme import Item, px
from csg.base.colors import to_hex

PLAIN = {"no_alpha": True, "no_tooltip": True, "no_drag_drop": True, "no_border": True}
PALETTE = (
    ("f4f1ea", "c3c8cf", "7d8590", "14161a", "b08d57", "e3b341", "8a5a3c", "f2b8a2"),
    ("d9453d", "ee7f2d", "f5cf3d", "59b356", "21a6a0", "3d8bf2", "7a5ce0", "e0609f"),
)
SIDE, GAP = 24, 4


def fill(menu: Item, start: Sequence[float], picked: Callable[[str], object]) -> None:
    """Put a colour picker in a menu. `start` is RGB up to 255, and `picked` gets "#rrggbb"."""

    def report() -> None:
        picked(to_hex([min(1, max(0, part / 255)) for part in dpg.get_value(picker)[:3]]))

    def choose(color: Sequence[int]) -> None:
        dpg.set_value(picker, color)
        report()

    picker = dpg.add_color_picker(
        [round(part) for part in start],
        width=len(PALETTE[0]) * (px(SIDE) + px(GAP)) - px(GAP),
        no_alpha=True,
        no_inputs=True,
        no_side_preview=True,
        no_small_preview=True,
        callback=report,
        parent=menu,
    )
    for codes in PALETTE:
        with dpg.group(horizontal=True, horizontal_spacing=px(GAP), parent=menu):
            for color in (list(bytes.fromhex(code)) for code in codes):
                side, action = px(SIDE), partial(choose, color)
                dpg.add_color_button(color, width=side, height=side, callback=action, **PLAIN)
