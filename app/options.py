"""The options that several commands share, and what they mean."""

import argparse
import math
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import csg
import sdf
from app import console, imports
from app.errors import BadInput
from csg.base.errors import suggestion
from csg.base.files import read_up_to
from csg.base.limits import MAX_FILE_BYTES, MAX_PICTURE_SIDE
from csg.document.resolve import resolve
from csg.document.settings import QUALITIES
from csg.export import DRAWING_FORMATS
from csg.nodes.trees import bottom_up
from csg.render.pictures import PASSES
from csg.render.views import VIEWS
from sdf.runtime import backends, loading
from sdf.runtime.cache import cache_folder

Parser = argparse.ArgumentParser


def add_model(parser: Parser, *, time: bool = True) -> None:
    parser.add_argument("model", metavar="MODEL", help="a model file, or - for standard input")
    add_values(parser, time=time)


def add_values(parser: Parser, *, time: bool = True) -> None:
    parser.add_argument(
        "--set",
        metavar="NAME=VALUE",
        type=_assignment,
        action="append",
        default=[],
        help="give a param another value; may be repeated",
    )
    if time:
        parser.add_argument(
            "--time", metavar="T", type=finite, default=0.0, help="the moment, in seconds (0)"
        )


def add_output(parser: Parser, about: str, metavar: str = "OUT") -> None:
    parser.add_argument("-o", "--output", metavar=metavar, required=True, help=about)


def add_picture(parser: Parser) -> None:
    group = parser.add_argument_group("picture (the defaults are the model's `render` settings)")
    add = group.add_argument
    add("--size", metavar="WxH", type=_size, help="in pixels (1280x720)")
    add("--quality", choices=QUALITIES, type=str.lower, help="photo is path traced (standard)")
    add("--samples", metavar="N", type=whole(1, 65_536), help="rays for each pixel")
    add("--no-denoise", action="store_true", help="leave the grain in a photo")
    add("--pass", dest="pass_", choices=PASSES, type=str.lower, default="color", help="(color)")
    add("--view", type=_view, help=f"{', '.join(VIEWS)}; in place of the model's camera")
    add("--transparent", action="store_true", help="leave the background out")
    add("--bits", type=int, choices=(8, 16, 32), help="for each channel; 32 is linear light")


def add_accuracy(parser: Parser) -> None:
    add = parser.add_argument_group("mesh").add_argument
    add(
        "--tolerance",
        metavar="MM",
        type=positive,
        help="how far the mesh may be from the true surface (0.01, for models of 10 mm to 1 m)",
    )
    add("--cell", metavar="MM", type=positive, help="twenty tolerances; the finer one counts")


def add_cut(parser: Parser) -> None:
    parser.add_argument(
        "--cut", metavar="Z", type=finite, help="for .svg and .dxf: the section at this height"
    )


def check_cut(args: argparse.Namespace, suffix: str) -> None:
    if args.cut is not None and suffix not in DRAWING_FORMATS:
        raise BadInput(f"--cut is for {' and '.join(DRAWING_FORMATS)} files, not for {suffix}")


def resolved_for(suffix: str, scene: csg.Scene, time: float) -> csg.Scene:
    """The scene at a time. Only a drawing can be made of a flat model."""
    return resolve(scene, time) if suffix in DRAWING_FORMATS else scene.resolve(time)


def add_machine(parser: Parser, *, cluster: bool = False) -> None:
    add = parser.add_argument_group("machine").add_argument
    add("--arch", choices=sdf.ARCHS, type=str.lower, default="auto", help="(auto)")
    add("--threads", metavar="N", type=whole(1, 1024), help="CPU threads (one for each core)")
    if cluster:
        add("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler's workers")
    add_quiet(parser)


def add_quiet(parser: Parser) -> None:
    parser.add_argument("-q", "--quiet", action="store_true", help="show only warnings and errors")


