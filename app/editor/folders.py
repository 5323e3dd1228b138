"""Where the editor keeps what is not part of any model."""

import os
import sys
from pathlib import Path


def state_folder() -> Path:
    """Preferences, unsaved work and the interface font. HEWN_STATE_DIR overrides it."""
    if chosen := os.environ.get("HEWN_STATE_DIR"):
        return Path(chosen)
    if sys.platform == "win32":
        return Path(os.environ.get("LOCALAPPDATA") or Path.home()) / "hewn"
    if sys.platform == "darwin":
        return Path.home() / "Library" / "Application Support" / "hewn"
    return Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local" / "state") / "hewn"
