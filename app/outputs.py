"""Checks output paths, so that a bad one is refused before the work starts."""

import os
import re
import sys
from collections.abc import Collection
from pathlib import Path

from app.errors import BadInput

_MAX_NAME = 255  # characters


def suffix_of(name: str, known: Collection[str]) -> str:
    """The suffix of an output's name, in lower case. It must be a known one."""
    suffix = os.path.splitext(name)[1].lower()
    if suffix not in known:
        cause = f"its name must end in one of {' '.join(known)}"
        raise BadInput(f"cannot write {name}: {cause}{_other_command(suffix)}")
    return suffix


def _other_command(suffix: str) -> str:
    from csg import export, images

    makers = {"export": export.ALL_FORMATS, "render": images.FORMATS, "animate": (".mp4", ".gif")}
    command = next((name for name, made in makers.items() if suffix in made), None)
    return f". For {suffix}, use 'hewn {command}'." if command else ""


def writable(name: str | Path, *, make_folder: bool = False) -> Path:
    """The path, if a file can be written there."""
    path = Path(name)
    try:
        if make_folder:
            path.parent.mkdir(parents=True, exist_ok=True)
        obstacle = _obstacle(path)
    except FileExistsError as error:
        obstacle = f"{error.filename} is not a folder"
    except OSError as error:
        obstacle = error.strerror
    if obstacle:
        raise BadInput(f"cannot write {name}: {obstacle}")
    return path


def _obstacle(path: Path) -> str | None:
    if len(path.name) > _MAX_NAME:
        return "its name is too long"
    # Windows would find this out only after the work, or take a colon for a hidden stream.
    if sys.platform == "win32" and (mark := re.search('[<>:"|?*]', path.name)):
        return f"Windows allows no {mark[0]} in a name"
    if path.is_dir():
        return "it is a folder"
    if path.exists() and not os.access(path, os.W_OK):
        return "the file is read-only"
    if path.exists() and not path.is_file():
        return None  # a pipe or a device
    folder = Path(os.path.realpath(path)).parent if path.is_symlink() else path.parent
    if not folder.is_dir():
        return f"the folder {folder} does not exist"
    if not os.access(folder, os.W_OK | os.X_OK):
        return f"the folder {folder.absolute()} is read-only"
    return None
