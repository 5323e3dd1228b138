"""The bar above the viewport: standard views, the snapping step and the section plane."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import dearpygui.dearpygui as dpg

from app.editor.editing.values import format_value, parse_number
from app.editor.session import Session
from app.editor.space.orbit import VIEWS
from app.editor.ui.commands.registry import CommandButtons, Commands
from app.editor.ui.toolkit import widgets
from app.editor.ui.toolkit.icons import icon
from app.editor.ui.toolkit.inputs import Inputs
from app.editor.ui.toolkit.theme import Item, px, set_style
from app.editor.ui.toolkit.value_box import ValueBox
from csg.attributes import Number

STEPS = {
    "move": ((0.01, 0.1, 0.5, 1.0, 2.0, 5.0, 10.0, 100.0), " mm"),
    "rotate": ((1.0, 5.0, 15.0, 30.0, 45.0, 90.0), "°"),
    "scale": ((0.01, 0.05, 0.1, 0.25, 0.5), ""),
}

_POSITION = Number(None, "", name="the section's place")


class ViewBar(CommandButtons):
    """The view's own controls, and those of whatever mode it is in."""

    def __init__(
        self,
        session: Session,
        inputs: Inputs,
        popup: widgets.Popup,
        commands: Commands,
        fill_menu: Callable[[Item, str], None],
        parent: Item,
    ) -> None:
        super().__init__(commands)
        self.session, self.inputs, self.popup, self._fill_menu = session, inputs, popup, fill_menu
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
            self.position = ValueBox(self._section, px(76), self._type)
            self.slider = dpg.add_slider_double(
                width=-1, format="", no_input=True, callback=self._slide
            )

    def update(self) -> None:
        super().update()
        session, orbit = self.session, self.session.orbit
        names = [name for name, bearing in VIEWS.items() if bearing == (orbit.yaw, orbit.pitch)]
        name = "Camera" if session.through_camera else names[0].capitalize() if names else "View"
        dpg.set_item_label(self._view, f"{name} {icon('unfolded')}")
        step = (
            format_value(getattr(session.snaps, session.gizmo_mode)) + STEPS[session.gizmo_mode][1]
        )
        dpg.configure_item(self._step, label=icon("snap", step), show=session.preferences.snap)
        dpg.configure_item(self._isolated, show=bool(session.isolated))
        part = session.document.step.part
        label = widgets.escaped(f"Part: {part}  {icon('remove')}")
        dpg.configure_item(self._part, label=label, show=part is not None)
        dpg.configure_item(self._section, show=session.section is not None)
        if section := session.section:
            for axis, item in enumerate(self._axes):
                set_style(item, "on" if axis == section.axis else "flat")
            low, high = session.extent(section.axis)
            dpg.configure_item(self.slider, min_value=low, max_value=high)
            dpg.set_value(self.slider, section.position)
            self.position.show(
                format_value(section.position), "value", f"{section.position:.5g} mm"
            )
            self.position.update(self.inputs)
            if self.position.is_cramped:
                self.position.widen(px(200))

    def _offer_views(self) -> None:
        layout = "Iso, Front, Back, Right, Left, Top, Bottom | Look through the camera"
        self._fill_menu(self.popup.open(self._view), layout)

    def _offer_steps(self) -> None:
        session = self.session

        def choose(step: float) -> None:
            session.snaps = replace(session.snaps, **{session.gizmo_mode: step})

        steps, unit = STEPS[session.gizmo_mode]
        choices = [(format_value(step) + unit, partial(choose, step)) for step in steps]
        self.popup.offer(choices, self._step)

    def _flip(self) -> None:
        if section := self.session.section:
            self.session.section = replace(section, flipped=not section.flipped)

    def _slide(self) -> None:
        digits = 3 - math.floor(math.log10(self.session.orbit.height))
        self._cut_at(round(dpg.get_value(self.slider), digits))

    def _type(self, text: str) -> None:
        if not isinstance(position := _POSITION.read(parse_number(text)), float):
            raise _POSITION.wrong("a number", text)
        self._cut_at(position)

    def _cut_at(self, position: float) -> None:
        if section := self.session.section:
            self.session.section = replace(section, position=position)
