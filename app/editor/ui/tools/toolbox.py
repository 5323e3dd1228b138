"""Which tool is active."""

from app.editor.session import Session
from app.editor.ui.tools.move import MoveTool
from app.editor.ui.tools.tool import Tool


class Toolbox:
    """The default tool is active unless another is taken up. Opening a model puts that away."""

    def __init__(self, session: Session) -> None:
        self._session, self._document = session, session.document
        self.default = MoveTool(session)
        self._active: Tool = self.default

    @property
    def active(self) -> Tool:
        if self._document is not self._session.document:
            self._document = self._session.document
            self.put_away()
        return self._active

    def toggle(self, kind: type[Tool]) -> None:
        """Take up a new tool of this class, or put it away if one is active."""
        self._active = self.default if type(self.active) is kind else kind(self._session)

    def put_away(self) -> None:
        self._active = self.default
