"""Running kernels that need the CPU. Taichi has one back end a process, so beside an engine on a
GPU they run in a child process, and their arrays are copied there and back."""

import atexit
import pickle
import subprocess
import sys
from functools import cache
from pathlib import Path
from threading import Lock
from typing import Any

import numpy as np

from sdf import runtime
from sdf.runtime import loading

_lock = Lock()


def prefetch(*names: str) -> None:
    if runtime.device().is_cpu:
        loading.prefetch(*names)


def launch(name: str, *arguments: Any) -> None:
    """Run a kernel on numbers and contiguous arrays, which it sees as flat and may change."""
    flat = [each.reshape(-1) if isinstance(each, np.ndarray) else each for each in arguments]
    if runtime.device().is_cpu:
        loading.kernel(name)(*flat)
    else:
        launch_in_child(name, *flat)


def launch_in_child(name: str, *arguments: Any) -> None:
    with _lock:
        child = _child()
        assert child.stdin and child.stdout
        try:
            pickle.dump((name, arguments), child.stdin)
            child.stdin.flush()
            results = pickle.load(child.stdout)
        except BaseException as error:  # After Ctrl-C too, the child would answer out of turn.
            _child.cache_clear()
            _end(child)
            if isinstance(error, OSError | EOFError | pickle.UnpicklingError):
                raise runtime.EngineError(f"the process that ran {name} ended") from error
            raise
    if isinstance(results, str):
        raise runtime.EngineError(f"{name} failed: {results}")
    for argument, result in zip(arguments, results, strict=True):
        if isinstance(argument, np.ndarray):
            argument[...] = result


@cache
def _child() -> "subprocess.Popen[bytes]":
    child = subprocess.Popen(
        [sys.executable, "-m", __name__],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        cwd=Path(__file__).parents[2],
    )
    atexit.register(_end, child)
    return child


def _end(child: "subprocess.Popen[bytes]") -> None:
    if child.returncode is None:
        child.kill()
        child.communicate()


def _serve() -> None:
    runtime.configure("cpu")
    requests, answers = sys.stdin.buffer, sys.stdout.buffer
    while True:
        name, arguments = pickle.load(requests)
        try:
            loading.kernel(name)(*arguments)
        except Exception as error:
            arguments = str(error)
        pickle.dump(arguments, answers)
        answers.flush()


if __name__ == "__main__":
    _serve()
