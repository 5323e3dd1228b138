"""Reading a mesh, a drawing or an OpenSCAD file while the window goes on working."""

import threading
import time
from concurrent.futures import Future
from pathlib import Path

from app import imports
from app.editor.editing.importing import Imported, placed_scene
from app.editor.rendering.tasks import BackgroundTask
from csg import ModelError

POLL_SECONDS = 0.02


class ImportJob:
    """OpenSCAD may run for minutes, so it gets a process that can be stopped.

    The rest is done on a thread, because the window's own process must have read a mesh before
    it can work out the mesh's anchor.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self.future: Future[Imported] = Future()
        is_openscad = path.suffix.lower() in imports.OPENSCAD
        self._task = BackgroundTask(placed_scene, path) if is_openscad else None
        threading.Thread(target=self._run, daemon=True).start()

    def stop(self) -> None:
        if self._task:
            self._task.terminate()

    def _run(self) -> None:
        try:
            imported = self._read()
            imported.scene.resolve()
        except Exception as error:
            self.future.set_exception(error)
        else:
            self.future.set_result(imported)

    def _read(self) -> Imported:
        if self._task is None:  # The render process tells of any mending that a mesh needs.
            return Imported(self.path, placed_scene(self.path))
        while (result := self._task.poll()) is None:
            time.sleep(POLL_SECONDS)
        if result.error is not None:
            raise ModelError(result.error)
        return Imported(self.path, result.value, result.warnings)
