"""The open model: its history, its selection and its file."""

import os
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from app.editor.editing.edge_points import followed
from app.editor.editing.edits import ROOT_NAME
from app.editor.editing.paths import NodePath, existing, node_at
from app.editor.editing.references import renamed_in_fields
from app.editor.editing.values import put
from csg import ModelError, ModelWarning, Param, Scene, load
from csg.attributes.records import needs_of
from csg.nodes import NODE_TYPES

Stamp = tuple[int, int, int] | None

_PREVIEW_EXTRUDE = "(the flat part)"  # names the extrude that shows a flat part; never saved


def stamp_of(path: Path | None) -> Stamp:
    """A file's time, size and inode, which change when it is rewritten. None if it is missing."""
    try:
        status = os.stat(path or "")
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size, status.st_ino


def blank(folder: Path | None = None) -> Scene:
    return Scene(NODE_TYPES["union"](name=ROOT_NAME), folder=folder)


@dataclass(frozen=True)
class Step:
    label: str  # names the edit that led to this step
    whole: Scene
    scene: Scene  # what is on show: the whole, or one of its parts as a scene of its own
    part: str | None = None
    selection: tuple[NodePath, ...] = ()


@dataclass(frozen=True)
class Saved:
    scene: Scene
    path: Path
    stamp: Stamp
    notes: list[str]  # warnings from writing the file


def written(scene: Scene, path: Path) -> Saved:
    """Save a scene. Scenes are immutable, so any thread may call this while editing goes on."""
    notes: list[str] = []
    scene._save(path, notes.append)
    return Saved(scene, path, stamp_of(path), notes)


class OpenDocument:
    """An open model and its undo history. An edit that does not resolve raises a ModelError."""

    def __init__(self, scene: Scene, path: Path | None = None, name: str = "Untitled") -> None:
        self.path = path
        self.stamp = stamp_of(path)
        self.saved: Scene | None = scene
        self.notes: list[str] = []  # warnings from reading the file
        self.time = 0.0
        self.resolved = scene.resolve()
        self._name = name
        self._steps = [Step("", scene, scene)]
        self._at = 0
        self._gesture: object = None

    @property
    def step(self) -> Step:
        return self._steps[self._at]

    @property
    def scene(self) -> Scene:
        return self.step.scene

    @property
    def whole(self) -> Scene:
        return self.step.whole

    @property
    def selection(self) -> tuple[NodePath, ...]:
        return self.step.selection

    @property
    def name(self) -> str:
        return self.path.name if self.path else self._name

    @property
    def dirty(self) -> bool:
        return self.whole is not self.saved

    @property
    def undo_label(self) -> str | None:
        return self.step.label if self._at else None

    @property
    def redo_label(self) -> str | None:
        return self._steps[self._at + 1].label if self._at + 1 < len(self._steps) else None

    def select(self, paths: Sequence[NodePath]) -> None:
        self._steps[self._at] = replace(self.step, selection=tuple(dict.fromkeys(paths)))

    def seek(self, time: float) -> None:
        self.resolved = self.scene.resolve(time)
        self.time = time

    def apply(
        self,
        label: str,
        scene: Scene,
        selection: Sequence[NodePath] | None = None,
        gesture: object = None,
    ) -> None:
        """Make an edit. Consecutive edits with the same `gesture` are one step of undo."""
        # A drag's edit is made either from the last one, or from the scene before the drag.
        is_dragging = gesture is not None and gesture is self._gesture
        for step in self._steps[self._at - is_dragging : self._at + 1]:
            scene = followed(step.scene, scene, self.time)
        resolved = scene.resolve(self.time)
        part = self.step.part
        whole = scene if part is None else _with_part(self.whole, part, scene)
        whole.resolve()  # Loading checks it at time 0.
        chosen = self.selection if selection is None else tuple(selection)
        if scene != self.scene:
            self._push(Step(label, whole, scene, part, chosen), gesture)
            self.resolved = resolved
        else:
            self.select(chosen)

    def rename(self, label: str, path: NodePath, name: str | None) -> None:
        """Rename a node, in all the fields of the whole file that refer to it too."""
        part, old = self.step.part, node_at(self.scene.model, path).name
        scene = put(self.scene, ("model", *path, "name"), name)
        whole = scene if part is None else _with_part(self.whole, part, scene)
        whole = renamed_in_fields(self.whole, whole, old, name)
        scene = whole if part is None else _part_scene(whole, part)
        resolved = scene.resolve(self.time)
        whole.resolve()
        if name != old:
            self._push(Step(label, whole, scene, part, self.selection), None)
            self.resolved = resolved

    def abandon(self, gesture: object) -> None:
        """Take back a drag that is under way."""
        if gesture is self._gesture and gesture is not None:
            self.undo()
            del self._steps[self._at + 1 :]

    def undo(self) -> None:
        self._go(max(self._at - 1, 0))

    def redo(self) -> None:
        self._go(min(self._at + 1, len(self._steps) - 1))

    def open_part(self, part: str | None) -> None:
        """Edit one part with its default params, or with None the whole model again."""
        scene = self.whole if part is None else _part_scene(self.whole, part)
        self.resolved = scene.resolve(self.time)
        self._steps[self._at] = replace(self.step, scene=scene, part=part, selection=())

    def save(self, path: Path) -> None:
        self.mark_saved(written(self.whole, path))

    def mark_saved(self, saved: Saved) -> None:
        """Any edit that was made while the file was being written is still unsaved."""
        self.path, self.stamp, self.saved = saved.path, saved.stamp, saved.scene
        if not self.dirty:
            self._gesture = None

    def reload(self, scene: Scene, stamp: Stamp) -> None:
        """Take the file's new contents, as a step that can be undone."""
        kept = [path for path in self.selection if existing(scene.model, path) == path]
        self._push(Step("Reload", scene, scene, None, () if self.step.part else tuple(kept)), None)
        self.saved, self.stamp = scene, stamp
        self._go(self._at)

    def _push(self, step: Step, gesture: object) -> None:
        if gesture is None or gesture is not self._gesture:
            self._at += 1
        self._steps[self._at :] = [step]
        self._gesture = gesture

    def _go(self, at: int) -> None:
        self._at, self._gesture = at, None
        try:
            self.seek(self.time)
        except ModelError:  # The scene was edited at another time, and fails at this one.
            self.seek(0.0)


