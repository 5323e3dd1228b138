"""The example models that ship with Hewn."""

from pathlib import Path

import models


def examples() -> dict[str, Path]:
    """Their files by name, in alphabetical order."""
    return {path.stem: path for path in sorted(Path(models.__file__).parent.glob("*.yaml"))}
