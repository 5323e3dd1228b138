"""Messages and progress, on standard error."""

import os
import sys
import time
from contextlib import suppress

quiet = False
"""Whether to leave out progress and notes. Warnings and errors are always shown."""

_REDRAW = 0.1  # seconds between redraws of a bar
_LOG_EVERY = 5.0  # seconds between lines, where standard error is no terminal
_drawn = 0  # the length of the bar that is on the screen


def say(message: str) -> None:
    erase()
    print(message, file=sys.stderr, flush=True)


def note(message: str) -> None:
    if not quiet:
        say(message)


def warn(message: str) -> None:
    say(f"warning: {message}")


def result(line: object) -> None:
    """A line for standard output, which may share the terminal with a bar."""
    erase()
    print(line, flush=True)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def duration(seconds: float) -> str:
    if seconds < 99.5:
        return f"{seconds:.{1 if seconds < 10 else 0}f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5970 else f"{seconds / 3600:.1f} h"


def erase() -> None:
    if _drawn:
        _draw("")


def _draw(line: str) -> None:
    global _drawn
    sys.stderr.write(f"\r{line:{_drawn}}\r{line}")
    sys.stderr.flush()
    _drawn = len(line)


class ProgressBar:
    """A bar on a terminal, and a line now and then in a log. Call it with (done, total)."""

    def __init__(self, label: str, unit: str = "") -> None:
        self._label, self._unit = label, unit
        self._terminal = sys.stderr.isatty()
        self._started = self._shown = time.monotonic()
        self._first: tuple[float, float] | None = None

    def __enter__(self) -> "ProgressBar":
        if self._terminal and not quiet:
            _draw(f"{self._label} ...")
        return self

    def __exit__(self, *_: object) -> None:
        erase()

    @property
    def elapsed(self) -> str:
        return duration(time.monotonic() - self._started)

    def __call__(self, done: float, total: float) -> None:
        now, share = time.monotonic(), min(done / (total or 1), 1)
        # The pace is taken from the first sign of work, which comes after any kernel compile.
        if self._first is None and share > 0:
            self._first = now, share
        if quiet or now - self._shown < (_REDRAW if self._terminal else _LOG_EVERY):
            return
        self._shown = now
        figures = f"{int(share * 100):3}%"
        if self._unit:
            figures += f"  {int(done)}/{int(total)} {self._unit}"
        if self._first and now - self._first[0] > 1 and share > self._first[1]:
            pace = (now - self._first[0]) / (share - self._first[1])
            figures += f"  {duration(pace * (1 - share))} left"
        if self._terminal:
            _draw(self._bar(share, figures))
        else:
            say(f"{self._label} {figures}")

    def _bar(self, share: float, figures: str) -> str:
        columns = 80
        with suppress(OSError):
            columns = os.get_terminal_size(sys.stderr.fileno()).columns or columns
        width = max(min(columns - len(self._label) - 42, 40), 5)
        full, empty = "█░" if sys.stderr.encoding.lower().startswith("utf") else "#."
        bar = (full * int(share * width)).ljust(width, empty)
        return f"{self._label} {bar} {figures}"[: columns - 1]
