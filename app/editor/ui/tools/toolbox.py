"""Which tool is active."""

from collections.abc import Callable
from functools import partial

from app.editor.editing.paths import Refused
from app.editor.session import Session
from app.editor.ui.tools.move import MoveTool
from app.editor.ui.tools.place import PlaceTool
from app.editor.ui.tools.reopening import reopener
from app.editor.ui.tools.tool import Tool


class Toolbox:
    """The default tool is active unless another is taken up. Opening a model puts that away."""

    def __init__(self, session: Session) -> None:
        self._session, self._document = session, session.document
        self.default = MoveTool(session)
        self._active: Tool = self.default

    @property
    def active(self) -> Tool:
        if self._document is not self._session.document or self._active.is_over:
            self._document = self._session.document
            self.put_away()
        return self._active

    def take(self, make: Callable[[Session], Tool]) -> None:
        self.put_away()
        self._active = make(self._session)
        self._session.say("")  # The status line is for the tool's hint.

    def toggle(self, kind: type[Tool]) -> None:
        """Take up a new tool of this class, or put it away if one is active."""
        if type(self.active) is kind:
            self.put_away()
        else:
            self.take(kind)

    def reopen(self) -> None:
        """Open the selected sketch or fillet in the tool that made it."""
        if make := reopener(self._session):
            self.take(make)

    def place(self, kind: str, hole: bool = False) -> None:
        """Take up a new shape. A model's first needs no pointing, and stands at the origin."""
        self.take(partial(PlaceTool, kind=kind, hole=hole))
        if isinstance(tool := self._active, PlaceTool) and self._session.is_empty:
            if hole:
                self.put_away()
                raise Refused("Add a shape first: there is nothing to make a hole in.")
            if kind != "text":
                tool.place(None)

    def put_away(self, cancelled: bool = False) -> None:
        ended, self._active = self._active, self.default
        ended.close(cancelled)
