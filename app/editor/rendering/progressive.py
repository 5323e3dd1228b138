"""Progressive rendering: a view gets a quick coarse frame, then better ones until it is done."""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property, partial
from operator import attrgetter

import numpy as np

from app.editor.rendering.display import DisplayScene, Excerpt
from app.editor.rendering.highlighter import Highlighter, Preview, render_preview
from app.editor.rendering.messages import (
    MAX_FRAME_SIZE,
    Bounds,
    Frame,
    Phase,
    Pixels,
    Query,
    Reply,
    ViewRequest,
    camera_of,
)
from app.editor.rendering.pacing import Pacer
from app.editor.rendering.surveying import survey_of
from app.editor.space.affine import triple
from app.editor.space.orbit import Orbit, Size
from csg import Camera, EmptyModel, ModelError, Scene
from csg.render import photos, pictures
from csg.scene import Progress
from sdf.runtime import loading

REFINING_SECONDS = 0.25  # the time between frames that only add samples
WAIT_SECONDS = 0.02


class ProgressiveRenderer:
    """Renders a view in steps. Long steps call `interrupt`, which may raise to end them."""

    def __init__(self, interrupt: Progress, clock: Callable[[], float] = time.perf_counter) -> None:
        self._interrupt, self._clock = interrupt, clock
        self._serial, self._view = 0, ViewRequest(Orbit(), paint=False)
        self._display: DisplayScene | None = None
        self._last_good: DisplayScene | None = None  # the last scene that could be drawn
        self._last_true: DisplayScene | None = None  # and the last that was more than a stand-in
        self._refused: tuple[DisplayScene, ModelError | None] | None = None  # once prepared
        self._is_stand_in = False  # whether the preview on show is of one
        self._fault: ModelError | None = None
        self._bounds: Bounds | None = None
        self._previews: Iterator[Preview | None] | None = None
        self._preview: Preview | None = None
        self._phase: Phase = "finished"
        self._highlighter = Highlighter()
        # A frame after an edit costs more than one of the same scene, so each has its own pace.
        self._pacers = {False: Pacer(), True: Pacer()}
        self._timing: tuple[Pacer, float] | None = None  # the coarse frame under way, and its start
        self._frame_due = False  # whether the view has changed since the last frame

    @property
    def busy(self) -> bool:
        waits = self._view.moving and self._preview is not None and not self._is_stand_in
        return self._view.paint and (self._frame_due or (self._previews is not None and not waits))

    @cached_property
    def _denoises(self) -> bool:
        """Decided once, so that the user hears of a missing denoiser only once."""
        return photos.will_denoise(None)

    def show(self, serial: int, scene: Scene, view: ViewRequest) -> None:
        before, display = self._view, self._display
        new_scene = not display or (display.source is not scene)
        if new_scene or (before.isolated, before.section) != (view.isolated, view.section):
            self._display = DisplayScene(scene, view.isolated, view.section)
        self._serial, self._view, self._frame_due = serial, view, True
        picture = attrgetter("orbit", "quality", "density")
        if self._display is not display or picture(before) != picture(view):
            self.restart()

    def restart(self) -> None:
        self._previews, self._preview, self._frame_due = self._refinements(), None, True

    def give_up(self) -> None:
        """Render nothing more until the view changes."""
        self._previews, self._preview, self._frame_due, self._display = None, None, False, None

    def step(self) -> Frame | None:
        """Do a short piece of work, and return a frame if one is ready."""
        if self._previews and not (self._frame_due and self._preview):
            preview = next(self._previews, None)
            if self._phase == "finished":
                self._previews = None
            elif preview is None:
                return None
            self._preview = preview or self._preview
        frame = Frame(self._serial, self._view.orbit, self._phase, fault=self._fault)
        if preview := self._preview:
            frame = replace(
                frame, pixels=self._highlighted(preview), depth=preview.depth, bounds=self._bounds
            )
            if self._timing:  # The selection's outline and ghost count towards the frame's time.
                (pacer, began), self._timing = self._timing, None
                pacer.record(preview.ids.size, self._clock() - began)
        self._frame_due = False
        return frame

    def reply(self, query: Query) -> Reply:
        display, orbit = self._checked(), self._view.orbit
        if display is None:
            return Reply(query.serial)
        if query.about == "pixel":
            return self._pick(display, query)
        if query.about == "survey":
            model = Excerpt(display.source.model, query.paths).model if query.paths else None
            return Reply(query.serial, survey=survey_of(model or display.scene.model, orbit))
        scene = display.uncut
        if query.about == "framing":
            if query.paths:
                scene = scene.replace(model=Excerpt(display.source.model, query.paths).model)
            if (box := pictures.bounds(scene, roughly=True)) is None:
                return Reply(query.serial)
            if np.isfinite(box).all():
                return Reply(query.serial, orbit=orbit.framing(*box))
            scene = scene.replace(camera=Camera())
        camera = pictures.framed_camera(scene, aspect=orbit.size[0] / orbit.size[1])
        assert camera.position and camera.target
        placed = orbit.placed(camera.position, camera.target, camera.fov or orbit.fov, camera.ortho)
        if query.about == "framing":
            placed = replace(orbit, target=placed.target, distance=placed.distance)
        return Reply(query.serial, orbit=placed)

    def _checked(self) -> DisplayScene | None:
        """The latest scene, or the last good one if that has an error. None for an empty model."""
        display = self._display
        if self._refused and display is self._refused[0]:
            self._last_good, self._fault = self._last_true, self._refused[1]
            return self._last_good
        if display is not self._last_good and display is not None:
            try:
                pictures.check(display.scene, roughly=True)
                box = pictures.bounds(display.uncut, roughly=True)
            except EmptyModel:
                self._last_good = self._last_true = self._fault = None
            except ModelError as error:
                self._fault = error
                return self._last_good
            else:
                self._last_good = display
                self._bounds = box and (triple(box[0]), triple(box[1]))
        self._fault = None
        return self._last_good

    def _refinements(self) -> Iterator[Preview | None]:
        self._phase, self._timing, self._is_stand_in = "coarse", None, False
        known = self._last_good
        if display := self._checked():
            orbit, quality = self._view.orbit, self._view.quality
            size = _fitted(orbit.size, math.inf, self._view.density)
            pacer, began = self._pacers[display is not known], self._clock()
            self._is_stand_in = not pictures.is_prepared(display.scene)
            self._last_true = self._last_true if self._is_stand_in else display
            preview = render_preview(display.scene, orbit, _fitted(size, pacer.pixels))
            self._timing = pacer, began
            yield preview
            yield from self._waiting_for(preview, display.scene, loading.DRAFT, size)
            try:
                pictures.prepare(display.scene)
            except ModelError as error:
                self._refused = display, error
                if isinstance(error, EmptyModel):
                    self._refused, self._last_true = (display, None), None
                self._preview = None
                yield from self._refinements()
                return
            self._last_true, self._is_stand_in = display, False
            preview = render_preview(display.scene, orbit, size, self._interrupt)
            kernel = pictures.kernel_for(quality)
            yield from self._waiting_for(preview, display.scene, kernel, size)
            self._phase = "refining"
            yield preview
            if quality != "draft":
                camera, shown = camera_of(orbit), 0.0
                denoise = kernel == loading.PHOTO and self._denoises
                for pixels in pictures.refine(
                    display.scene, size=size, quality=quality, camera=camera, denoise=denoise
                ):
                    preview = preview if pixels is None else replace(preview, pixels=pixels)
                    due = pixels is not None and time.perf_counter() - shown > REFINING_SECONDS
                    shown = time.perf_counter() if due else shown
                    yield preview if due else None
            # With its SDF at hand, an edit beside a fillet is drawn truly from its first frame.
            pictures.check(display.scene)
            self._phase = "finished"
            yield preview
        self._phase = "finished"

    def _waiting_for(
        self, preview: Preview, scene: Scene, kernel: str, size: Size
    ) -> Iterator[Preview | None]:
        """Wait for the kernels of one kind of picture. Coarse frames go on, so edits still show."""
        kernels = pictures.kernels_of(scene, kernel, size, ids=kernel == loading.DRAFT)
        loading.prefetch(*kernels)
        if any(map(loading.is_pending, kernels)):
            before, self._phase = self._phase, "compiling"
            yield preview
            while any(map(loading.is_pending, kernels)):
                time.sleep(WAIT_SECONDS)
                yield None
            self._phase = before

    def _pick(self, display: DisplayScene, query: Query) -> Reply:
        orbit = self._view.orbit
        x, y = (int(np.clip(query.pixel[i], 0, orbit.size[i] - 1)) for i in range(2))
        look = partial(
            pictures.render,
            display.scene,
            size=orbit.size,
            camera=camera_of(orbit),
            region=(x, y, 1, 1),
        )
        if (identity := look(pass_="id").item()) < 0:
            return Reply(query.serial)
        origin, direction = orbit.ray((x + 0.5, y + 0.5))
        path = None if self._fault else display.original(pictures.path_of(display.scene, identity))
        return Reply(query.serial, path, triple(origin + direction * look(pass_="depth").item()))

    def _highlighted(self, preview: Preview) -> Pixels:
        if self._last_good is None or self._fault:  # The selection belongs to a newer tree.
            return preview.pixels
        return self._highlighter.highlighted(preview, self._last_good, self._view)


def _fitted(size: Size, max_pixels: float, density: float = 1.0) -> Size:
    width, height = size
    factor = min(
        density,
        MAX_FRAME_SIZE[0] / width,
        MAX_FRAME_SIZE[1] / height,
        (max_pixels / width / height) ** 0.5,
    )
    height = max(1, round(height * factor))
    return min(MAX_FRAME_SIZE[0], max(1, round(height * size[0] / size[1]))), height
