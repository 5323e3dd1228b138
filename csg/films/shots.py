"""The camera for each frame of a film."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from csg.errors import EmptyModel
from csg.nodes import NODE_TYPES
from csg.rendering import framed_camera
from csg.scene import Scene
from csg.settings import Camera
from sdf.stage import View

_SAMPLES = 24  # frames that a held camera is fitted to
Vector = NDArray[np.float64]


class Shots:
    """A model's own camera is followed. An automatic one stands back to see the whole film.

    Framing each frame afresh would make a growing model seem to stay the same size.
    """

    def __init__(
        self, scene: Scene, times: Sequence[float], aspect: float, view: str | None, turntable: bool
    ) -> None:
        self._view, self._aspect = view, aspect
        self._turn = 360 / len(times) if turntable else 0.0
        picks = sorted({round(at) for at in np.linspace(0, len(times) - 1, _SAMPLES).tolist()})
        scenes = {frame: scene.resolve(times[frame]) for frame in picks}
        cameras = {each.camera for each in scenes.values()}
        automatic = view is not None or all(camera.position is None for camera in cameras)
        self._held = self._seeing_all(scenes) if automatic and len(cameras) == 1 else None

    def camera(self, frame: int, resolved: Scene) -> Camera:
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

    def _framed(self, resolved: Scene) -> Camera:
        return framed_camera(resolved, view=self._view, aspect=self._aspect)

    def _seeing_all(self, scenes: dict[int, Scene]) -> Camera:
        cameras, empty = {}, None
        for frame, scene in scenes.items():
            try:
                cameras[frame] = self._framed(scene)
            except EmptyModel as error:
                empty = error
        if empty and not cameras:
            raise empty
        targets = np.array([camera.target for camera in cameras.values()])
        centre = (targets.min(axis=0) + targets.max(axis=0)) / 2
        if self._turn:
            for frame in cameras:
                model = NODE_TYPES["union"](children=[scenes[frame].model], translate=-centre)
                turned = model.rotate(self._turn * frame).translate(centre)
                cameras[frame] = self._framed(scenes[frame].replace(model=turned))
        return _enclosing(list(cameras.values()), centre, self._aspect)


def _enclosing(cameras: list[Camera], target: Vector, aspect: float) -> Camera:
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


def _about_z(degrees: float) -> Vector:
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    return np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])
