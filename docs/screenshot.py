"""Photograph and film the editor's real window for the README and the tutorial.

python docs/screenshot.py      needs Xvfb, openbox, xdotool and ImageMagick
"""

import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image, ImageDraw

ROOT = Path(__file__).resolve().parents[1]
IMAGES = ROOT / "docs" / "images"
sys.path.append(str(ROOT / "tests"))

from support.editor_driver import Editor, follow_the_tutorial, x_display  # noqa: E402

POINTER = [(0, 0), (0, 17), (4, 13), (7, 20), (10, 19), (7, 12), (12, 12)]
GLIDE = 7  # frames from one place to the next
BRIEF, PAUSE, END = 60, 700, 3000  # milliseconds for which a frame shows


class FilmedEditor(Editor):
    """Keeps a frame of each step. A screenshot has no pointer, so one is drawn in."""

    def __init__(self, display, folder, **preferences):
        self.frames, self.durations, self.pointer = [], [], (640, 420)
        self.shot = Path(folder, "frame.bmp")
        super().__init__(display, folder, **preferences)

    def keep(self, duration):
        self.screenshot(self.shot)
        frame, (x, y) = Image.open(self.shot).convert("RGB"), self.pointer
        ImageDraw.Draw(frame).polygon([(x + a, y + b) for a, b in POINTER], "white", "black")
        self.frames.append(frame)
        self.durations.append(duration)

    def move(self, place):
        start = self.pointer
        for step in range(1, GLIDE + 1):
            part = 1 - (1 - step / GLIDE) ** 2
            self.pointer = [round(a + (b - a) * part) for a, b in zip(start, place, strict=True)]
            super().move(self.pointer)
            self.keep(PAUSE if step == GLIDE else BRIEF)

    def write(self, text):
        for word in text.replace(" ", "\n ").split("\n"):
            super().write(word)
            self.keep(2 * BRIEF)
        self.durations[-1] = PAUSE

    def key(self, chord):
        super().key(chord)
        self.rest()

    def rest(self):
        super().rest()
        self.keep(PAUSE // 2)

    def save_film(self, path):
        """One palette serves all the frames, so that what stands still is stored once."""
        samples = self.frames[:: len(self.frames) // 6] + self.frames[-1:]
        sheet = Image.new("RGB", (samples[0].width, samples[0].height * len(samples)))
        for row, frame in enumerate(samples):
            sheet.paste(frame, (0, row * frame.height))
        shades = sheet.quantize(160, Image.Quantize.MEDIANCUT)  # of the large areas
        accents = sheet.quantize(95, Image.Quantize.MAXCOVERAGE)
        palette = Image.new("P", (1, 1))
        palette.putpalette(shades.getpalette()[: 3 * 160] + accents.getpalette()[: 3 * 95])
        first, *rest = (f.quantize(palette=palette, dither=Image.Dither.NONE) for f in self.frames)
        durations = [*self.durations[:-1], END]
        first.save(path, save_all=True, append_images=rest, duration=durations, loop=0)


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
            editor.click(editor.tree_row((2, 1)))
            editor.click(editor.tree_row((2, 0)), "Ctrl")
            photograph(editor, "editor.png")
        with FilmedEditor(display, folder, width=1280, height=740) as editor:
            follow_the_tutorial(editor)
            editor.key("Esc")
            editor.save_film(IMAGES / "editor-tutorial.gif")
            editor.pick((6, -8, 13))
            photograph(editor, "editor-tutorial.png")
            print(editor.scene.to_yaml())


if __name__ == "__main__":
    main()
