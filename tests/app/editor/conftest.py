import pytest

from app.editor.editing.preferences import Preferences
from app.editor.rendering.display import Excerpt
from app.editor.rendering.messages import Reply
from app.editor.rendering.surveying import survey_of
from app.editor.session import Session


class Unseen:
    """Stands in for the render process where no picture is needed."""

    frame = None

    def show(self, scene, view):
        self.scene, self.view = scene, view

    def forget(self):
        pass

    def ask(self, query, then):
        if query.about == "survey":
            model = Excerpt(self.scene.model, query.paths).model
            then(Reply(query.serial, survey=survey_of(model, self.view.orbit)))


@pytest.fixture
def session():
    return Session(Unseen(), Preferences())
