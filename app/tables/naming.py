"""Output names from a pattern such as out/{name}.png. No cell can lead out of the folder."""

import os
import re
from collections.abc import Mapping
from pathlib import Path

from app.errors import BadInput

_FIELD = re.compile(r"\{([^{}]+)\}")
_UNSAFE = re.compile(r'[\x00-\x1f\x7f/\\:*?"<>|]')  # separators, and what Windows forbids
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)  # on Windows
_MAX_CELL_BYTES = 200  # bytes of one cell; file systems stop at 255 for the whole name


class OutputPattern:
    def __init__(self, text: str) -> None:
        self._text = text
        self.fields: list[str] = list(dict.fromkeys(_FIELD.findall(text)))
        if not self.fields or re.search("[{}]", _FIELD.sub("", text)):
            raise BadInput(
                f"the output '{text}' must name a column, or the row's number, in braces: "
                "'out/{name}.png' or 'out/{row}.png'"
            )
        self.folder = Path(os.path.dirname(text[: text.index("{")]))

    def path(self, cells: Mapping[str, str]) -> Path:
        """The file for a row, from its cell for each field."""
        path = Path(_FIELD.sub(lambda field: _sanitised(field[1], cells[field[1]]), self._text))
        # A cell could still pick a symbolic link that lies in the folder.
        if not Path(os.path.realpath(path)).is_relative_to(os.path.realpath(self.folder)):
            raise BadInput(f"{path} leads out of the output folder")
        return path


def _sanitised(field: str, cell: str) -> str:
    name = _UNSAFE.sub("_", cell).strip(". ")
    if not name:
        raise BadInput(
            f"the file's name needs '{field}', which is " + (f"only '{cell}'" if cell else "empty")
        )
    try:
        length = len(os.fsencode(name))
    except UnicodeEncodeError:
        raise BadInput(
            f"this locale has no file names such as '{name}'. Use a UTF-8 one."
        ) from None
    if length > _MAX_CELL_BYTES:
        raise BadInput(f"'{field}' is too long for a file's name")
    return f"_{name}" if _DEVICE.fullmatch(name) else name
