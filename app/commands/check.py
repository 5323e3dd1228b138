"""Find the faults in models, without rendering them.

Each fault is given as file:line:column, with its cause. The exit status is 2 if there is any.
"""

import warnings
from argparse import ArgumentParser, Namespace

from app import console, options
from app.errors import BAD_INPUT, BadInput
from csg import ModelError, ModelWarning
from csg.render.pictures import check


def declare(parser: ArgumentParser) -> None:
    parser.add_argument(
        "models", metavar="MODEL", nargs="+", help="a file, or - for standard input"
    )
    options.add_values(parser)
    options.add_quiet(parser)


def run(args: Namespace) -> int:
    status = 0
    for name in args.models:
        label = "<stdin>" if name == "-" else name
        try:
            with warnings.catch_warnings():  # so that each file gets its own, even if repeated
                warnings.simplefilter("default", ModelWarning)
                check(options.read_scene(name, args.set), time=args.time)
        except (ModelError, BadInput) as error:
            placed = label in str(error) or getattr(error, "place", None)
            console.say(str(error) if placed else f"{label}: {error}")
            status = BAD_INPUT
        else:
            if not args.quiet:
                console.result(f"{label}: ok")
    return status
