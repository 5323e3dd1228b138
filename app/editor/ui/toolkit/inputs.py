"""The mouse and the keyboard, as they are in this frame.

Events come through a queue, so none is lost however slow the frames are. A frame has at most one
press or release of a button, and outside a text field it has at most one key.
"""

import math
import time
from collections.abc import Callable

import dearpygui.dearpygui as dpg

from app.editor.ui.toolkit import backends
from app.editor.ui.toolkit.events import (
    LEFT,
    MIDDLE,
    RIGHT,
    Button,
    Event,
    EventQueue,
    KeyState,
    Keystroke,
    Move,
    Wheel,
)
from app.editor.ui.toolkit.theme import px

__all__ = ["LEFT", "MIDDLE", "RIGHT", "Inputs", "Keystroke"]

DOUBLE_CLICK_SECONDS = 0.35
DRAG_PIXELS = 4
MAX_WAIT_SECONDS = 10  # so that a renderer that never answers does not lock the user out


class Inputs:
    def __init__(self) -> None:
        self.position = self.origin = (0.0, 0.0)  # now, and where a button last went down
        self.motion = (0.0, 0.0)
        self.wheel = 0.0
        self.buttons: set[int] = set()
        self.pressed: set[int] = set()
        self.released: set[int] = set()
        self.dragged = False  # whether the pointer has moved since a button last went down
        self.double_click = False
        self.held: set[str] = set()
        self.keystrokes: list[Keystroke] = []  # this frame's, with the text that they type
        self.modifiers: set[str] = set()
        self.active_time = time.monotonic()
        self.queue = EventQueue()
        self._events: list[Event] = []  # those that Dear ImGui had in the last frame
        self._press_time = 0.0
        self._waits: dict[object, float] = {}  # when each wait runs out

    @property
    def struck(self) -> set[str]:
        """The keys that went down in this frame."""
        return {stroke.key for stroke in self.keystrokes if not stroke.is_repeat}

    def connect(self) -> None:
        """Start taking events. The window must be on show."""
        self.backend = backends.connect(self.queue)

    def wait(self) -> Callable[[], object]:
        """Hold back later keys and presses until the returned function is called.

        A click that is answered by another process uses this, so that they act on its outcome.
        """
        token = object()
        self._waits[token] = time.monotonic() + MAX_WAIT_SECONDS
        return lambda: self._waits.pop(token, None)

    def advance(self, typing: bool, waiting: bool, clicking: bool) -> None:
        """Call before each of Dear PyGui's frames. See `EventQueue.advance`."""
        self.backend.poll()
        self._waits = {token: end for token, end in self._waits.items() if end > time.monotonic()}
        waiting = waiting or bool(self._waits)
        self._events = self.queue.advance(self.backend, typing, waiting, clicking)

    def read(self) -> None:
        """Take in the events that Dear ImGui had in the last frame."""
        events, self._events, before = self._events, [], self.position
        self.wheel, self.double_click, self.keystrokes = 0.0, False, []
        self.pressed, self.released = set(), set()
        for event in events:
            match event:
                case Move(position):
                    self.position = position
                    self.dragged |= bool(self.buttons) and not self._is_near_origin()
                case Wheel(notches):
                    self.wheel += notches
                case Button():
                    self._read_button(event)
                case Keystroke(key, modifiers):
                    self.keystrokes.append(event)
                    self.held, self.modifiers = self.held | ({key} - {""}), set(modifiers)
                case KeyState(modifiers, released):
                    self.held, self.modifiers = self.held - {released}, set(modifiers)
        self.motion = self.position[0] - before[0], self.position[1] - before[1]
        if events or self.buttons or self.held or self.queue.is_busy:
            self.active_time = time.monotonic()

    def _read_button(self, event: Button) -> None:
        self.modifiers = set(event.modifiers)
        if not event.down:
            self.released, self.buttons = (
                self.buttons & {event.button},
                self.buttons - {event.button},
            )
            return
        self.pressed, self.buttons = {event.button}, self.buttons | {event.button}
        is_soon = event.time - self._press_time < DOUBLE_CLICK_SECONDS
        self.double_click = event.button == LEFT and is_soon and self._is_near_origin()
        self.origin, self.dragged = self.position, False
        self._press_time = 0.0 if self.double_click else event.time

    def _is_near_origin(self) -> bool:
        return math.dist(self.position, self.origin) < px(DRAG_PIXELS)

    def chord(self, keys: str, repeat: bool = False) -> bool:
        """Whether a combination such as "Ctrl+Shift+S" was just struck."""
        *modifiers, key = keys.split("+")
        return any(
            (stroke.key, stroke.modifiers) == (key, frozenset(modifiers))
            for stroke in self.keystrokes
            if repeat or not stroke.is_repeat
        )

    def within(self, item: int | str) -> tuple[float, float]:
        """The pointer, counted from an item's top left corner."""
        left, top = dpg.get_item_rect_min(item)
        return self.position[0] - left, self.position[1] - top
