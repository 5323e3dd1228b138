"""Photograph the editor's real window for the README and the tutorial.

python docs/screenshot.py      needs Xvfb, openbox, xdotool and ImageMagick
"""

import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

ROOT = Path(__file__).resolve().parents[1]
IMAGES = ROOT / "docs" / "images"
sys.path.append(str(ROOT / "tests"))

from support.editor_driver import Editor, follow_the_tutorial, x_display  # noqa: E402


def photograph(editor: Editor, name: str) -> None:
    editor.move(editor.in_view((5, 5)))
    editor.rest()
    editor.ask("session.say('') or setattr(session, 'message_time', 0)")
    editor.screenshot(IMAGES / name)


def main() -> None:
    with x_display("1920x1200") as display, TemporaryDirectory() as folder:
        model = shutil.copy(ROOT / "models" / "bracket.yaml", folder)
        with Editor(
            display, folder, model, width=1720, height=1020, scale=1.25, quality="final"
        ) as editor:
            editor.rest()
            editor.scroll(editor.over((0, 0, 5)), 1)
            editor.click(editor.tree_row((2, 0, 1)))
            editor.click(editor.tree_row((2, 0, 0)), "Ctrl")
            photograph(editor, "editor.png")
        with Editor(display, folder, width=1280, height=740) as editor:
            follow_the_tutorial(editor)
            photograph(editor, "editor-tutorial.png")


if __name__ == "__main__":
    main()
