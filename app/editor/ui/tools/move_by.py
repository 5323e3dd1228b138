"""The tool that moves the selection by typed distances."""

from app.editor.editing.edits import Edit
from app.editor.editing.paths import Refused
from app.editor.editing.placement import dragged
from app.editor.editing.quantities import parse_numbers
from app.editor.session import Session
from app.editor.space.affine import translation_matrix
from app.editor.space.gizmo import Motion
from app.editor.ui.tools.tool import Tool


class MoveByTool(Tool):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._step = session.document.step

    @property
    def is_over(self) -> bool:
        return self.session.document.step is not self._step

    def hint(self) -> str:
        return "Type how far to move along X, Y and Z, as in 10, 0, -2.5, and Enter     Esc: cancel"

    def openers(self) -> None:
        return None

    def submit(self) -> bool:
        session = self.session
        if not self.entry.value:
            raise Refused("Type the distances first. Esc cancels.")
        shift = [*map(session.evaluate, parse_numbers(self.entry.value, 3)), 0.0, 0.0][:3]
        motion = Motion(translation_matrix(shift))
        scene = dragged(session.scene, session.selection, motion, session.document.time)
        session.commit("Move", Edit(scene, session.selection))
        return True
