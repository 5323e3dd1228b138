"""Trying a way of running kernels in a child process, and remembering how it went.

A GPU driver or a wrongly loaded kernel can crash the process that uses it, so a child goes first.
"""

import contextlib
import json
import os
import subprocess
import sys
import time
from pathlib import Path
from typing import Any, BinaryIO

from sdf.runtime.cache import cache_folder, kernel_key

MAX_VERDICT_AGE = 30 * 24 * 3600  # seconds, so that a new driver is noticed
TIMEOUT = 300  # seconds for a trial, which compiles kernels


def succeeds(name: str, *arguments: str, **environment: str) -> bool:
    """Run `python -m sdf.trial` with these arguments, and keep what it says in `trials/NAME.log`.

    It is given no pipe, because a driver may start a process that would hold one open for ever.
    """
    if folder := cache_folder():  # HEWN_CACHE may be relative, and the child starts elsewhere
        environment["HEWN_CACHE"] = str(folder)
    try:
        with _log(folder, name) as log:
            subprocess.run(
                [sys.executable, "-m", "sdf.trial", *arguments],
                cwd=Path(__file__).parents[2],
                env=os.environ | environment,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                timeout=TIMEOUT,
                check=True,
            )
    except (OSError, subprocess.SubprocessError):
        return False
    return True


def _log(folder: Path | None, name: str) -> BinaryIO:
    with contextlib.suppress(OSError):
        if folder:
            (folder / "trials").mkdir(exist_ok=True)
            return open(folder / "trials" / f"{name}.log", "wb")
    return open(os.devnull, "wb")


def recall(subject: str) -> Any:
    """The verdict on a subject, or None if there is no recent one for these kernels."""
    with contextlib.suppress(OSError, ValueError):
        if (note := _note(subject)) and time.time() - note.stat().st_mtime < MAX_VERDICT_AGE:
            return json.loads(note.read_bytes())
    return None


def remember(subject: str, verdict: Any) -> None:
    with contextlib.suppress(OSError):
        if note := _note(subject):
            note.parent.mkdir(exist_ok=True)
            note.write_text(json.dumps(verdict))


def _note(subject: str) -> Path | None:
    folder = cache_folder()
    return folder / "trials" / f"{subject}-{kernel_key()}.json" if folder else None
