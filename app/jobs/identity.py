"""Telling whether two machines run the same Hewn. Two checkouts may share a version number."""

import hashlib
from functools import cache
from importlib.metadata import version
from pathlib import Path

_PACKAGES = ("app", "csg", "sdf")


@cache
def identity() -> str:
    """The version, and a digest of the code."""
    return f"{version('hewn')} (code {code_digest(Path(__file__).parents[2])})"


def code_digest(root: Path) -> str:
    """A digest of the source under `root`, which is the same with any system's line ends."""
    files = (file for package in _PACKAGES for file in (root / package).rglob("[!.]*.py"))
    digest = hashlib.sha256()
    for name in sorted(file.relative_to(root).as_posix() for file in files):
        text = (root / name).read_bytes().replace(b"\r\n", b"\n")
        digest.update(b"%b\0%b\0" % (name.encode(), text))
    return digest.hexdigest()[:12]
