"""What the tools share that work on the model's surface, make one step of undo, and end."""

from collections.abc import Sequence

from app.editor.editing.edits import Edit
from app.editor.editing.paths import NodePath
from app.editor.rendering.messages import Query, Reply
from app.editor.session import Session
from app.editor.space.snapping import Snapper
from app.editor.space.survey import Survey
from app.editor.ui.toolkit.theme import px
from app.editor.ui.tools.tool import REACH, Tool

PREPARING = "Finding the model's faces and edges…"


class ModalTool(Tool):
    """It surveys the whole model as it was when the tool was taken up, or the nodes at `paths`."""

    def __init__(self, session: Session, paths: Sequence[NodePath] | None = None) -> None:
        super().__init__(session)
        session.playing = False
        self.before, self.time = session.scene, session.document.time
        self.survey: Survey | None = None
        self._known, self._is_finished = session.document.resolved, False
        if not session.is_empty and (paths is None or paths):
            self.is_preparing = True
            session.show()
            session.viewer.ask(Query("survey", paths=session.shown(paths or ())), self._receive)

    @property
    def is_over(self) -> bool:
        """An edit from anywhere else ends it, since what it knows of the model is then stale."""
        return self._is_finished or self.session.document.resolved is not self._known

    def close(self, cancelled: bool) -> None:
        if cancelled:
            self.take_back()

    def snapper(self) -> Snapper:
        session, viewer = self.session, self.session.viewer
        is_fresh = viewer.frame and viewer.frame.serial == viewer.serial
        depth = viewer.frame.depth if viewer.frame and is_fresh else None
        return Snapper(session.orbit, self.survey, depth, self.step(), px(REACH))

    def preview(self, label: str, edit: Edit) -> None:
        """Make the tool's one edit, in place of any that it made before."""
        self.session.document.apply(label, *edit, gesture=self)
        self._known = self.session.document.resolved

    def take_back(self) -> None:
        self.session.document.abandon(self)
        self._known = self.session.document.resolved

    def finish(self) -> None:
        self._is_finished = True

    def prepared(self) -> None:
        """The survey has come, or is None if the model cannot have one."""

    def _receive(self, reply: Reply) -> None:
        self.survey, self.is_preparing = reply.survey, False
        self.prepared()
