"""Input on Windows, through a window procedure that goes in front of Dear PyGui's own."""

import ctypes
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from ctypes import c_int, c_short, c_size_t, c_ssize_t, c_uint, c_void_p, wintypes
from functools import partial
from string import ascii_uppercase, digits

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

assert sys.platform == "win32"

WM_KILLFOCUS, WM_KEYDOWN, WM_KEYUP, WM_CHAR = 0x8, 0x100, 0x101, 0x102
WM_SYSKEYDOWN, WM_SYSKEYUP, WM_IME_CHAR = 0x104, 0x105, 0x286
WM_MOUSEMOVE, WM_MOUSEWHEEL, WM_MOUSELEAVE = 0x200, 0x20A, 0x2A3
WM_SETTEXT = 0xC
WM_BUTTONDOWN = {LEFT: 0x201, RIGHT: 0x204, MIDDLE: 0x207}  # Up and double click follow each.
GWLP_WNDPROC = -4
WHEEL_DELTA = 120
WAS_DOWN = 1 << 30
REMOVE_INPUT = 0x1 | 0x1C07 << 16 | 0x98 << 16  # PM_REMOVE, PM_QS_INPUT and PM_QS_POSTMESSAGE

MODIFIER_CODES = {"Shift": 0x10, "Ctrl": 0x11, "Alt": 0x12}
_NAMED = "Space PageUp PageDown End Home Left Up Right Down"
KEY_CODES = {
    **{key: ord(key) for key in ascii_uppercase + digits},
    **{key: 0x20 + index for index, key in enumerate(_NAMED.split())},
    **{f"F{number}": 0x6F + number for number in range(1, 13)},
    "Backspace": 0x8,
    "Tab": 0x9,
    "Enter": 0xD,
    "Esc": 0x1B,
    "Insert": 0x2D,
    "Delete": 0x2E,
}
_KEY_NAMES = {code: key for key, code in KEY_CODES.items()} | {0x60 + int(d): d for d in digits}
_BUTTONS = {
    first + offset: (button, offset != 1)
    for button, first in WM_BUTTONDOWN.items()
    for offset in range(3)
}

_MESSAGE = (c_void_p, c_uint, c_size_t, c_ssize_t)
_Procedure = ctypes.WINFUNCTYPE(c_ssize_t, *_MESSAGE)
_Visitor = ctypes.WINFUNCTYPE(c_int, c_void_p, c_ssize_t)
_user32 = ctypes.WinDLL("user32")
for _name, _types in {
    "GetWindowLongPtrA": (c_void_p, c_void_p, c_int),
    "SetWindowLongPtrW": (c_void_p, c_void_p, c_int, c_void_p),
    "CallWindowProcW": (c_ssize_t, c_void_p, *_MESSAGE),
    "DefWindowProcW": (c_ssize_t, *_MESSAGE),
    "IsWindowVisible": (c_int, c_void_p),
    "GetKeyState": (c_short, c_int),
}.items():
    getattr(_user32, _name).restype, getattr(_user32, _name).argtypes = _types[0], _types[1:]


