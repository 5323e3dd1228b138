"""The size of the screen, and how much larger than usual the user wants things on it."""

import ctypes
import os
import re
import sys
from contextlib import suppress
from dataclasses import dataclass

USUAL_DPI = 96
SCALE_RANGE = (1.0, 4.0)
SM_CXFULLSCREEN, SM_CYFULLSCREEN = 16, 17


@dataclass(frozen=True)
class Screen:
    scale: float = 1.0
    size: tuple[int, int] | None = None

    def fitted(self, width: float, height: float) -> tuple[int, int]:
        """A window's size in pixels, from its size at a scale of 1. It fits on the screen."""
        width, height = width * self.scale, height * self.scale
        if self.size:
            width, height = min(width, self.size[0]), min(height, self.size[1])
        return round(width), round(height)


def detect() -> Screen:
    """Call before the window is made."""
    if sys.platform == "win32":
        user32 = ctypes.WinDLL("user32")
        user32.SetProcessDPIAware()  # Otherwise Windows stretches the window, and blurs it.
        size = user32.GetSystemMetrics(SM_CXFULLSCREEN), user32.GetSystemMetrics(SM_CYFULLSCREEN)
        return Screen(_rounded(user32.GetDpiForSystem() / USUAL_DPI), size)
    if sys.platform == "darwin":
        return Screen()  # A Mac measures windows in points, which already allow for Retina.
    return _x11_screen()


def _x11_screen() -> Screen:
    xlib = ctypes.CDLL("libX11.so.6")
    xlib.XOpenDisplay.restype = ctypes.c_void_p
    xlib.XResourceManagerString.restype = ctypes.c_char_p
    if not (display := ctypes.c_void_p(xlib.XOpenDisplay(None))):
        return Screen()
    number = xlib.XDefaultScreen(display)
    size = xlib.XDisplayWidth(display, number), xlib.XDisplayHeight(display, number)
    resources = xlib.XResourceManagerString(display) or b""
    xlib.XCloseDisplay(display)
    return Screen(x11_scale(resources.decode(errors="replace")), size)


def x11_scale(resources: str) -> float:
    """Desktops state their scale as the resource Xft.dpi, or else in a toolkit's variable."""
    stated = re.search(r"^Xft\.dpi:\s*(\d+)", resources, re.MULTILINE)
    if stated and int(stated[1]) != USUAL_DPI:
        return _rounded(int(stated[1]) / USUAL_DPI)
    for variable in ("GDK_SCALE", "QT_SCALE_FACTOR"):
        with suppress(KeyError, ValueError):
            return _rounded(float(os.environ[variable]))
    return 1.0


def _rounded(scale: float) -> float:
    return round(4 * min(SCALE_RANGE[1], max(SCALE_RANGE[0], scale))) / 4
