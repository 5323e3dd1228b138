"""Where fonts come from."""

from importlib.resources import files
from pathlib import Path


def default_font() -> Path:
    """Source Sans Pro (SIL Open Font License), which covers Latin, Greek and Cyrillic."""
    return Path(str(files("font_source_sans_pro") / "files" / "SourceSansPro-Regular.ttf"))
