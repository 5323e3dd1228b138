"""Child processes that never outlive the editor."""

import ctypes
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable
from multiprocessing.connection import Connection
from typing import Any

PR_SET_PDEATHSIG = 1  # from Linux's prctl.h
ORPHAN_SECONDS = 2.0


class ChildProcess:
    """Runs `work(pipe, *arguments)`.

    Create it on the main thread, because Linux kills it when the creating thread ends.
    """

    def __init__(self, work: Callable[..., None], *arguments: Any) -> None:
        context = multiprocessing.get_context("spawn")  # A forked taichi hangs.
        self.pipe, far_end = context.Pipe()
        self.process = context.Process(target=_run, args=(work, far_end, *arguments), daemon=True)
        self.process.start()
        far_end.close()

    def end(self, timeout: float) -> None:
        """Wait for a process that was asked to exit, and kill it after `timeout` seconds."""
        self.process.join(timeout)
        if self.process.is_alive():
            self.process.kill()
            self.process.join()


def _run(work: Callable[..., None], pipe: Connection, *arguments: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C in the terminal is the editor's.
    if sys.platform == "linux":  # This works even while a kernel compile holds the GIL.
        ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, int(signal.SIGKILL))
    threading.Thread(target=_watch_parent, daemon=True).start()
    try:
        work(pipe, *arguments)
    except (EOFError, ConnectionError):
        return  # The editor has gone.


def _watch_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        threading.Event().wait(ORPHAN_SECONDS)
        os._exit(1)
