"""The folder where compiled kernels are kept between runs."""

import contextlib
import os
import sys
import time
from pathlib import Path

STALE_LOCK = 10.0  # seconds; taichi holds its lock only while it reads or writes the index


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
        return Path(chosen)
    usual = {"win32": "AppData/Local", "darwin": "Library/Caches"}.get(sys.platform, ".cache")
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / usual) / "hewn"
