"""The strips above the viewport and below the window."""

import math
import time
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import dearpygui.dearpygui as dpg

from app.editor.editing.paths import cuts
from app.editor.editing.values import spelled
from app.editor.space import grid
from app.editor.space.orbit import VIEWS
from app.editor.ui import theme, widgets
from app.editor.ui.box import Box
from app.editor.ui.icons import icon
from app.editor.ui.menus import CommandButtons
from app.editor.ui.theme import Item, look, px
from csg.attributes import Number

if TYPE_CHECKING:
    from app.editor.ui.window import Window

STEPS = {
    "move": ((0.01, 0.1, 0.5, 1.0, 2.0, 5.0, 10.0, 100.0), " mm"),
    "rotate": ((1.0, 5.0, 15.0, 30.0, 45.0, 90.0), "°"),
    "scale": ((0.01, 0.05, 0.1, 0.25, 0.5), ""),
}
MESSAGE_SECONDS = (3, 8)  # news, and errors

_POSITION = Number(None, "", name="the section's place")


class ViewBar(CommandButtons):
    """The view's own controls, and those of whatever mode it is in."""

    def __init__(self, window: "Window", parent: Item) -> None:
        super().__init__(window)
        session = self.session = window.session
        self.panel = widgets.panel("bar", parent=parent)
        with dpg.group(horizontal=True, parent=self.panel) as line:
            self._view = widgets.button("", self._offer_views, "flat", "Standard views")
            self.add("Orthographic", line, "Ortho")
            self.add("Frame", line)
            self._step = widgets.button("", self._offer_steps, "flat", "The snapping step")
            self._isolated = widgets.button(
                f"Isolated  {icon('remove')}", session.toggle_isolation, "on", "Show everything"
            )
            self._part = widgets.button(
                "", lambda: session.document.open_part(None), "on", "Back to the whole model"
            )
        with dpg.group(horizontal=True, parent=self.panel) as self._section:
            widgets.button(icon("section", "Section"), None, "label")
            self._axes = [
                widgets.button(name, partial(session.cut_across, axis), width=px(26))
                for axis, name in enumerate("XYZ")
            ]
            widgets.button("Flip", self._flip, "flat", "Cut away the other side")
            self._place = Box(self._section, px(76), self._type)
            self.slider = dpg.add_slider_double(
                width=-1, format="", no_input=True, callback=self._slide
            )

    def update(self) -> None:
        super().update()
        session, orbit = self.session, self.session.orbit
        names = [name for name, bearing in VIEWS.items() if bearing == (orbit.yaw, orbit.pitch)]
        name = "Camera" if session.through_camera else names[0].capitalize() if names else "View"
        dpg.set_item_label(self._view, f"{name} {icon('unfolded')}")
        step = spelled(getattr(session.snaps, session.tool)) + STEPS[session.tool][1]
        dpg.configure_item(self._step, label=icon("snap", step), show=session.preferences.snap)
        dpg.configure_item(self._isolated, show=bool(session.isolated))
        part = session.document.step.part
        label = widgets.shown(f"Part: {part}  {icon('remove')}")
        dpg.configure_item(self._part, label=label, show=part is not None)
        dpg.configure_item(self._section, show=session.section is not None)
        if section := session.section:
            for axis, item in enumerate(self._axes):
                look(item, "on" if axis == section.axis else "flat")
            low, high = session.extent(section.axis)
            dpg.configure_item(self.slider, min_value=low, max_value=high)
            dpg.set_value(self.slider, section.position)
            self._place.show(spelled(section.position), "value", f"{section.position:.5g} mm")
            self._place.update(self.window.inputs)

    def _offer_views(self) -> None:
        layout = "Iso, Front, Back, Right, Left, Top, Bottom | Look through the camera"
        self.window.menus.fill(self.window.popup.open(self._view), layout)

    def _offer_steps(self) -> None:
        session = self.session

        def choose(step: float) -> None:
            session.snaps = replace(session.snaps, **{session.tool: step})

        steps, unit = STEPS[session.tool]
        choices = [(spelled(step) + unit, partial(choose, step)) for step in steps]
        self.window.popup.offer(choices, self._step)

    def _flip(self) -> None:
        if section := self.session.section:
            self.session.section = replace(section, flipped=not section.flipped)

    def _slide(self) -> None:
        digits = 3 - math.floor(math.log10(self.session.orbit.height))
        self._cut_at(round(dpg.get_value(self.slider), digits))

    def _type(self, text: str) -> None:
        if not isinstance(position := _POSITION.read(text), float):
            raise _POSITION.wrong("a number", text)
        self._cut_at(position)

    def _cut_at(self, position: float) -> None:
        if section := self.session.section:
            self.session.section = replace(section, position=position)


class StatusLine:
    def __init__(self, window: "Window", parent: Item) -> None:
        self.window, self.session = window, window.session
        self.panel = widgets.panel("status", parent=parent)
        self._left = dpg.add_text(parent=self.panel, pos=(px(10), 0))
        self._right = dpg.add_text(parent=self.panel, color=theme.DIM)

    def update(self) -> None:
        session, viewer = self.session, self.session.viewer
        text, color = self._hint(), theme.DIM
        if time.monotonic() - session.message_time < MESSAGE_SECONDS[session.message_is_error]:
            text, color = session.message, theme.ERROR if session.message_is_error else theme.TEXT
        dpg.configure_item(self._left, default_value=widgets.shown(text), color=color)
        compiling = not viewer.ready or (viewer.frame and viewer.frame.stage == "compiling")
        state = "Compiling…" if compiling else "Ready" if viewer.resting else "Refining…"
        count = session.scene.model._count
        right = f"{count:,} node{'s' * (count > 1)}     Grid {grid.spacing(session.orbit):g} mm"
        left = dpg.get_viewport_client_width() - theme.text_width(right) - px(100)
        fits = left > theme.text_width(text) + px(24)
        dpg.configure_item(
            self._right, default_value=f"{right}     {state}", pos=(int(left), 0), show=fits
        )

    def _hint(self) -> str:
        session = self.session
        if session.ruler is not None and len(session.ruler) == 2:
            gaps = (abs(b - a) for a, b in zip(*session.ruler, strict=True))
            digits = 3 - int(f"{session.orbit.height:e}".split("e")[1])
            return "     ".join(
                f"Δ{axis} {round(gap, digits):g} mm" for axis, gap in zip("XYZ", gaps, strict=True)
            )
        if session.ruler is not None:
            return "Click two points on the model. Esc puts the ruler away."
        if box := self.window.inspector.hovered_box():
            return box.advice
        if len(session.selection) > 1:
            return "U: union     X: subtract the others from the first     I: intersect"
        if path := session.active:
            key = "U: add it instead" if cuts(session.scene.model, path) else "X: use it to cut"
            return f"Drag a handle to {session.tool}     Shift+click: select more     {key}"
        return "Click: select     Drag: orbit     Shift+drag: pan     Wheel: zoom     F1: shortcuts"
