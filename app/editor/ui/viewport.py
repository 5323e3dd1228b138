"""The viewport: what the mouse and the flight keys do in it."""

import time
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import dearpygui.dearpygui as dpg
import numpy as np

from app.editor.editing.paths import existing, node_at
from app.editor.editing.placement import dragged, parent_world, world
from app.editor.rendering.messages import Answer, Frame, Question
from app.editor.space.affine import Array, unit
from app.editor.space.gizmo import Drag, Gizmo, Handle
from app.editor.space.orbit import Orbit, Pixel
from app.editor.ui import overlays, widgets
from app.editor.ui.inputs import LEFT, MIDDLE, RIGHT
from app.editor.ui.theme import Item, px
from csg import Scene

if TYPE_CHECKING:
    from app.editor.ui.window import Window

ARM = 104  # the gizmo's size in pixels
DEGREES_PER_PIXEL = 0.4
ZOOM_PER_NOTCH = 0.85
FLIGHT_SPEED = 0.7  # distances to the target in a second
FLIGHT = {"D": (1, 0, 0), "A": (-1, 0, 0), "E": (0, 1, 0), "Q": (0, -1, 0)}
FLIGHT |= {"W": (0, 0, 1), "S": (0, 0, -1)}


class Viewport:
    def __init__(self, window: "Window", parent: Item) -> None:
        self.window, self.session, self.inputs = window, window.session, window.inputs
        self.panel = widgets.panel("bare", parent=parent)
        self.canvas = dpg.add_drawlist(1, 1, parent=self.panel)
        self._below = dpg.add_draw_layer(parent=self.canvas)
        self._above = dpg.add_draw_layer(parent=self.canvas)
        self._button: int | None = None  # that went down here and is still held
        self._drag: tuple[Drag, Scene] | None = None  # and the scene as it was before
        self._label = ""
        self._flying: set[str] = set()
        self._clock = time.monotonic()
        self._drawn: object = None
        self._drawn_above: object = None

    def place(self, x: int, y: int, width: int, height: int) -> None:
        size = max(1, width), max(1, height)
        widgets.place(self.panel, x, y, *size)
        dpg.configure_item(self.canvas, width=size[0], height=size[1])
        self.session.orbit = replace(self.session.orbit, size=size)

    def gizmo(self) -> Gizmo | None:
        session, root = self.session, self.session.document.resolved.model
        if (path := session.active) is None or session.ruler is not None:
            return None
        node, frame = node_at(root, path), world(root, path)
        axes = np.eye(3)
        if session.tool == "scale":
            axes = np.array([unit(column) for column in frame[:3, :3].T])
        elif node.flat:  # It can only move within its parent's plane.
            x, y, _ = parent_world(root, path)[:3, :3].T
            normal = unit(np.cross(x, y))
            axes = np.array([unit(x), np.cross(normal, unit(x)), normal])
        if session.tool == "move":  # An operation's own origin may be far from any of its shapes.
            stored = node_at(session.scene.model, path)
            while stored.children and "translate" not in stored.given():
                stored, path = stored.children[0], (*path, 0)
            frame = world(root, path)
        return Gizmo(session.tool, frame[:3, 3], axes, session.orbit, px(ARM), bool(node.flat))

    def update(self) -> None:
        inputs, pixel = self.inputs, self.inputs.within(self.canvas)
        hovered = bool(dpg.is_item_hovered(self.canvas))
        if hovered and inputs.pressed and self._button is None:
            self._press(pixel)
        elif self._button is not None:
            self._hold(pixel)
        if hovered and inputs.wheel and not self._drag:
            orbit = self.session.orbit
            self.session.steer(orbit.zoomed(ZOOM_PER_NOTCH**inputs.wheel, self._under(pixel)))
        self._fly()

    def _press(self, pixel: Pixel) -> None:
        session, inputs = self.session, self.inputs
        self._button = min(inputs.pressed)
        if self._button != LEFT:
            return
        if view := overlays.compass_at(session.orbit, pixel):
            self._button = None
            session.steer(session.orbit.facing(view))
        elif "Shift" in inputs.modifiers:  # Shift+click must reach what is behind a handle.
            return
        elif (gizmo := self.gizmo()) and (handle := gizmo.handle_at(pixel)):
            self._drag, self._label = (Drag(gizmo, handle, pixel), session.scene), ""
            session.playing = False

    def _hold(self, pixel: Pixel) -> None:
        session, inputs, button, drag = self.session, self.inputs, self._button, self._drag
        if button not in inputs.buttons:
            self._button = self._drag = None
        if drag and "Esc" in inputs.struck:
            session.document.abandon(drag[0])
            self._button = self._drag = None
        elif not inputs.dragged:
            if self._button is None and button != MIDDLE:
                toggle = bool(inputs.modifiers & {"Shift", "Ctrl"})
                then = partial(self._picked, session.scene, button == RIGHT, toggle)
                session.show()
                session.viewer.ask(Question("pixel", pixel), then)
        elif not any(inputs.motion):
            return
        elif drag:
            snapping = session.preferences.snap != ("Ctrl" in inputs.modifiers)
            motion = drag[0].to(pixel, session.snaps if snapping else None)
            self._label = motion.label
            scene = dragged(drag[1], session.selection, motion, session.document.time)
            session.document.apply(session.tool.capitalize(), scene, gesture=drag[0])
        elif button == MIDDLE or "Shift" in inputs.modifiers:
            session.steer(session.orbit.panned(*inputs.motion))
        else:
            across, down = np.multiply(inputs.motion, DEGREES_PER_PIXEL * 100 / px(100)).tolist()
            session.steer(session.orbit.turned(-across, down))

    def _picked(self, scene: Scene, menu: bool, toggle: bool, answer: Answer) -> None:
        session = self.session
        if session.ruler is not None and not menu:
            if answer.point:
                session.ruler = [*session.ruler[: len(session.ruler) % 2], answer.point]
            return
        if scene is not session.scene:  # The path is of a tree that has changed since.
            return
        path = answer.path and existing(scene.model, answer.path)  # A part counts as one thing.
        if not (menu and path in session.selection):
            session.select(path, toggle)
        if menu:
            self.window.show_context_menu()

    def _under(self, pixel: Pixel) -> Array:
        """The surface under a pixel, or else the place there that is as far away as the target."""
        orbit, frame = self.session.orbit, self.session.viewer.frame
        if frame and frame.depth is not None:
            height, width = frame.depth.shape
            x, y = np.clip(np.divide(pixel, orbit.size), 0, 0.9999) * (width, height)
            if np.isfinite(depth := frame.depth[int(y), int(x)]):
                origin, direction = frame.orbit.ray(pixel)
                point = origin + direction * depth
                if 0 < orbit.pixel_size(point) < 4 * orbit.pixel_size(orbit.target):
                    return orbit.beside(pixel, point)
        return orbit.beside(pixel, orbit.target)

    def _fly(self) -> None:
        inputs, now = self.inputs, time.monotonic()
        seconds, self._clock = min(now - self._clock, 0.1), now
        # A key flies only if it went down alone: the S of Ctrl+S may be let go last.
        if self.window.takes_keys and not inputs.modifiers:
            self._flying |= inputs.struck & FLIGHT.keys()
        self._flying &= inputs.held
        if self._flying:
            speed = FLIGHT_SPEED * (3 if "Shift" in inputs.modifiers else 1)
            way = np.sum([FLIGHT[key] for key in self._flying], axis=0) * speed * seconds
            self.session.steer(self.session.orbit.flown(*way.tolist()))

    def draw(self) -> None:
        session, frame = self.session, self.window.picture.frame
        orbit = session.orbit
        # The grid goes by the picture's camera, so that the two never slide apart.
        pictured = frame is not None and frame.pixels is not None
        seen = frame.orbit if frame and pictured and frame.orbit.size == orbit.size else orbit
        state = (frame, seen, session.preferences.grid)
        if state != self._drawn:
            self._drawn = state
            self._draw_below(frame, seen)

        pixel = self.inputs.within(self.canvas)
        hovered = bool(dpg.is_item_hovered(self.canvas))
        notice = overlays.notice(session, self.window.files.broken)
        tools = (session.tool, session.ruler, session.through_camera, self._button, self._drag)
        marks = (id(session.document.resolved), session.selection, seen, orbit, notice)
        if (above := (marks, tools, hovered and pixel)) != self._drawn_above:
            self._drawn_above, self._scene = above, session.document.resolved  # for its id
            self._draw_above(seen, pixel, hovered)
            overlays.draw_notice(self._above, orbit.size, *notice)

    def _draw_above(self, seen: Orbit, pixel: Pixel, hovered: bool) -> None:
        session, orbit = self.session, self.session.orbit
        widgets.clear(self._above)
        if session.through_camera:
            overlays.draw_margins(self._above, orbit.size, session.picture_aspect)
        if gizmo := self.gizmo():
            hot: Handle | None = self._drag[0].handle if self._drag else None
            if hovered and self._button is None:
                hot = gizmo.handle_at(pixel)
            overlays.draw_gizmo(
                self._above, gizmo if self._drag else replace(gizmo, view=seen), hot
            )
        if self._drag and self._label:
            widgets.draw_tag(self._above, pixel[0] + px(56), pixel[1] - px(28), self._label)
        if session.ruler:
            overlays.draw_ruler(self._above, seen, session.ruler)
        overlays.draw_compass(self._above, orbit, overlays.compass_at(orbit, pixel) * hovered)

    def _draw_below(self, frame: Frame | None, seen: Orbit) -> None:
        widgets.clear(self._below)
        overlays.draw_backdrop(self._below, seen.size)
        self.window.picture.draw(self._below, seen.size)
        if self.session.preferences.grid:
            overlays.draw_grid(self._below, seen, frame.depth if frame else None)
