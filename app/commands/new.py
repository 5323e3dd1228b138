"""Start a model from a bundled example.

hewn new part                     writes part.yaml
hewn new box --example enclosure
"""

import os
from argparse import ArgumentParser, Namespace
from pathlib import Path

import csg
from app import console, options, outputs
from app.errors import BadInput
from app.examples import examples
from csg.base.errors import suggestion
from csg.base.files import write_bytes
from csg.document.references import files_of

DEFAULT = "bracket"


def declare(parser: ArgumentParser) -> None:
    parser.add_argument("name", metavar="NAME", help="the new file; .yaml is added if need be")
    parser.add_argument(
        "--example", metavar="NAME", default=DEFAULT, help=f"{', '.join(examples())} ({DEFAULT})"
    )
    options.add_quiet(parser)


def run(args: Namespace) -> int:
    source = examples().get(args.example.lower().removesuffix(".yaml"))
    if source is None:
        hint = suggestion(args.example, examples())
        raise BadInput(f"there is no example '{args.example}'.{hint}")
    if os.path.basename(args.name).strip() in ("", ".", "..", "-"):
        raise BadInput(f"'{args.name}' is no name for a file. Try: hewn new part")
    suffix = "" if args.name.lower().endswith((".yaml", ".yml")) else ".yaml"
    path = outputs.writable(args.name + suffix)

    copies = {
        path.parent / os.path.relpath(file, source.parent): Path(file).read_bytes()
        for file in files_of(csg.load(source))
    }
    copies = {to: data for to, data in copies.items() if not _holds(to, data)}
    copies[path] = source.read_bytes()
    for to in copies:
        if os.path.lexists(to):
            cure = f"Choose another {'name' if to == path else 'folder'}."
            raise BadInput(f"{to} already exists, and was left as it is. {cure}")
    for to, data in copies.items():
        write_bytes(outputs.writable(to, make_folder=True), data)
    console.note(f"Wrote {', '.join(map(str, copies))}. Open it with: hewn edit {path}")
    return 0


def _holds(path: Path, data: bytes) -> bool:
    return path.is_file() and path.read_bytes() == data
