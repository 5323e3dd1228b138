"""Small pieces that the panels share. Callbacks take no arguments: see `Window.frame`."""

from collections.abc import Callable, Sequence
from typing import Any

import dearpygui.dearpygui as dpg

from app.editor.ui import theme
from app.editor.ui.theme import Color, Item, look, px

Action = Callable[[], object]

_text_inputs: set[Item] = set()


def text_input(**options: Any) -> Item:
    item: Item = dpg.add_input_text(**options)
    _text_inputs.add(item)
    return item


def is_typing() -> bool:
    """Whether keys are meant for a text field, and so are no shortcuts."""
    _text_inputs.difference_update([i for i in _text_inputs if not dpg.does_item_exist(i)])
    return any(map(dpg.is_item_active, _text_inputs))


def tip(item: Item, text: str) -> None:
    tooltip = look(dpg.add_tooltip(item, delay=0.45, hide_on_activity=True), "plain")
    dpg.add_text(text, parent=tooltip, wrap=px(320), color=theme.TEXT)


def button(
    label: str, action: Action | None, style: str = "plain", hint: str = "", **options: Any
) -> Item:
    # Dear ImGui hides what follows ## in a label.
    item = look(dpg.add_button(label=shown(label), callback=action, **options), style)
    if hint:
        tip(item, hint)
    return item


def shown(text: str) -> str:
    return text.replace("##", "#\N{HAIR SPACE}#").replace("\n", " ")


def combo(
    choices: Sequence[str], value: str, chosen: Callable[[str], object], **options: Any
) -> Item:
    item: Item = dpg.add_combo(
        list(choices),
        default_value=value,
        callback=lambda: chosen(dpg.get_value(item)),
        height_mode=dpg.mvComboHeight_Large,
        **options,
    )
    return item


def panel(style: str, **options: Any) -> Item:
    """An area that the layout places. It does not scroll unless the options say so."""
    fixed = {"no_scrollbar": True, "no_scroll_with_mouse": True, "border": False}
    return look(dpg.add_child_window(always_use_window_padding=True, **fixed | options), style)


def place(item: Item, x: float, y: float, width: float, height: float) -> None:
    size = {"width": max(1, int(width)), "height": max(1, int(height))}
    dpg.configure_item(item, pos=(int(x), int(y)), **size)


def draw_text(
    parent: Item, x: float, y: float, text: str, color: Color = theme.TEXT, size: float = 1.0
) -> None:
    """Text whose left edge is at x and whose middle is at y."""
    height = px(theme.FONT_SIZE * size)
    dpg.draw_text((round(x), round(y - height / 2)), text, color=color, size=height, parent=parent)


def draw_box(
    parent: Item, low: Sequence[float], high: Sequence[float], fill: Color, rounding: float = 4
) -> None:
    dpg.draw_rectangle(
        low, high, color=theme.CLEAR, fill=fill, rounding=px(rounding), parent=parent
    )


def draw_tag(parent: Item, x: float, y: float, text: str, color: Color = theme.TEXT) -> None:
    """Text on a dark plate, centred on a point, that reads over any picture."""
    half, pad = theme.text_width(text) / 2, px(8)
    low, high = (x - half - pad, y - px(13)), (x + half + pad, y + px(13))
    draw_box(parent, low, high, (*theme.BASE, 225), 6)
    draw_text(parent, x - half, y, text, color)


def clear(item: Item) -> None:
    dpg.delete_item(item, children_only=True)


class Popup:
    """The one context menu."""

    def __init__(self) -> None:
        self._window: Item | None = None

    @property
    def is_open(self) -> bool:
        return self._window is not None and bool(dpg.is_item_shown(self._window))

    def open(self, position: Sequence[float] | None = None) -> Item:
        """An empty menu at the pointer, for the caller to fill."""
        if self._window is not None:
            dpg.delete_item(self._window)
        window = dpg.add_window(popup=True, autosize=True, min_size=(px(120), px(10)))
        if position:
            dpg.set_item_pos(window, list(position))
        self._window = look(window, "menu")
        return self._window

    def offer(self, choices: Sequence[tuple[str, Action]]) -> None:
        menu = self.open()
        for label, action in choices:
            dpg.add_menu_item(label=shown(label), callback=action, parent=menu)

    def close(self) -> None:
        if self._window is not None:
            dpg.hide_item(self._window)