def read_scene(name: str, assignments: list[tuple[str, str]]) -> csg.Scene:
    """The model that a MODEL argument names, with --set applied."""
    if name == "-":
        if sys.stdin is None:
            raise BadInput("MODEL is '-', but there is no standard input")
        text = read_up_to(sys.stdin.buffer, MAX_FILE_BYTES + 1)
        if len(text) > MAX_FILE_BYTES:
            raise BadInput(f"standard input is over the limit of {MAX_FILE_BYTES >> 20} MiB")
        scene = csg.loads(text, name="<stdin>")
    elif name.lower().endswith((".scad", ".csg")):
        raise BadInput(f"{name} is an OpenSCAD file. Make a model of it with 'hewn import'.")
    elif name.lower().endswith(imports.MESHES + imports.DRAWINGS):
        scene = imports.scene_of(Path(name))
        if scene.model.children:
            console.warn(f"{name} is flat, so it is taken as {imports.DRAWING_HEIGHT} mm thick")
    else:
        scene = csg.load(name)
    try:
        return scene.with_params(**dict(assignments))
    except csg.ModelError as error:
        raise BadInput(f"--set: {error}") from None


def start_engine(args: argparse.Namespace, kernel: str, scene: csg.Scene) -> None:
    """Apply --arch and --threads, and start to load the kernels that rendering will need."""
    # The path tracer's queues are made for a CPU's lanes, so `auto` stays there.
    if kernel == loading.PHOTO and args.arch == "auto":
        args.arch = "cpu"
    if _runs_here(args):
        sdf.configure(args.arch, args.threads)
        from csg.render import pictures

        size = args.size or scene.settings.size or pictures.DEFAULT_SIZE
        with suppress(csg.ModelError):  # Rendering reports it.
            chosen = pictures.with_choices(scene, quality=args.quality, samples=args.samples)
            _prefetch(args.arch, *pictures.kernels_of(chosen, kernel, size))


def configure_meshing(args: argparse.Namespace) -> None:
    """Apply --arch and --threads without starting the engine, which only contouring needs."""
    # Meshing is many small launches between steps on the CPU, so `auto` stays there.
    if args.arch == "auto":
        args.arch = "cpu"
    if _runs_here(args):
        sdf.configure(args.arch, args.threads)


def prepare_contouring(args: argparse.Namespace, resolved: csg.Scene) -> bool:
    """Start to load the mesher's kernels if a visible node is contoured, and say if so."""
    if not _runs_here(args) or resolved.model is None:
        return False
    nodes = bottom_up(resolved.model, lambda node: not node.hidden)
    if not any(node.is_contoured for node in nodes):
        return False
    _prefetch(args.arch, loading.SAMPLE, loading.PRUNE)
    return True


def _runs_here(args: argparse.Namespace) -> bool:
    """False where the work goes to a cluster, so that the machine's options are for its workers."""
    return getattr(args, "scheduler", None) is None


def _prefetch(arch: str, *kernels: str) -> None:
    if backends.needs_trial(arch):
        console.note("Trying this machine's GPU. Later runs will skip this, as does --arch cpu.")
    if any(map(loading.needs_building, kernels)):
        cure = "Later runs will skip this" if cache_folder() else "Set HEWN_CACHE to keep it"
        console.note(f"Compiling the engine for this machine. {cure}.")
    loading.prefetch(*kernels)


def whole(low: int, high: int) -> Callable[[str], int]:
    def read(text: str) -> int:
        if not re.fullmatch(r"[0-9]{1,12}", text) or not low <= int(text) <= high:
            raise _wrong(f"a whole number from {low} to {high:,}", text)
        return int(text)

    return read


def positive(text: str) -> float:
    if (value := finite(text)) <= 0:
        raise _wrong("greater than 0", text)
    return value


def finite(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise _wrong("a number with a decimal point" if "," in text else "a number", text)
    return value


def _size(text: str) -> Any:
    try:
        size = csg.RenderSettings(size=text).size
    except csg.ModelError:
        size = None
    if size is None:
        raise _wrong(f"WIDTHxHEIGHT, such as 1280x720, each from 1 to {MAX_PICTURE_SIDE:,}", text)
    return size


def _view(text: str) -> str:
    if text.lower() not in VIEWS:
        raise argparse.ArgumentTypeError(f"there is no view '{text}'.{suggestion(text, VIEWS)}")
    return text.lower()


def _assignment(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals or not name.strip():
        raise _wrong("NAME=VALUE, such as bore=8", text)
    return name.strip(), value


def _wrong(wanted: str, text: str) -> argparse.ArgumentTypeError:
    return argparse.ArgumentTypeError(f"must be {wanted}, not '{text}'")
