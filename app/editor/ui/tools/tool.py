"""The interface between the viewport and its tools."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from app.editor.editing.paths import NodePath
from app.editor.session import Session
from app.editor.space.affine import Triple
from app.editor.space.orbit import Orbit, Pixel
from app.editor.ui.toolkit.events import Keystroke
from app.editor.ui.toolkit.theme import Item
from app.editor.ui.tools.entry import Entry

REACH = 10  # pixels: how near the pointer must be to a handle or a snap point


@dataclass(frozen=True)
class Click:
    """What the render process found under a click. Both are None for the background."""

    point: Triple | None
    path: NodePath | None
    extends: bool  # whether Shift or Ctrl was held
    is_stale: bool  # whether the tree has changed since the click, so that `path` is no use


class Option(NamedTuple):
    """A button in the corner of the viewport. Tab steps through those that are modes."""

    label: str
    choose: Callable[[], object]
    is_on: bool | None = None  # None if it is an action, and no mode


class Tool:
    """One way to work on the model with the mouse. A tool overrides the events that it wants.

    The viewport keeps the camera and the context menu: a drag that no tool takes turns the view.
    """

    is_preparing = False  # while this is true, clicks in the viewport wait

    def __init__(self, session: Session) -> None:
        self.session = session
        self.entry = Entry()
        self.pixel: Pixel | None = None  # the pointer, if it is in the viewport
        self.modifiers: set[str] = set()

    @property
    def is_over(self) -> bool:
        """Whether the toolbox should put it away."""
        return False

    def close(self, cancelled: bool) -> None:
        """It is being put away, by Esc if `cancelled`."""

    def hint(self) -> str:
        """What to do next, for the status line."""
        raise NotImplementedError

    def options(self) -> list[Option]:
        return []

    def step(self) -> float:
        """The millimetres that lengths snap to, or 0. Ctrl does the opposite of the setting."""
        session = self.session
        return session.snaps.move if session.preferences.snap != ("Ctrl" in self.modifiers) else 0

    def hover(self, pixel: Pixel | None, modifiers: set[str]) -> None:
        """Called in each frame, before any other event."""
        self.pixel, self.modifiers = pixel, modifiers

    def tap(self, pixel: Pixel) -> bool:
        """The left button was pressed and released in one place. Return False to get a `click`."""
        return False

    def click(self, click: Click) -> None:
        """The render process has found what was under a tap."""

    def begin_drag(self, pixel: Pixel, modifiers: set[str]) -> bool:
        """The left button went down. Return True to get the drag that may follow."""
        return False

    def drag(self, pixel: Pixel, modifiers: set[str]) -> None:
        """The pointer moved during a drag that this tool took."""

    def end_drag(self, cancelled: bool) -> None:
        """The button was released, or Esc cancelled the drag and its edits must be taken back."""

    def openers(self) -> str | None:
        """The characters that start an entry now, or None if any does."""
        return ""

    def typed(self) -> None:
        """The entry has changed."""

    def submit(self) -> bool:
        """Enter was struck. Return False if it means nothing to the tool now."""
        return False

    def take_key(self, stroke: Keystroke) -> bool:
        """A key was struck outside any field, perhaps during a drag.

        Return True to keep it, so that it is no shortcut and does not cancel the drag.
        """
        if stroke.key == "Enter":
            return self.submit()
        if stroke.key == "Tab" and (modes := [o for o in self.options() if o.is_on is not None]):
            modes[([o.is_on for o in modes].index(True) + 1) % len(modes)].choose()
            return True
        if taken := self.entry.take(stroke, self.openers()):
            self.session.say("")
            self.typed()
        return taken

    def draw(self, layer: Item, view: Orbit, pixel: Pixel, hovering: bool) -> None:
        """Draw over the picture, which was rendered from `view`.

        `pixel` is the pointer, and `hovering` says that it is in the viewport with no button down.
        """

    def draw_state(self) -> object:
        """A value that changes whenever the tool must be drawn again.

        A change to the scene, the selection, the view, the pointer, the modifiers, the entry or the
        options redraws it in any case.
        """
        return None
