"""Turns the latest view into frames: a quick coarse one, then ever better ones, then none."""

import math
import time
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from app.editor.rendering.marking import Marker, Shot, shoot
from app.editor.rendering.messages import (
    LARGEST,
    Answer,
    Box,
    Frame,
    Level,
    Pixels,
    Question,
    View,
    camera_of,
)
from app.editor.rendering.staging import Excerpt, Stage
from app.editor.space.affine import triple
from app.editor.space.orbit import Orbit, Size
from csg import Camera, EmptyModel, ModelError, Scene
from csg.render import pictures
from csg.scene import Progress
from sdf import loading

COARSE_PIXELS = (18_000, 120_000)  # the least and the most in a frame while things move
COARSE_SECONDS = (0.005, 0.03)  # what such a frame aims to take,
COARSE_SHARE = 1 / 7  # as a share of a whole draft frame at 1280x720
EDIT_SHARE = 0.7  # of those pixels, when the model has to be pruned again first
REFINING_SECONDS = 0.25  # between pictures that only add samples
WAIT_SECONDS = 0.02


class Painter:
    """`interrupt` is called between launches of the longer steps, and may raise to end one."""

    def __init__(self, interrupt: Progress) -> None:
        self._interrupt = interrupt
        self._serial, self._view = 0, View(Orbit(), paint=False)
        self._stage: Stage | None = None
        self._good: Stage | None = None  # the last that could be drawn
        self._fault: ModelError | None = None
        self._bounds: Box | None = None
        self._shots: Iterator[Shot | None] | None = None
        self._shot: Shot | None = None
        self._level: Level = "finished"
        self._marker = Marker()
        self._coarse_pixels = float(COARSE_PIXELS[1])
        self._coarse_seconds = COARSE_SECONDS[1]
        self._owed = False  # a frame, because the view has changed

    @property
    def busy(self) -> bool:
        waits = self._view.moving and self._shot is not None
        return self._view.paint and (self._owed or (self._shots is not None and not waits))

    def show(self, serial: int, scene: Scene, view: View) -> None:
        before, stage = self._view, self._stage
        restaged = not stage or (stage.source is not scene)
        if restaged or (before.isolated, before.section) != (view.isolated, view.section):
            self._stage = Stage(scene, view.isolated, view.section)
        self._serial, self._view, self._owed = serial, view, True
        if self._stage is not stage or (before.orbit, before.quality) != (view.orbit, view.quality):
            self.restart()

    def restart(self) -> None:
        self._shots, self._shot, self._owed = self._ever_better(), None, True

    def give_up(self) -> None:
        """Rest until the view changes."""
        self._shots, self._shot, self._owed, self._stage = None, None, False, None

    def step(self) -> Frame | None:
        """A short piece of work, and the frame if it gave one."""
        if self._shots and not (self._owed and self._shot):
            shot = next(self._shots, None)
            if self._level == "finished":
                self._shots = None
            elif shot is None:
                return None
            self._shot = shot or self._shot
        frame = Frame(self._serial, self._view.orbit, self._level, fault=self._fault)
        if shot := self._shot:
            frame = replace(frame, pixels=self._marked(shot), depth=shot.depth, bounds=self._bounds)
        self._owed = False
        return frame

    def answer(self, question: Question) -> Answer:
        stage, orbit = self._checked(), self._view.orbit
        if stage is None:
            return Answer(question.serial)
        if question.about == "pixel":
            return self._pick(stage, question)
        scene = stage.uncut
        if question.about == "framing":
            if question.paths:
                scene = scene.replace(model=Excerpt(stage.source.model, question.paths).model)
            if (box := pictures.bounds(scene)) is None:
                return Answer(question.serial)
            if np.isfinite(box).all():
                return Answer(question.serial, orbit=orbit.framing(*box))
            scene = scene.replace(camera=Camera())
        camera = pictures.framed_camera(scene, aspect=orbit.size[0] / orbit.size[1])
        assert camera.position and camera.target
        placed = orbit.placed(camera.position, camera.target, camera.fov or orbit.fov, camera.ortho)
        if question.about == "framing":
            placed = replace(orbit, target=placed.target, distance=placed.distance)
        return Answer(question.serial, orbit=placed)

    def _checked(self) -> Stage | None:
        """The stage to draw: the latest, or the last good one. None if the model is empty."""
        stage = self._stage
        if stage is not self._good and stage is not None:
            try:
                pictures.check(stage.scene)
                box = pictures.bounds(stage.uncut)
            except EmptyModel:
                self._good, self._fault = None, None
            except ModelError as error:
                self._fault = error
                return self._good
            else:
                self._good = stage
                self._bounds = box and (triple(box[0]), triple(box[1]))
        self._fault = None
        return self._good

    def _ever_better(self) -> Iterator[Shot | None]:
        self._level = "coarse"
        known = self._good
        if stage := self._checked():
            orbit, quality = self._view.orbit, self._view.quality
            # After an edit much of the time goes on pruning, so it says little about the pace.
            budget = self._coarse_pixels * (1 if stage is known else EDIT_SHARE)
            shot, seconds = self._timed(stage, _fitted(orbit.size, budget))
            if stage is known:
                self._pace(shot.ids.size, seconds)
            yield shot
            size = _fitted(orbit.size, math.inf)
            shot, seconds = self._timed(stage, size, self._interrupt)
            aim = COARSE_SHARE * seconds * 1280 * 720 / shot.ids.size
            aim = min(aim, 1.3 * self._coarse_seconds)  # A slow frame may have been held up.
            self._coarse_seconds = float(np.clip(aim, *COARSE_SECONDS))
            self._pace(shot.ids.size, seconds)
            if quality != "draft" and loading.is_pending(loading.FULL):
                self._level = "compiling"  # Drafts go on meanwhile, so edits still show.
                yield shot
                while loading.is_pending(loading.FULL):
                    time.sleep(WAIT_SECONDS)
                    yield None
            self._level = "refining"
            yield shot
            if quality != "draft":
                camera, shown = camera_of(orbit), 0.0
                for pixels in pictures.refine(
                    stage.scene, size=size, quality=quality, camera=camera
                ):
                    shot = shot if pixels is None else replace(shot, pixels=pixels)
                    due = pixels is not None and time.perf_counter() - shown > REFINING_SECONDS
                    shown = time.perf_counter() if due else shown
                    yield shot if due else None
            self._level = "finished"
            yield shot
        self._level = "finished"

    def _timed(
        self, stage: Stage, size: Size, progress: Progress | None = None
    ) -> tuple[Shot, float]:
        began = time.perf_counter()
        return shoot(stage.scene, self._view.orbit, size, progress), time.perf_counter() - began

    def _pace(self, pixels: int, seconds: float) -> None:
        fitting = pixels * self._coarse_seconds / seconds
        middle = math.sqrt(self._coarse_pixels * fitting)  # One slow frame is not a trend.
        self._coarse_pixels = float(np.clip(middle, *COARSE_PIXELS))

    def _pick(self, stage: Stage, question: Question) -> Answer:
        orbit = self._view.orbit
        x, y = (int(np.clip(question.pixel[i], 0, orbit.size[i] - 1)) for i in range(2))
        look = partial(
            pictures.render,
            stage.scene,
            size=orbit.size,
            camera=camera_of(orbit),
            region=(x, y, 1, 1),
        )
        if (identity := look(pass_="id").item()) < 0:
            return Answer(question.serial)
        origin, direction = orbit.ray((x + 0.5, y + 0.5))
        path = None if self._fault else stage.original(pictures.path_of(stage.scene, identity))
        return Answer(
            question.serial, path, triple(origin + direction * look(pass_="depth").item())
        )

    def _marked(self, shot: Shot) -> Pixels:
        if self._good is None or self._fault:  # The selection's paths are of another tree.
            return shot.pixels
        return self._marker.marked(shot, self._good, self._view)


def _fitted(size: Size, most_pixels: float) -> Size:
    width, height = size
    factor = min(1, LARGEST[0] / width, LARGEST[1] / height, (most_pixels / width / height) ** 0.5)
    height = max(1, round(height * factor))
    return min(LARGEST[0], max(1, round(height * size[0] / size[1]))), height
