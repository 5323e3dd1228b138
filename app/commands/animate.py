"""Make a film of a model that moves, or spin any model on a turntable.

Numbered frames start at 0. A stopped run of them resumes, unless the model has changed.

  hewn animate robot.yaml -o robot.mp4
  hewn animate part.yaml -o part.gif --turntable --size 480x360
  hewn animate ice.yaml -o frames/%04d.png
"""

import hashlib
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from dataclasses import fields, replace
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

import csg
from app import console, jobs, options, outputs
from app.errors import BadInput
from app.jobs.products import FilmFrameOutput, ImageOutput
from csg.document.references import files_of
from csg.document.timeline import duration_of, is_animated
from csg.document.writing import tidy_yaml
from csg.images import FORMATS
from csg.render.films import gif, mp4
from csg.render.films.cameras import FilmCameras
from csg.render.films.frames import Frames, file_digest, is_numbered

MAX_FRAMES = 100_000
_FILMS = {".mp4": mp4.write_mp4, ".gif": gif.write_gif}


def declare(parser: ArgumentParser) -> None:
    options.add_model(parser, time=False)
    options.add_output(parser, "the film (.mp4, .gif), or numbered pictures (frames/%%04d.png)")
    add = parser.add_argument_group("film (the defaults are the model's `animation`)").add_argument
    add("--turntable", action="store_true", help="go once round the model")
    add("--duration", metavar="SECONDS", type=options.positive, help="(to the last key, or 4)")
    add("--fps", metavar="N", type=options.positive, help="frames a second (30)")
    add("--time", metavar="T", type=options.finite, default=0.0, help="when it starts (0)")
    options.add_picture(parser)
    options.add_machine(parser, cluster=True)


def run(args: Namespace) -> int:
    suffix = outputs.suffix_of(args.output, [*_FILMS, *FORMATS])
    picture = FilmFrameOutput.asked_for(args, suffix)
    if is_numbered(args.output) == (suffix in _FILMS):
        raise BadInput(
            f"cannot write {args.output}: name one film (film.mp4, film.gif), "
            "or pictures with a place for their number (frames/%04d.png)"
        )
    if suffix in _FILMS:
        outputs.writable(args.output)
    if suffix == ".mp4":
        mp4.find_ffmpeg()
    scene = options.read_scene(args.model, args.set)
    picture = picture.settled_for(scene)
    options.start_engine(args, picture.kernel_for(scene), scene)
    with jobs.runner(args) as run_jobs, console.ProgressBar("Animating", "frames") as progress:
        film = _Film(scene, picture, args)
        write = _write_film if suffix in _FILMS else _write_frames
        what = write(film, args.output, run_jobs, progress)
    console.note(f"Wrote {args.output} ({what}) in {progress.elapsed}")
    return 0


class _Film:
    """The times of a film's frames, and the scene and the picture for each."""

    def __init__(self, scene: csg.Scene, picture: ImageOutput, args: Namespace) -> None:
        first = scene.resolve(args.time)
        self.fps: float = args.fps or first.animation.fps
        duration = args.duration or duration_of(scene) - args.time
        if duration <= 0:
            raise BadInput(f"the film is over by --time {args.time:g}. Give a --duration.")
        if duration * self.fps > MAX_FRAMES:
            asked = f"{duration:g} s at {self.fps:g} frames a second"
            raise BadInput(f"{asked} is over the limit of {MAX_FRAMES:,} frames")
        if picture.suffix == ".gif" and self.fps > gif.MAX_FPS:
            raise BadInput(f"a GIF plays at most {gif.MAX_FPS} frames a second. Lower --fps.")
        if not args.turntable and not is_animated(scene):
            console.warn("nothing in the model moves. Add keyframes, or use --turntable.")
        self.times = [args.time + n / self.fps for n in range(max(round(duration * self.fps), 1))]
        self.size = picture.size_for(first)
        aspect = self.size[0] / self.size[1]
        self._shots = FilmCameras(scene, self.times, aspect, picture.view, args.turntable)
        self.scene, self.picture = self._shots.scene, picture

    def frame(self, number: int) -> tuple[csg.Scene, ImageOutput]:
        try:
            resolved = self.scene.resolve(self.times[number])
            camera = self._shots.camera(number, resolved)
        except csg.ModelError as error:
            raise self.with_frame_note(error, number) from None
        return resolved, replace(self.picture, size=self.size, view=None, camera=camera)

    def with_frame_note(self, error: csg.ModelError, number: int) -> csg.ModelError:
        error.message += f"\n  in frame {number}, at --time {self.times[number]:g}"
        return error

    def made(self, number: int, outcome: jobs.Outcome) -> Any:
        if outcome.error is not None:
            self.with_frame_note(outcome.error, number)
        return outcome.result()


def _write_film(
    film: _Film, name: str, run_jobs: jobs.Runner, progress: console.ProgressBar
) -> str:
    total = len(film.times)
    shots = enumerate(map(film.frame, range(total)))
    work = (jobs.Job(scene, picture.rgb, number) for number, (scene, picture) in shots)
    pixels = (film.made(*done) for done in run_jobs(work, partial(progress, total=total)))
    _FILMS[film.picture.suffix](Path(name), pixels, film.size, film.fps)
    return console.counted(total, "frame")


def _write_frames(
    film: _Film, name: str, run_jobs: jobs.Runner, progress: console.ProgressBar
) -> str:
    outputs.writable(name, make_folder=True)
    frames, total, kept = Frames(name), len(film.times), 0
    model = hashlib.sha256(f"{version('hewn')}\n{tidy_yaml(film.scene)}".encode()).hexdigest()

    def missing() -> Iterator[jobs.Job]:
        nonlocal kept
        for number, time in enumerate(film.times):
            scene, picture = film.frame(number)
            files = [file_digest(path) for path in files_of(film.scene, time)]
            recipe = _recipe(model, files, time, picture)
            if frames.is_current(number, recipe):
                kept += 1
            else:
                yield jobs.Job(scene, picture.file, (number, recipe))

    for (number, recipe), outcome in run_jobs(missing(), lambda done: progress(kept + done, total)):
        frames.write(number, recipe, film.made(number, outcome))
    if frames.path(total).exists():
        console.warn(f"{frames.path(total)} and any after it are left from a longer film")
    made = console.counted(total - kept, "frame")
    return f"{made}; {kept:,} kept from before" if kept else made


def _recipe(model: str, files: list[str], time: float, picture: ImageOutput) -> str:
    """All that goes into a frame, as the text whose hash is stored beside the frames.

    Any change to this text makes half-finished films start again. So "Frame" and "Camera" are
    spelled out here, and do not follow the names of classes.
    """

    def call(name: str, arguments: dict[str, str]) -> str:
        return f"{name}({', '.join(f'{key}={text}' for key, text in arguments.items())})"

    assert picture.camera is not None
    settings = {field.name: repr(getattr(picture, field.name)) for field in fields(picture)}
    if picture.denoise is None:  # as in every frame that is no photo
        del settings["denoise"]
    camera = {name: repr(value) for name, value in picture.camera.given().items()}
    settings["camera"] = call("Camera", camera)
    return f"({model!r}, {files!r}, {time!r}, {call('Frame', settings)})"
