"""Noticing changes to the files that a model names: other models, meshes, fonts and pictures."""

from contextlib import suppress
from pathlib import Path

from app.editor.editing.document import OpenDocument, Stamp, stamp_of
from csg import ModelError, Scene
from csg.document.references import files_of


class SourceWatcher:
    def __init__(self) -> None:
        self._listed: Scene | None = None
        self._taken: dict[Path, Stamp] = {}  # each file's stamp when it was last loaded
        self._noticed: dict[Path, Stamp] = {}  # as of the last poll

    def changed(self, document: OpenDocument) -> list[Path]:
        """The files that have changed, each reported once its stamp is the same in two polls."""
        paths = list(self._taken)
        if document.resolved is not self._listed:
            self._listed = document.resolved
            with suppress(ModelError):  # A used model is broken, so the old list must serve.
                paths = files_of(document.scene, document.time)
        before, now = self._noticed, {path: stamp_of(path) for path in paths}
        taken = {path: self._taken.get(path, stamp) for path, stamp in now.items()}
        changed = [path for path in now if taken[path] != now[path] == before[path]]
        self._noticed, self._taken = now, taken | {path: now[path] for path in changed}
        return changed
