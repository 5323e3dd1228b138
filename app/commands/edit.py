"""Open the editor, on a model or on a new one."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from app.errors import BadInput


def declare(parser: ArgumentParser) -> None:
    kinds = "a model, a mesh, a drawing or an OpenSCAD file"
    parser.add_argument("model", metavar="MODEL", nargs="?", help=kinds)


def run(args: Namespace) -> int:
    if args.model == "-":
        raise BadInput("the editor cannot open standard input. Save the model as a file first.")
    from app.editor import main

    return main(None if args.model is None else Path(args.model))
