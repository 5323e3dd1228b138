"""Choosing between the CPU and a GPU.

A GPU driver can crash the process that asks about it, so the question is put to a child process,
and the answer is remembered.
"""

import contextlib
import json
import os
import subprocess
import sys
import time
from pathlib import Path

from sdf.runtime.cache import cache_folder

MAX_ANSWER_AGE = 7 * 24 * 3600  # seconds, so that a new driver is noticed
TRIAL_TIMEOUT = 300  # seconds for the trial, which compiles the kernels


def best_arch() -> str:
    """A hardware GPU on which the kernels work, or else the CPU."""
    return next((arch for arch in _candidates() if works(arch)), "cpu")


def _candidates() -> list[str]:
    """Back ends that may have hardware behind them. Software Vulkan is slower than the CPU."""
    if sys.platform == "darwin":
        return ["metal"]
    if sys.platform == "win32":
        system = Path(os.environ.get("SYSTEMROOT", "C:/Windows")) / "System32"
        drivers = {"cuda": "nvcuda.dll", "vulkan": "vulkan-1.dll"}
        return [arch for arch, name in drivers.items() if (system / name).exists()]
    devices = {"cuda": "nvidia[0-9]*", "vulkan": "dri/renderD*"}
    return [arch for arch, pattern in devices.items() if any(Path("/dev").glob(pattern))]


def works(arch: str) -> bool:
    """Whether a child process can draw a correct picture on this back end."""
    folder = cache_folder()
    note = folder / f"{arch}.json" if folder else None
    with contextlib.suppress(OSError, ValueError):
        if note and time.time() - note.stat().st_mtime < MAX_ANSWER_AGE:
            return json.loads(note.read_text()) is True
    try:
        trial = subprocess.run(
            [sys.executable, "-m", "sdf.trial", arch],
            cwd=Path(__file__).parents[2],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=TRIAL_TIMEOUT,
            check=False,
        )
        answer = trial.returncode == 0
    except (OSError, subprocess.TimeoutExpired):
        answer = False
    with contextlib.suppress(OSError):
        if note:
            note.write_text(json.dumps(answer))
    return answer
