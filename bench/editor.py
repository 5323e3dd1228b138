"""The editor: from a change until its picture is back from the render process, and the tree."""

import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from functools import partial
from itertools import count
from statistics import median_low

import csg
from app.editor.editing import edits
from app.editor.editing.document import OpenDocument
from app.editor.editing.outline import Outline
from app.editor.editing.paths import NodePath
from app.editor.editing.placement import dragged
from app.editor.rendering.messages import ViewRequest
from app.editor.rendering.viewer import Viewer
from app.editor.space.affine import translation_matrix
from app.editor.space.gizmo import Motion
from app.editor.space.orbit import Orbit
from app.examples import examples
from bench.report import Table
from bench.timing import warm_medians
from bench.workloads import CAMERA, SIZE, plate
from csg.render import pictures

NUDGE = Motion(translation_matrix((0.1, 0.05, 0)))
VIEWPORT = (744, 669)
PATIENCE = 300  # seconds, which cover a first kernel compile


def run() -> list[Table]:
    return [_orbit(), _viewport(1000), _tree(10_000)]


def _orbit() -> Table:
    scenes = {"The bracket": csg.load(examples()["bracket"]).resolve()}
    scenes |= {f"A plate of {n:,} primitives": plate(n).resolve() for n in (100, 1000)}
    rows = []
    with closing(Viewer()) as viewer:
        for name, scene in scenes.items():
            orbit = Orbit(size=VIEWPORT).framing(*pictures.bounds(scene))
            times, sizes = [], []
            for yaw in range(60):
                began = time.perf_counter()
                sizes.append(_shown(viewer, scene, ViewRequest(orbit.turned(yaw, 0), moving=True)))
                times.append(time.perf_counter() - began)
            size = "{}x{}".format(*median_low(sizes[20:]))
            rows.append([name, size, 1 / median_low(times[20:])])
    return Table(
        "Orbiting in the editor",
        ["", "Pixels", "Frames a second"],
        rows,
        "The viewport has {}x{} pixels, as in a new window.".format(*VIEWPORT),
    )


def _shown(viewer: Viewer, scene: csg.Scene, view: ViewRequest) -> tuple[int, int]:
    """Wait for the first picture of a moving view, and return its size."""
    viewer.show(scene, view)
    while not ((frame := viewer.poll()) and frame.serial == viewer.serial):
        if viewer.failed or not viewer.wake.wait(PATIENCE):
            raise RuntimeError("the render process gave no picture")
        viewer.wake.clear()
    if frame.fault:
        raise frame.fault
    return frame.depth.shape[::-1]


def _viewport(primitives: int) -> Table:
    scene = plate(primitives)
    document = OpenDocument(scene)
    orbit = Orbit(size=SIZE).placed(CAMERA.position, CAMERA.target, CAMERA.fov, None)
    turns, sizes = count(1), []
    with closing(Viewer()) as viewer:

        def show(view: ViewRequest) -> None:
            sizes.append(_shown(viewer, document.resolved, replace(view, moving=True)))

        def drag(path: NodePath) -> None:
            document.apply("Move", dragged(document.scene, [path], NUDGE, 0), [path])
            show(ViewRequest(orbit, document.selection))

        def duplicate() -> None:
            document.apply("Duplicate", *edits.duplicate(document.scene, [(0, next(turns))]))
            show(ViewRequest(orbit, document.selection))

        def turn(*selection: NodePath) -> None:
            show(ViewRequest(orbit.turned(next(turns), 0), selection))

        works = {
            "After dragging a shape": partial(drag, (0, 7)),
            "After dragging a cutter, with its ghost": partial(drag, (7,)),
            "After adding a shape": duplicate,
            "While orbiting": turn,
            "While orbiting, with a shape outlined": partial(turn, (0, 7)),
        }
        rows = []
        for name, work in works.items():  # Each runs by itself, so that its resolution settles.
            took = warm_medians({name: work}, 21)[name]
            rows.append([name, "{}x{}".format(*median_low(sizes[-11:])), 1e3 * took])
    return Table(
        f"The editor's first picture, with {primitives:,} primitives",
        ["", "Pixels", "Time (ms)"],
        rows,
        "The viewport has {}x{} pixels.".format(*SIZE),
    )


def _tree(nodes: int) -> Table:
    document = OpenDocument(plate(nodes))
    outline = Outline(document.scene.model)
    outline.fold_all(False)

    def listed(text: str = "") -> None:
        outline.follow(document.scene.model)
        outline.filter(text)
        outline.reveal(document.selection[-1] if document.selection else ())
        outline.rows[nodes // 10]

    def edit(change: Callable[..., edits.Edit], *arguments: object) -> None:
        document.apply("", *change(document.scene, [(0, 4000)], *arguments))
        listed()

    def undo() -> None:
        document.undo()
        listed()

    works = {
        "Rename": lambda: edit(partial(edits.set_fields, name=f"n{time.monotonic_ns()}")),
        "Duplicate": partial(edit, edits.duplicate),
        "Drag to another parent": partial(edit, edits.move, (), 5, 0.0),
        "Delete": partial(edit, edits.delete),
        "Undo": undo,
        "Filter": partial(listed, "sphere"),
    }
    return Table(
        f"The editor's tree, with {nodes:,} nodes unfolded",
        ["Until the rows are ready to draw", "Time (ms)"],
        [[name, 1e3 * took] for name, took in warm_medians(works, 9).items()],
    )
