"""The timeline: play, scrub, and the keys of the selection."""

import math

import dearpygui.dearpygui as dpg

from app.editor.editing.paths import node_at
from app.editor.editing.values import SAME_TIME, key_times
from app.editor.session import Session
from app.editor.ui.commands.registry import CommandButtons, Commands
from app.editor.ui.toolkit import theme, widgets
from app.editor.ui.toolkit.icons import icon
from app.editor.ui.toolkit.inputs import LEFT, Inputs
from app.editor.ui.toolkit.theme import Item, px
from csg.document import timeline

BUTTONS = 250  # the width in pixels that the track leaves for the buttons
MARGIN = 10
HEIGHT = 30


class Timeline(CommandButtons):
    def __init__(self, session: Session, inputs: Inputs, commands: Commands, parent: Item) -> None:
        super().__init__(commands)
        self.session, self.inputs = session, inputs
        self.panel = widgets.panel("bar", parent=parent)
        tall = px(HEIGHT)
        with dpg.group(horizontal=True, parent=self.panel) as line:
            for name, way in (("previous", -1), ("next", 1)):
                jump = lambda way=way: self._jump(way)  # noqa: E731
                widgets.button(icon(name), jump, "flat", f"The {name} key", height=tall)
                if way < 0:
                    self.add("Play", line, height=tall)
            self._clock = widgets.button("", None, "heading", width=px(50), height=tall)
            self.track = dpg.add_drawlist(1, tall)
            self.add("Set a key", line, height=tall)
            self.add("Remove the key", line, icon("remove"), height=tall)
        self._width = 1
        self._scrubbing = False
        self._listed: object = None
        self._all: list[float] = []
        self._own: list[float] = []
        self._drawn: object = None

    def place(self, x: int, y: int, width: int, height: int) -> None:
        widgets.place(self.panel, x, y, width, height)
        self._width = max(px(40), width - px(BUTTONS))
        dpg.configure_item(self.track, width=self._width)

    @property
    def _span(self) -> float:
        """Seconds on the track. Unless the length is set, there is room for one more key."""
        duration = self.session.duration
        if self.session.scene.animation.duration is not None:
            return duration
        return max(timeline.DEFAULT_DURATION, math.ceil(duration * 1.25) if self._all else 0)

    def x_of(self, seconds: float) -> float:
        return px(MARGIN) + seconds / self._span * (self._width - 2 * px(MARGIN))

    def update(self) -> None:
        super().update()
        session, inputs = self.session, self.inputs
        if (id(session.scene), session.selection) != self._listed:
            self._listed, self._scene = (id(session.scene), session.selection), session.scene
            self._all = timeline.key_times(session.scene)
            nodes = (node_at(session.scene.model, path) for path in session.selection)
            self._own = key_times(tuple(nodes)) if self._all else []
        if LEFT in inputs.pressed and dpg.is_item_hovered(self.track):
            self._scrubbing, session.playing = True, False
        if self._scrubbing:
            self._scrubbing = LEFT in inputs.buttons
            self._scrub(inputs.within(self.track)[0])
        now = session.document.time
        dpg.set_item_label(self._clock, f"{now:.2f} s")
        dpg.set_item_label(self.items["Play"], icon("pause" if session.playing else "play"))
        if (state := (now, self._all, self._own, self._span, self._width)) != self._drawn:
            self._drawn = state
            self._draw(now)

    def _scrub(self, x: float) -> None:
        near = min(self._all, key=lambda key: abs(self.x_of(key) - x), default=None)
        if near is not None and abs(self.x_of(near) - x) < px(5):
            self.session.document.seek(near)
        else:
            part = (x - self.x_of(0)) / (self.x_of(self._span) - self.x_of(0))
            self.session.seek(min(1, part) * self._span)

    def _jump(self, way: int) -> None:
        now = self.session.document.time
        stops = [0.0, *(self._own or self._all), self.session.duration]
        ahead = [stop for stop in stops if (stop - now) * way > SAME_TIME]
        self.session.playing = False
        self.session.document.seek(min(ahead, key=lambda stop: abs(stop - now), default=now))

    def _draw(self, now: float) -> None:
        track, tall = self.track, px(HEIGHT)
        widgets.clear(track)
        widgets.draw_box(track, (0, 0), (self._width, tall), theme.BASE)
        min_step = self._span * px(56) / self._width
        power = 10.0 ** math.floor(math.log10(min_step))
        step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= min_step)
        for index in range(int(self._span / step + 1e-6) + 1):
            x = round(self.x_of(index * step))
            dpg.draw_line((x, px(3)), (x, tall - px(3)), color=theme.LINE, parent=track)
            if x < self._width - px(24):
                widgets.draw_text(track, x + px(4), px(9), f"{index * step:g}", theme.DIM, 0.8)
        for keys, color in ((self._all, theme.FAINT), (self._own, theme.ACCENT)):
            for x in {round(self.x_of(key)) for key in keys}:
                y, r = tall - px(9), px(5)
                corners = (x - r, y), (x, y - r), (x + r, y), (x, y + r)
                dpg.draw_quad(*corners, color=color, fill=color, parent=track)
        x = round(self.x_of(now))
        dpg.draw_line((x, 0), (x, tall), color=theme.FORMULA, thickness=px(2), parent=track)
