"""The mouse and the keyboard, read once a frame."""

import math
import time
from collections.abc import Iterable

import dearpygui.dearpygui as dpg

from app.editor.ui.toolkit.theme import px

LEFT, RIGHT, MIDDLE = 0, 1, 2
DOUBLE_CLICK_SECONDS = 0.35
DRAG_PIXELS = 4

_SPELLINGS = {
    "Enter": ("Return", "NumPadEnter"),
    "Esc": ("Escape",),
    "Space": ("Spacebar",),
    "Backspace": ("Back",),
    **{str(digit): (str(digit), f"NumPad{digit}") for digit in range(10)},
}
_MODIFIERS = {"Ctrl": dpg.mvKey_ModCtrl, "Shift": dpg.mvKey_ModShift, "Alt": dpg.mvKey_ModAlt}


class Inputs:
    def __init__(self, keys: Iterable[str]) -> None:
        self._codes = {
            key: [getattr(dpg, f"mvKey_{name}") for name in _SPELLINGS.get(key, (key,))]
            for key in keys
        }
        self.position = self.origin = (0.0, 0.0)  # now, and where a button last went down
        self.motion = (0.0, 0.0)
        self.wheel = 0.0
        self.buttons: set[int] = set()
        self.pressed: set[int] = set()
        self.released: set[int] = set()
        self.dragged = False  # whether the pointer has moved since a button last went down
        self.double_click = False
        self.held: set[str] = set()
        self.struck: set[str] = set()  # keys that went down in this frame
        self.repeated: set[str] = set()  # struck keys, and those held long enough to repeat
        self.modifiers: set[str] = set()
        self.active_time = time.monotonic()
        self._unused_modifiers: set[str] = set()
        self._press_time = 0.0
        with dpg.handler_registry():
            dpg.add_mouse_wheel_handler(user_data="wheel", callback=lambda: None)

    def read(self, wheel: float) -> None:
        now = time.monotonic()
        x, y = dpg.get_mouse_pos(local=False)
        self.motion, self.position = (x - self.position[0], y - self.position[1]), (x, y)
        self.wheel = wheel
        buttons = {button for button in (LEFT, RIGHT, MIDDLE) if dpg.is_mouse_button_down(button)}
        self.pressed, self.released = buttons - self.buttons, self.buttons - buttons
        self.buttons = buttons
        near = math.dist(self.position, self.origin) < px(DRAG_PIXELS)
        self.double_click = (
            LEFT in self.pressed and near and now - self._press_time < DOUBLE_CLICK_SECONDS
        )
        if self.pressed:
            self.origin, self.dragged = self.position, False
            self._press_time = 0.0 if self.double_click else now
        elif (buttons or self.released) and not near:
            self.dragged = True

        held = {key for key, codes in self._codes.items() if any(map(dpg.is_key_down, codes))}
        self.struck, self.held = held - self.held, held
        self.repeated = {key for key in held if any(map(dpg.is_key_pressed, self._codes[key]))}
        # In a slow frame a key can arrive together with the release of its modifier.
        modifiers = {name for name, code in _MODIFIERS.items() if dpg.is_key_down(code)}
        fresh = modifiers - self.modifiers
        self.modifiers = modifiers | self._unused_modifiers
        used = self.struck or buttons
        self._unused_modifiers = set() if used else (self._unused_modifiers | fresh) & modifiers
        if any(self.motion) or wheel or buttons or self.released or held or modifiers:
            self.active_time = now

    def chord(self, keys: str, repeat: bool = False) -> bool:
        """Whether a combination such as "Ctrl+Shift+S" was just struck."""
        *modifiers, key = keys.split("+")
        return (
            key in (self.repeated if repeat else self.struck) and set(modifiers) == self.modifiers
        )

    def within(self, item: int | str) -> tuple[float, float]:
        """The pointer, counted from an item's top left corner."""
        left, top = dpg.get_item_rect_min(item)
        return self.position[0] - left, self.position[1] - top
