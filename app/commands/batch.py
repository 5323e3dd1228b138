"""Make a picture, a mesh or a drawing for each row of a table of param values.

The table is CSV, with a header that names params. In the output's name, {column} stands for that
column's cell and {row} for the row's number. A bad row is reported, and the others still finish.

  hewn batch bolt.yaml --table sizes.csv -o 'out/{name}.stl'
"""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from functools import partial

import csg
from app import console, jobs, options, outputs
from app.errors import BAD_INPUT, BadInput
from app.jobs.products import ImageOutput, MeshOutput
from app.tables.naming import OutputPattern
from app.tables.reading import MAX_BYTES, CsvRow, read_table
from app.tables.variants import Variants
from csg import export, images
from csg.base.files import read_up_to, write_bytes


def declare(parser: ArgumentParser) -> None:
    options.add_model(parser)
    parser.add_argument(
        "--table", metavar="ROWS.csv", required=True, help="the table, or - for standard input"
    )
    parser.add_argument("--encoding", help="the table's code page, if it is not Unicode: cp1252")
    options.add_output(parser, "a picture's or a mesh's name, with fields: 'out/{name}.png'")
    options.add_cut(parser)
    options.add_accuracy(parser)
    options.add_picture(parser)
    options.add_machine(parser, cluster=True)


def run(args: Namespace) -> int:
    suffix = outputs.suffix_of(args.output, [*images.FORMATS, *export.ALL_FORMATS])
    options.check_cut(args, suffix)
    product = (
        ImageOutput.asked_for(args, suffix)
        if suffix in images.FORMATS
        else MeshOutput(suffix, args.tolerance, args.cell, args.cut)
    )
    pattern = OutputPattern(args.output)
    if args.model == args.table == "-":
        raise BadInput("the model and the table cannot both come from standard input")
    scene = options.read_scene(args.model, args.set)
    table = read_table(*_bytes_of(args.table), [*scene.params, *pattern.fields], args.encoding)
    variants = Variants(table, scene, pattern)
    outputs.writable(pattern.folder / f"any{suffix}", make_folder=True)
    if isinstance(product, ImageOutput):
        product = product.settled_for(scene)
        options.start_engine(args, product.kernel_for(scene), scene)
    else:
        options.configure_meshing(args)
    bad: list[CsvRow] = []

    def refuse(row: CsvRow, error: Exception) -> None:
        console.say(f"{table.name}:{row.line}: {error}")
        bad.append(row)

    def warn(row: CsvRow, message: str) -> None:
        console.warn(f"{table.name}:{row.line}: {message}")

    def sound_rows() -> Iterator[jobs.Job]:
        engine_started = isinstance(product, ImageOutput)
        for number, row in enumerate(table.rows, 1):
            try:
                variant, path = variants.variant(row, number)
                resolved = options.resolved_for(suffix, variant, args.time)
                outputs.writable(path, make_folder=True)
            except (BadInput, csg.ModelError) as error:
                refuse(row, error)
            else:
                engine_started = engine_started or options.prepare_contouring(args, resolved)
                yield jobs.Job(resolved, product.file, (row, path), partial(warn, row))

    total, written = len(table.rows), 0
    with jobs.runner(args) as run_jobs, console.ProgressBar("Batch", "rows") as progress:

        def report(jobs_done: float) -> None:
            progress(written + len(bad) + jobs_done % 1, total)

        for (row, path), outcome in run_jobs(sound_rows(), report):
            for message in outcome.warnings:
                warn(row, message)
            if outcome.error is None:
                write_bytes(path, outcome.value)
                console.result(path)
                written += 1
            else:
                refuse(row, outcome.error)
    if bad:
        console.say(f"{len(bad)} of {console.counted(total, 'row')} failed.")
    console.note(f"Wrote {console.counted(written, 'file')} in {progress.elapsed}")
    return BAD_INPUT if bad else 0


def _bytes_of(name: str) -> tuple[bytes, str]:
    """A table's bytes, and what messages call it."""
    if name == "-":
        return read_up_to(sys.stdin.buffer, MAX_BYTES + 1), "<stdin>"
    try:
        with open(name, "rb") as file:
            return read_up_to(file, MAX_BYTES + 1), name
    except OSError as error:
        raise BadInput(f"{name}: cannot read the table: {error.strerror}") from None
