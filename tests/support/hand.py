"""Works the editor's tools with pointer places and keys, and with no window."""

from dataclasses import replace

import numpy as np

import csg
from app.editor.editing.document import OpenDocument
from app.editor.editing.paths import node_at
from app.editor.ui.toolkit.events import Keystroke
from app.editor.ui.tools.toolbox import Toolbox


class Hand:
    def __init__(self, session):
        self.session, self.tools = session, Toolbox(session)

    def open(self, model, **params):
        self.session.open(OpenDocument(csg.Scene(model, params={"thick": 10} | params)))
        self.session.orbit = replace(self.session.orbit, distance=150)
        self.tools.active  # noqa: B018  # It notices the new model.

    def pixel(self, point):
        return tuple(np.add(self.session.orbit.project(point), (2, -1)))

    def drag(self, start, end=None, *modifiers):
        tool, pixel = self.tools.active, self.pixel(start)
        tool.hover(pixel, set(modifiers))
        is_taken = tool.begin_drag(pixel, set(modifiers))
        if end is None:
            tool.tap(pixel)
        else:
            tool.hover(self.pixel(end), set(modifiers))
            tool.drag(self.pixel(end), set(modifiers))
        if is_taken:
            tool.end_drag(False)

    def click(self, point, *modifiers):
        self.drag(point, None, *modifiers)

    def keys(self, *names):
        for name in names:
            assert self.tools.active.take_key(Keystroke(name))

    def type(self, text):
        for character in text:
            assert self.tools.active.take_key(Keystroke("", text=character))

    def enter(self, text):
        self.type(text)
        self.keys("Enter")

    def place(self, kind, size, point, *modifiers):
        self.tools.place(kind)
        self.type(size)
        self.click(point, *modifiers)
        return node_at(self.session.scene.model, self.session.active)

    def volume(self, **params):
        measured = self.session.scene.with_params(**params).measure()
        assert measured.bodies == 1
        return measured.volume
