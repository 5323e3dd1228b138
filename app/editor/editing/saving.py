"""Saving on a thread of its own, so that a large model does not hold up the window."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from pathlib import Path

from app.editor.editing.document import OpenDocument, Saved, written

SMALL_MODEL = 500  # nodes
SMALL_MODEL_SECONDS = 0.25  # the longest wait for one, which is usually saved within the frame


class Saver:
    """Saves one snapshot at a time. Its callbacks all run on the thread that calls it."""

    def __init__(self) -> None:
        self._thread = ThreadPoolExecutor(1)
        self._saving: tuple[Future[Saved], Callable[[], None]] | None = None
        self._waiting: list[Callable[[], object]] = []

    @property
    def is_busy(self) -> bool:
        return self._saving is not None

    def start(
        self,
        document: OpenDocument,
        path: Path,
        succeeded: Callable[[Saved], object],
        failed: Callable[[BaseException], object],
    ) -> None:
        assert not self.is_busy
        future = self._thread.submit(written, document.whole, path)

        def finish() -> None:
            waiting, self._waiting = self._waiting, []
            if error := future.exception():
                failed(error)  # What was waiting, such as quitting, counted on its success.
                return
            document.mark_saved(future.result())
            succeeded(future.result())
            for action in waiting:
                self.when_idle(action)

        self._saving = future, finish
        if document.whole.model._count <= SMALL_MODEL:
            wait([future], SMALL_MODEL_SECONDS)
            self.update()

    def when_idle(self, action: Callable[[], object]) -> None:
        """Run an action now, or once the save that is under way has succeeded."""
        if self.is_busy:
            self._waiting.append(action)
        else:
            action()

    def update(self) -> None:
        if self._saving and self._saving[0].done():
            (_, finish), self._saving = self._saving, None
            finish()

    def flush(self) -> None:
        """Wait for every save that has been asked for."""
        while self._saving:
            wait([self._saving[0]])
            self.update()
