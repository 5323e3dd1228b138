"""The files of the interface's fonts, in a place where Dear PyGui can read them."""

import logging
import os
import tempfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from app.editor.ui.toolkit.icons import GLYPHS, font_with_icons
from csg.base.files import write_bytes
from csg.geometry.fonts import default_font

TEXT = f"font-{zlib.crc32(repr(GLYPHS).encode()):08x}.ttf"
BOLD = "SourceSansPro-Semibold.ttf"


@contextmanager
def font_folder(folder: Path) -> Iterator[Path]:
    """A folder that holds both fonts: this one, or a temporary one if this cannot be written."""
    with ExitStack() as stack:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            _fill(folder)
        except OSError:
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
            _fill(folder)
        yield folder


@contextmanager
def reachable(folder: Path) -> Iterator[Path]:
    """A name for the folder in ASCII, which is good until the block ends.

    On Windows, Dear PyGui looks for a font under the ANSI code page and then opens it as UTF-8, so
    only ASCII serves both. It opens the font in its next frame, which must be inside the block.
    """
    if str(folder).isascii():
        yield folder
        return
    before = os.getcwd()
    os.chdir(folder)
    try:
        yield Path()
    finally:
        os.chdir(before)


def _fill(folder: Path) -> None:
    logging.getLogger("fontTools").setLevel(logging.ERROR)  # It warns of time stamps.
    makers: dict[str, Callable[[], bytes]] = {
        TEXT: lambda: font_with_icons(default_font()),
        BOLD: default_font().with_name(BOLD).read_bytes,
    }
    for name, make in makers.items():
        if not os.path.isfile(folder / name):
            write_bytes(folder / name, make())
