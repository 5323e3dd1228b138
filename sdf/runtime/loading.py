"""Kernels by name, each compiled or loaded once, when it is first wanted."""

import atexit
import os
import sys
import threading
from collections.abc import Callable
from typing import Any

from sdf.runtime import building, capi, devices, formats

PRUNE, SAMPLE, DRAFT, FULL = "prune.prune", "sample.sample", "render.draft", "render.full"
PHOTO, DISTANCES = "photo.expose", "distances.distances"
# The kernel that does the same as each of these, but casts its rays at a mesh.
CAST = {DRAFT: "render.cast_draft", FULL: "render.cast_full", PHOTO: "photo.cast_expose"}
PLAIN_FULL = "render.cast_plain"  # for one material. It has no interpreter, so it is soon compiled
CASTING = (*CAST.values(), PLAIN_FULL, DISTANCES)


class _Loader(threading.Thread):
    def __init__(self, name: str) -> None:
        super().__init__(name=name, daemon=True)
        self.outcome: capi.Kernel | Exception
        self.done = threading.Event()  # Ctrl-C during `join` would mark a live thread as ended

    def run(self) -> None:
        try:
            with building.built(self.name) as folder:
                self.outcome = capi.Kernel(folder, self.name)
        except Exception as error:
            self.outcome = error
        finally:
            self.done.set()


_loaders: dict[str, _Loader] = {}
if sys.platform != "win32":  # A forked child lacks a kernel's threads, and would wait for them.
    os.register_at_fork(after_in_child=_loaders.clear)


def _precompiles() -> bool:
    return devices.device().is_cpu and formats.chosen() != formats.SOURCE


def needs_building(name: str) -> bool:
    """Whether a kernel's first use is known to wait for a compile."""
    if devices.device().is_cpu and formats.known() is None:
        return True
    return _precompiles() and not building.is_built(name)


def prefetch(*names: str) -> None:
    """Start getting these kernels ready, side by side."""
    if _precompiles():
        for name in names:
            if name not in _loaders:
                _loaders[name] = _Loader(name)
                _loaders[name].start()  # only once it is listed, as Ctrl-C may come at any time


def is_pending(name: str) -> bool:
    return name in _loaders and not _loaders[name].done.is_set()


def kernel(name: str) -> Callable[..., Any]:
    prefetch(name)
    if name not in _loaders:
        return building.source_of(name)  # type: ignore[no-any-return]
    loader = _loaders[name]
    loader.done.wait()
    if isinstance(loader.outcome, Exception):
        del _loaders[name]
        raise loader.outcome
    return loader.outcome


@atexit.register
def _finish() -> None:
    """Wait for the loaders at exit: LLVM must not be running while its library unloads."""
    for loader in list(_loaders.values()):
        while loader.ident and not loader.done.wait(0.02):
            building.abandon()
