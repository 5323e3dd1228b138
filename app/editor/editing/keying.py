"""Setting and removing the keys of whole nodes."""

from app.editor.editing import values
from app.editor.editing.edits import Edit, Paths
from app.editor.editing.paths import NodePath, Refused, node_at, spliced
from csg import Node, Scene
from csg.document.anchoring import written


def set_keys(scene: Scene, paths: Paths, time: float) -> Edit:
    """Key the position, the rotation, and whatever else on the node has keys already."""
    root = scene.resolve(time).model

    def change(path: NodePath, node: Node) -> list[Node]:
        if node.matrix is not None:
            raise Refused("This node has a matrix. Put it in a union, and key that.")
        plain = written(node_at(root, path)).node
        names = {"translate", "rotate", *_keyed_fields(node)}
        keyed = {name: values.keyed(node.get(name), plain.get(name), time) for name in names}
        return [node.replace(**keyed)]

    return Edit(scene.replace(model=spliced(scene.model, paths, change)[0]), paths)


def remove_keys(scene: Scene, paths: Paths, time: float) -> Edit:
    def change(_: NodePath, node: Node) -> list[Node]:
        names = _keyed_fields(node)
        return [node.replace(**{name: values.unkeyed(node.get(name), time) for name in names})]

    model, _ = spliced(scene.model, paths, change)
    if model == scene.model:
        raise Refused("The selection has no key at this time.")
    return Edit(scene.replace(model=model), paths)


def _keyed_fields(node: Node) -> list[str]:
    given = node.given().items()
    return [name for name, value in given if node.fields[name].keyable and values.key_times(value)]
