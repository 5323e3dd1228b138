"""The status line: the latest message or a hint on the left, the model's state on the right."""

import time
from collections.abc import Callable

import dearpygui.dearpygui as dpg

from app.editor.session import Session
from app.editor.space import grid
from app.editor.ui.toolkit import theme, widgets
from app.editor.ui.toolkit.theme import Item, px
from app.editor.ui.tools.toolbox import Toolbox

MESSAGE_SECONDS = (3, 8)  # how long an ordinary message shows, and how long an error does


class StatusLine:
    """`field_hint` describes the field under the pointer, or is empty if there is none."""

    def __init__(
        self, session: Session, tools: Toolbox, field_hint: Callable[[], str], parent: Item
    ) -> None:
        self.session, self._tools, self._field_hint = session, tools, field_hint
        self.panel = widgets.panel("status", parent=parent)
        self._left = dpg.add_text(parent=self.panel, pos=(px(10), 0))
        self._right = dpg.add_text(parent=self.panel, color=theme.DIM)

    def update(self) -> None:
        session, viewer = self.session, self.session.viewer
        text, color = self._hint(), theme.DIM
        age = time.monotonic() - session.message_time
        if session.message and age < MESSAGE_SECONDS[session.message_is_error]:
            text, color = session.message, theme.ERROR if session.message_is_error else theme.TEXT
        dpg.configure_item(self._left, default_value=widgets.escaped(text), color=color)
        compiling = not viewer.ready or (viewer.frame and viewer.frame.phase == "compiling")
        state = "Compiling…" if compiling else "Ready" if viewer.resting else "Refining…"
        count = session.scene.model._count
        right = f"{count:,} node{'s' * (count > 1)}     Grid {grid.spacing(session.orbit):g} mm"
        left = dpg.get_viewport_client_width() - theme.text_width(right) - px(100)
        fits = left > theme.text_width(text) + px(24)
        dpg.configure_item(
            self._right, default_value=f"{right}     {state}", pos=(int(left), 0), show=fits
        )

    def _hint(self) -> str:
        tool = self._tools.active
        if tool is self._tools.default and (hint := self._field_hint()):
            return hint
        return widgets.key_names(tool.hint())
