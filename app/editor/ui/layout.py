"""Where the panels go. They follow the window's size, and the gaps beside the viewport drag."""

from typing import TYPE_CHECKING

import dearpygui.dearpygui as dpg

from app.editor.ui import theme, widgets
from app.editor.ui.inputs import LEFT
from app.editor.ui.theme import px

if TYPE_CHECKING:
    from app.editor.ui.window import Window

TOOLBAR, VIEW_BAR, SECTION_BAR, TIMELINE, STATUS, GAP = 40, 36, 30, 40, 26, 3
LEAST_TREE, LEAST_INSPECTOR = 150, 310


class Layout:
    def __init__(self, window: "Window") -> None:
        self.window, self.preferences = window, window.session.preferences
        self._placed: object = None
        self._gaps: dict[str, int] = {}  # the middle of each, by the preference that it sets
        self._held: str | None = None

    def update(self) -> None:
        width, height = dpg.get_viewport_client_width(), dpg.get_viewport_client_height()
        preferences = self.preferences
        self._drag(width, height)
        state = (width, height, preferences.tree_width, preferences.inspector_width)
        bars = (preferences.timeline, self.window.session.section is None)
        if (state, bars) != self._placed:
            self._placed = state, bars
            self._place(width, height)

    def _drag(self, width: int, height: int) -> None:
        inputs = self.window.inputs
        x, y = inputs.position
        between = px(theme.ROW + TOOLBAR) < y < height - px(STATUS)
        if LEFT in inputs.pressed and between and not self.window.dialogs.stack:
            near = (name for name, gap in self._gaps.items() if abs(x - gap) <= px(GAP))
            self._held = next(near, None)
        elif LEFT not in inputs.buttons:
            self._held = None
        elif self._held and inputs.dragged:
            pixels = x if self._held == "tree_width" else width - x
            setattr(self.preferences, self._held, round(pixels * 100 / px(100)))

    def _place(self, width: int, height: int) -> None:
        window, preferences, gap = self.window, self.preferences, px(GAP)
        left = max(px(LEAST_TREE), min(px(preferences.tree_width), int(width * 0.25)))
        right = max(px(LEAST_INSPECTOR), min(px(preferences.inspector_width), int(width * 0.36)))
        self._gaps = {"tree_width": left + gap // 2, "inspector_width": width - right - gap // 2}
        window.toolbar.place(0, px(theme.ROW), width, px(TOOLBAR))
        top, bottom = px(theme.ROW) + px(TOOLBAR) + gap, height - px(STATUS)
        window.tree.place(0, top, left, bottom - top)
        window.inspector.place(width - right, top, right, bottom - top)
        widgets.place(window.status.panel, 0, bottom, width, px(STATUS))
        x, middle = left + gap, width - left - right - 2 * gap
        bar = px(VIEW_BAR + SECTION_BAR * bool(window.session.section))
        widgets.place(window.view_bar.panel, x, top, middle, bar)
        dpg.configure_item(window.timeline.panel, show=preferences.timeline)
        bottom -= px(TIMELINE) * preferences.timeline
        window.timeline.place(x, bottom, middle, px(TIMELINE))
        window.viewport.place(x, top + bar, middle, bottom - top - bar)
