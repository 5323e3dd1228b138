"""Input on Linux and macOS, through the GLFW and Dear ImGui that Dear PyGui's library exports."""

import ctypes
from ctypes import CFUNCTYPE, c_bool, c_char_p, c_double, c_float, c_int, c_uint, c_void_p
from functools import cache, partial
from string import ascii_uppercase, digits
from typing import Any

import dearpygui.dearpygui as dpg
from dearpygui import _dearpygui

from app.editor.ui.toolkit.events import (
    LEFT,
    MIDDLE,
    RIGHT,
    Button,
    Crossing,
    EventQueue,
    KeyState,
    Keystroke,
    Move,
    Wheel,
)

RELEASE, PRESS, REPEAT = 0, 1, 2
SHIFT, CONTROL, ALT, SUPER = 1, 2, 4, 8
FIRST_MODIFIER_KEY = 340  # The left Shift, Control, Alt and Super come first, and then the right.
VIEWPORT_WORDS = 13  # An ImGuiViewport holds its window's handle within this many pointers.

_NAMED = "Esc Enter Tab Backspace Insert Delete Right Left Down Up PageUp PageDown Home End"
KEY_CODES = {
    **{key: ord(key) for key in ascii_uppercase + digits},
    **{key: 256 + index for index, key in enumerate(_NAMED.split())},
    **{f"F{number}": 289 + number for number in range(1, 13)},
    "Space": 32,
}
_KEYPAD = {320 + int(digit): digit for digit in digits} | {335: "Enter"}
_KEY_NAMES = {code: key for key, code in KEY_CODES.items()} | _KEYPAD

# Each function's symbol, its result and its arguments. Those of Dear ImGui have C++ names.
FUNCTIONS: dict[str, tuple[Any, ...]] = {
    "poll": ("glfwPollEvents", None),
    "key_name": ("glfwGetKeyName", c_char_p, c_int, c_int),
    "cursor": ("glfwGetCursorPos", None, c_void_p, c_void_p, c_void_p),
    "window_size": ("glfwGetWindowSize", None, c_void_p, c_void_p, c_void_p),
    "framebuffer_size": ("glfwGetFramebufferSize", None, c_void_p, c_void_p, c_void_p),
    "io": ("_ZN5ImGui5GetIOEv", c_void_p),
    "viewport": ("_ZN5ImGui15GetMainViewportEv", c_void_p),
    "viewport_of": ("_ZN5ImGui28FindViewportByPlatformHandleEPv", c_void_p, c_void_p),
    "imgui_key": ("_Z28ImGui_ImplGlfw_KeyToImGuiKeyii", c_int, c_int, c_int),
    "add_key": ("_ZN7ImGuiIO11AddKeyEventE8ImGuiKeyb", None, c_void_p, c_int, c_bool),
    "add_character": ("_ZN7ImGuiIO17AddInputCharacterEj", None, c_void_p, c_uint),
    "add_button": ("_ZN7ImGuiIO19AddMouseButtonEventEib", None, c_void_p, c_int, c_bool),
    "add_wheel": ("_ZN7ImGuiIO18AddMouseWheelEventEff", None, c_void_p, c_float, c_float),
}
# The arguments of each of GLFW's callbacks, after the window.
CALLBACKS: dict[str, tuple[Any, ...]] = {
    "Key": (c_int, c_int, c_int, c_int),
    "Char": (c_uint,),
    "MouseButton": (c_int, c_int, c_int),
    "CursorPos": (c_double, c_double),
    "CursorEnter": (c_int,),
    "Scroll": (c_double, c_double),
}


