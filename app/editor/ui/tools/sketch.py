"""The sketch tool: an outline is clicked out on a plane, reshaped, and pulled into a solid."""

import cmath
import math
from dataclasses import replace
from functools import partial

import numpy as np

from app.editor.editing import edits
from app.editor.editing.blanks import pulled
from app.editor.editing.paths import NodePath, Refused, beside, node_at, solid_of
from app.editor.editing.quantities import Quantity, parse_number, parse_numbers
from app.editor.editing.references import with_sides_merged
from app.editor.editing.seating import added_on
from app.editor.editing.sketches import Grip, Sketch, plane_of
from app.editor.editing.values import times
from app.editor.session import Session
from app.editor.space.ghosts import thinned
from app.editor.space.orbit import Orbit, Pixel
from app.editor.space.seats import Seat, seat_of
from app.editor.space.snapping import Spot
from app.editor.space.survey import GROUND, axes_facing
from app.editor.ui.toolkit.events import Keystroke
from app.editor.ui.toolkit.theme import Item
from app.editor.ui.tools import marks
from app.editor.ui.tools.entry import NUMBER
from app.editor.ui.tools.modal import PREPARING, ModalTool
from app.editor.ui.tools.sketchpad import Sketchpad
from app.editor.ui.tools.tool import Option
from csg import ModelError
from csg.nodes import NODE_TYPES

ANGLE_STEP = math.radians(15)  # a typed length goes in the nearest of these directions


