"""Draw a picture of a model.

hewn render part.yaml -o part.png --size 1920x1080 --quality final
hewn render part.yaml -o part.png --quality photo --transparent
hewn render part.yaml -o depth.npy --pass depth --view top
"""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

import csg
from app import console, jobs, options, outputs
from app.jobs.products import ImageOutput
from csg.images import FORMATS, write_image
from csg.images.srgb import Pixels
from csg.render.photos import Unfinished
from sdf.render.photo.film import Film
from sdf.render.tiles import Region
from sdf.runtime import loading

TILE = 256  # pixels; a multiple of 16, at which tiles equal the whole picture bit for bit


def declare(parser: ArgumentParser) -> None:
    options.add_model(parser)
    options.add_output(parser, "the picture: .png, .jpg, or in floating point .tiff, .hdr, .npy")
    options.add_picture(parser)
    options.add_machine(parser, cluster=True)


def run(args: Namespace) -> int:
    picture = ImageOutput.asked_for(args, outputs.suffix_of(args.output, FORMATS))
    path = outputs.writable(args.output)
    scene = options.read_scene(args.model, args.set).resolve(args.time)
    picture = picture.settled_for(scene)
    options.start_engine(args, picture.kernel_for(scene), scene)
    with jobs.runner(args) as run_jobs, console.ProgressBar("Rendering") as progress:
        try:
            if args.scheduler is None:
                rendered = picture.render(scene, progress)
            elif picture.kernel_for(scene) == loading.PHOTO:
                rendered = _photo_from_tiles(scene, picture, run_jobs, progress)
            else:
                rendered = _from_tiles(scene, picture, run_jobs, progress)
        except Unfinished as stop:
            console.note("Developing the picture so far. Press Ctrl-C again to discard it.")
            write_image(path, stop.picture())
            console.say(f"Wrote {path}, unfinished, after {progress.elapsed}")
            raise
        write_image(path, picture.displayable(rendered))
    height, width = rendered.shape[:2]
    console.note(f"Wrote {path} ({width}x{height}) in {progress.elapsed}")
    return 0


def _from_tiles(
    scene: csg.Scene, picture: ImageOutput, run_jobs: jobs.Runner, progress: console.ProgressBar
) -> Pixels:
    width, height = picture.size_for(scene)
    whole = np.empty(0)
    for (x, y, across, down), tile in _tiles(
        scene, picture, ImageOutput.render, run_jobs, progress
    ):
        if not whole.size:
            whole = np.empty((height, width, *tile.shape[2:]), tile.dtype)
        whole[y : y + down, x : x + across] = tile
    return whole


def _photo_from_tiles(
    scene: csg.Scene, picture: ImageOutput, run_jobs: jobs.Runner, progress: console.ProgressBar
) -> Pixels:
    """The workers expose the film, and it is denoised here as a whole, so it has no seams."""
    whole: Film | None = None
    try:
        for _, tile in _tiles(scene, picture, ImageOutput.expose, run_jobs, progress):
            whole = whole or tile.blank_whole()
            whole.paste(tile)
    except KeyboardInterrupt:
        if whole is None:
            raise
        raise Unfinished(partial(whole.develop, bool(picture.denoise))) from None
    assert whole is not None
    return whole.develop(bool(picture.denoise))


def _tiles(
    scene: csg.Scene,
    picture: ImageOutput,
    make: Callable[..., Any],
    run_jobs: jobs.Runner,
    progress: console.ProgressBar,
) -> Iterator[tuple[Region, Any]]:
    """Each tile's region, and what `make`, a method of the picture, gives for it."""
    width, height = picture.size_for(scene)
    regions = [
        (x, y, min(TILE, width - x), min(TILE, height - y))
        for y in range(0, height, TILE)
        for x in range(0, width, TILE)
    ]
    tiles = [jobs.Job(scene, partial(make, replace(picture, region=r)), r) for r in regions]
    # No tile can tell that the whole model is empty, but a thumbnail can.
    thumbnail = jobs.Job(scene, replace(picture, size=(16, 16), pass_="depth").render)
    for _, outcome in run_jobs([thumbnail], lambda _: None):
        outcome._replace(warnings=[]).result()
    for region, outcome in run_jobs(tiles, partial(progress, total=len(tiles))):
        yield region, outcome.result()
