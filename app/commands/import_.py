"""Turn an OpenSCAD file, a mesh or a drawing into a model.

A .csg file is read as it is. A .scad file is first run through OpenSCAD, which must be installed.

  hewn import part.scad -o part.yaml
"""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from app import console, imports, options, outputs


def declare(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help=", ".join(imports.SUFFIXES))
    options.add_output(parser, "the model to write (.yaml), or - for standard output", "MODEL")
    parser.add_argument("--round", action="store_true", help="make many-sided shapes truly round")
    options.add_quiet(parser)


def run(args: Namespace) -> int:
    if args.output != "-":
        outputs.suffix_of(args.output, (".yaml", ".yml"))
        outputs.writable(args.output)
    with console.ProgressBar("Importing"):
        scene = imports.scene_of(Path(args.file), round=args.round)
    if args.output == "-":
        from csg.document.references import moved

        sys.stdout.buffer.write(moved(scene, Path.cwd()).to_yaml().encode())  # whatever the locale
    else:
        scene.save(args.output)
        console.note(f"Wrote {args.output}")
    return 0
