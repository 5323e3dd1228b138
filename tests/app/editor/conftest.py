import pytest

from app.editor.editing.preferences import Preferences
from app.editor.session import Session


class Unseen:
    """Stands in for the render process where no picture is needed."""

    frame = None

    def show(self, scene, view):
        pass

    def forget(self):
        pass

    def ask(self, query, then):
        pass


@pytest.fixture
def session():
    return Session(Unseen(), Preferences())
