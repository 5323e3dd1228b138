"""Numbered frame files, and the ledger by which a stopped run resumes.

The ledger lies beside the frames. Each line holds a digest of all that went into a frame together
with the frame's own bytes. So a frame is kept only if neither it nor its model has changed.
"""

import hashlib
import re
from functools import lru_cache
from pathlib import Path

from csg.base.files import write_bytes

LEDGER = ".hewn-frames"
_NUMBER = re.compile(r"%(0\d)?d")


def is_numbered(name: str) -> bool:
    """Whether a file's name has one place for a frame's number, such as %04d."""
    path = Path(name)
    return len(_NUMBER.findall(path.name)) == 1 and not _NUMBER.search(str(path.parent))


def file_digest(path: Path) -> str:
    status = path.stat()
    return _digest_of(path, status.st_mtime_ns, status.st_size)


@lru_cache(maxsize=1024)
def _digest_of(path: Path, changed: int, size: int) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


class Frames:
    """The files of one pattern. A frame's `recipe` is text that says all that goes into it."""

    def __init__(self, pattern: str) -> None:
        self._pattern = Path(pattern)
        self._ledger = self._pattern.with_name(LEDGER)
        known = self._ledger.read_bytes() if self._ledger.exists() else b""
        self._checksums = set(known.split())

    def path(self, frame: int) -> Path:
        name = _NUMBER.sub(lambda place: place[0] % frame, self._pattern.name)
        return self._pattern.with_name(name)

    def is_current(self, frame: int, recipe: str) -> bool:
        path = self.path(frame)
        return path.is_file() and _checksum(recipe, path.read_bytes()) in self._checksums

    def write(self, frame: int, recipe: str, data: bytes) -> None:
        # The checksum is written first, so that wherever a run stops, each frame on disk has one.
        try:
            with self._ledger.open("ab") as ledger:
                ledger.write(b"\n" + _checksum(recipe, data))
        except OSError as error:
            raise OSError(error.errno, error.strerror, str(self._ledger)) from error
        write_bytes(self.path(frame), data)


def _checksum(recipe: str, data: bytes) -> bytes:
    return hashlib.sha256(recipe.encode() + b"\0" + data).hexdigest().encode()
