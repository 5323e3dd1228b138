"""Bringing a mesh, a drawing or an OpenSCAD file into the editor."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from app import imports
from app.editor.editing import edits
from app.editor.editing.document import OpenDocument, blank
from app.editor.editing.placement import transform_of, world, wrapped
from app.editor.editing.references import told_apart
from csg import Node, Scene
from csg.document.anchoring import written
from csg.document.references import moved
from csg.nodes.lowering import bounds_of


@dataclass(frozen=True)
class Imported:
    path: Path
    scene: Scene
    notes: tuple[str, ...] = ()  # warnings from reading the file

    def added_to(self, scene: Scene, time: float) -> edits.Edit:
        """The scene with this as a new solid, selected."""
        model = moved(self.scene, scene.folder).model
        name = model.name or (
            self.path.stem if model.children else None
        )  # The tree names a mesh after its file.
        return edits.add(scene, told_apart(scene, [model.replace(name=name)]), None, time)

    def document(self) -> OpenDocument:
        """A new model with no file of its own, so that saving cannot overwrite the source."""
        scene, selection = self.added_to(blank(self.scene.folder), 0.0)
        is_converted = self.path.suffix.lower() in imports.OPENSCAD
        if is_converted:
            scene, selection = self.scene, [()]
        document = OpenDocument(scene, name=self.path.stem)
        document.select(selection)
        document.notes = list(self.notes)
        if is_converted:  # Unlike a mesh that is only looked at, it is work that could be lost.
            document.saved = None
        return document


def placed_scene(path: Path, progress: object = None) -> Scene:
    """The file's model, placed so that the gizmo is on it. This may run as a background task.

    A mesh or a drawing stands on the middle of the ground, as it would in a slicer.
    """
    scene = imports.scene_of(path)
    if path.suffix.lower() in imports.OPENSCAD:
        return scene.replace(model=_pivoted(scene))
    return scene.replace(model=scene.model.replace(anchor="bottom"))


def _pivoted(scene: Scene) -> Node:
    """The model where it is. If its first shape's origin is far from it, it gets an anchor."""
    model, resolved = scene.model, scene.resolve().model
    box, node, depth = bounds_of([resolved]), model, 0
    while node.children and "translate" not in node.given():
        node, depth = node.children[0], depth + 1
    if box is None or not np.isfinite(box[:2]).all():
        return model
    low, high, origin = np.array(box[0]), np.array(box[1]), world(resolved, (0,) * depth)[:3, 3]
    if np.linalg.norm(origin - np.clip(origin, low, high)) <= np.linalg.norm(high - low) / 2:
        return model
    model = (wrapped(model) if transform_of(model) else model).replace(anchor="center")
    return model.replace(translate=written(scene.replace(model=model).resolve().model).anchor)
