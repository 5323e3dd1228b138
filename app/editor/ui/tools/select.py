"""The select tool: a click selects, the selection's lengths can be typed, and keys nudge it."""

import numpy as np

from app.editor.editing.paths import solid_of
from app.editor.editing.placement import dragged
from app.editor.editing.sizing import Dimension
from app.editor.session import Session
from app.editor.space.affine import Array, translation_matrix
from app.editor.space.gizmo import Motion
from app.editor.space.orbit import Orbit, Pixel
from app.editor.ui.toolkit.events import Keystroke
from app.editor.ui.toolkit.theme import Item
from app.editor.ui.tools.dimensions import Dimensions
from app.editor.ui.tools.entry import NUMBER
from app.editor.ui.tools.tool import Click, Tool

# Each key's way on the ground as the view sees it: right, away and up.
NUDGES = {"Right": (1, 0, 0), "Left": (-1, 0, 0), "Up": (0, 1, 0), "Down": (0, -1, 0)}
NUDGES |= {"PageUp": (0, 0, 1), "PageDown": (0, 0, -1)}
LONG_NUDGE = 10  # steps, with Shift


class SelectTool(Tool):
    def __init__(self, session: Session, measures_anything: bool = False) -> None:
        super().__init__(session)
        self.dimensions = Dimensions(session, measures_anything)
        self._editing: tuple[object, Dimension] | None = None  # with what was selected then

    @property
    def editing(self) -> Dimension | None:
        """The dimension that is being typed. Another selection or an edit ends that."""
        if self._editing and self._editing[0] != self._subject():
            self._edit(None)
        return self._editing[1] if self._editing else None

    @property
    def is_new(self) -> bool:
        """Whether the selected shape has just been placed, so that a typed size is for it."""
        is_newest = self.session.new_node_step is self.session.document.step
        return is_newest and not self.editing and self.dimensions.extent is not None

    def hint(self) -> str:
        if self.editing:
            return "Type a length or an expression     Enter: set     Tab: the next     Esc: cancel"
        if self.is_new and (extent := self.dimensions.extent):
            example = " x ".join(f"{each.length:.4g}" for each in extent.distinct)
            return f"Type its size, as in {example}, and Enter     Drag a handle to move it"
        if len(self.session.selection) > 1:
            return "U: union     X: subtract the others from the first     I: intersect"
        return "Click: select     Drag: orbit     Shift+drag: pan     Wheel: zoom     F1: shortcuts"

    def close(self, cancelled: bool) -> None:
        self._edit(None)

    def hover(self, pixel: Pixel | None, modifiers: set[str]) -> None:
        super().hover(pixel, modifiers)
        if self.openers() == "":  # What the text was typed for has gone.
            self.entry.clear()

    def tap(self, pixel: Pixel) -> bool:
        self._set_typed()
        self.session.new_node_step = None
        self._edit(None if self.modifiers else self.dimensions.at(pixel))
        return self.editing is not None

    def click(self, click: Click) -> None:
        if not click.is_stale:
            path = click.path and solid_of(self.session.document.resolved.model, click.path)
            self.session.select(path, toggle=click.extends)

    def openers(self) -> str | None:
        return None if self.editing else NUMBER if self.is_new else ""

    def submit(self) -> bool:
        was_open = bool(self.editing or self.entry.text)
        self._set_typed()
        self._edit(None)
        return was_open

    def take_key(self, stroke: Keystroke) -> bool:
        editing, session = self.editing, self.session
        if stroke.key == "Esc" and (editing or (self.is_new and self.entry.text)):
            self._edit(None)
            return True
        if stroke.key == "Tab" and editing:
            self._set_typed()
            lines = [line.dimension for line in self.dimensions.lines(session.orbit)]
            self._edit(next((d for d in lines if d.axis > editing.axis), next(iter(lines), None)))
            return True
        if super().take_key(stroke):
            return True
        if stroke.key in NUDGES and self.pixel is not None and session.selection and not editing:
            self._nudge(np.array(NUDGES[stroke.key]), "Shift" in stroke.modifiers)
            return True
        return False

    def draw_state(self) -> object:
        return self.editing

    def draw(self, layer: Item, view: Orbit, pixel: Pixel, hovering: bool) -> None:
        hot = self.editing or (self.dimensions.at(pixel) if hovering else None)
        self.dimensions.draw(layer, view, hot, self.entry.text if self.editing else None)

    def _subject(self) -> object:
        return id(self.session.scene), self.session.selection

    def _edit(self, dimension: Dimension | None) -> None:
        self._editing = None if dimension is None else (self._subject(), dimension)
        self.entry.clear()

    def _set_typed(self) -> None:
        if (editing := self.editing) or self.is_new:
            if self.entry.value:
                self.dimensions.set(editing.axis if editing else None, self.entry.value)
            self.entry.clear()

    def _nudge(self, way: Array, is_long: bool) -> None:
        session = self.session
        right = session.orbit.axes[0]
        right = np.sign(right) * (np.arange(3) == np.abs(right).argmax())
        up = np.array([0, 0, 1.0])
        away = np.cross(up, right)
        if abs(session.orbit.pitch) < 1:  # From the side, the arrows move things across the screen.
            away, up = up, away
        shift = way @ np.array([right, away, up]) * session.snaps.move * LONG_NUDGE**is_long
        motion = Motion(translation_matrix(shift))
        session.document.apply(
            "Nudge", dragged(session.scene, session.selection, motion, session.document.time)
        )
        axis = int(np.abs(shift).argmax())
        session.say(f"Nudged by {shift[axis]:+g} mm along {'XYZ'[axis]}")
