"""The editor's state and the operations on it. A session runs without a window."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from app.editor.editing import combining, edits, values
from app.editor.editing.document import OpenDocument, Step, blank
from app.editor.editing.mounts import has_mounts, shown_paths
from app.editor.editing.outline import Outline
from app.editor.editing.paths import NodePath, Refused, cuts, followed, node_at, outermost, within
from app.editor.editing.preferences import Preferences
from app.editor.editing.quantities import Quantity
from app.editor.editing.starters import bounded, starter
from app.editor.rendering.messages import Query, Reply, Section, ViewRequest
from app.editor.rendering.viewer import Viewer
from app.editor.space import grid
from app.editor.space.affine import Array, Triple, triple
from app.editor.space.gizmo import GizmoMode, Snaps
from app.editor.space.orbit import Orbit
from csg import ModelError, Node, Scene
from csg.document.scopes import forget_files
from csg.document.timeline import duration_of
from csg.nodes import NODE_TYPES, Operation
from csg.render.pictures import DEFAULT_SIZE
from csg.render.views import DEFAULT_FOV

USUAL_VIEW = 75.0  # mm: the height of the view that new shapes are sized for


class Session:
    def __init__(self, viewer: Viewer, preferences: Preferences) -> None:
        self.viewer, self.preferences = viewer, preferences
        self.orbit = Orbit()
        self.gizmo_mode: GizmoMode = "move"
        self.snaps = Snaps()
        self.pixel_density = 1.0
        self.message, self.message_is_error, self.message_time = "", False, 0.0
        self.open(OpenDocument(blank()))

    def open(self, document: OpenDocument) -> None:
        self.document = document
        self.outline = Outline(document.scene.model)
        self.section: Section | None = None
        self.isolated: tuple[NodePath, ...] = ()
        self.playing = False
        self.new_node_step: Step | None = None  # it placed a shape whose size can be typed
        self.orbit = Orbit(size=self.orbit.size)
        self._seen, self._part = document.scene, document.step.part
        self._duration: tuple[Scene | None, float] = (None, 0.0)
        self._placing_camera = False
        self._warned: set[str] = set()
        self.look_through_camera()

    def reread(self) -> None:
        """Reload the files that the model names, without adding a step of undo."""
        forget_files()
        self.document.seek(self.document.time)
        self._warned.clear()
        self.viewer.forget()

    # Selection and messages.

    @property
    def scene(self) -> Scene:
        return self.document.scene

    @property
    def selection(self) -> tuple[NodePath, ...]:
        return self.document.selection

    @property
    def active(self) -> NodePath | None:
        """The node that was selected last: the one that the inspector shows."""
        return self.selection[-1] if self.selection else None

    def select(self, path: NodePath | None, toggle: bool = False) -> None:
        if not toggle:
            self.document.select([] if path is None else [path])
        elif path in self.selection:
            self.document.select([other for other in self.selection if other != path])
        elif path is not None:
            self.document.select([*self.selection, path])

    def shown(self, paths: Sequence[NodePath]) -> tuple[NodePath, ...]:
        """The paths that the renderer knows these nodes by."""
        root = self.document.resolved.model
        return shown_paths(root, paths) if has_mounts(self.scene.model) else tuple(paths)

    def say(self, message: str, error: bool = False) -> None:
        self.message, self.message_is_error, self.message_time = message, error, time.monotonic()

    def warn(self, messages: Sequence[str]) -> None:
        """Show each warning once, though every move of a flawed mesh raises it again."""
        if new := [text for text in dict.fromkeys(messages) if text not in self._warned]:
            self._warned.update(new)
            self.say(new[0] + f" (and {len(new) - 1:,} more)" * (len(new) > 1), error=True)

    @contextmanager
    def reporting(self) -> Iterator[None]:
        """Catch a refused edit, and show its reason in the status line."""
        try:
            yield
        except (ModelError, Refused) as error:
            text = error.message if isinstance(error, ModelError) else str(error)
            self.say(text[:1].upper() + text[1:], error=True)

    # Edits.

    def commit(self, label: str, edit: edits.Edit) -> None:
        self.document.apply(label, *edit)
        self.say(label)

    def edit(self, label: str, change: Callable[..., edits.Edit], *arguments: Any) -> None:
        """Apply one of `edits` to the selection."""
        self.commit(label, change(self.scene, self.selection, *arguments))

    def write(self, label: str, address: values.Address, value: Any, gesture: Any = None) -> None:
        path = tuple(step for step in address if isinstance(step, int))
        if address == ("model", *path, "name"):
            self.document.rename(label, path, value)
        else:
            self.document.apply(label, values.put(self.scene, address, value), gesture=gesture)

    def evaluate(self, quantity: Quantity) -> float:
        """The number that a typed value comes to now."""
        return float(values.value_of(self.document.resolved, quantity, self.document.time))

    @property
    def is_empty(self) -> bool:
        return isinstance(self.scene.model, Operation) and not self.scene.model.children

    @property
    def zoom(self) -> float:
        """The power of ten by which new shapes are scaled to suit the view."""
        zoom = self.orbit.height / USUAL_VIEW
        return 1.0 if 0.25 < zoom < 4 else float(10 ** round(math.log10(zoom)))

    def add(self, kind: str, inside: bool = False, **fields: Any) -> None:
        zoom = self.zoom
        node, now, active = starter(kind, zoom, **fields), self.document.time, self.active
        if isinstance(node, Operation) and not inside:
            edit = combining.add_operation(self.scene, self.selection, node, now)
        elif inside and active is not None:
            count = len(node_at(self.scene.model, active).children)
            edit = edits.insert(self.scene, [self._in_sight(node)], active, count, now)
        else:
            while active and cuts(self.scene.model, active) and not node.flat:
                active = active[:-1]  # A new shape is material until the user says otherwise.
            edit = edits.add(self.scene, [self._in_sight(bounded(node, zoom))], active, now)
        self.commit_addition(f"Add {kind}", edit, resizable=False)

    def commit_addition(self, label: str, edit: edits.Edit, resizable: bool = True) -> None:
        """Commit an edit that adds and selects a shape. If `resizable`, its size can be typed."""
        self.commit(label, edit)
        if resizable:
            self.new_node_step = self.document.step
            self.say("")
        if self.isolated:
            self._follow_edits()
            self.isolated = tuple(outermost([*self.isolated, *self.selection]))

    def place_in_sight(self) -> Triple:
        """The origin, or if that is out of sight the point of the grid in the view's middle."""
        origin = self.orbit.project((0, 0, 0))
        if ((origin > 0) & (origin < self.orbit.size)).all():
            return 0.0, 0.0, 0.0
        step = grid.spacing(self.orbit)
        return triple([values.tidy(round(x / step) * step) for x in self.orbit.target])

    def _in_sight(self, node: Node) -> Node:
        place = self.place_in_sight()
        return node.replace(translate=place) if any(place) and not node.flat else node

    def other_types(self) -> tuple[str, ...]:
        """The types that the active node can be changed to in place."""
        if (path := self.active) is None:
            return ()
        node = node_at(self.scene.model, path)
        if not isinstance(node, Operation):
            return ()
        # The new type must accept the same children, and give what the parent expects.
        gives_flat = node_at(self.document.resolved.model, path).flat
        if node.takes == "flat" or node.gives_flat:
            takes = [node.takes]
        else:
            takes = ["either"] + ["solid"] * (not gives_flat)
        return tuple(
            kind
            for kind, cls in NODE_TYPES.items()
            if cls.takes in takes and cls.gives_flat == node.gives_flat
        )

    def toggle_hidden(self, paths: Sequence[NodePath]) -> None:
        hide = any(node_at(self.scene.model, path).hidden is False for path in paths)
        scene, _ = edits.set_fields(self.scene, paths, self.document.time, hidden=hide)
        self.commit("Hide" if hide else "Show", edits.Edit(scene, self.selection))

    def undo(self) -> None:
        self.say(f"Undid: {self.document.undo_label}")
        self.document.undo()

    def redo(self) -> None:
        self.say(f"Redid: {self.document.redo_label}")
        self.document.redo()

    # The view.

    def steer(self, orbit: Orbit) -> None:
        self.orbit, self.through_camera = orbit, False

    def frame(self, paths: Sequence[NodePath] = ()) -> None:
        self.through_camera = False
        self._place_camera(Query("framing", paths=self.shown(paths)))

    def keep_in_sight(self, points: Array) -> None:
        """Frame the model if all of it showed, and it has now grown to points that do not."""

        def shows(points: Array) -> bool:
            pixels = self.orbit.project(points)
            return bool(((pixels > 0) & (pixels < self.orbit.size)).all())

        bounds = self.viewer.frame and self.viewer.frame.bounds
        ends = np.array(list(product(*zip(*bounds, strict=True)))) if bounds else points[:0]
        if np.isfinite(ends).all() and shows(ends) and not shows(points):
            self.frame()

    def look_through_camera(self) -> None:
        """Make the view follow the scene's camera until the user steers it."""
        self.through_camera = self.scene.camera.position is not None
        self._place_camera(Query("camera" if self.scene.camera.given() else "framing"))

    def _place_camera(self, query: Query) -> None:
        def place(reply: Reply) -> None:
            self._placing_camera = False
            self.orbit = replace(reply.orbit or self.orbit, size=self.orbit.size)

        self._placing_camera = True
        self.show()
        self.viewer.ask(query, place)

    def camera_fields(self) -> dict[str, Any]:
        """The view as a scene's camera, in numbers short enough to read in a file."""
        orbit = self.orbit
        digits = 4 - math.floor(math.log10(orbit.distance))
        return {
            "position": tuple(np.round(orbit.eye, digits).tolist()),
            "target": tuple(np.round(orbit.target, digits).tolist()),
            "up": tuple(np.round(orbit.axes[1], 4).tolist()) if abs(orbit.pitch) > 89 else None,
            "fov": None if orbit.ortho else round(orbit.fov, 2),
            "ortho": round(orbit.height, digits) if orbit.ortho else None,
        }

    def set_camera_from_view(self) -> None:
        camera, plain, now = self.scene.camera, self.document.resolved.camera, self.document.time
        fields = {
            name: values.assigned(camera.get(name), plain.get(name), now, value)
            for name, value in self.camera_fields().items()
        }
        self.write("Set the camera", ("camera",), camera.replace(**fields))
        self.say("The scene's camera now has this view.")

    def toggle_isolation(self) -> None:
        self.isolated = () if self.isolated else tuple(outermost(self.selection))

    def toggle_section(self) -> None:
        facing = np.abs(self.orbit.axes[2])
        self.cut_across(None if self.section else int(np.argmax(facing)))

    def cut_across(self, axis: int | None) -> None:
        """Cut away the half of the model that is nearer to the eye."""
        if axis is None:
            self.section = None
        else:
            middle = sum(self.extent(axis)) / 2
            self.section = Section(axis, middle, bool(self.orbit.eye[axis] < middle))

    def extent(self, axis: int) -> tuple[float, float]:
        """Where the model begins and ends along an axis, or the view does if it is endless."""
        bounds = self.viewer.frame.bounds if self.viewer.frame else None
        if bounds and math.isfinite(bounds[1][axis] - bounds[0][axis]):
            return bounds[0][axis], bounds[1][axis]
        middle = self.orbit.target[axis]
        return middle - self.orbit.height, middle + self.orbit.height

    # Time.

    @property
    def duration(self) -> float:
        if self._duration[0] is not self.scene:
            self._duration = self.scene, duration_of(self.scene)
        return self._duration[1]

    def seek(self, seconds: float) -> None:
        """Go to the nearest frame."""
        fps = self.document.resolved.animation.fps
        self.document.seek(round(max(0, round(seconds * fps)) / fps, 4))

    def toggle_playing(self) -> None:
        self.playing = not self.playing
        self._time_zero = time.monotonic() - self.document.time

    # Once a frame.

    def update(self) -> None:
        self._follow_edits()
        if self.playing:
            self.playing = False  # Playback stays stopped if this frame does not resolve.
            with self.reporting():
                self.seek((time.monotonic() - self._time_zero) % self.duration)
                self.playing = True
        if self.through_camera:
            self._follow_camera()
        self.show()

    @property
    def picture_aspect(self) -> float:
        width, height = self.document.resolved.settings.size or DEFAULT_SIZE
        return width / height

    def _follow_camera(self) -> None:
        """The lens is widened until the whole of the scene's picture fits in the viewport."""
        camera, orbit = self.document.resolved.camera, self.orbit
        target = camera.target or orbit.target
        if camera.position is None:
            self.through_camera = False
        elif not self._placing_camera and camera.position != target:
            wider = max(1, self.picture_aspect * orbit.size[1] / orbit.size[0])
            slope = math.tan(math.radians(camera.fov or DEFAULT_FOV) / 2) * wider
            fov, ortho = 2 * math.degrees(math.atan(slope)), camera.ortho and camera.ortho * wider
            self.orbit = orbit.placed(camera.position, target, fov, ortho)

    def show(self) -> None:
        if self.orbit.ortho:
            self._keep_back()
        view = ViewRequest(
            self.orbit,
            self.shown(self.selection),
            self.shown(self.isolated),
            self.section,
            self.preferences.quality,
            paint=not self._placing_camera,
            moving=self.playing,
            density=self.pixel_density,
        )
        self.viewer.show(self.document.resolved, view)

    def _keep_back(self) -> None:
        """An orthographic eye stays outside the model, however far in the view is zoomed."""
        offsets = np.array([self.extent(axis) for axis in range(3)]).T - self.orbit.target
        needed = float(np.linalg.norm(np.abs(offsets).max(axis=0)))
        if not needed <= self.orbit.standoff <= 8 * needed:
            self.orbit = replace(self.orbit, standoff=2 * needed)

    def _follow_edits(self) -> None:
        old, new = self._seen.model, self.scene.model
        self._seen = self.scene
        if self._part != self.document.step.part:
            self._part, self.isolated, self.outline = self.document.step.part, (), Outline(new)
            self.frame()
        elif old is not new:
            self.outline.follow(new)
            moved = (followed(old, new, path) for path in self.isolated)
            self.isolated = tuple(path for path in moved if path is not None)

    def is_in_sight(self, path: NodePath) -> bool:
        return not self.isolated or any(within(path, p) or within(p, path) for p in self.isolated)
