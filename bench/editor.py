"""The editor: from a change until its picture is back from the render process, and the tree."""

import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from functools import partial
from itertools import count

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
from bench.report import Table, ratio
from bench.timing import warm_medians
from bench.workloads import CAMERA, SIZE, draft, plate

NUDGE = Motion(translation_matrix((0.1, 0.05, 0)))
PATIENCE = 300  # seconds, which cover a first kernel compile


def run() -> list[Table]:
    return [_viewport(1000), _tree(10_000)]


def _viewport(primitives: int) -> Table:
    scene = plate(primitives)
    document = OpenDocument(scene)
    orbit = Orbit(size=SIZE).placed(CAMERA.position, CAMERA.target, CAMERA.fov, None)
    turns, sizes = count(1), []
    with closing(Viewer()) as viewer:

        def show(view: ViewRequest, moving: bool = True) -> None:
            # While the view is moving, the render process rests after its first picture.
            viewer.show(document.resolved, replace(view, moving=moving))
            while not (
                (frame := viewer.poll())
                and frame.serial == viewer.serial
                and (moving or viewer.resting)
            ):
                if viewer.failed or not viewer.wake.wait(PATIENCE):
                    raise RuntimeError("the render process gave no picture")
                viewer.wake.clear()
            if frame.fault:
                raise frame.fault
            sizes.append(frame.depth.shape)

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
        for yaw in range(5):  # The coarse frames are paced by those that the view has rested on.
            show(ViewRequest(orbit.turned(-yaw, 0), quality="draft"), moving=False)
        times = warm_medians({"frame": partial(draft, scene), **works}, 21)
    frame = times.pop("frame")
    rows = [[name, 1e3 * took, ratio(took / frame)] for name, took in times.items()]
    return Table(
        f"The editor's first picture, with {primitives:,} primitives",
        ["", "Time (ms)", "Against a full frame"],
        rows,
        f"A full 1280x720 draft frame takes {1e3 * frame:.0f} ms. The viewport has that size, and "
        f"its pictures while orbiting have {sizes[-1][1]}x{sizes[-1][0]} pixels.",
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
