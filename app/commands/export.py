"""Write a model as a closed mesh.

hewn export part.yaml -o part.stl
hewn export part.yaml -o part.3mf --tolerance 0.005
"""

from argparse import ArgumentParser, Namespace

from app import console, options, outputs
from csg.export import FORMATS, export


def declare(parser: ArgumentParser) -> None:
    options.add_model(parser)
    options.add_output(parser, f"the mesh: {', '.join(FORMATS)}")
    options.add_accuracy(parser)
    options.add_machine(parser)


def run(args: Namespace) -> int:
    outputs.suffix_of(args.output, FORMATS)
    path = outputs.writable(args.output)
    scene = options.read_scene(args.model, args.set).resolve(args.time)
    options.configure_meshing(args)
    options.prepare_contouring(args, scene)
    with console.ProgressBar("Meshing") as progress:
        mesh = export(scene, path, tolerance=args.tolerance, cell=args.cell, progress=progress)
    facts = f"{console.counted(mesh.triangles, 'triangle')}, tolerance {mesh.tolerance:.3g} mm"
    console.note(f"Wrote {path} ({facts}) in {progress.elapsed}")
    return 0
