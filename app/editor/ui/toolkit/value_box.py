"""The field that values are edited in: drag it sideways, or click it and type."""

import re
from collections.abc import Callable

import dearpygui.dearpygui as dpg

from app.editor.ui.toolkit import theme, widgets
from app.editor.ui.toolkit.inputs import LEFT, Inputs
from app.editor.ui.toolkit.theme import Item, px, set_style

_SCIENTIFIC = re.compile(r"\b\d\.\d+e[-+]\d+")


class ValueBox:
    """`typed` gets new text. `dragged` gets the pixels dragged, and a token for that drag."""

    def __init__(
        self,
        parent: Item,
        width: int,
        typed: Callable[[str], None],
        dragged: Callable[[float, object], None] | None = None,
        hint: str = "",
    ) -> None:
        self._typed, self._dragged, self._width = typed, dragged, width
        with dpg.group(parent=parent) as self.group:
            self.face = widgets.button("", None, "value", hint, width=width)
            self._input = widgets.text_input(width=width, show=False, auto_select_all=True)
        self.text = ""  # what typing starts from
        self.is_editing = False
        self._has_focus = False
        self._gesture: object = None
        self._pixels = 0.0

    @property
    def status_hint(self) -> str:
        """The box's whole text, which may not fit in it, and how to change it."""
        typing = "Click: type a number or a formula     Drag sideways: change it (Shift: finely)"
        return f"{self.text[:100]}     {typing if self._dragged else 'Click: type'}".lstrip()

    def show(self, text: str, style: str, label: str | None = None) -> None:
        self.text = text
        label, room = text if label is None else label, self._width - px(10)
        if widgets.ellipsized(label, room) != label:  # A cut must not hide a number's exponent.
            label = _SCIENTIFIC.sub(lambda number: f"{float(number[0]):.0e}", label)
        label = widgets.ellipsized(label, room)
        dpg.set_item_label(set_style(self.face, style), label)

    @property
    def draft(self) -> str | None:
        """What has been typed so far, if anything."""
        text: str = dpg.get_value(self._input)
        return None if text == self.text else text

    def edit(self, draft: str | None = None) -> None:
        self.is_editing, self._has_focus = True, False
        dpg.hide_item(self.face)
        text = self.text if draft is None else draft
        # Text that scrolled in the narrow box would stay scrolled once the box is widened.
        options = {"auto_select_all": draft is None, "no_horizontal_scroll": True}
        dpg.configure_item(self._input, width=self._width)
        dpg.configure_item(self._input, show=True, default_value=text, **options)
        widgets.focus(self._input)

    @property
    def is_pressed(self) -> bool:
        return self._gesture is not None

    @property
    def is_cramped(self) -> bool:
        """Whether the text being edited is too long for the box's own width."""
        return self.is_editing and theme.text_width(dpg.get_value(self._input)) > self._width - px(
            16
        )

    def widen(self, width: int) -> None:
        """Give the text this width until its editing ends."""
        dpg.configure_item(self._input, width=width, no_horizontal_scroll=False)

    def finish(self, keep: bool = True) -> None:
        if self.is_editing:
            self.is_editing = False
            dpg.hide_item(self._input)
            dpg.show_item(self.face)
            if keep and (text := self.draft) is not None:
                self._typed(text.strip())

    def update(self, inputs: Inputs) -> None:
        if self.is_editing:
            active = bool(dpg.is_item_active(self._input))
            if inputs.struck & {"Enter", "Esc"} or (self._has_focus and not active):
                self.finish(keep="Esc" not in inputs.struck)
            elif not (active or widgets.is_focusing()):
                self.finish()
            self._has_focus = active
        elif LEFT in inputs.pressed and dpg.is_item_hovered(self.face):
            self._gesture, self._pixels = object(), 0.0
        elif gesture := self._gesture:
            self._pixels += (
                inputs.motion[0] / px(100) * (10 if "Shift" in inputs.modifiers else 100)
            )
            if inputs.dragged and inputs.motion[0] and self._dragged:
                self._dragged(self._pixels, gesture)
            if LEFT not in inputs.buttons:
                self._gesture = None
                if not (inputs.dragged and self._dragged):
                    self.edit()
