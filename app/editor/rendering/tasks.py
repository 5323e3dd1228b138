"""Stills, meshes and measurements: long work in a process of its own, which can be cancelled."""

import signal
import sys
import time
import traceback
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

import sdf
from app.editor.rendering.processes import ChildProcess
from csg import ModelWarning, Scene

CANCEL_SECONDS = 3.0  # how long a cancelled task may take to clean up before it is killed


def save_still(scene: Scene, path: Path, **options: Any) -> None:
    from csg.images import write_image

    if options.get("quality") == "photo":  # as on the command line
        sdf.configure("cpu")
    write_image(path, scene.render(**options))


def save_mesh(scene: Scene, path: Path, **options: Any) -> Any:
    return scene.export(path, **options)


def measure(scene: Scene, **options: Any) -> Any:
    return scene.measure(**options)


def reason(error: BaseException) -> str:
    """An error in the words that a user should see."""
    if isinstance(error, OSError) and error.strerror:
        return f"{error.strerror}: {error.filename}" if error.filename else error.strerror
    return str(error) or type(error).__name__


@dataclass(frozen=True)
class TaskResult:
    value: Any = None
    error: str | None = None
    warnings: tuple[str, ...] = ()


class BackgroundTask:
    """Runs `work(*arguments, **options, progress=...)` in a child process."""

    def __init__(self, work: Callable[..., Any], *arguments: Any, **options: Any) -> None:
        self.fraction: float | None = None  # None until the work first reports
        self.warnings: list[str] = []  # those that the work has raised so far
        self._child = ChildProcess(_perform, work, arguments, options)
        self._cancelled: float | None = None

    def poll(self) -> TaskResult | None:
        """Return the result if the task has ended. Do not poll again after that."""
        try:
            while self._child.pipe.poll():
                if isinstance(message := self._child.pipe.recv(), TaskResult):
                    return message
                if isinstance(message, str):
                    self.warnings.append(message)
                else:
                    self.fraction = message
        except (EOFError, OSError):
            return TaskResult(
                error="The process that did the work stopped. Memory may have run out."
            )
        if self._cancelled and time.monotonic() - self._cancelled > CANCEL_SECONDS:
            self._child.end(0)
            return TaskResult(error="Cancelled")
        return None

    def cancel(self) -> None:
        self._cancelled = self._cancelled or time.monotonic()
        with suppress(OSError):
            self._child.pipe.send(None)

    def terminate(self) -> None:
        """End work that does not report its progress, and any program that it is waiting for."""
        self._child.process.terminate()


class _Cancelled(Exception):
    pass


def _perform(pipe: Connection, work: Callable[..., Any], arguments: Any, options: Any) -> None:
    reported = 0.0
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))  # Unwinding clears up after the work.

    def progress(done: int, total: int) -> None:
        nonlocal reported
        if pipe.poll():
            raise _Cancelled
        if time.monotonic() - reported > 0.05:
            reported = time.monotonic()
            pipe.send(done / max(total, 1))

    notes: list[str] = []

    def warn(message: Warning | str, *_: Any, **__: Any) -> None:
        if isinstance(message, ModelWarning):
            notes.append(str(message))
            pipe.send(str(message))

    with warnings.catch_warnings():
        warnings.showwarning = warn
        warnings.simplefilter("always", ModelWarning)
        try:
            value = work(*arguments, **options, progress=progress)
        except _Cancelled:
            result = TaskResult(error="Cancelled")
        except Exception as error:
            if not isinstance(error, ValueError | OSError | ImportError | MemoryError):
                traceback.print_exc()
            result = TaskResult(error=reason(error))
        else:
            result = TaskResult(value, warnings=tuple(notes))
    pipe.send(result)
