"""The interface between the viewport and its tools."""

from dataclasses import dataclass

from app.editor.editing.paths import NodePath
from app.editor.session import Session
from app.editor.space.affine import Triple
from app.editor.space.orbit import Orbit, Pixel
from app.editor.ui.toolkit.events import Keystroke
from app.editor.ui.toolkit.theme import Item


@dataclass(frozen=True)
class Click:
    """What the render process found under a click. Both are None for the background."""

    point: Triple | None
    path: NodePath | None
    extends: bool  # whether Shift or Ctrl was held
    is_stale: bool  # whether the tree has changed since the click, so that `path` is no use


class Tool:
    """One way to work on the model with the mouse. A tool overrides the events that it wants.

    The viewport keeps the camera and the context menu: a drag that no tool takes turns the view.
    """

    def __init__(self, session: Session) -> None:
        self.session = session

    def hint(self) -> str:
        """What to do next, for the status line."""
        raise NotImplementedError

    def click(self, click: Click) -> None:
        """The left button was pressed and released in one place."""

    def begin_drag(self, pixel: Pixel, modifiers: set[str]) -> bool:
        """The left button went down. Return True to get the drag that may follow."""
        return False

    def drag(self, pixel: Pixel, modifiers: set[str]) -> None:
        """The pointer moved during a drag that this tool took."""

    def end_drag(self, cancelled: bool) -> None:
        """The button was released, or Esc cancelled the drag and its edits must be taken back."""

    def take_key(self, stroke: Keystroke) -> bool:
        """A key was struck outside any field, perhaps during a drag.

        Return True to keep it, so that it is no shortcut and does not cancel the drag.
        """
        return False

    def draw(self, layer: Item, view: Orbit, pixel: Pixel, hovering: bool) -> None:
        """Draw over the picture, which was rendered from `view`.

        `pixel` is the pointer, and `hovering` says that it is in the viewport with no button down.
        """

    def draw_state(self) -> object:
        """A value that changes whenever the tool must be drawn again.

        A change to the scene, the selection, the view or the pointer redraws it in any case.
        """
        return None
