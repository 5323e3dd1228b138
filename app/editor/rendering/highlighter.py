"""Decides which pixels get the selection's outline, a ghost of a cutter, or section hatching."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import NDArray

from app.editor.editing.paths import NodePath, existing, is_cutter, node_at
from app.editor.rendering import highlights
from app.editor.rendering.display import DisplayScene, Excerpt
from app.editor.rendering.messages import Pixels, ViewRequest, camera_of
from app.editor.space.affine import Array
from app.editor.space.orbit import Orbit, Size
from csg import ModelError, Scene
from csg.nodes import NODE_TYPES
from csg.nodes.lowering import bounds_of
from csg.render import pictures
from csg.scene import Progress

HATCH_PIXELS = 14


@dataclass(frozen=True, eq=False)
class Preview:
    pixels: Pixels
    depth: Array
    ids: NDArray[np.int32]


def render_preview(
    scene: Scene, orbit: Orbit, size: Size, progress: Progress | None = None
) -> Preview:
    """Render a draft. With no `progress` to interrupt it, occlusion may be left out."""
    camera, hasty = camera_of(orbit), progress is None
    return Preview(
        *pictures.preview(scene, size=size, camera=camera, progress=progress, hasty=hasty)
    )


class Highlighter:
    def __init__(self) -> None:
        self._ghost: tuple[Any, Scene | None] = (None, None)
        self._ghost_preview: tuple[Any, Preview | None] = (None, None)

    def highlighted(self, preview: Preview, display: DisplayScene, view: ViewRequest) -> Pixels:
        if not (view.selection or display.section):
            return preview.pixels
        pixels, root = preview.pixels.copy(), display.source.model
        fineness = len(pixels) / view.orbit.size[1]
        if display.section:
            highlights.hatch(pixels, preview.ids == display.section_id, HATCH_PIXELS * fineness)
        showing = np.bincount(preview.ids.ravel() + 1) > 0  # by id + 1, as a miss is -1
        chosen = np.zeros_like(showing)
        ghosts: list[NodePath] = []
        for run in _runs([path for path in view.selection if existing(root, path) == path]):
            ids = display.ids(run[0], run[-1])
            span = slice(ids.start + 1, ids.stop + 1)
            chosen[span] = True
            unseen = not showing[span].any()
            ghosts += [p for p in run if unseen or (is_cutter(root, p) and not display.isolated)]
        if chosen.any():
            highlights.outline(pixels, chosen[preview.ids + 1], fineness > 0.7)
        ghosts = [path for path in ghosts if not node_at(root, path).hidden]
        if ghosts and (ghost := self._render_ghost(display, ghosts, view.orbit, preview)):
            mask = highlights.ghost(pixels, ghost.pixels, ghost.depth, preview.depth)
            highlights.outline(pixels, mask, fine=False)
        return pixels

    def _render_ghost(
        self, display: DisplayScene, paths: list[NodePath], orbit: Orbit, like: Preview
    ) -> Preview | None:
        if self._ghost[0] != (display, paths):
            self._ghost = (display, paths), _ghost_scene(display, paths)
        size = like.pixels.shape[1], like.pixels.shape[0]
        key, scene = (display, paths, orbit, size), self._ghost[1]
        if self._ghost_preview[0] != key and scene:
            try:
                self._ghost_preview = key, render_preview(scene, orbit, size)
            except ModelError:
                self._ghost_preview = key, None
        return self._ghost_preview[1]


def _ghost_scene(display: DisplayScene, paths: list[NodePath]) -> Scene:
    """Some nodes alone. An endless one, such as a through hole, is cut off near the model."""
    model = Excerpt(display.source.model, paths).model
    own, whole = bounds_of([model]), bounds_of([display.uncut.model])
    if own and whole and whole.is_finite and not own.is_finite:
        size = np.subtract(whole.high, whole.low)
        limit = NODE_TYPES["box"](size=size + size.max() / 10, translate=whole.middle)
        model = NODE_TYPES["intersection"](children=[model, limit])
    return Scene(model)


def _runs(paths: Sequence[NodePath]) -> Iterator[list[NodePath]]:
    """Group the paths into runs of adjacent siblings. Each run has one range of ids."""
    ordered = enumerate(sorted(paths, key=lambda path: (len(path), path)))
    for _, run in groupby(ordered, lambda at: at[1] and (at[1][:-1], at[1][-1] - at[0])):
        yield [path for _, path in run]
