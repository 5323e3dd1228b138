"""The line of text that is typed in the viewport while a tool is at work."""

from app.editor.ui.toolkit.events import Keystroke

NUMBER = "0123456789+-.,(="  # an expression that starts with a name follows an equals sign


class Entry:
    def __init__(self) -> None:
        self.text = ""

    @property
    def value(self) -> str:
        return self.text.removeprefix("=").strip()

    def take(self, stroke: Keystroke, openers: str | None) -> bool:
        """Whether the key was typing. Only `openers` can start the text, or anything if None."""
        if stroke.key == "Backspace" and (self.text or openers is None):
            self.text = self.text[:-1]
            return True
        if not stroke.text or not stroke.text.isprintable():
            return False
        if not self.text and openers is not None and stroke.text not in openers:
            return False
        self.text += stroke.text
        return True

    def clear(self) -> None:
        self.text = ""
