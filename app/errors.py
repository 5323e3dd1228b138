"""How a command fails: with a message for the user, and an exit status."""

import errno

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130

_WRONG_PATH = (errno.ENOENT, errno.EISDIR, errno.ENOTDIR, errno.ENAMETOOLONG, errno.ELOOP)


class BadInput(ValueError):
    """The command line is wrong, or a file that it names is."""


class Failure(RuntimeError):
    """The command line was right, but the work could not be done."""


def explained(error: BaseException) -> tuple[str, int] | None:
    """The message and exit status for a foreseen error, or None for a fault in Hewn itself."""
    from csg.base.errors import MissingExtra, ModelError
    from sdf import EngineError

    if isinstance(error, ModelError | BadInput):
        return str(error), BAD_INPUT
    if isinstance(error, Failure | MissingExtra | EngineError):
        return str(error), FAILED
    if isinstance(error, MemoryError):
        return "out of memory. Try a smaller --size or a larger --tolerance.", FAILED
    if isinstance(error, OSError):
        where = f"{error.filename}: " if error.filename else ""
        return (
            f"{where}{error.strerror or error}",
            BAD_INPUT if error.errno in _WRONG_PATH else FAILED,
        )
    return None
