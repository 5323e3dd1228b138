"""The editor: `hewn edit`.

`editing` changes scenes and `space` does the viewport's geometry. `rendering` draws in other
processes. `session` joins those three, and `ui` is the window that shows a session.
"""

import ctypes
import os
import sys
from pathlib import Path

NO_DISPLAY = (
    "hewn edit needs a display, and {reason}.\n"
    "To make a picture without one: hewn render MODEL -o picture.png"
)


def main(path: Path | str | None = None) -> int:
    """Open the window, and return the exit status once it is closed."""
    if reason := _why_no_display():
        print(NO_DISPLAY.format(reason=reason), file=sys.stderr)
        return 1
    from app.editor.ui.window import Window

    with Window(Path(os.path.abspath(path)) if path else None) as window:
        while window.is_open:
            window.frame()
            window.pause()
    return 0


def _why_no_display() -> str | None:
    """Dear PyGui aborts the process if it cannot reach an X server, so try one first."""
    if sys.platform in ("win32", "darwin"):
        return None
    if not (name := os.environ.get("DISPLAY")):
        return "DISPLAY is not set"
    try:
        xlib = ctypes.CDLL("libX11.so.6")
        ctypes.CDLL("libGL.so.1")
    except OSError as error:
        return f"a library is missing ({error}). On Debian, install libx11-6 and libgl1"
    xlib.XOpenDisplay.restype = ctypes.c_void_p
    if not (display := xlib.XOpenDisplay(None)):
        return f"the display {name} cannot be opened"
    xlib.XCloseDisplay(ctypes.c_void_p(display))
    return None
