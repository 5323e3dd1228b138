"""Which pixels of a picture belong to the selection, and what else must show of it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import NDArray

from app.editor.editing.paths import NodePath, existing, is_cutter, node_at
from app.editor.rendering import highlights
from app.editor.rendering.messages import Pixels, View, camera_of
from app.editor.rendering.staging import Excerpt, Stage
from app.editor.space.affine import Array
from app.editor.space.orbit import Orbit, Size
from csg import ModelError, Scene
from csg.render import pictures
from csg.scene import Progress

HATCH_PIXELS = 14


@dataclass(frozen=True, eq=False)
class Shot:
    pixels: Pixels
    depth: Array
    ids: NDArray[np.int32]


def shoot(scene: Scene, orbit: Orbit, size: Size, progress: Progress | None = None) -> Shot:
    """A shot that nothing can interrupt is a hasty one."""
    camera, hasty = camera_of(orbit), progress is None
    return Shot(*pictures.preview(scene, size=size, camera=camera, progress=progress, hasty=hasty))


class Marker:
    def __init__(self) -> None:
        self._ghost: tuple[Any, Scene | None] = (None, None)
        self._ghost_shot: tuple[Any, Shot | None] = (None, None)

    def marked(self, shot: Shot, stage: Stage, view: View) -> Pixels:
        if not (view.selection or stage.section):
            return shot.pixels
        pixels, root = shot.pixels.copy(), stage.source.model
        fineness = len(pixels) / view.orbit.size[1]
        if stage.section:
            highlights.hatch(pixels, shot.ids == stage.section_id, HATCH_PIXELS * fineness)
        showing = np.bincount(shot.ids.ravel() + 1) > 0  # by id + 1, as a miss is -1
        chosen = np.zeros_like(showing)
        ghosts: list[NodePath] = []
        for run in _runs([path for path in view.selection if existing(root, path) == path]):
            ids = stage.ids(run[0], run[-1])
            span = slice(ids.start + 1, ids.stop + 1)
            chosen[span] = True
            unseen = not showing[span].any()
            ghosts += [p for p in run if unseen or (is_cutter(root, p) and not stage.isolated)]
        if chosen.any():
            highlights.outline(pixels, chosen[shot.ids + 1], fineness > 0.7)
        ghosts = [path for path in ghosts if not node_at(root, path).hidden]
        if ghosts and (ghost := self._shoot_ghost(stage, ghosts, view.orbit, shot)):
            mask = highlights.ghost(pixels, ghost.pixels, ghost.depth, shot.depth)
            highlights.outline(pixels, mask, fine=False)
        return pixels

    def _shoot_ghost(
        self, stage: Stage, paths: list[NodePath], orbit: Orbit, like: Shot
    ) -> Shot | None:
        if self._ghost[0] != (stage, paths):
            self._ghost = (stage, paths), Scene(Excerpt(stage.source.model, paths).model)
        size = like.pixels.shape[1], like.pixels.shape[0]
        key, scene = (stage, paths, orbit, size), self._ghost[1]
        if self._ghost_shot[0] != key and scene:
            try:
                self._ghost_shot = key, shoot(scene, orbit, size)
            except ModelError:
                self._ghost_shot = key, None
        return self._ghost_shot[1]


def _runs(paths: Sequence[NodePath]) -> Iterator[list[NodePath]]:
    """Siblings that follow each other. They share one range of ids, however many they are."""
    ordered = enumerate(sorted(paths, key=lambda path: (len(path), path)))
    for _, run in groupby(ordered, lambda at: at[1] and (at[1][:-1], at[1][-1] - at[0])):
        yield [path for _, path in run]
