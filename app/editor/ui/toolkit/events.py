"""The queue of input events between the operating system and the window.

Dear ImGui gives a character to whichever text field is active in that frame, and a field becomes
active some frames after the click or the key that opens it. So a backend takes the events before
Dear ImGui sees them, and this queue hands them on in order, no faster than the window acts on them.
A slow frame then delays input, but never loses it or gives it to the wrong widget.

Each frame gets events of one kind only, because Dear ImGui spreads a mixture over several frames
and would fall out of step with `Inputs`.
"""

import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from itertools import takewhile
from typing import Protocol

LEFT, RIGHT, MIDDLE = 0, 1, 2
# A menu, a dialog or a field takes this many frames to open or close after a click or these keys.
SETTLING_FRAMES = 3
SETTLING_KEYS = ("Enter", "Esc", "Tab")


@dataclass(frozen=True)
class Move:
    position: tuple[float, float]


@dataclass(frozen=True)
class Wheel:
    notches: float  # A trackpad gives fractions.


@dataclass(frozen=True)
class Button:
    button: int
    down: bool
    modifiers: frozenset[str] = frozenset()
    time: float = field(default_factory=time.monotonic)


@dataclass(frozen=True)
class Keystroke:
    """`key` is a name such as "A", "7" or "Enter", or empty. `text` is what the key types."""

    key: str
    modifiers: frozenset[str] = frozenset()
    text: str = ""
    is_repeat: bool = False


@dataclass(frozen=True)
class KeyState:
    """The modifiers have changed, or the key with this name has been released."""

    modifiers: frozenset[str]
    released: str = ""


@dataclass(frozen=True)
class Crossing:
    """The pointer has entered or left the window. `send` tells Dear ImGui."""

    send: Callable[[], object]


Event = Move | Wheel | Button | Keystroke | KeyState | Crossing


class Backend(Protocol):
    """Takes the window's events from the operating system, and gives events to Dear ImGui."""

    def poll(self) -> None:
        """Push the events that have arrived on to the queue."""

    def pixel_density(self) -> float:
        """The screen's pixels for each unit that the window is measured in."""

    def set_title(self, title: str) -> None: ...
    def send_move(self, x: float, y: float) -> None: ...
    def send_wheel(self, notches: float) -> None: ...
    def send_button(self, button: int, down: bool) -> None: ...
    def send_modifiers(self, modifiers: frozenset[str]) -> None: ...
    def send_key(self, key: str, down: bool) -> None: ...
    def send_text(self, text: str) -> None: ...

    def close(self) -> None:
        """Give the window's events back to Dear PyGui."""


class EventQueue:
    def __init__(self) -> None:
        self._events: deque[Event] = deque()
        self._key_down = ""  # the key that Dear ImGui was given in the last frame
        self._settling = 0

    @property
    def is_busy(self) -> bool:
        return bool(self._events or self._key_down or self._settling)

    def push(self, event: Event) -> None:
        self._events.append(event)

    def push_text(self, text: str) -> None:
        """Add a character to the keystroke that typed it. An input method types with no key."""
        last = self._events[-1] if self._events else None
        if isinstance(last, Keystroke) and not last.text and last.key not in SETTLING_KEYS:
            self._events[-1] = replace(last, text=text)
        else:
            self.push(Keystroke("", text=text))

    def advance(
        self, backend: Backend, typing: bool, waiting: bool, clicking: bool = False
    ) -> list[Event]:
        """Give Dear ImGui the events of the coming frame, and return them.

        `typing` says that a text field has the keyboard. While the window is `waiting`, the next
        key or press is held back. While it is `clicking`, keys wait for the button's release.
        """
        is_settled, self._settling = not self._settling, max(0, self._settling - 1)
        if self._key_down:
            # A key is down for one frame. Dear ImGui would repeat one that a slow frame held down.
            backend.send_key(self._key_down, False)
            backend.send_modifiers(frozenset())
            self._key_down = ""
            return []
        if clicking:
            self._let_the_pointer_overtake()
        taken = self._take_while(lambda event: isinstance(event, KeyState))
        match self._events[0] if self._events else None:
            case Move():
                moves = self._take_motion(Move)
                backend.send_move(*[move.position for move in moves if isinstance(move, Move)][-1])
                taken += moves
            case Wheel():
                turns = self._take_motion(Wheel)
                backend.send_wheel(sum(turn.notches for turn in turns if isinstance(turn, Wheel)))
                taken += turns
            case Crossing(send):
                self._events.popleft()
                send()
            case Button(button, down, modifiers) if not (down and waiting):
                backend.send_modifiers(modifiers if down else frozenset())
                backend.send_button(button, down)
                self._settling = SETTLING_FRAMES
                taken.append(self._events.popleft())
            case Keystroke() as stroke if is_settled and not (waiting or clicking):
                taken += self._take_keys(backend, stroke, typing)
        return taken

    def _take_keys(self, backend: Backend, first: Keystroke, typing: bool) -> list[Event]:
        """A field takes a run of characters at once. Any other key has a frame to itself."""
        if first.text and typing:
            run = self._take_while(
                lambda e: isinstance(e, KeyState) or (isinstance(e, Keystroke) and bool(e.text))
            )
            backend.send_text("".join(e.text for e in run if isinstance(e, Keystroke)))
            return run
        self._events.popleft()
        repeats = self._take_while(lambda event: first.is_repeat and event == first)
        if first.text:
            return [first, *repeats]
        # Repeats that have piled up are dropped, so that a held key stops when it is released.
        if first.key:
            backend.send_modifiers(first.modifiers)
            backend.send_key(first.key, True)
            self._key_down = first.key
        self._settling = SETTLING_FRAMES * (first.key in SETTLING_KEYS)
        return [first]

    def _take_while(self, is_wanted: Callable[[Event], bool]) -> list[Event]:
        return [self._events.popleft() for _ in list(takewhile(is_wanted, self._events))]

    def _take_motion(self, kind: type) -> list[Event]:
        """Take one kind out of the moves and the turns of the wheel that come next."""
        run = self._take_while(lambda event: isinstance(event, Move | Wheel))
        self._events.extendleft(event for event in reversed(run) if not isinstance(event, kind))
        return [event for event in run if isinstance(event, kind)]

    def _let_the_pointer_overtake(self) -> None:
        keys = self._take_while(lambda event: isinstance(event, Keystroke | KeyState))
        pointer = [self._events.popleft()] if self._events else []
        self._events.extendleft(reversed(pointer + keys))
