"""Write a model as a closed mesh, or its outline as a drawing.

hewn export part.yaml -o part.stl
hewn export part.yaml -o part.3mf --tolerance 0.005
hewn export part.yaml -o section.dxf --cut 2.5
"""

from argparse import ArgumentParser, Namespace

from app import console, options, outputs
from csg.export import ALL_FORMATS, DRAWING_FORMATS, FORMATS, export


def declare(parser: ArgumentParser) -> None:
    options.add_model(parser)
    options.add_output(
        parser, f"the mesh: {', '.join(FORMATS)}; or the drawing: {', '.join(DRAWING_FORMATS)}"
    )
    options.add_cut(parser)
    options.add_accuracy(parser)
    options.add_machine(parser)


def run(args: Namespace) -> int:
    suffix = outputs.suffix_of(args.output, ALL_FORMATS)
    options.check_cut(args, suffix)
    path = outputs.writable(args.output)
    scene = options.resolved_for(suffix, options.read_scene(args.model, args.set), args.time)
    options.configure_meshing(args)
    options.prepare_contouring(args, scene)
    with console.ProgressBar("Meshing") as progress:
        made = export(
            scene, path, tolerance=args.tolerance, cell=args.cell, cut=args.cut, progress=progress
        )
    count = (made.outlines, "outline") if made.outlines else (made.triangles, "triangle")
    facts = f"{console.counted(*count)}, tolerance {made.tolerance:.3g} mm"
    console.note(f"Wrote {path} ({facts}) in {progress.elapsed}")
    return 0
