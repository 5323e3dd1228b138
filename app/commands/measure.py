"""Give a model's tight bounds, volume, area, centroid and number of separate bodies.

hewn measure part.yaml --json
"""

import json
from argparse import ArgumentParser, Namespace

from app import console, options


def declare(parser: ArgumentParser) -> None:
    options.add_model(parser)
    options.add_accuracy(parser)
    parser.add_argument("--json", action="store_true", help="print JSON, in millimetres")
    options.add_machine(parser)


def run(args: Namespace) -> int:
    scene = options.read_scene(args.model, args.set).resolve(args.time)
    options.configure_meshing(args)
    options.prepare_contouring(args, scene)
    with console.ProgressBar("Measuring") as progress:
        measured = scene.measure(tolerance=args.tolerance, cell=args.cell, progress=progress)
    print(json.dumps(measured.as_dict()) if args.json else measured)
    return 0
