"""The viewport: it shows the picture, steers the camera, and passes the mouse to the tools."""

import time
from dataclasses import replace

import dearpygui.dearpygui as dpg
import numpy as np

from app.editor.editing.mounts import written_path
from app.editor.editing.paths import existing
from app.editor.rendering.messages import Frame, Query, Reply
from app.editor.session import Session
from app.editor.space.affine import Array
from app.editor.space.orbit import Orbit, Pixel
from app.editor.ui.toolkit import widgets
from app.editor.ui.toolkit.inputs import LEFT, MIDDLE, RIGHT, Inputs
from app.editor.ui.toolkit.theme import Item, px
from app.editor.ui.tools.tool import Click, Tool
from app.editor.ui.tools.toolbox import Toolbox
from app.editor.ui.viewport import overlays
from app.editor.ui.viewport.textures import FrameTextures

DEGREES_PER_PIXEL = 0.4
ZOOM_PER_NOTCH = 0.85
FLIGHT_SPEED = 0.7  # distances to the target in a second
FLIGHT = {"D": (1, 0, 0), "A": (-1, 0, 0), "E": (0, 1, 0), "Q": (0, -1, 0)}
FLIGHT |= {"W": (0, 0, 1), "S": (0, 0, -1)}


class Viewport:
    def __init__(
        self,
        session: Session,
        inputs: Inputs,
        tools: Toolbox,
        textures: FrameTextures,
        show_context_menu: widgets.Action,
        parent: Item,
    ) -> None:
        self.session, self.inputs, self.tools, self.textures = session, inputs, tools, textures
        self._show_context_menu = show_context_menu
        self.panel = widgets.panel("bare", parent=parent)
        self.canvas = dpg.add_drawlist(1, 1, parent=self.panel)
        self._below = dpg.add_draw_layer(parent=self.canvas)
        self._above = dpg.add_draw_layer(parent=self.canvas)
        self._button: int | None = None  # the button that went down here and is still held
        self._dragging: Tool | None = None  # the tool that took the drag of that button
        self._is_double = False  # whether that press was the second of a double click
        self._resume: widgets.Action | None = None  # ends the wait for a tool to be ready
        self._flying: set[str] = set()
        self._clock = time.monotonic()
        self._drawn: object = None
        self._drawn_above: object = None

    def place(self, x: int, y: int, width: int, height: int) -> None:
        size = max(1, width), max(1, height)
        widgets.place(self.panel, x, y, *size)
        dpg.configure_item(self.canvas, width=size[0], height=size[1])
        self.session.orbit = replace(self.session.orbit, size=size)

    def update(self, takes_keys: bool) -> None:
        inputs, pixel = self.inputs, self.inputs.within(self.canvas)
        hovered, tool = bool(dpg.is_item_hovered(self.canvas)), self.tools.active
        is_inside = all(
            0 <= at < end for at, end in zip(pixel, self.session.orbit.size, strict=True)
        )
        self._wait_for(tool.is_preparing and is_inside)
        is_aimed = is_inside and not overlays.option_at(tool.options(), pixel)
        tool.hover(pixel if is_aimed or self._dragging else None, inputs.modifiers)
        if hovered and inputs.pressed and self._button is None:
            self._press(pixel)
        elif self._button is not None:
            self._hold(pixel)
        if hovered and inputs.wheel and not self._dragging:
            orbit = self.session.orbit
            self.session.steer(orbit.zoomed(ZOOM_PER_NOTCH**inputs.wheel, self._under(pixel)))
        self._fly(takes_keys)

    def _wait_for(self, is_preparing: bool) -> None:
        """Hold back clicks and keys while the tool could not yet tell what they are aimed at."""
        if is_preparing and self._resume is None:
            self._resume = self.inputs.wait()
        elif not is_preparing and self._resume is not None:
            self._resume()
            self._resume = None

    def _press(self, pixel: Pixel) -> None:
        session, inputs = self.session, self.inputs
        self._button, self._is_double = min(inputs.pressed), inputs.double_click
        if self._button != LEFT:
            return
        if view := overlays.compass_at(session.orbit, pixel):
            self._button = None
            session.steer(session.orbit.facing(view))
        elif option := overlays.option_at(self.tools.active.options(), pixel):
            self._button = None
            option.choose()
        elif (tool := self.tools.active).begin_drag(pixel, inputs.modifiers):
            self._dragging = tool

    def _hold(self, pixel: Pixel) -> None:
        """Follow the button that went down here, up to and including the frame of its release."""
        inputs, button, tool = self.inputs, self._button, self._dragging
        cancelled = tool is not None and "Esc" in inputs.struck
        if ended := cancelled or button not in inputs.buttons:
            self._button = self._dragging = None
        try:
            if cancelled:
                return
            if inputs.dragged and any(inputs.motion):
                self._drag(pixel, button, tool)
            elif ended and not inputs.dragged and button != MIDDLE:
                self._click(pixel, button, tool or self.tools.active)
        finally:  # A last step that is refused must still end the drag.
            if ended and tool:
                tool.end_drag(cancelled)

    def _click(self, pixel: Pixel, button: int | None, tool: Tool) -> None:
        if button == RIGHT or not tool.tap(pixel):
            self._pick(pixel, for_menu=button == RIGHT)

    def _drag(self, pixel: Pixel, button: int | None, tool: Tool | None) -> None:
        session, inputs = self.session, self.inputs
        if tool:
            tool.drag(pixel, inputs.modifiers)
        elif button == MIDDLE or "Shift" in inputs.modifiers:
            session.steer(session.orbit.panned(*inputs.motion))
        else:
            across, down = np.multiply(inputs.motion, DEGREES_PER_PIXEL * 100 / px(100)).tolist()
            session.steer(session.orbit.turned(-across, down))

    def _pick(self, pixel: Pixel, for_menu: bool) -> None:
        """Ask the render process what is under a click, and act when it replies."""
        session, scene = self.session, self.session.scene
        extends = bool(self.inputs.modifiers & {"Shift", "Ctrl"})
        is_double = self._is_double and not extends

        resume = self.inputs.wait() if session.viewer.ready else lambda: None

        root = session.document.resolved.model

        def picked(reply: Reply) -> None:
            resume()
            # A path that leads into a part is cut short there: the part counts as one node.
            path = reply.path and existing(scene.model, written_path(root, reply.path))
            click = Click(reply.point, path, extends, is_stale=scene is not session.scene)
            if not for_menu:
                self.tools.active.click(click)
                if is_double and self.tools.active is self.tools.default:
                    self.tools.reopen()
            elif not click.is_stale:
                if path not in session.selection:
                    session.select(path, toggle=extends)
                self._show_context_menu()

        session.show()
        session.viewer.ask(Query("pixel", pixel), picked)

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

    def _fly(self, takes_keys: bool) -> None:
        inputs, now = self.inputs, time.monotonic()
        seconds, self._clock = min(now - self._clock, 0.1), now
        # A key flies only if it went down alone: the S of Ctrl+S may be let go last.
        if takes_keys and not inputs.modifiers:
            self._flying |= inputs.struck & FLIGHT.keys()
        self._flying &= inputs.held
        if self._flying:
            speed = FLIGHT_SPEED * (3 if "Shift" in inputs.modifiers else 1)
            way = np.sum([FLIGHT[key] for key in self._flying], axis=0) * speed * seconds
            self.session.steer(self.session.orbit.flown(*way.tolist()))

    def draw(self, file_error: str | None) -> None:
        """`file_error` is what is wrong with the model's file on disk, if anything."""
        session, frame = self.session, self.textures.frame
        orbit = session.orbit
        # The grid is drawn with the picture's camera, so that the two never slide apart.
        pictured = frame is not None and frame.pixels is not None
        seen = frame.orbit if frame and pictured and frame.orbit.size == orbit.size else orbit
        state = (frame, seen, session.preferences.grid)
        if state != self._drawn:
            self._drawn = state
            self._draw_below(frame, seen)

        pixel = self.inputs.within(self.canvas)
        hovered = bool(dpg.is_item_hovered(self.canvas))
        tool = self.tools.active
        notice = overlays.notice(session, file_error, tool is self.tools.default)
        choices = [(option.label, option.is_on) for option in tool.options()]
        keys = tool.entry.text, frozenset(self.inputs.modifiers)
        tools = (tool, tool.draw_state(), choices, keys, session.through_camera, self._button)
        marks = (id(session.document.resolved), session.selection, seen, orbit, notice)
        if (above := (marks, tools, hovered and pixel)) != self._drawn_above:
            self._drawn_above, self._scene = above, session.document.resolved  # keeps its id unique
            self._draw_above(seen, pixel, hovered)
            overlays.draw_notice(self._above, orbit.size, *notice)

    def _draw_above(self, seen: Orbit, pixel: Pixel, hovered: bool) -> None:
        session, orbit = self.session, self.session.orbit
        widgets.clear(self._above)
        if session.through_camera:
            overlays.draw_margins(self._above, orbit.size, session.picture_aspect)
        tool = self.tools.active
        tool.draw(self._above, seen, pixel, hovered and self._button is None and bool(tool.pixel))
        is_open = tool.entry.text or tool.openers() is None
        overlays.draw_options(
            self._above, tool.options(), pixel, tool.entry.text if is_open else None
        )
        overlays.draw_compass(self._above, orbit, overlays.compass_at(orbit, pixel) * hovered)

    def _draw_below(self, frame: Frame | None, seen: Orbit) -> None:
        widgets.clear(self._below)
        overlays.draw_backdrop(self._below, seen.size)
        self.textures.draw(self._below, seen.size)
        if self.session.preferences.grid:
            overlays.draw_grid(self._below, seen, frame.depth if frame else None)