class Win32Backend:
    def __init__(self, queue: EventQueue) -> None:
        self._queue, self._window = queue, _find_window()
        self._position = (0, 0)
        self._buttons: set[int] = set()
        self._keys: set[str] = set()
        self._high_surrogate = ""
        self._sent_modifiers: frozenset[str] = frozenset()
        self._sent_position = 0
        # Dear PyGui's procedure is called directly, so that Windows does not narrow characters.
        self._direct = _Procedure(_user32.GetWindowLongPtrA(self._window, GWLP_WNDPROC))
        self._procedure = _Procedure(self._receive)  # Windows holds a bare pointer to it.
        self._replaced = _user32.SetWindowLongPtrW(self._window, GWLP_WNDPROC, self._procedure)

    def poll(self) -> None:
        message = ctypes.byref(wintypes.MSG())
        while _user32.PeekMessageW(message, None, 0, 0, REMOVE_INPUT):
            _user32.TranslateMessage(message)
            _user32.DispatchMessageW(message)

    def pixel_density(self) -> float:
        return 1.0

    def set_title(self, title: str) -> None:
        """Dear PyGui would garble a file's name that is not ASCII."""
        text = ctypes.create_unicode_buffer(title)
        _user32.DefWindowProcW(self._window, WM_SETTEXT, 0, ctypes.addressof(text))

    def send_move(self, x: float, y: float) -> None:
        self._sent_position = int(x) & 0xFFFF | (int(y) & 0xFFFF) << 16
        self._send(WM_MOUSEMOVE, 0, self._sent_position)

    def send_wheel(self, notches: float) -> None:
        self._send(WM_MOUSEWHEEL, (round(notches * WHEEL_DELTA) & 0xFFFF) << 16)

    def send_button(self, button: int, down: bool) -> None:
        self._send(WM_BUTTONDOWN[button] + (not down), 0, self._sent_position)

    def send_modifiers(self, modifiers: frozenset[str]) -> None:
        if modifiers != self._sent_modifiers:
            self._sent_modifiers = modifiers
            with _keyboard_state(modifiers):
                self._send(WM_KEYUP, 0)  # Dear ImGui reads the modifiers at any key's message.

    def send_key(self, key: str, down: bool) -> None:
        with _keyboard_state(self._sent_modifiers):
            self._send(WM_KEYDOWN if down else WM_KEYUP, KEY_CODES[key])

    def send_text(self, text: str) -> None:
        for unit in memoryview(text.encode("utf-16-le")).cast("H"):
            self._send(WM_CHAR, unit)

    def close(self) -> None:
        _user32.SetWindowLongPtrW(self._window, GWLP_WNDPROC, self._replaced)

    def _send(self, message: int, word: int = 0, long: int = 0) -> None:
        self._direct(self._window, message, word, long)

    def _receive(self, window: int, message: int, word: int, long: int) -> int:
        if message in (WM_KEYDOWN, WM_KEYUP, WM_SYSKEYDOWN, WM_SYSKEYUP):
            self._on_key(word, message in (WM_KEYDOWN, WM_SYSKEYDOWN), bool(long & WAS_DOWN))
            return int(_user32.DefWindowProcW(window, message, word, long))  # for Alt+F4
        if message in (WM_CHAR, WM_IME_CHAR):
            self._on_character(chr(word))
        elif message == WM_MOUSEMOVE or message in _BUTTONS:
            self._on_mouse(message, (c_short(long).value, c_short(long >> 16).value))
        elif message == WM_MOUSEWHEEL:
            self._queue.push(Wheel(c_short(word >> 16).value / WHEEL_DELTA))
        elif message == WM_MOUSELEAVE:
            self._queue.push(Crossing(partial(self._send, message)))
        else:
            if message == WM_KILLFOCUS:
                self._release_all()
            return int(_user32.CallWindowProcW(self._replaced, window, message, word, long))
        return 0

    def _on_key(self, code: int, down: bool, was_down: bool) -> None:
        key = _KEY_NAMES.get(code, "")
        if down and code not in MODIFIER_CODES.values():
            self._keys.add(key)
            self._queue.push(Keystroke(key, _modifiers(), is_repeat=was_down))
        else:
            self._keys.discard(key)
            self._queue.push(KeyState(_modifiers(), key))

    def _on_character(self, unit: str) -> None:
        if "\ud800" <= unit < "\udc00":
            self._high_surrogate = unit
        elif unit >= " " and unit != "\x7f":
            units, self._high_surrogate = self._high_surrogate + unit, ""
            self._queue.push_text(
                units.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
            )

    def _on_mouse(self, message: int, position: tuple[int, int]) -> None:
        if message == WM_MOUSEMOVE or position != self._position:
            self._position = position
            self._queue.push(Move(position))
        if message in _BUTTONS:
            button, down = _BUTTONS[message]
            (self._buttons.add if down else self._buttons.discard)(button)
            # The release must arrive here even if the pointer has left the window by then.
            if down:
                _user32.SetCapture(c_void_p(self._window))
            self._queue.push(Button(button, down, _modifiers()))

    def _release_all(self) -> None:
        """Windows sends no release to a window that has lost the keyboard."""
        for button in self._buttons:
            self._queue.push(Button(button, False))
        for key in {"", *self._keys}:
            self._queue.push(KeyState(frozenset(), key))
        self._buttons, self._keys = set(), set()


def _modifiers() -> frozenset[str]:
    return frozenset(name for name, code in MODIFIER_CODES.items() if _user32.GetKeyState(code) < 0)


@contextmanager
def _keyboard_state(modifiers: frozenset[str]) -> Iterator[None]:
    """Make this thread see the modifiers that were held when a queued event happened."""
    actual, wanted = (ctypes.c_ubyte * 256)(), (ctypes.c_ubyte * 256)()
    _user32.GetKeyboardState(actual)
    for name in modifiers:
        wanted[MODIFIER_CODES[name]] = 0x80
    _user32.SetKeyboardState(wanted)
    try:
        yield
    finally:
        _user32.SetKeyboardState(actual)


def _find_window() -> int:
    """Dear PyGui hides its window's handle, but it is the only window that this thread shows."""
    windows: list[int] = []

    def visit(window: int, _: int) -> bool:
        windows.append(window)
        return True

    _user32.EnumThreadWindows(ctypes.windll.kernel32.GetCurrentThreadId(), _Visitor(visit), 0)
    return max(windows, key=_user32.IsWindowVisible)
