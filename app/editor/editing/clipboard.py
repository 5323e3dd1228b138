"""Copy and paste, as the YAML that a model file holds under `children`."""

import re

import csg
from app.editor.editing.definitions import defined
from app.editor.editing.edits import Edit, Paths, add
from app.editor.editing.paths import NodePath, Refused, outermost
from app.editor.editing.placement import as_solid, detached, is_planar, parent_world, reparented
from app.editor.editing.references import told_apart
from csg.document.reading import nodes_from_yaml
from csg.document.references import moved
from csg.document.saving import nodes_to_yaml


def copied(scene: csg.Scene, paths: Paths, time: float) -> str:
    """The nodes in the world's frame, so that they stay put wherever they are pasted."""
    root = scene.resolve(time).model

    def in_the_world(path: NodePath) -> csg.Node:
        node = detached(scene, path, root)
        if not is_planar(parent_world(root, path)):  # A flat shape cannot say where it is.
            node, path = as_solid(scene, path, root)
        return reparented(node, parent_world(root, path))

    return nodes_to_yaml(map(in_the_world, sorted(outermost(paths))))


def pasted(
    scene: csg.Scene, text: str, near: NodePath | None, time: float, origin: csg.Scene | None = None
) -> Edit:
    """Add a node, a list of nodes or a whole file's model.

    The params, materials and parts that they name come along from `origin`, the scene that they
    were copied from, or from the pasted file.
    """
    if not text.strip():
        raise Refused("The clipboard is empty.")
    nodes = nodes_from_yaml(text)
    if re.search(r"^model *:", text, re.MULTILINE):
        origin = csg.loads(text, name="<clipboard>", folder=scene.folder)
    if origin is not None:
        origin = moved(origin.replace(model=csg.union(*nodes)), scene.folder)
        nodes, scene = list(origin.model.children), _with_definitions(scene, origin, text)
    return add(scene, told_apart(scene, nodes), near, time)


def _with_definitions(scene: csg.Scene, origin: csg.Scene, text: str) -> csg.Scene:
    while wanted := [
        (section, name, value)
        for section in ("params", "materials", "parts")
        for name, value in origin.get(section).items()
        if name not in scene.get(section) and re.search(rf"(?<!\w){re.escape(name)}(?!\w)", text)
    ]:
        text = ""
        for section, name, value in wanted:
            scene = defined(scene, section, name, value)
            text += repr(value) + (nodes_to_yaml([value.model]) if section == "parts" else "")
    return scene
