"""The `hewn` command: finds the subcommand, runs it, and turns its errors into exit statuses."""

import argparse
import atexit
import gc
import importlib
import io
import os
import shlex
import signal
import sys
import warnings
from collections.abc import Sequence
from typing import Any, NoReturn

from app import console
from app.errors import BAD_INPUT, FAILED, INTERRUPTED, explained

#: Each has a module in app.commands, with `declare(parser)` and `run(args) -> exit status`.
COMMANDS = {
    "new": "start a model from a bundled example",
    "edit": "open the editor",
    "render": "draw a picture",
    "animate": "make a film, or numbered frames",
    "export": "write a mesh for printing",
    "measure": "give bounds, volume, area, centroid and bodies",
    "batch": "make a picture or a mesh for each row of a table",
    "import": "turn an OpenSCAD file into a model",
    "check": "find the faults in models",
    "schema": "print the JSON Schema of the model format",
}
_YOUNG_OBJECTS = 100_000  # allocations between garbage collections: more than imports make


class _Parser(argparse.ArgumentParser):
    """Errors are one line, and suggest the nearest command or option."""

    def error(self, message: str) -> NoReturn:
        self.exit(BAD_INPUT, f"{self.prog}: {message.rstrip('.')}. See '{self.prog} --help'.\n")

    def refuse(self, what: str, word: str, known: Sequence[str]) -> NoReturn:
        from csg.base.errors import suggestion

        hint = suggestion("--set" if word.startswith("-D") else word, known)  # -D is OpenSCAD's
        if what == "command" and os.path.isfile(word):
            hint = f" Put a command before the file, as in: hewn edit {shlex.quote(word)}"
        self.exit(BAD_INPUT, f"{self.prog}: unknown {what} '{word}'.{hint}\n")


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command line, and give its exit status."""
    if argv is None:
        _tune_process()
    words = list(sys.argv[1:] if argv is None else argv)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    before = signal.signal(signal.SIGTERM, _interrupt)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            status = _run(words)
        sys.stdout.flush()
        return status
    except SystemExit as stop:
        return int(stop.code or 0)
    except KeyboardInterrupt:
        console.say("Stopped.")
        return INTERRUPTED
    except Exception as error:
        from csg.base.files import is_broken_pipe

        if is_broken_pipe(error):  # as under `| head`; Python would complain again at exit
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return FAILED
        if (known := explained(error)) is None:
            raise
        console.say(known[0])
        return known[1]
    finally:
        signal.signal(signal.SIGTERM, before)


def _tune_process() -> None:
    """Speed up start and exit. Call it only when the command has the process to itself."""
    # NumPy's pool of threads would only spin beside the engine's.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(_YOUNG_OBJECTS)
    atexit.register(_skip_last_collection)


def _skip_last_collection() -> None:
    if "taichi" not in sys.modules:  # its front end saves its cache when it is collected
        gc.freeze()


def _run(words: list[str]) -> int:
    if words[:1] == ["help"]:
        words = [*words[1:], "--help"]
    if not words or words[0] not in COMMANDS:
        return _overview(words)
    args = parse(words)
    console.quiet = getattr(args, "quiet", False)
    return int(args.run(args))


def parse(words: Sequence[str]) -> argparse.Namespace:
    """The arguments of a command's name and the words after it. Their `run` carries it out."""
    name, *rest = words
    module = importlib.import_module(f"app.commands.{'import_' if name == 'import' else name}")
    # Abbreviations would make every new option a threat to somebody's script.
    parser = _Parser(
        f"hewn {name}",
        description=module.__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    module.declare(parser)
    parser.set_defaults(run=module.run)
    args, unknown = parser.parse_known_args(rest)
    if flags := [word.split("=")[0] for word in unknown if word.startswith("-")]:
        parser.refuse("option", flags[0], list(parser._option_string_actions))
    if unknown:
        parser.error(f"'{unknown[0]}' is one argument too many")
    return args


def _overview(words: list[str]) -> int:
    listing = "\n".join(f"  {name:10}{summary}" for name, summary in COMMANDS.items())
    parser = _Parser(
        "hewn",
        usage="hewn COMMAND ...",
        description=f"A solid modeller on signed distance fields.\n\ncommands:\n{listing}",
        epilog="'hewn COMMAND --help' tells more. To begin:\n"
        "  hewn new part && hewn render part.yaml -o part.png",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="store_true", help="show the version and exit")
    if words and not words[0].startswith("-"):
        parser.refuse("command", words[0], list(COMMANDS))
    if parser.parse_args(words).version:
        from importlib.metadata import version

        print(f"hewn {version('hewn')}")
        return 0
    parser.print_help(sys.stderr)
    return BAD_INPUT


def _interrupt(*_: object) -> NoReturn:
    """Unwind on `kill` as on Ctrl-C, so that part files and child processes are cleared away."""
    raise KeyboardInterrupt


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    console.warn(str(message))
