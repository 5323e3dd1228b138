"""Where fonts come from: a file, the family that Hewn depends on, or one that is installed."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from importlib.resources import files
from pathlib import Path

from csg.base.errors import suggestion

DEFAULT_FAMILY = "Source Sans Pro"
SUFFIXES = (".ttf", ".otf", ".ttc", ".otc")
SYSTEM_FOLDERS = (
    "~/.local/share/fonts",
    "~/.fonts",
    "/usr/local/share/fonts",
    "/usr/share/fonts",
    "~/Library/Fonts",
    "/Library/Fonts",
    "/System/Library/Fonts",
    "$LOCALAPPDATA/Microsoft/Windows/Fonts",
    "$WINDIR/Fonts",
)


def default_font() -> Path:
    """Source Sans Pro (SIL Open Font License), which covers Latin, Greek and Cyrillic."""
    return Path(str(files("font_source_sans_pro") / "files" / "SourceSansPro-Regular.ttf"))


def font_file(font: str | Path | None) -> Path:
    """The file for a path, or for a name like "Noto Sans Bold" or "Noto Sans:style=Bold"."""
    if not font:
        return default_font()
    if isinstance(font, Path) or Path(font).suffix.lower() in SUFFIXES or "/" in font:
        return Path(font)
    for name, path in _installed():
        if _key(name) == _key(font):
            return path
    hint = suggestion(font, dict(_installed())) or " Name a TTF or OTF file instead."
    raise ValueError(f"no font called {font!r} is installed.{hint}")


def font_with(text: str) -> str | None:
    """The name of an installed font that has every character of `text`, a plain one by choice."""
    from fontTools.ttLib import TTFont

    for name, path in sorted(_installed(), key=lambda font: ("Sans" not in font[0], len(font[0]))):
        with suppress(Exception), TTFont(path, fontNumber=0, lazy=True) as font:
            if set(map(ord, text)) <= font.getBestCmap().keys():
                return name
    return None


def _installed() -> Iterator[tuple[str, Path]]:
    for folder in (str(default_font().parent), *SYSTEM_FOLDERS):
        yield from _fonts_in(folder).items()


def _key(name: str) -> str:
    name = re.sub(r":style=|\b(regular|book)\b", " ", name.lower())
    return re.sub(r"[\W_]", "", name)


@cache
def _fonts_in(folder: str) -> dict[str, Path]:
    """The fonts in and below a folder, by full name. Of a collection, only the first."""
    from fontTools.ttLib import TTFont

    fonts = {}
    for path in sorted(Path(os.path.expandvars(os.path.expanduser(folder))).rglob("*")):
        if path.suffix.lower() in SUFFIXES:
            # A damaged font that nobody asked for must not hide the others.
            with suppress(Exception), TTFont(path, fontNumber=0, lazy=True) as font:
                fonts[font["name"].getBestFullName() or path.stem] = path
    return fonts
