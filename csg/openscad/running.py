"""Having OpenSCAD turn its own language into .csg."""

import codecs
import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from csg.base.errors import ModelError, Place, place
from csg.base.files import decode_text, read_text
from csg.openscad.arguments import Conversion
from csg.openscad.parser import STRING, Call, parse

TIME_LIMIT = 300  # seconds
PROGRAMS = (
    "openscad",
    "openscad-nightly",
    "/Applications/OpenSCAD.app/Contents/MacOS/OpenSCAD",
    "$PROGRAMFILES/OpenSCAD/openscad.com",
)
MESSAGE = re.compile(r"^(ERROR|WARNING): (.*?)(?:,? in file \"?(.+?)\"?, line (\d+))?\s*$", re.M)
MAX_WARNINGS = 10


def find_openscad() -> str | None:
    return next(filter(None, (shutil.which(os.path.expandvars(name)) for name in PROGRAMS)), None)


def compile_scad(name: str, conversion: Conversion) -> Call:
    """The calls that a .scad file evaluates to. OpenSCAD's warnings are noted in `conversion`."""
    try:
        data = Path(name).read_bytes()
    except OSError as error:
        raise ModelError(f"{name}: cannot read the file: {error.strerror}") from None
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    source = re.sub("\r(?!\n)", "\n", data.decode("utf-16" if wide else "utf-8-sig", "replace"))
    # OpenSCAD misreads a byte-order mark and old Macintosh line ends, so it gets a clean copy.
    clean = None if source == data.decode("utf-8", "replace") else source.encode()
    with tempfile.TemporaryDirectory() as folder:
        export = Path(folder, "export.csg")
        _pass_on(_run(name, clean, export, conversion), name, conversion)
        if not export.exists():
            raise ModelError(f"{name}: OpenSCAD made nothing of it, and gave no reason")
        exported = export.read_bytes()
    if "\ufffd" in exported.decode("utf-8", "replace"):
        read_text(name)  # A legacy code page does no harm in comments, but here it does.
    root = parse(decode_text(exported, f"{name} (as .csg)"), f"{name} (as .csg)")
    _point_to_source(root, source, name)
    return root


def _run(name: str, clean: bytes | None, export: Path, conversion: Conversion) -> str:
    if (program := find_openscad()) is None:
        raise ModelError(
            f"{name}: reading .scad needs OpenSCAD, and 'openscad' is not on the PATH. "
            "Install it, or use its File > Export > CSG elsewhere and import that"
        )
    try:
        return subprocess.run(
            [program, "-o", export, "-" if clean else os.path.abspath(name)],
            cwd=conversion.folder,
            input=clean or b"",
            capture_output=True,
            timeout=TIME_LIMIT,
        ).stderr.decode("utf-8", "replace")
    except subprocess.TimeoutExpired:
        raise ModelError(f"{name}: OpenSCAD did not finish within {TIME_LIMIT} seconds") from None


def _pass_on(log: str, name: str, conversion: Conversion) -> None:
    def located(file: str, line: str) -> Place:
        is_main = (
            file in ("", "<stdin>") or (conversion.folder / file).resolve() == Path(name).resolve()
        )
        return place(
            name if is_main else os.path.normpath(conversion.folder / file), int(line or 1)
        )

    messages = list(dict.fromkeys(MESSAGE.findall(log)))
    for level, message, file, line in messages:
        if level == "ERROR":
            raise ModelError(f"OpenSCAD says: {message}", located(file, line))
    for _, message, file, line in messages[:MAX_WARNINGS]:
        conversion.note(f"OpenSCAD warns: {message}", located(file, line))
    if len(messages) > MAX_WARNINGS:
        conversion.note(f"OpenSCAD gave {len(messages) - MAX_WARNINGS:,} more warnings")


def _point_to_source(root: Call, source: str, name: str) -> None:
    """The export keeps no line numbers, so a call is placed where the source first names it."""
    firsts: dict[str, Place] = {}
    for found in re.finditer(rf"//[^\n]*|/\*.*?\*/|{STRING}|(\w+)\s*\(", source, re.DOTALL):
        if found[1] and found[1] not in firsts:
            before = source[: found.start()]
            firsts[found[1]] = place(name, before.count("\n") + 1, len(before) - before.rfind("\n"))
    for call in root.descendants():
        call.place = firsts.get(call.name, call.place)
    root.place = place(name)
