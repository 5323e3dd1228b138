"""Write a model as a closed mesh.

hewn export part.yaml -o part.stl
hewn export part.yaml -o part.3mf --cell 0.1
"""

from argparse import ArgumentParser, Namespace

from app import console, options, outputs
from csg.export import FORMATS, export
from sdf.runtime.loading import SAMPLE


def declare(parser: ArgumentParser) -> None:
    options.add_model(parser)
    options.add_output(parser, f"the mesh: {', '.join(FORMATS)}")
    options.add_cell(parser)
    options.add_machine(parser)


def run(args: Namespace) -> int:
    outputs.suffix_of(args.output, FORMATS)
    path = outputs.writable(args.output)
    scene = options.read_scene(args.model, args.set)
    options.start_engine(args, SAMPLE)
    with console.ProgressBar("Meshing") as progress:
        mesh = export(scene, path, cell=args.cell, time=args.time, progress=progress)
    facts = f"{console.counted(mesh.triangles, 'triangle')}, cell {mesh.cell:.3g} mm"
    console.note(f"Wrote {path} ({facts}) in {progress.elapsed}")
    return 0