class GlfwBackend:
    """On a Mac, Cmd is reported as "Ctrl", and a click with Control held is a right click."""

    def __init__(self, queue: EventQueue, is_mac: bool) -> None:
        self._queue, self.is_mac = queue, is_mac
        self._io, self._window = _call("io"), _find_window()
        self._left_button = LEFT  # what the left button stood for when it last went down
        handlers: dict[str, Any] = {
            "Key": self._on_key,
            "Char": lambda _, code: queue.push_text(chr(code)),
            "MouseButton": self._on_button,
            "CursorPos": lambda _, x, y: queue.push(Move((x, y))),
            "CursorEnter": self._on_crossing,
            "Scroll": lambda _, __, notches: queue.push(Wheel(notches)),
        }
        # GLFW holds bare pointers to the callbacks, so they are kept alive here.
        self.callbacks = {name: _prototype(name)(handlers[name]) for name in CALLBACKS}
        self._replaced = {name: self._install(name, new) for name, new in self.callbacks.items()}
        x, y = c_double(), c_double()
        _call("cursor", self._window, ctypes.byref(x), ctypes.byref(y))
        queue.push(Move((x.value, y.value)))

    def poll(self) -> None:
        _call("poll")

    def pixel_density(self) -> float:
        points, pixels = c_int(), c_int()
        _call("window_size", self._window, ctypes.byref(points), None)
        _call("framebuffer_size", self._window, ctypes.byref(pixels), None)
        return max(1, round(pixels.value / max(1, points.value)))

    def set_title(self, title: str) -> None:
        dpg.set_viewport_title(title)

    def send_move(self, x: float, y: float) -> None:
        self._replaced["CursorPos"](self._window, x, y)

    def send_wheel(self, notches: float) -> None:
        _call("add_wheel", self._io, 0, notches)

    def send_button(self, button: int, down: bool) -> None:
        _call("add_button", self._io, button, down)

    def send_modifiers(self, modifiers: frozenset[str]) -> None:
        command = dpg.mvKey_ModSuper if self.is_mac else dpg.mvKey_ModCtrl
        codes = {"Ctrl": command, "Shift": dpg.mvKey_ModShift, "Alt": dpg.mvKey_ModAlt}
        for name, code in codes.items():
            _call("add_key", self._io, code, name in modifiers)

    def send_key(self, key: str, down: bool) -> None:
        _call("add_key", self._io, _call("imgui_key", KEY_CODES[key], 0), down)

    def send_text(self, text: str) -> None:
        for character in text:
            _call("add_character", self._io, ord(character))

    def close(self) -> None:
        for name, callback in self._replaced.items():
            self._install(name, callback)

    def _install(self, name: str, callback: Any) -> Any:
        """Set one of the window's callbacks, and return the one that it replaces."""
        kind = _prototype(name)
        setter = CFUNCTYPE(kind, c_void_p, kind)((f"glfwSet{name}Callback", _library()))
        return setter(self._window, callback)

    def _modifiers(self, bits: int) -> frozenset[str]:
        masks = {"Ctrl": CONTROL | SUPER * self.is_mac, "Shift": SHIFT, "Alt": ALT}
        return frozenset(name for name, mask in masks.items() if bits & mask)

    def _on_key(self, _: int, code: int, scancode: int, action: int, bits: int) -> None:
        if 0 <= code - FIRST_MODIFIER_KEY < 8:  # X11 gives the modifiers from before the event.
            bit = 1 << (code - FIRST_MODIFIER_KEY) % 4
            self._queue.push(KeyState(self._modifiers(bits | bit if action else bits & ~bit)))
            return
        key, modifiers = _key_name(code, scancode), self._modifiers(bits)
        if action == RELEASE:
            self._queue.push(KeyState(modifiers, key))
        else:
            self._queue.push(Keystroke(key, modifiers, is_repeat=action == REPEAT))

    def _on_button(self, _: int, button: int, action: int, bits: int) -> None:
        if button == LEFT:
            if action == PRESS:
                self._left_button = RIGHT if self.is_mac and bits & CONTROL else LEFT
            button = self._left_button
            bits &= ~CONTROL if button == RIGHT else bits
        if button in (LEFT, RIGHT, MIDDLE):
            self._queue.push(Button(button, action == PRESS, self._modifiers(bits)))

    def _on_crossing(self, window: int, entered: int) -> None:
        self._queue.push(Crossing(partial(self._replaced["CursorEnter"], window, entered)))


def _key_name(code: int, scancode: int) -> str:
    """GLFW names keys by their places on a US keyboard, but letters follow the user's layout."""
    key = _KEY_NAMES.get(code, "")
    if ord(" ") < code < 256 and (label := _call("key_name", code, scancode)) and label.isascii():
        return str(label.decode().upper()) if label.isalpha() else key * key.isdigit()
    return key


def _find_window() -> int:
    """Dear PyGui hides its window's handle, but Dear ImGui can say which pointer it is."""
    viewport = _call("viewport")
    words = (c_void_p * VIEWPORT_WORDS).from_address(viewport)
    return int(next(word for word in words if word and _call("viewport_of", word) == viewport))


def _prototype(callback: str) -> Any:
    return CFUNCTYPE(None, c_void_p, *CALLBACKS[callback])


def _call(name: str, *arguments: object) -> Any:
    return _function(name)(*arguments)


@cache
def _function(name: str) -> Any:
    symbol, *types = FUNCTIONS[name]
    return CFUNCTYPE(*types)((symbol, _library()))


@cache
def _library() -> ctypes.CDLL:
    return ctypes.CDLL(_dearpygui.__file__)
