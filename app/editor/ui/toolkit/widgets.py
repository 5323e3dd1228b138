"""Small pieces that the panels share. Callbacks take no arguments: see `Window.frame`."""

import re
import sys
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import dearpygui.dearpygui as dpg

from app.editor.ui.toolkit import theme
from app.editor.ui.toolkit.icons import icon
from app.editor.ui.toolkit.theme import Color, Item, px, set_style

Action = Callable[[], object]

MAX_FOCUS_FRAMES = 20  # A field that is not active by then cannot be reached.

_text_inputs: set[Item] = set()
_focusing: dict[Item, int] = {}  # the field that is to get the keyboard, and the frames it has left


def text_input(**options: Any) -> Item:
    item: Item = dpg.add_input_text(**options)
    _text_inputs.add(item)
    return item


def active_input() -> Item | None:
    """The text field that has the keyboard. Shortcuts are off while there is one."""
    _text_inputs.difference_update([i for i in _text_inputs if not dpg.does_item_exist(i)])
    return next(filter(dpg.is_item_active, _text_inputs), None)


def focus(item: Item) -> None:
    """Give a text field the keyboard. That takes a few frames, and keys wait until it is done."""
    _focusing.clear()
    _focusing[item] = MAX_FOCUS_FRAMES


def is_focusing() -> bool:
    return bool(_focusing)


def update_focus() -> None:
    """Call once a frame, after everything that may call `focus`."""
    for item, frames in list(_focusing.items()):
        _focusing[item] = frames - 1
        is_there = dpg.does_item_exist(item) and dpg.is_item_shown(item)
        # In the first frame the field's state is that of before it was asked for.
        if not (frames and is_there) or (frames < MAX_FOCUS_FRAMES and dpg.is_item_active(item)):
            _focusing.clear()
        else:
            dpg.focus_item(item)


def key_names(text: str) -> str:
    """Text that names keys, with the names that they have on this computer's keyboard."""
    if sys.platform != "darwin":
        return text
    # macOS keeps Cmd+M and Cmd+H for itself. Control does all that Cmd does.
    return re.sub(r"\bAlt\b", "Option", re.sub(r"\bCtrl\b(?!\+[MH]\b)", "Cmd", text))


def tip(item: Item, text: str) -> None:
    tooltip = set_style(dpg.add_tooltip(item, delay=0.45, hide_on_activity=True), "plain")
    dpg.add_text(key_names(text), parent=tooltip, wrap=px(320), color=theme.TEXT)


def button(
    label: str, action: Action | None, style: str = "plain", hint: str = "", **options: Any
) -> Item:
    # Dear ImGui hides what follows ## in a label.
    item = set_style(dpg.add_button(label=escaped(label), callback=action, **options), style)
    if hint:
        tip(item, hint)
    return item


def escaped(text: str) -> str:
    return text.replace("##", "#\N{HAIR SPACE}#").replace("\n", " ")


def ellipsized(text: str, width: float) -> str:
    """The text, cut short with an ellipsis if it is wider than `width`."""
    text = escaped(text[:200])
    while len(text) > 2 and theme.text_width(text) > width:
        text = text[:-2] + "…"
    return text


def panel(style: str, **options: Any) -> Item:
    """An area that the layout places. It does not scroll unless the options say so."""
    fixed = {"no_scrollbar": True, "no_scroll_with_mouse": True, "border": False}
    return set_style(dpg.add_child_window(always_use_window_padding=True, **fixed | options), style)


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
    """The window's popup menu. Opening it replaces any that is open."""

    def __init__(self) -> None:
        self._window: Item | None = None
        self._wanted: tuple[int, int] | None = None  # its corner, if the window has room

    @property
    def is_open(self) -> bool:
        return self._window is not None and bool(dpg.is_item_shown(self._window))

    def open(self, below: Item | None = None) -> Item:
        """An empty menu under an item or else at the pointer, for the caller to fill."""
        if self._window is not None:
            dpg.delete_item(self._window)
        window = dpg.add_window(popup=True, autosize=True, min_size=(px(120), px(10)))
        self._wanted = None
        if below is not None:
            (left, top), (width, height) = (
                dpg.get_item_rect_min(below),
                dpg.get_item_rect_size(below),
            )
            self._wanted = left, top + height + px(2)
            dpg.configure_item(window, pos=self._wanted, min_size=(max(width, px(120)), px(10)))
        self._window = set_style(window, "menu")
        return self._window

    def offer(self, choices: Sequence[tuple[str, Action]], below: Item | None = None) -> None:
        menu = self.open(below)
        for label, action in choices:
            dpg.add_menu_item(label=escaped(label), callback=action, parent=menu)

    def update(self) -> None:
        if self._window is not None and self._wanted and self.is_open:
            room = dpg.get_viewport_client_width(), dpg.get_viewport_client_height()
            sides = zip(self._wanted, room, dpg.get_item_rect_size(self._window), strict=True)
            dpg.set_item_pos(self._window, [max(0, min(at, end - size)) for at, end, size in sides])

    def close(self) -> None:
        if self._window is not None:
            dpg.hide_item(self._window)


class Select:
    """A drop-down list. A choice is shown at once, or passed to `chosen` if that is given."""

    def __init__(
        self,
        popup: Popup,
        parent: Item,
        width: int,
        choices: Sequence[str],
        value: str = "",
        chosen: Callable[[str], object] | None = None,
    ) -> None:
        offers = [(choice, partial(chosen or self.show, choice)) for choice in choices]
        self._width = width
        self.face: Item = button(
            "", lambda: popup.offer(offers, self.face), "value", width=width, parent=parent
        )
        self.show(value)

    def show(self, value: str, style: str = "value") -> None:
        self.value, arrow = value, icon("unfolded")
        room = self._width - px(12) - theme.text_width(arrow)
        label = ellipsized(value, room)
        gap = " " * int((room - theme.text_width(label)) / theme.text_width(" " * 100) * 100)
        dpg.set_item_label(set_style(self.face, style), label + gap + arrow)
