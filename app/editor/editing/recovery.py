"""Unsaved work on disk, so that it outlives a crash.

Each running editor holds a lock that the system lets go however the process ends. Work whose lock
is free has been left behind.
"""

import json
import os
import sys
import time
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO

import csg
from app.editor.editing.document import OpenDocument, Stamp
from csg.base.files import write_text
from csg.document.saving import stored_text


def _locked(path: Path) -> IO[bytes] | None:
    """Open and lock a file. Returns None if another process holds the lock."""
    file = path.open("ab")
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError:
        file.close()
        return None
    return file


@dataclass(frozen=True)
class RecoveryFile:
    """Unsaved work from an earlier run. The fields after `file` are the file's JSON keys."""

    file: Path
    name: str
    path: str | None
    stamp: Stamp
    folder: str
    when: float
    text: str  # with the line ends and the byte-order mark of the file
    encoding: str = "utf-8"

    def document(self) -> OpenDocument:
        scene = csg.loads(self.text.encode(self.encoding), name=str(self.file), folder=self.folder)
        document = OpenDocument(scene, Path(self.path) if self.path else None, self.name)
        document.saved = None
        document.stamp = self.stamp and (self.stamp[0], self.stamp[1], self.stamp[2])
        return document

    def discard(self) -> None:
        for file in (self.file, self.file.with_suffix(".lock")):
            with suppress(OSError):
                file.unlink()


def find_recovery_files(folder: Path) -> list[RecoveryFile]:
    """The work of editors that ended without saving, newest first."""
    found = []
    for file in folder.glob("*.json"):
        with suppress(OSError, ValueError, TypeError):
            if lock := _locked(file.with_suffix(".lock")):
                lock.close()
                found.append(RecoveryFile(file, **json.loads(file.read_text("utf-8"))))
    return sorted(found, key=lambda recovery: -recovery.when)


class Journal:
    """Keeps the newest unsaved scene of one editor on disk. It writes on a thread of its own."""

    def __init__(self, folder: Path) -> None:
        self._file = folder / f"{os.getpid()}-{os.urandom(4).hex()}.json"
        self._lock: IO[bytes] | None = None
        self._kept: csg.Scene | None = None
        self._about: dict[str, object] = {}
        self._thread = ThreadPoolExecutor(1)
        self._writing: Future[None] | None = None

    @property
    def is_writing(self) -> bool:
        return self._writing is not None and not self._writing.done()

    def keep(self, document: OpenDocument) -> None:
        """Back up the document if it has changed. Raises the OSError of an earlier write."""
        if self.is_writing:
            return
        self.flush()
        scene = document.whole if document.dirty else None
        path = document.path and str(document.path)
        about: dict[str, object] = {"name": document.name, "path": path, "stamp": document.stamp}
        # A save that ends after a later edit changes the file's stamp, and not the scene.
        if scene is not self._kept or (scene and about != self._about):
            self._kept, self._about = scene, about
            self._writing = self._thread.submit(self._write, scene, about)

    def holds(self, document: OpenDocument) -> bool:
        """Whether the document, as it is now, is on disk."""
        return self._writing is None and self._kept is (document.whole if document.dirty else None)

    def flush(self) -> None:
        writing, self._writing = self._writing, None
        if writing:
            writing.result()

    def close(self, *, discard: bool) -> None:
        self._thread.shutdown()
        if self._lock:
            self._lock.close()
        if discard or self._kept is None:
            for file in (self._file, self._file.with_suffix(".lock")):
                with suppress(OSError):
                    file.unlink()

    def _write(self, scene: csg.Scene | None, about: dict[str, object]) -> None:
        if scene is None:
            self._file.unlink(missing_ok=True)
            return
        self._file.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        self._lock = self._lock or _locked(self._file.with_suffix(".lock"))
        text, encoding = stored_text(scene)
        work = {
            "folder": str(scene.folder),
            "when": time.time(),
            "text": text,
            "encoding": encoding,
        }
        write_text(self._file, json.dumps(about | work))