class SketchTool(ModalTool):
    """With a `path`, it reopens that polygon."""

    def __init__(self, session: Session, path: NodePath | None = None) -> None:
        self._path, self.is_closed = path, path is not None
        self.sketch = Sketch(time=session.document.time)
        self.pad: Sketchpad | None = None  # until the first click chooses the plane
        others: list[NodePath] | None = None
        if path is not None:
            root = session.document.resolved.model
            stored = node_at(session.scene.model, path)
            self.sketch = Sketch.of(stored, node_at(root, path), session.document.time)
            self.pad = Sketchpad(plane_of(root, path))
            others = beside(root, solid_of(root, path))  # Its own edges are about to change.
        else:
            session.select(None)
        super().__init__(session, others)
        self._selection = session.selection
        self._start: Spot | None = None  # where the first click was
        self.mode = "Line"
        self.corner: Grip | None = None  # the point that a typed radius rounds
        self._held: Grip | None = None  # what follows the pointer
        self._has_moved = False
        self._is_new = False  # whether the press that is under way has added a point
        self._pull: tuple[float, float] | None = None  # where the arrow was taken, and the height
        self._history: list[tuple[Sketch, bool]] = []

    def hint(self) -> str:
        if self.is_preparing:
            return PREPARING
        if self.pad is None:
            return "Click a face or the ground to start     Right-drag: orbit     Esc: cancel"
        if self._held and self._held.kind == "middle":
            return "Bend the edge, and let go or click     Esc: cancel"
        if not self.is_closed:
            return "Click the next point (drag to bend), or type a length     First point: close"
        if self.corner:
            return "Type a radius and Enter to round this corner     Delete: remove it"
        if self._path is not None:
            return "Drag points and edges     Click a corner to round it     Enter: done"
        cut = ", below 0 to cut" * self._can_cut
        return f"Drag the arrow, or type a height{cut}     Drag a point, or click to round it"

    def options(self) -> list[Option]:
        modes = ("Arc", "Curve") if self.is_closed else ("Line", "Arc", "Curve")
        mode = self.mode if self.mode in modes else modes[0]
        return [Option(each, partial(setattr, self, "mode", each), each == mode) for each in modes]

    # The mouse.

    def hover(self, pixel: Pixel | None, modifiers: set[str]) -> None:
        has_moved = pixel != self.pixel
        super().hover(pixel, modifiers)
        if has_moved and pixel is not None and self._held and self._has_moved:
            self._follow(self._held, pixel)

    def tap(self, pixel: Pixel) -> bool:
        self.corner = None
        return True

    def begin_drag(self, pixel: Pixel, modifiers: set[str]) -> bool:
        view = self.session.orbit
        if "Shift" in modifiers:
            return False
        if self._held:  # This click ends the bending of the last edge.
            self._held = None
            return True
        self._has_moved = False
        if self.pad is None:
            self._start = self.snapper().spot(pixel)
            if not self._start.is_on_model and view.pitch == 0:
                # Seen from the side, the grid stands upright.
                upright = GROUND._replace(axes=axes_facing(np.round(-view.axes[2], 12)))
                self._start = replace(self.snapper().in_plane(upright, pixel), is_on_model=False)
            self.pad = Sketchpad.on(self._start.face)
            self._add(self.pad.flat(self._start.point))
        elif not self.is_closed:
            self._add(self.pad.snapped(self.snapper(), pixel, self.sketch))
        elif self._path is None and self.pad.is_on_arrow(view, self.sketch, pixel):
            self._pull, self.corner = (self.pad.height_at(view, self.sketch, pixel), 0.0), None
        elif grip := self.pad.grip_at(view, self.sketch, pixel):
            self._remember()
            self._held = grip
        else:
            return False
        self._held = self._held or self._last_edge()
        return True

    def drag(self, pixel: Pixel, modifiers: set[str]) -> None:
        if self._pull and self.pad:
            view = self.session.orbit
            step = self.step() or view.fine_step(view.target)
            height = self.pad.height_at(view, self.sketch, pixel) - self._pull[0]
            self._pull = self._pull[0], round(round(height / step) * step, 9)
        elif self._held:
            self._has_moved = True
            self._follow(self._held, pixel)

    def end_drag(self, cancelled: bool) -> None:
        pull, held, self._pull, self._held = self._pull, self._held, None, None
        is_new, self._is_new = self._is_new, False
        if cancelled:
            if held:
                self._undo()
        elif pull and not self.is_over and (pull[1] or self.entry.value):
            self._make_solid(parse_number(self.entry.value) if self.entry.value else pull[1])
        elif held and not self._has_moved:
            if is_new and self.mode != "Line":
                self._held, self._has_moved = held, True
            elif not is_new and held.kind == "point":
                self.corner = held
            elif not is_new and held.kind == "middle":
                place = dict(self.sketch.grips())[held]
                self._change(self.sketch.inserted(held.ring, held.index, place))

    # The keyboard.

    def openers(self) -> str:
        return NUMBER if self.pad else ""

    def take_key(self, stroke: Keystroke) -> bool:
        removes = stroke.key in ("Backspace", "Delete") and not self.entry.text
        if removes and self.corner:
            sketch = self.sketch.removed(self.corner)
            sketch.outline(self.corner.ring)
            self._remember()
            self.corner = None
            self._change(sketch)
        elif removes or (stroke.key == "Z" and stroke.modifiers == {"Ctrl"}):
            self._undo()
        else:
            return super().take_key(stroke)
        return True

    def submit(self) -> bool:
        text = self.entry.value
        if self._held and not text:
            self._held = None
        elif not self.is_closed:
            self._add(self._typed_point(text) if text else None)
            self._is_new = False
        elif text and self.corner:
            sketch = self.sketch.rounded(self.corner, self.session.evaluate(parse_number(text)))
            sketch.outline(self.corner.ring)
            self._remember()
            self.corner = None
            self._change(sketch)
        elif self._path is not None:
            if text:
                raise Refused("Click a corner first, to round it.")
            self.finish()
        elif text:
            self._make_solid(parse_number(text))
        else:
            raise Refused("Type a height, or drag the arrow.")
        self.entry.clear()
        return True

    # Drawing.

    def draw_state(self) -> object:
        return id(self.sketch), self.is_closed, self.corner, self._pull, self._held, self.survey

    def draw(self, layer: Item, view: Orbit, pixel: Pixel, hovering: bool) -> None:
        if self.pad is None:
            if hovering:
                spot = self.snapper().spot(pixel)
                marks.draw_spot(layer, view, spot)
                marks.draw_label(layer, view, view.project(spot.point), spot.name)
            return
        hot = self.pad.grip_at(view, self.sketch, pixel) if hovering else None
        if self.is_closed:
            if self._path is None:
                self.pad.draw_pull(layer, view, self.sketch, self._shown_height(), self._can_cut)
            self.pad.draw_closed(layer, view, self.sketch, self._held or hot, self.corner)
        else:
            is_aiming = hovering and not self._held
            aim = self.pad.snapped(self.snapper(), pixel, self.sketch) if is_aiming else None
            self.pad.draw_open(layer, view, self.sketch, aim)

    # Changes.

    @property
    def _can_cut(self) -> bool:
        return self._start is not None and self._start.is_on_model

    def _last_edge(self) -> Grip | None:
        count = len(self.sketch.rings[0])
        if not self._is_new or count < 2:
            return None
        return Grip("middle", 0, 0 if self.is_closed else count - 1)

    def _add(self, place: complex | None) -> None:
        """Add a point. The first point again, or None, closes the outline."""
        edges = self.sketch.edges()
        if edges and place is not None and abs(place - edges[-1].to) < 1e-9:
            return
        closes = place is None or bool(edges and abs(place - edges[0].to) < 1e-9)
        if closes and len(edges) < 2:
            raise Refused("Click some more points first.")
        self._remember()
        self.is_closed, self._is_new = closes, True
        if place is not None and not closes:
            self.sketch = self.sketch.inserted(0, len(edges), place)

    def _typed_point(self, text: str) -> complex:
        """One number is a length towards the pointer, and two are distances across and up."""
        assert self.pad is not None
        last, numbers = (
            self.sketch.edges()[-1].to,
            [*map(self.session.evaluate, parse_numbers(text, 2))],
        )
        if len(numbers) == 2:
            return last + complex(*numbers)
        aim = self.pad.snapped(self.snapper(), self.pixel, self.sketch) if self.pixel else last
        return last + cmath.rect(
            numbers[0], round(cmath.phase(aim - last) / ANGLE_STEP) * ANGLE_STEP
        )

    def _follow(self, grip: Grip, pixel: Pixel) -> None:
        assert self.pad is not None
        place = self.pad.snapped(self.snapper(), pixel, self.sketch, grip)
        self._change(self.sketch.moved(grip, place, curved=self.mode == "Curve"))

    def _change(self, sketch: Sketch) -> None:
        if self._path is not None:
            for ring in range(len(sketch.rings)):
                sketch.outline(ring)
            scene = with_sides_merged(self.before, self._path, dict(sketch.merged))
            scene, _ = edits.adjust(scene, self._path, self.time, **sketch.fields())
            self.preview("Edit the sketch", edits.Edit(scene, self._selection))
        self.sketch = sketch

    def _remember(self) -> None:
        self._history.append((self.sketch, self.is_closed))

    def _undo(self) -> None:
        self._held = self.corner = None
        while self._history and self._history[-1] == (self.sketch, self.is_closed):
            self._history.pop()
        if self._history:
            sketch, self.is_closed = self._history.pop()
            self._change(sketch)
            self.pad = self.pad if sketch.rings[0] else None

    def _shown_height(self) -> float:
        if self.entry.value and not self.corner:
            try:
                return self.session.evaluate(parse_number(self.entry.value))
            except (ModelError, Refused):  # It may be half typed.
                return 0.0
        return self._pull[1] if self._pull else 0.0

    def _make_solid(self, height: Quantity) -> None:
        assert self.pad is not None and self._start is not None
        if not (number := self.session.evaluate(height)):
            raise Refused("The height cannot be 0.")
        outline = self.sketch.outline()
        seat = Seat(self.pad.matrix, is_on_model=False)
        if self._can_cut:
            footprint = thinned(np.column_stack([outline.real, outline.imag]))
            seat = seat_of(self.pad.matrix, footprint, self.survey, self._start.error)
        cuts = number < 0 and self._can_cut
        if number < 0:
            height = times(height, -1)
        polygon = NODE_TYPES["polygon"](**self.sketch.fields())
        node = pulled(polygon, height, -1 if number < 0 else 1, seat.rise if cuts else seat.drop)
        self.session.commit_addition(
            "Sketch", added_on(self.before, node, seat, cuts, self.time), False
        )
        self.session.keep_in_sight(self.pad.in_space(outline, number))
        self.entry.clear()
