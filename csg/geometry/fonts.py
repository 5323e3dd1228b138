"""Where fonts come from: a file, the family that Hewn depends on, or one that is installed."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any, NamedTuple

from csg.base.errors import suggestion

DEFAULT_FAMILY = "Source Sans Pro"
SUFFIXES = (".ttf", ".otf", ".ttc", ".otc")
WEB_SUFFIXES = (".woff", ".woff2")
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


class FaceNames(NamedTuple):
    full: str
    style: str


def default_font() -> Path:
    """Source Sans Pro (SIL Open Font License), which covers Latin, Greek and Cyrillic."""
    return Path(str(files("font_source_sans_pro") / "files" / "SourceSansPro-Regular.ttf"))


def find_font(font: str | Path | None) -> tuple[Path, int]:
    """The file and the number of its face, for a path or a name.

    A name is like "Noto Sans Bold" or "Noto Sans:style=Bold". A path gives its file's first face.
    """
    if not font:
        return default_font(), 0
    if isinstance(font, Path) or "/" in font or font.lower().endswith(SUFFIXES + WEB_SUFFIXES):
        return Path(font), 0
    for name, found in _installed():
        if _key(name) == _key(font):
            return found
    hint = suggestion(font, dict(_installed())) or " Name a TTF or OTF file instead."
    raise ValueError(f"no font called {font!r} is installed.{hint}")


def font_with(text: str) -> str | None:
    """The name of an installed font that has every character of `text`, a plain one by choice."""
    plain_first = sorted(_installed(), key=lambda font: ("Sans" not in font[0], len(font[0])))
    for name, (path, number) in plain_first:
        with suppress(Exception), _faces(path) as faces:
            if set(map(ord, text)) <= faces[number].getBestCmap().keys():
                return name
    return None


def face_names(path: Path) -> list[FaceNames]:
    """The names of each face in a file. Only a collection has more than one."""
    with _faces(path) as faces:
        tables = [face["name"] for face in faces]
        return [
            FaceNames(table.getBestFullName() or path.stem, table.getBestSubFamilyName() or "")
            for table in tables
        ]


def face_number(face: str, faces: list[FaceNames], path: Path) -> int:
    """Which of a file's faces is meant by a number from 0, a full name or a style."""
    if face.isdecimal() and int(face) < len(faces):
        return int(face)
    for names in zip(*faces, strict=True):
        if _key(face) in (keys := [_key(name) for name in names]):
            return keys.index(_key(face))
    listed = ", ".join(f"{number} ({names.full})" for number, names in enumerate(faces))
    raise ValueError(f"{path.name} has no face {face!r}. It has {listed}")


@contextmanager
def _faces(path: Path) -> Iterator[list[Any]]:
    from fontTools.ttLib import TTCollection, TTFont

    with path.open("rb") as file:
        is_collection = file.read(4) == b"ttcf"
        file.seek(0)
        yield TTCollection(file, lazy=True).fonts if is_collection else [TTFont(file, lazy=True)]


def _installed() -> Iterator[tuple[str, tuple[Path, int]]]:
    for folder in (str(default_font().parent), *SYSTEM_FOLDERS):
        yield from _fonts_in(folder).items()


def _key(name: str) -> str:
    name = re.sub(r":style=|\b(regular|book)\b", " ", name.lower())
    return re.sub(r"[\W_]", "", name)


@cache
def _fonts_in(folder: str) -> dict[str, tuple[Path, int]]:
    """The file and number of each face in and below a folder, by full name."""
    fonts = {}
    for path in sorted(Path(os.path.expandvars(os.path.expanduser(folder))).rglob("*")):
        if path.suffix.lower() in SUFFIXES:
            # A damaged font that nobody asked for must not hide the others.
            with suppress(Exception):
                for number, names in enumerate(face_names(path)):
                    fonts[names.full] = path, number
    return fonts
