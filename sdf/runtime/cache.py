"""The folder where compiled kernels are kept between runs, and the key that they are kept by."""

import contextlib
import ctypes
import os
import sys
import time
import zlib
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from sdf.runtime.processor import features

STALE_LOCK = 10.0  # seconds; taichi holds its lock only while it reads or writes the index

_PACKAGE = Path(__file__).parents[1]
# The files that decide what a kernel compiles to.
_SOURCES = (
    "kernels/**/*.py",
    "tape/*.py",
    "runtime/layout.py",
    "runtime/devices.py",
    "runtime/assembly.py",
)


def cache_folder() -> Path | None:
    """Hewn's cache folder, ready for use, or None where there is no writable one."""
    try:
        folder = _location()
        folder.mkdir(parents=True, exist_ok=True)
    except (OSError, RuntimeError):
        return None
    if not os.access(folder, os.W_OK):
        return None
    # A lock left by a killed process would turn the cache off for good.
    for lock in folder.glob("kernels/*.lock"):
        with contextlib.suppress(OSError):
            if time.time() - lock.stat().st_mtime > STALE_LOCK:
                lock.unlink()
    return folder


def _location() -> Path:
    if chosen := os.environ.get("HEWN_CACHE"):
        return Path(chosen).absolute()
    from platformdirs import user_cache_path

    return user_cache_path("hewn", appauthor=False)


@cache
def kernel_key() -> str:
    """Names the kernels' source and the processor, as a home folder may be shared by several."""
    sources = checksum(file for pattern in _SOURCES for file in _PACKAGE.glob(pattern))
    return f"{sources}-{zlib.crc32(_processor() + repr(sorted(features())).encode()):08x}"


def checksum(files: Iterable[Path]) -> str:
    total = 0
    for file in sorted(files):
        total = zlib.crc32(file.read_bytes(), total)
    return f"{total:08x}"


def _processor() -> bytes:
    """Text that differs between processors which need different machine code."""
    if sys.platform == "win32":
        return os.environ.get("PROCESSOR_IDENTIFIER", "").encode()
    if sys.platform == "darwin":
        name, size = ctypes.create_string_buffer(256), ctypes.c_size_t(256)
        sysctl = ctypes.CDLL(None).sysctlbyname
        sysctl(b"machdep.cpu.brand_string", name, ctypes.byref(size), None, ctypes.c_size_t(0))
        return name.value
    with contextlib.suppress(OSError), open("/proc/cpuinfo", "rb") as facts:
        return next((line for line in facts if line.startswith((b"flags", b"Features"))), b"")
    return b""