def read(path: Path) -> OpenDocument:
    stamp = stamp_of(path)  # first, so that a change during the reading is noticed
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ModelWarning)
        document = OpenDocument(load(path), path)
        document.stamp = stamp
    document.notes = [str(note.message) for note in caught if note.category is ModelWarning]
    return document


def _own_params(whole: Scene, name: str) -> dict[str, Param]:
    """A part's params, except those like `wall: wall` that only forward a param of the file."""
    params = whole.parts[name].params
    return {key: param for key, param in params.items() if key not in needs_of(param)}


def _part_scene(whole: Scene, name: str) -> Scene:
    params = _own_params(whole, name)
    params |= {key: param for key, param in whole.params.items() if key not in params}
    model = whole.parts[name].model
    if model.flat:  # A flat part needs a thickness to be seen.
        model = NODE_TYPES["extrude"](children=[model], height=1, name=_PREVIEW_EXTRUDE)
    return whole.replace(model=model, params=params)


def _with_part(whole: Scene, name: str, scene: Scene) -> Scene:
    """The whole model after an edit to the scene of one part. New params are the part's."""
    part, own = whole.parts[name], _own_params(whole, name)
    edited = scene.params
    inner = {key: param for key, param in part.params.items() if key not in own or key in edited}
    inner |= {key: param for key, param in edited.items() if key in own or key not in whole.params}
    outer = {
        key: param if key in own else edited[key]
        for key, param in whole.params.items()
        if key in own or key in edited
    }
    model = scene.model
    if model.name == _PREVIEW_EXTRUDE:
        shapes = model.children
        model = shapes[0] if len(shapes) == 1 else NODE_TYPES["union"](children=shapes)
    parts = {**scene.parts, name: part.replace(model=model, params=inner)}
    return scene.replace(model=whole.model, params=outer, parts=parts)
