"""Draft frames of the plate beside the GLSL peer, timing `scene.render` whole."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

import csg
from bench.peers import glsl
from bench.report import Table, ratio
from bench.timing import medians, seconds, warm_medians
from bench.workloads import PLATE_BOUNDS, SIZE, draft, nudged, plate

COUNTS = (5, 20, 100, 300, 1000, 10_000)
PEER_UP_TO = 300  # primitives; beyond that the peer's shader takes minutes to compile


class Race(NamedTuple):
    """Seconds for a frame. The peer's first includes its compile."""

    hewn: float
    peer: float
    peer_first: float


def race(scene: csg.Scene, bounds: Any, repeats: int) -> Race:
    """Time both renderers on a scene, once it is clear that they draw the same thing."""
    shaders = []
    compiling = seconds(lambda: shaders.append(glsl.Shader(scene, SIZE, bounds)))
    first = compiling + seconds(peer := shaders[0])
    ours, theirs = np.isfinite(scene.render(size=SIZE, pass_="depth")), peer() > 0
    if (ours != theirs).sum() > 0.02 * ours.sum():
        raise RuntimeError("Hewn and the GLSL peer draw different outlines")
    draft(scene)
    times = medians({"hewn": partial(draft, scene), "peer": peer}, repeats)
    return Race(times["hewn"], times["peer"], first)


def edit_seconds(scene: csg.Scene, repeats: int) -> float:
    """From moving one primitive until the next full frame is done."""
    history = [scene]

    def edit() -> None:
        history.append(nudged(history[-1], len(history)))
        draft(history[-1])

    return warm_medians({"edit": edit}, repeats)["edit"]


def run() -> list[Table]:
    frames, edits = [], []
    renderer = glsl.renderer()
    for count in COUNTS:
        scene = plate(count)
        if count > PEER_UP_TO:
            frame = warm_medians({"hewn": partial(draft, scene)})["hewn"]
            frames.append([count, 1e3 * frame, None, None])
            edits.append([count, 1e3 * edit_seconds(scene, 3), None, None])
            continue
        hewn, peer, first = race(scene, PLATE_BOUNDS, repeats=15 if count < 100 else 5)
        edit = edit_seconds(scene, 5)
        frames.append([count, 1e3 * hewn, 1e3 * peer, ratio(peer / hewn)])
        edits.append([count, 1e3 * edit, 1e3 * first, ratio(first / edit)])
    columns = ["Primitives", "Hewn (ms)", "GLSL (ms)", "Hewn's lead"]
    return [
        Table("A draft frame of the plate, 1280x720", columns, frames, f"GLSL on {renderer}."),
        Table(
            "The first frame after an edit",
            columns,
            edits,
            "The GLSL peer compiles its shader again; that is timed once.",
        ),
    ]
