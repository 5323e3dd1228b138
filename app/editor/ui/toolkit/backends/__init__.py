"""What the editor needs from each platform's windows that Dear PyGui does not offer."""

import sys

from app.editor.ui.toolkit.events import Backend, EventQueue


def connect(queue: EventQueue) -> Backend:
    """Divert the events of the window, which must be on show, into a queue."""
    if sys.platform == "win32":
        from app.editor.ui.toolkit.backends.win32 import Win32Backend

        return Win32Backend(queue)
    from app.editor.ui.toolkit.backends.glfw import GlfwBackend

    return GlfwBackend(queue, is_mac=sys.platform == "darwin")
