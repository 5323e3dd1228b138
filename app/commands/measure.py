"""Give a model's tight bounds, volume, area, centroid and number of separate bodies.

hewn measure part.yaml --json
hewn measure part.yaml --faces
"""

import json
from argparse import ArgumentParser, Namespace
from dataclasses import asdict

from app import console, options


def declare(parser: ArgumentParser) -> None:
    options.add_model(parser)
    options.add_accuracy(parser)
    parser.add_argument("--json", action="store_true", help="print JSON, in millimetres")
    parser.add_argument(
        "--faces", action="store_true", help="also list each face's name, kind of surface and area"
    )
    options.add_machine(parser)


def run(args: Namespace) -> int:
    scene = options.read_scene(args.model, args.set).resolve(args.time)
    options.configure_meshing(args)
    options.prepare_contouring(args, scene)
    with console.ProgressBar("Measuring") as progress:
        measured = scene.measure(tolerance=args.tolerance, cell=args.cell, progress=progress)
        faces = scene.faces(tolerance=args.tolerance, cell=args.cell) if args.faces else None
    if args.json:
        more = {} if faces is None else {"faces": list(map(asdict, faces))}
        print(json.dumps(measured.as_dict() | more))
    else:
        from csg.export.faces import table

        print(measured if faces is None else f"{measured}\n\n{table(faces)}")
    return 0
