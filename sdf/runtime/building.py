"""Compiling a CPU kernel ahead of time, in a child process, into the cache.

`python -m sdf.runtime.building NAME FOLDER FORMAT` is that child.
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
from collections.abc import Iterator
from pathlib import Path
from subprocess import DEVNULL, PIPE
from typing import Any

from sdf.runtime import devices, formats
from sdf.runtime.assembly import as_module, suits
from sdf.runtime.cache import cache_folder, checksum, kernel_key
from sdf.runtime.processor import features

_PACKAGE = Path(__file__).parents[1]
_CHECKSUM_FILE = "checksum"
_MAX_AGE = 30 * 24 * 3600  # seconds after which another version's kernel is removed
_children: set[subprocess.Popen[bytes]] = set()


def source_of(name: str) -> Any:
    """The taichi kernel called "module.function"."""
    module, function = name.split(".")
    return getattr(importlib.import_module(f"sdf.kernels.{module}"), function)


def is_built(name: str) -> bool:
    folder = cache_folder()
    return bool(folder and _is_intact(_cache_entry(folder, name)))


@contextlib.contextmanager
def built(name: str) -> Iterator[Path]:
    """A folder that holds the kernel. It is compiled if the cache has no intact copy."""
    folder = cache_folder()
    if folder and _is_intact(entry := _cache_entry(folder, name)):
        yield entry
        return
    with tempfile.TemporaryDirectory(prefix="hewn-", ignore_cleanup_errors=True) as fresh:
        _compile(name, fresh)
        yield Path(fresh)
        if folder:  # the caller has loaded the kernel, so it is fit to keep
            with contextlib.suppress(OSError):  # a full cache costs only time
                _store(Path(fresh), entry, name)


def abandon() -> None:
    """Stop every compile that is under way."""
    for child in list(_children):
        child.kill()


def _cache_entry(folder: Path, name: str) -> Path:
    return folder / "cpu" / f"{name}-{kernel_key()}-{formats.chosen()}"


def _checksum_of(entry: Path) -> bytes:
    return checksum(file for file in entry.iterdir() if file.name != _CHECKSUM_FILE).encode()


def _is_intact(entry: Path) -> bool:
    """Taichi crashes on a damaged module, so it is checked first."""
    try:
        return (entry / _CHECKSUM_FILE).read_bytes() == _checksum_of(entry)
    except OSError:
        return False


def _compile(name: str, folder: str) -> None:
    command = [sys.executable, "-m", "sdf.runtime.building", name, folder, formats.chosen()]
    with subprocess.Popen(
        command, cwd=_PACKAGE.parent, stdin=DEVNULL, stdout=DEVNULL, stderr=PIPE
    ) as child:
        _children.add(child)
        errors = child.communicate()[1].decode(errors="replace").strip()
        _children.discard(child)
    if child.returncode:
        raise devices.EngineError(f"the kernel {name} did not compile: {errors[-3000:]}")


def _store(fresh: Path, entry: Path, name: str) -> None:
    """Put a copy in the cache, whole or not at all."""
    entry.parent.mkdir(exist_ok=True)
    for other in entry.parent.glob(f"{name}-*"):
        if time.time() - other.stat().st_mtime > _MAX_AGE:
            shutil.rmtree(other, ignore_errors=True)
    with tempfile.TemporaryDirectory(prefix=f"{name}-", dir=entry.parent) as beside:
        copy = Path(shutil.copytree(fresh, Path(beside, "copy")))
        (copy / _CHECKSUM_FILE).write_bytes(_checksum_of(copy))
        if not _is_intact(entry):
            shutil.rmtree(entry, ignore_errors=True)
            copy.rename(entry)


def _save(name: str, folder: str, format: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # a compile never returns to Python's handler
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(1, signal.SIGKILL)  # PR_SET_PDEATHSIG: die with the parent
    devices.start_on("cpu", 1)
    ti = devices.taichi()
    config = ti.lang.impl.current_cfg()
    config.cpu_max_num_threads, config.offline_cache = devices.MAX_THREADS, False
    kernel, config.print_kernel_asm = source_of(name), format == formats.ASSEMBLY
    os.chdir(folder)  # where the assembly is printed
    module = ti.aot.Module()
    module.add_kernel(kernel, name=name)
    module.save(".")
    # Taichi silently truncates its output when the disk is full. Appending to it detects that.
    try:
        with open(code := Path(folder, f"{name}.ll"), "ab") as file:
            file.write(b"\n" * 8192)
        for listing in Path(folder).glob("*.s"):
            if suits(assembly := listing.read_text(), features()):
                code.write_text(as_module(assembly, code.read_text()))
            listing.unlink()
    except OSError as error:
        sys.exit(f"cannot write in {folder}: {error.strerror}")
    os._exit(0)  # taichi takes a while to tidy up


if __name__ == "__main__":
    _save(*sys.argv[1:])
