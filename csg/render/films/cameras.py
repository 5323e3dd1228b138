"""The camera for each frame of a film, and the floor under them all."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from csg.base.errors import EmptyModel
from csg.document.document import Document
from csg.document.resolve import resolve_solid
from csg.document.settings import Camera
from csg.document.timeline import key_times
from csg.nodes import NODE_TYPES
from csg.nodes.compiling import compile_model, empty_model
from csg.render.pictures import floor_of, framed_camera
from sdf.render.description import View

_SAMPLES = 24  # evenly spaced frames, and at most as many keys, that a held camera is fitted to
_Document = TypeVar("_Document", bound=Document)
Floats = NDArray[np.float64]


class FilmCameras(Generic[_Document]):
    """The cameras of a film's frames.

    A camera that the model places is followed. An automatic one stands back to see the whole film,
    because framing each frame afresh would make a growing model seem to stay the same size.
    """

    def __init__(
        self,
        scene: _Document,
        times: Sequence[float],
        aspect: float,
        view: str | None,
        turntable: bool,
    ) -> None:
        self._view, self._aspect = view, aspect
        self._turn = 360 / len(times) if turntable else 0.0
        scenes = _samples(scene, times)
        cameras = {each.camera for each in scenes.values()}
        automatic = view is not None or all(camera.position is None for camera in cameras)
        self._held = self._seeing_all(scenes) if automatic and len(cameras) == 1 else None
        self.scene = _on_one_floor(scene, list(scenes.values()))
        """The scene to film."""

    def camera(self, frame: int, resolved: Document) -> Camera:
        try:
            camera = self._held or self._framed(resolved)
        except EmptyModel:
            camera = self._framed(resolved.replace(model=NODE_TYPES["sphere"]()))
        if not self._turn:
            return camera
        assert camera.position is not None and camera.target is not None
        target = np.array(camera.target)
        # Seen from straight above, only the picture's own up tells one turn from another.
        up = View(camera.position, camera.target, camera.up).axes()[1]
        spin = _about_z(-self._turn * frame)  # the model seems to turn counter-clockwise
        position = target + spin @ (np.array(camera.position) - target)
        return camera.replace(position=position, up=spin @ up)

    def _framed(self, resolved: Document) -> Camera:
        return framed_camera(resolved, view=self._view, aspect=self._aspect)

    def _seeing_all(self, scenes: dict[int, Document]) -> Camera:
        boxes = np.array([compile_model(scene.model).focus for scene in scenes.values()])
        centre = (boxes[:, 0].min(axis=0) + boxes[:, 1].max(axis=0)) / 2
        cameras = []
        for frame, scene in scenes.items():
            if self._turn:
                model = NODE_TYPES["union"](children=[scene.model], translate=-centre)
                scene = scene.replace(model=model.rotate(self._turn * frame).translate(centre))
            cameras.append(self._framed(scene))
        return _enclosing(cameras, centre, self._aspect)


def _samples(scene: Document, times: Sequence[float]) -> dict[int, Document]:
    """Resolved scenes by frame, leaving out the empty ones. Motion mostly turns at its keys."""
    picks = np.linspace(0, len(times) - 1, _SAMPLES).round().tolist()
    if keys := key_times(scene):
        at_keys = np.interp(keys, times, range(len(times))).round()
        picks += at_keys[:: math.ceil(len(keys) / _SAMPLES)].tolist()
    scenes = {}
    for frame in sorted(set(map(int, picks))):
        with suppress(EmptyModel):
            resolved = resolve_solid(scene, times[frame])
            compile_model(resolved.model)
            scenes[frame] = resolved
    if not scenes:
        raise empty_model(scene.model)
    return scenes


def _on_one_floor(scene: _Document, samples: list[Document]) -> _Document:
    """The scene with its floor fixed at the lowest height that it has in any sample.

    An automatic floor would follow a model that jumps.
    """
    if scene.settings.floor is not None:
        return scene
    heights = [height for height in map(floor_of, samples) if height is not None]
    return scene.replace(render=scene.settings.replace(floor=min(heights))) if heights else scene


def _enclosing(cameras: list[Camera], target: Floats, aspect: float) -> Camera:
    """The nearest camera aimed at `target` that sees all that these parallel ones see."""
    first = cameras[0]
    assert first.position is not None and first.target is not None
    axes = View(first.position, first.target, first.up).axes()
    across, up, ahead = axes @ (np.array([camera.position for camera in cameras]) - target).T
    aside = np.maximum(np.abs(across) / aspect, np.abs(up))
    if first.fov is None:
        height = max(np.array([camera.ortho for camera in cameras]) + 2 * aside)
        return first.replace(position=target + axes[2] * ahead.min(), target=target, ortho=height)
    distance = max(aside / math.tan(math.radians(first.fov / 2)) - ahead)
    return first.replace(position=target - axes[2] * distance, target=target)


def _about_z(degrees: float) -> Floats:
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    return np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])
