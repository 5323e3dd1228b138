"""The window's end of the render process. No call here waits for it."""

import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from queue import Empty, SimpleQueue
from typing import Any

from app.editor.rendering.messages import Answer, Forget, Frame, Question, View
from app.editor.rendering.processes import Child
from app.editor.rendering.wire import Packer
from csg import ModelWarning, Scene

MOST_DEATHS = 3  # in a row with no picture between, before it waits for the next edit
EXIT_SECONDS = 10.0  # that the process gets to write its kernel cache


def _serve(pipe: Any) -> None:
    from app.editor.rendering.worker import serve  # The window's process never loads the engine.

    serve(pipe)


class Viewer:
    def __init__(self, wake: threading.Event | None = None) -> None:
        self.wake = wake or threading.Event()  # set whenever something arrives
        self.serial = 0  # of the latest view
        self.frame: Frame | None = None
        self.restarts = 0
        self._deaths = 0
        self._latest: tuple[int, Scene, View] | None = None
        self._asked: dict[int, tuple[Question, Callable[[Answer], None]]] = {}
        self._questions = 0
        self._warnings: list[str] = []
        self._start()

    @property
    def pid(self) -> int | None:
        return self._child.process.pid

    @property
    def failed(self) -> bool:
        return self._deaths >= MOST_DEATHS

    @property
    def is_asking(self) -> bool:
        return bool(self._asked)

    @property
    def resting(self) -> bool:
        """Whether the latest view is finished and every question answered."""
        frame = self.frame
        done = frame is not None and frame.serial == self.serial and frame.stage == "finished"
        return done and not self.is_asking

    def show(self, scene: Scene, view: View) -> None:
        """Ask for pictures of a resolved scene, in place of whatever was asked for before."""
        if self._latest and self._latest[1] is scene and self._latest[2] == view:
            return
        edited = not self._latest or self._latest[1] is not scene
        self.serial += 1
        self._latest = self.serial, scene, view
        if not self.failed:
            self._outbox.put(self._latest)
        elif edited:
            self._deaths = 0
            self._start()

    def forget(self) -> None:
        """Have the scene compiled anew, from the files as they are now."""
        self._outbox.put(Forget())
        if self._latest:
            (_, scene, view), self._latest = self._latest, None
            self.show(scene, view)

    def take_warnings(self) -> list[str]:
        taken, self._warnings = self._warnings, []
        return taken

    def ask(self, question: Question, then: Callable[[Answer], None]) -> None:
        self._questions += 1
        question = replace(question, serial=self._questions)
        self._asked[question.serial] = question, then
        self._outbox.put(question)

    def poll(self) -> Frame | None:
        """Deliver answers, and give the newest frame if there is one. Older ones are dropped."""
        newest = None
        while not self._inbox.empty():
            message = self._inbox.get()
            if isinstance(message, Frame):
                newest = self.frame = message
                self._deaths = 0
            elif isinstance(message, Answer):
                self._asked.pop(message.serial)[1](message)
            elif isinstance(message, ModelWarning):
                self._warnings.append(str(message))
            elif message is None:
                self._revive()
            else:
                self.ready = True
        return newest

    def close(self) -> None:
        self._outbox.put(None)
        self._child.end(patience=EXIT_SECONDS if self.ready else 0.0)

    def _revive(self) -> None:
        self.ready = False
        self.close()
        self._deaths += 1
        if not self.failed:
            self.restarts += 1
            self._start()

    def _start(self) -> None:
        self.ready = False  # until the kernels are compiled
        self._child = Child(_serve)
        self._outbox: SimpleQueue[Any] = SimpleQueue()
        self._inbox: SimpleQueue[Any] = SimpleQueue()
        if self._latest:
            self._outbox.put(self._latest)
        for question, _ in self._asked.values():
            self._outbox.put(question)
        pipe = self._child.pipe
        threading.Thread(target=_send, args=(pipe, self._outbox), daemon=True).start()
        threading.Thread(target=_receive, args=(pipe, self._inbox, self.wake), daemon=True).start()


def _send(pipe: Any, outbox: SimpleQueue[Any]) -> None:
    packer = Packer()
    with suppress(OSError):
        while True:
            batch = [outbox.get()]
            with suppress(Empty):
                while True:
                    batch.append(outbox.get_nowait())
            for message, following in zip(batch, [*batch[1:], None], strict=True):
                if isinstance(message, Forget):
                    packer = Packer()
                if not isinstance(message, tuple):
                    pipe.send(message)
                elif not isinstance(following, tuple):  # Otherwise this view is stale already.
                    pipe.send((message[0], packer.pack(message[1]), message[2]))
                if message is None:
                    return


def _receive(pipe: Any, inbox: SimpleQueue[Any], wake: threading.Event) -> None:
    with suppress(EOFError, OSError):
        while True:
            inbox.put(pipe.recv())
            wake.set()
    inbox.put(None)
    wake.set()
