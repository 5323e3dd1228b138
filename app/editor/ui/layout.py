"""Where the panels go. They follow the window's size, and the gaps beside the viewport drag."""

from dataclasses import dataclass

import dearpygui.dearpygui as dpg

from app.editor.session import Session
from app.editor.ui.dialogs.dialog import Dialogs
from app.editor.ui.inspector.panel import Inspector
from app.editor.ui.panels.status import StatusLine
from app.editor.ui.panels.timeline import Timeline
from app.editor.ui.panels.toolbar import Toolbar
from app.editor.ui.panels.tree import Tree
from app.editor.ui.panels.view_bar import ViewBar
from app.editor.ui.toolkit import theme, widgets
from app.editor.ui.toolkit.inputs import LEFT, Inputs
from app.editor.ui.toolkit.theme import px
from app.editor.ui.viewport.panel import Viewport

TOOLBAR, VIEW_BAR, SECTION_BAR, TIMELINE, STATUS, GAP = 40, 36, 30, 40, 26, 3
MIN_TREE_WIDTH, MIN_INSPECTOR_WIDTH = 150, 310


@dataclass(frozen=True)
class Panels:
    toolbar: Toolbar
    tree: Tree
    view_bar: ViewBar
    viewport: Viewport
    timeline: Timeline
    inspector: Inspector
    status: StatusLine


class Layout:
    def __init__(self, session: Session, inputs: Inputs, dialogs: Dialogs, panels: Panels) -> None:
        self.session, self.inputs, self.dialogs, self.panels = session, inputs, dialogs, panels
        self.preferences = session.preferences
        self._placed: object = None
        self._gaps: dict[str, int] = {}  # each gap's x, by the preference that it sets
        self._held: str | None = None

    def update(self) -> None:
        width, height = dpg.get_viewport_client_width(), dpg.get_viewport_client_height()
        preferences = self.preferences
        self._drag(width, height)
        state = (width, height, preferences.tree_width, preferences.inspector_width)
        bars = (preferences.timeline, self.session.section is None)
        if (state, bars) != self._placed:
            self._placed = state, bars
            self._place(width, height)

    def _drag(self, width: int, height: int) -> None:
        inputs = self.inputs
        x, y = inputs.position
        between = px(theme.ROW + TOOLBAR) < y < height - px(STATUS)
        if LEFT in inputs.pressed and between and not self.dialogs.stack:
            near = (name for name, gap in self._gaps.items() if abs(x - gap) <= px(GAP))
            self._held = next(near, None)
        elif LEFT not in inputs.buttons:
            self._held = None
        elif self._held and inputs.dragged:
            pixels = x if self._held == "tree_width" else width - x
            setattr(self.preferences, self._held, round(pixels * 100 / px(100)))

    def _place(self, width: int, height: int) -> None:
        panels, preferences, gap = self.panels, self.preferences, px(GAP)
        left = max(px(MIN_TREE_WIDTH), min(px(preferences.tree_width), int(width * 0.25)))
        right = max(
            px(MIN_INSPECTOR_WIDTH), min(px(preferences.inspector_width), int(width * 0.36))
        )
        self._gaps = {"tree_width": left + gap // 2, "inspector_width": width - right - gap // 2}
        panels.toolbar.place(0, px(theme.ROW), width, px(TOOLBAR))
        top, bottom = px(theme.ROW) + px(TOOLBAR) + gap, height - px(STATUS)
        panels.tree.place(0, top, left, bottom - top)
        panels.inspector.place(width - right, top, right, bottom - top)
        widgets.place(panels.status.panel, 0, bottom, width, px(STATUS))
        x, middle = left + gap, width - left - right - 2 * gap
        bar = px(VIEW_BAR + SECTION_BAR * bool(self.session.section))
        widgets.place(panels.view_bar.panel, x, top, middle, bar)
        dpg.configure_item(panels.timeline.panel, show=preferences.timeline)
        bottom -= px(TIMELINE) * preferences.timeline
        panels.timeline.place(x, bottom, middle, px(TIMELINE))
        panels.viewport.place(x, top + bar, middle, bottom - top - bar)
