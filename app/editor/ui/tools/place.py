"""The place tool: a new shape follows the pointer over the model, and a click sets it down."""

from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np

from app.editor.editing.blanks import LETTERING_HEIGHT, Blank, wrapped_round
from app.editor.editing.paths import Refused, walk
from app.editor.editing.seating import added_on
from app.editor.session import Session
from app.editor.space.affine import Array, rotation_matrix, transformed
from app.editor.space.ghosts import Ghost, ghost_of
from app.editor.space.orbit import Orbit, Pixel
from app.editor.space.rods import Rod, rod_under
from app.editor.space.seats import Seat, seat_of
from app.editor.space.snapping import Spot
from app.editor.space.survey import GROUND
from app.editor.ui.toolkit.events import Keystroke
from app.editor.ui.toolkit.theme import Item, px
from app.editor.ui.tools import marks
from app.editor.ui.tools.entry import NUMBER
from app.editor.ui.tools.modal import PREPARING, ModalTool
from app.editor.ui.tools.tool import Option
from csg import ModelError, Node
from csg.nodes import NODE_TYPES

LETTERING_SHARE = 0.75  # of a face's width and height, which lettering shrinks to fit
MAX_BULGE = 2 * LETTERING_HEIGHT  # how far a face may curve away under flat lettering that fits it
MAX_SHRINKINGS = 8
ROD_OVERLAP = 0.1  # mm by which lettering goes past a rod's surface, to cover its chords


class Proposal(NamedTuple):
    """What a click would add."""

    node: Node
    spot: Spot
    seat: Seat
    cuts: bool
    ghost: Ghost
    label: str


