"""The window's end of the render process. No call here waits for it."""

import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from queue import Empty, SimpleQueue
from typing import Any

from app.editor.rendering.deltas import DeltaEncoder
from app.editor.rendering.messages import Frame, Invalidate, Query, Reply, ViewRequest
from app.editor.rendering.processes import ChildProcess
from csg import ModelWarning, Scene

MAX_CRASHES = 3  # after this many with no frame between, a restart waits for the next edit
EXIT_SECONDS = 10.0  # how long the process may take to write its kernel cache at exit


def _serve(pipe: Any) -> None:
    from app.editor.rendering.worker import serve  # The window's process never loads the engine.

    serve(pipe)


class Viewer:
    def __init__(self, wake: threading.Event | None = None) -> None:
        self.wake = wake or threading.Event()  # set whenever something arrives
        self.serial = 0  # the number of the latest view
        self.frame: Frame | None = None
        self.restarts = 0
        self._crashes = 0
        self._latest: tuple[int, Scene, ViewRequest] | None = None
        self._asked: dict[int, tuple[Query, Callable[[Reply], None]]] = {}
        self._query_count = 0
        self._warnings: list[str] = []
        self._start()

    @property
    def pid(self) -> int | None:
        return self._child.process.pid

    @property
    def failed(self) -> bool:
        return self._crashes >= MAX_CRASHES

    @property
    def is_asking(self) -> bool:
        return bool(self._asked)

    @property
    def resting(self) -> bool:
        """Whether the latest view is finished and every query has its reply."""
        frame = self.frame
        done = frame is not None and frame.serial == self.serial and frame.phase == "finished"
        return done and not self.is_asking

    def show(self, scene: Scene, view: ViewRequest) -> None:
        """Ask for pictures of a resolved scene, in place of whatever was asked for before."""
        if self._latest and self._latest[1] is scene and self._latest[2] == view:
            return
        edited = not self._latest or self._latest[1] is not scene
        self.serial += 1
        self._latest = self.serial, scene, view
        if not self.failed:
            self._outbox.put(self._latest)
        elif edited:
            self._crashes = 0
            self._start()

    def forget(self) -> None:
        """Have the scene compiled anew, from the files as they are now."""
        self._outbox.put(Invalidate())
        if self._latest:
            (_, scene, view), self._latest = self._latest, None
            self.show(scene, view)

    def take_warnings(self) -> list[str]:
        taken, self._warnings = self._warnings, []
        return taken

    def ask(self, query: Query, then: Callable[[Reply], None]) -> None:
        self._query_count += 1
        query = replace(query, serial=self._query_count)
        self._asked[query.serial] = query, then
        self._outbox.put(query)

    def poll(self) -> Frame | None:
        """Deliver answers, and give the newest frame if there is one. Older ones are dropped."""
        newest = None
        while not self._inbox.empty():
            message = self._inbox.get()
            if isinstance(message, Frame):
                newest = self.frame = message
                self._crashes = 0
            elif isinstance(message, Reply):
                self._asked.pop(message.serial)[1](message)
            elif isinstance(message, ModelWarning):
                self._warnings.append(str(message))
            elif message is None:
                self._restart()
            else:
                self.ready = True
        return newest

    def close(self) -> None:
        self._outbox.put(None)
        self._child.end(timeout=EXIT_SECONDS if self.ready else 0.0)

    def _restart(self) -> None:
        self.ready = False
        self.close()
        self._crashes += 1
        if not self.failed:
            self.restarts += 1
            self._start()

    def _start(self) -> None:
        self.ready = False  # until the kernels are compiled
        self._child = ChildProcess(_serve)
        self._outbox: SimpleQueue[Any] = SimpleQueue()
        self._inbox: SimpleQueue[Any] = SimpleQueue()
        if self._latest:
            self._outbox.put(self._latest)
        for query, _ in self._asked.values():
            self._outbox.put(query)
        pipe = self._child.pipe
        threading.Thread(target=_send, args=(pipe, self._outbox), daemon=True).start()
        threading.Thread(target=_receive, args=(pipe, self._inbox, self.wake), daemon=True).start()


def _send(pipe: Any, outbox: SimpleQueue[Any]) -> None:
    encoder = DeltaEncoder()
    with suppress(OSError):
        while True:
            batch = [outbox.get()]
            with suppress(Empty):
                while True:
                    batch.append(outbox.get_nowait())
            for message, following in zip(batch, [*batch[1:], None], strict=True):
                if isinstance(message, Invalidate):
                    encoder = DeltaEncoder()
                if not isinstance(message, tuple):
                    pipe.send(message)
                elif not isinstance(following, tuple):  # Otherwise this view is stale already.
                    pipe.send((message[0], encoder.encode(message[1]), message[2]))
                if message is None:
                    return


def _receive(pipe: Any, inbox: SimpleQueue[Any], wake: threading.Event) -> None:
    with suppress(EOFError, OSError):
        while True:
            inbox.put(pipe.recv())
            wake.set()
    inbox.put(None)
    wake.set()
