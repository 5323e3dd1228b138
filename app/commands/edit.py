"""Open the editor, on a model or on a new one."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from app.errors import BadInput


def declare(parser: ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", nargs="?", help="a model, or an OpenSCAD file")


def run(args: Namespace) -> int:
    if args.model == "-":
        raise BadInput("the editor cannot open standard input. Save the model as a file first.")
    from app.editor import main

    return main(None if args.model is None else Path(args.model))