class PlaceTool(ModalTool):
    def __init__(self, session: Session, kind: str, hole: bool = False) -> None:
        super().__init__(session)
        session.select(None)  # Its outline would be taken for the ghost's.
        self.kind, self.is_hole, self._cuts = kind, hole, hole
        self._blank = Blank.of(kind, session.zoom, self.before, self.time, hole)
        self._turn = 0  # degrees about the surface's normal
        self._fits = kind == "text"  # whether it shrinks to suit the face
        self._proposed: tuple[object, Proposal | None] = None, None

    def hint(self) -> str:
        if self.is_preparing:
            return PREPARING
        where = "a face to cut into" if self._cuts else "a face or the ground"
        if self.kind == "text":
            return f"Type the words, then click {where}     Arrows: size and turn     Esc: cancel"
        size = "M6, or M6 x 12" if self.kind == "thread" else "its size"
        other = "add" if self._cuts else "cut"
        return f"Click {where}     Type {size}     Shift: {other} instead     Esc: cancel"

    def options(self) -> list[Option]:
        return [
            Option(label, partial(setattr, self, "_cuts", cuts), cuts == self._cuts)
            for label, cuts in (("Add", False), ("Cut", True))
        ]

    def openers(self) -> str | None:
        return None if self.kind == "text" else NUMBER + "Mm" * (self.kind == "thread")

    def take_key(self, stroke: Keystroke) -> bool:
        if stroke.key in ("Left", "Right"):
            self._turn = (self._turn + (90 if stroke.key == "Left" else -90)) % 360
        elif stroke.key in ("Up", "Down") and self.kind == "text":
            shown = self.proposal()
            *_, letters = (node for _, node in walk(shown.node if shown else self._blank.node))
            size = letters.get("size")
            change = self.session.snaps.move * (1 if stroke.key == "Up" else -1)
            self._blank, self._fits = self._blank.lettered(size + change), False
        else:
            return super().take_key(stroke)
        return True

    def submit(self) -> bool:
        """Enter takes the typed size, and with nothing typed it sets the shape down."""
        if self.entry.text:
            self._blank = self._blank.typed(self._typed)
            self.entry.clear()
        else:
            self.place(self.pixel)
        return True

    def tap(self, pixel: Pixel) -> bool:
        self.place(pixel)
        return True

    def place(self, pixel: Pixel | None) -> None:
        """With no pixel, the shape goes to the origin, or to the middle of the view."""
        proposal = self._propose(self._blank.typed(self._typed), pixel)
        if proposal.cuts and not proposal.spot.is_on_model:
            raise Refused("Click on the model: there is nothing to cut there.")
        edit = added_on(self.before, proposal.node, proposal.seat, proposal.cuts, self.time)
        label = f"{'Cut' if proposal.cuts else 'Add'} {self.kind}"
        is_sized = self.kind == "text" or self._blank.has_depth or bool(self._typed)
        self.session.commit_addition(label, edit, resizable=not is_sized)
        if not proposal.cuts:
            self.session.keep_in_sight(transformed(proposal.ghost.points, proposal.seat.frame))

    def proposal(self) -> Proposal | None:
        snapper = self.snapper()
        view = snapper.view, snapper.step, self.survey, snapper.depth is None, self.pixel
        state = (
            view,
            self._blank,
            self.entry.text,
            self._cuts,
            self._turn,
            "Shift" in self.modifiers,
        )
        if state != self._proposed[0]:
            blank, found = self._blank, None
            with suppress(ModelError, Refused):  # The size may be half typed.
                blank = blank.typed(self._typed)
            with suppress(ModelError, Refused):
                found = self._propose(blank, self.pixel)
            self._proposed = state, found
        return self._proposed[1]

    def draw_state(self) -> object:
        return self._blank, self._turn, self.survey

    def draw(self, layer: Item, view: Orbit, pixel: Pixel, hovering: bool) -> None:
        if proposal := self.proposal():
            color = marks.CUTS if proposal.cuts else marks.ADDS
            marks.draw_ghost(layer, view, proposal.ghost, proposal.seat.frame, color)
            marks.draw_spot(layer, view, proposal.spot)
            label = "   ".join(filter(None, (proposal.label, proposal.spot.name)))
            top = view.project(transformed(proposal.ghost.points, proposal.seat.frame))[:, 1].min()
            x, y = view.project(proposal.spot.point)
            marks.draw_label(layer, view, (x, max(top + px(8), y - px(80))), label)

    @property
    def _typed(self) -> str:
        return self.entry.text if self.kind == "text" else self.entry.value

    def _propose(self, blank: Blank, pixel: Pixel | None) -> Proposal:
        cuts = self._cuts != ("Shift" in self.modifiers and pixel is not None)
        turn = np.round(rotation_matrix((0, 0, 1), self._turn)[:2, :2])
        half = np.abs(turn) @ np.ptp(blank.extent.box, axis=0)[:2] / 2
        half *= not cuts and self.kind != "text"  # Only what is added lines up with the sides.
        if pixel is None:
            spot = Spot(np.array(self.session.place_in_sight()), GROUND, is_on_model=False)
        else:
            spot = self.snapper().spot(pixel, (half[0], half[1]))
        face = spot.face
        frame = np.eye(4)
        frame[:3, :3] = face.axes.T
        frame[:3, :2] = frame[:3, :2] @ turn
        frame[:3, 3] = spot.point + (half * spot.flush) @ face.axes[:2]
        x, y = (turn.T @ spot.flush).astype(int).tolist()

        is_lettering = self.kind == "text" and spot.is_on_model and not spot.error
        if is_lettering and self.survey and (rod := rod_under(frame, self.survey)):
            return self._propose_on_rod(blank, spot, rod, cuts)
        if self._fits and np.isfinite(room := face.high - face.low).all():
            blank = blank.fitted(np.abs(turn) @ room * LETTERING_SHARE)
        seat = self._seat(blank, spot, frame, (x, y))
        for _ in range(MAX_SHRINKINGS * (is_lettering and self._fits)):
            if seat.drop + seat.rise <= min(MAX_BULGE, seat.thinnest / 2):
                break
            blank = blank.fitted(np.ptp(blank.extent.box, axis=0)[:2] * LETTERING_SHARE)
            seat = self._seat(blank, spot, frame, (x, y))
        node = blank.seated(seat, cuts, (x, y))
        return Proposal(node, spot, seat, cuts, self._ghost(blank, node, seat), blank.label(node))

    def _propose_on_rod(self, blank: Blank, spot: Spot, rod: Rod, cuts: bool) -> Proposal:
        if self._fits:
            blank = blank.fitted(np.multiply(rod.room, LETTERING_SHARE))
        if np.ptp(blank.extent.box[:, rod.curved]) > 2 * np.pi * abs(rod.radius):
            raise Refused("These letters would go right round. Down makes them smaller.")
        seat = Seat(rod.frame, drop=ROD_OVERLAP, rise=ROD_OVERLAP)
        flat = blank.seated(seat, cuts, (0, 0))
        ghost = Ghost(*map(rod.wrapped, self._ghost(blank, flat, seat)))
        return Proposal(wrapped_round(flat, rod), spot, seat, cuts, ghost, blank.label(flat))

    def _seat(self, blank: Blank, spot: Spot, frame: Array, flush: tuple[int, int]) -> Seat:
        free = Seat(frame, is_on_model=False)
        if not spot.is_on_model:
            return free
        footprint = self._ghost(blank, blank.seated(free, False, flush), free).footprint
        return seat_of(frame, footprint, self.survey, spot.error)

    def _ghost(self, blank: Blank, node: Node, seat: Seat) -> Ghost:
        plain = blank.resolved(node)
        if self.kind == "cylinder" and plain.get("height") is None:
            plain = plain.replace(height=seat.wall, translate=(0, 0, -seat.wall / 2))
        if self.kind == "thread":  # Its own edges would be a tangle.
            sizes = {name: plain.get(name) for name in ("height", "translate")}
            plain = NODE_TYPES["cylinder"](radius=plain.get("diameter") / 2, **sizes)
        return ghost_of(plain)
