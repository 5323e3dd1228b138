"""Moves whole shapes by their bounding boxes in the world: aligning, spacing and dropping."""

from collections.abc import Sequence

import numpy as np

from app.editor.editing.boxes import world_box
from app.editor.editing.edits import Edit, Paths
from app.editor.editing.paths import NodePath, Refused, outermost, solid_of
from app.editor.editing.placement import placed_at, world
from app.editor.space.affine import Array, translation_matrix
from csg import Scene


def measured(scene: Scene, paths: Paths, time: float) -> tuple[list[NodePath], Array]:
    """The solids of a selection, and their boxes as [solid, low or high, xyz]."""
    root = scene.resolve(time).model
    paths = outermost(solid_of(root, path) for path in paths)
    return paths, np.array([world_box(root, path) for path in paths])


def aligned(scene: Scene, paths: Paths, axis: int, side: int, time: float) -> Edit:
    """Line up the low side (-1), the middle (0) or the high side (1) with the first node's."""
    solids, boxes = measured(scene, paths, time)
    if len(solids) < 2:
        raise Refused("Select the shape to line up with, then Shift+click the others.")
    places = boxes[:, :, axis] @ ((1 - side) / 2, (1 + side) / 2)
    return Edit(_shifted(scene, solids, axis, places[0] - places, time), paths)


def distributed(scene: Scene, paths: Paths, axis: int, time: float) -> Edit:
    """Make the gaps between the nodes equal. The two at the ends stay."""
    solids, boxes = measured(scene, paths, time)
    if len(solids) < 3:
        raise Refused("Select three or more shapes to space them evenly.")
    order = np.argsort(boxes[:, :, axis].sum(axis=1), kind="stable")
    low, high = boxes[order, :, axis].T
    gap = (low[1:] - high[:-1]).mean()
    goals = low[0] + np.r_[0, (high - low + gap)[:-1].cumsum()]
    return Edit(_shifted(scene, [solids[i] for i in order], axis, goals - low, time), paths)


def dropped(scene: Scene, paths: Paths, time: float) -> Edit:
    """Lower or raise the nodes together, or else the whole model, to stand on Z = 0."""
    solids, boxes = measured(scene, paths or [()], time)
    return Edit(
        _shifted(scene, solids, 2, np.full(len(solids), -boxes[:, 0, 2].min()), time), paths
    )


def _shifted(scene: Scene, paths: Sequence[NodePath], axis: int, by: Array, time: float) -> Scene:
    root = scene.resolve(time).model
    shifts = [translation_matrix(np.eye(3)[axis] * round(each, 6)) for each in by.tolist()]
    goals = {path: shift @ world(root, path) for path, shift in zip(paths, shifts, strict=True)}
    return placed_at(scene, goals, time)
