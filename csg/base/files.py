"""Reading text as people save it, and writing files whole or not at all."""

from __future__ import annotations

import codecs
import errno
import os
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from csg.base.errors import ModelError, place
from csg.base.limits import MAX_FILE_BYTES

AnyPath = str | os.PathLike[str]

_PIECE_BYTES = 1 << 20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),  # before UTF-16, whose mark begins it
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)


def _encoding_of(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows by the zero halves of its ASCII characters.
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > len(data[:400]) / 8 and min(even, odd) * 8 < max(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def plain_lines(text: str) -> str:
    """Text without a byte-order mark or DOS's end-of-file mark, its lines ending in \\n."""
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def decode_text(data: bytes, name: str = "<text>") -> str:
    return plain_lines(decode_exactly(data, name)[0])


def decode_exactly(data: bytes, name: str) -> tuple[str, str]:
    """The text, with its own line ends and byte-order mark, and its encoding: UTF-8, 16 or 32.

    A legacy code page cannot be told for sure, so is refused.
    """
    encoding = _encoding_of(data)
    try:
        return data.decode(encoding), encoding
    except UnicodeDecodeError as error:
        lines = plain_lines(data[: error.start].decode(encoding, "replace")).split("\n")
        cause = (
            f"byte 0x{data[error.start]:02x} is not UTF-8: the file is in a legacy code page "
            "(such as Windows-1252), or is not text"
            if encoding == "utf-8"
            else f"the file starts as {encoding[:6].upper()} but is damaged here"
        )
        at = place(name, len(lines), len(lines[-1]) + 1)
        raise ModelError(f"{cause}. Save it as UTF-8.", at) from None


def decode_loosely(data: bytes) -> str:
    """Decode a file of numbers, in which a legacy code page can spoil only names and comments."""
    return plain_lines(data.decode(_encoding_of(data), "replace"))


def read_text(path: AnyPath) -> str:
    """The text of a user's file. Any failure to read it is a ModelError."""
    return decode_text(read_bytes(path), os.fspath(path))


def read_bytes(path: AnyPath) -> bytes:
    name = os.fspath(path)
    try:
        with open(path, "rb") as file:
            too_big = os.fstat(file.fileno()).st_size > MAX_FILE_BYTES
            data = b"" if too_big else read_up_to(file, MAX_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise ModelError(f"{name}: cannot read the file: {reason}") from None
    if too_big or len(data) > MAX_FILE_BYTES:
        raise ModelError(f"the file is over the limit of {MAX_FILE_BYTES >> 20} MiB", place(name))
    return data


def read_up_to(file: IO[bytes], count: int) -> bytes:
    """As `file.read(count)`, which would claim all that memory first: a slow step on Windows."""
    pieces = []
    while count > 0 and (piece := file.read(min(count, _PIECE_BYTES))):
        pieces.append(piece)
        count -= len(piece)
    return b"".join(pieces)


def is_broken_pipe(error: BaseException) -> bool:
    """Whether a write failed as its reader has gone. Windows calls that an invalid argument."""
    if sys.platform == "win32" and isinstance(error, OSError) and error.errno == errno.EINVAL:
        return error.filename is None
    return isinstance(error, BrokenPipeError)


@contextmanager
def replacing(path: AnyPath) -> Iterator[Path]:
    """Give a temporary path with the same suffix, which becomes `path` if the block succeeds.

    On any failure or interrupt the old file is untouched and the temporary one is removed.
    An OSError names `path`, not the temporary file. The folder must exist.
    """
    given = Path(path)
    if given.exists() and not given.is_file():
        if given.is_dir():
            raise IsADirectoryError(errno.EISDIR, "It is a folder", str(given))
        yield given  # a pipe or a device is written to, never replaced
        return
    target = Path(os.path.realpath(given))  # a symbolic link stays one
    if not target.parent.is_dir():
        raise FileNotFoundError(errno.ENOENT, "Its folder does not exist", str(given))
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError(errno.EACCES, "The file is read-only", str(given))
    temporary = target.with_name(f".{target.stem[:40]}.{os.urandom(4).hex()}.part{given.suffix}")
    try:
        try:
            temporary.touch(exist_ok=False)
        except PermissionError:  # The file's own permissions are not at fault.
            raise PermissionError(errno.EACCES, "Its folder is read-only", str(given)) from None
        yield temporary
        with open(temporary, "rb+") as file:
            os.fsync(file.fileno())
        with suppress(OSError):
            temporary.chmod(stat.S_IMODE(target.stat().st_mode))
        os.replace(temporary, target)
    except OSError as error:
        if error.errno is not None and str(error.filename) in ("None", str(temporary)):
            raise OSError(error.errno, error.strerror, str(given)) from error
        raise
    finally:
        with suppress(OSError):
            temporary.unlink()


def write_bytes(path: AnyPath, data: bytes) -> None:
    with replacing(path) as temporary:
        temporary.write_bytes(data)


def write_text(path: AnyPath, text: str) -> None:
    write_bytes(path, text.encode())
