"""Where the editor keeps what is not part of any model."""

import os
import sys
from pathlib import Path

from platformdirs import user_state_path


def state_folder() -> Path:
    """Preferences, unsaved work and the interface font. HEWN_STATE_DIR overrides it."""
    if chosen := os.environ.get("HEWN_STATE_DIR"):
        return Path(chosen)
    earlier = _folder_of_first_release()
    in_use = any(os.path.exists(earlier / name) for name in ("editor.json", "unsaved"))
    return earlier if in_use else user_state_path("hewn", appauthor=False)


def _folder_of_first_release() -> Path:
    """It is the usual folder too, except where LOCALAPPDATA, or a Mac's XDG_STATE_HOME, was set."""
    home = Path(os.path.expanduser("~"))
    if sys.platform == "win32":
        return Path(os.environ.get("LOCALAPPDATA") or home) / "hewn"
    if sys.platform == "darwin":
        return home / "Library" / "Application Support" / "hewn"
    return Path(os.environ.get("XDG_STATE_HOME") or home / ".local" / "state") / "hewn"
