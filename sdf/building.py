"""Compiling a CPU kernel ahead of time, in a child process, into the cache.

`python -m sdf.building NAME FOLDER` is that child.
"""

import contextlib
import ctypes
import importlib
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
import zlib
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from subprocess import DEVNULL, PIPE
from typing import Any

from sdf import runtime
from sdf.cache import cache_folder

_PACKAGE = Path(__file__).parent
_SOURCES = ("kernels/*.py", "layout.py", "tape.py", "facets.py", "runtime.py")
_SEAL = "checksum"
_FORGET = 30 * 24 * 3600  # seconds after which another version's kernel is removed
_children: set[subprocess.Popen[bytes]] = set()


def source_of(name: str) -> Any:
    """The taichi kernel called "module.function"."""
    module, function = name.split(".")
    return getattr(importlib.import_module(f"sdf.kernels.{module}"), function)


def is_built(name: str) -> bool:
    folder = cache_folder()
    return bool(folder and _is_sound(_place(folder, name)))


@contextlib.contextmanager
def built(name: str) -> Iterator[Path]:
    """A folder that holds the kernel. It is compiled if the cache has no sound copy."""
    folder = cache_folder()
    if folder and _is_sound(place := _place(folder, name)):
        yield place
        return
    with tempfile.TemporaryDirectory(prefix="hewn-") as fresh:
        _compile(name, fresh)
        yield Path(fresh)
        if folder:  # now that it has loaded
            with contextlib.suppress(OSError):  # a full cache costs only time
                _keep(Path(fresh), place, name)


def abandon() -> None:
    """Stop every compile that is under way."""
    for child in list(_children):
        child.kill()


def _place(folder: Path, name: str) -> Path:
    return folder / "cpu" / f"{name}-{_version()}"


@cache
def _version() -> str:
    return _checksum(file for pattern in _SOURCES for file in _PACKAGE.glob(pattern))


def _checksum(files: Iterator[Path]) -> str:
    total = 0
    for file in sorted(files):
        total = zlib.crc32(file.read_bytes(), total)
    return f"{total:08x}"


def _seal_of(place: Path) -> bytes:
    return _checksum(file for file in place.iterdir() if file.name != _SEAL).encode()


def _is_sound(place: Path) -> bool:
    """Taichi crashes on a damaged module, so it is checked first."""
    try:
        return (place / _SEAL).read_bytes() == _seal_of(place)
    except OSError:
        return False


def _compile(name: str, folder: str) -> None:
    command = [sys.executable, "-m", "sdf.building", name, folder]
    with subprocess.Popen(
        command, cwd=_PACKAGE.parent, stdin=DEVNULL, stdout=DEVNULL, stderr=PIPE
    ) as child:
        _children.add(child)
        complaint = child.communicate()[1].decode(errors="replace").strip()
        _children.discard(child)
    if child.returncode:
        raise runtime.EngineError(f"the kernel {name} did not compile: {complaint[-3000:]}")


def _keep(fresh: Path, place: Path, name: str) -> None:
    """Put a copy in the cache, whole or not at all."""
    place.parent.mkdir(exist_ok=True)
    for other in place.parent.glob(f"{name}-*"):
        if time.time() - other.stat().st_mtime > _FORGET:
            shutil.rmtree(other, ignore_errors=True)
    with tempfile.TemporaryDirectory(prefix=f"{name}-", dir=place.parent) as beside:
        copy = Path(shutil.copytree(fresh, Path(beside, "copy")))
        (copy / _SEAL).write_bytes(_seal_of(copy))
        if not _is_sound(place):
            shutil.rmtree(place, ignore_errors=True)
            copy.rename(place)


def _save(name: str, folder: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # a compile never returns to Python's handler
    ctypes.CDLL(None).prctl(1, signal.SIGKILL)  # PR_SET_PDEATHSIG: die with the parent
    runtime.start_on("cpu", 1)
    ti = runtime.taichi()
    config = ti.lang.impl.current_cfg()
    config.cpu_max_num_threads, config.offline_cache = runtime.MOST_THREADS, False
    module = ti.aot.Module()
    module.add_kernel(source_of(name), name=name)
    module.save(folder)
    # Taichi cuts a file short in silence when the disk is full. Writing on from its end tells.
    try:
        with open(Path(folder, f"{name}.ll"), "ab") as code:
            code.write(b"\n" * 8192)
    except OSError as error:
        sys.exit(f"cannot write in {folder}: {error.strerror}")
    os._exit(0)  # taichi takes a while to tidy up


if __name__ == "__main__":
    _save(*sys.argv[1:])
