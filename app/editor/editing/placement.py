"""Where nodes are in space, and the transforms that put them somewhere else."""

from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

import numpy as np

from app.editor.editing.paths import NodePath, lineage, node_at, outermost, spliced
from app.editor.editing.values import shifted, steered, tidy
from app.editor.space.affine import Array, Pose, decompose, scale_matrix
from app.editor.space.gizmo import Motion
from csg import Keyframes, Node, Scene
from csg.attributes.records import needs_of
from csg.document.anchoring import written
from csg.nodes import TRANSFORM_FIELDS
from csg.nodes.placing import with_matrix


def local(resolved: Node) -> Array:
    return np.array([*resolved.local_matrix(), (0, 0, 0, 1)], float)


def world(resolved_root: Node, path: NodePath) -> Array:
    """The transform from the frame of the node's children to the world."""
    matrix: Array = np.eye(4)
    for node in lineage(resolved_root, path):
        matrix = matrix @ local(node)
    return matrix


def parent_world(resolved_root: Node, path: NodePath) -> Array:
    return world(resolved_root, path[:-1]) if path else np.eye(4)


def transform_of(node: Node) -> dict[str, Any]:
    return {name: value for name, value in node.given().items() if name in TRANSFORM_FIELDS}


def wrapped(node: Node, **transform: Any) -> Node:
    return node.wrapped(**transform)


def detached(scene: Scene, path: NodePath, resolved_root: Node) -> Node:
    """A node that is to leave its parent, with what `attach` gave it added to its transform."""
    node = node_at(scene.model, path)
    if node.attach is None:
        return node
    shift = np.eye(4)
    shift[:3, 3] = written(node_at(resolved_root, path)).attach
    return carried(node.replace(attach=None), shift)


def carried(node: Node, matrix: Array) -> Node:
    """The node with `matrix` applied after its own transform, at all times and for all params."""
    matrix = np.round(matrix, 12)
    if np.array_equal(matrix, np.eye(4)) or (node.flat and not _is_planar(matrix)):
        return node
    if node.matrix is None and np.array_equal(matrix[:3, :3], np.eye(3)):
        return node.replace(translate=_moved(node.get("translate"), matrix[:3, 3].tolist()))
    if needs_of(transform_of(node)):  # Formulas cannot be multiplied out.
        node = wrapped(node)
    return _posed(node, node, matrix @ local(node), 0.0)


def dragged(scene: Scene, paths: Iterable[NodePath], motion: Motion, time: float) -> Scene:
    """The scene after a gizmo's motion. Values that have keys get a key at this time."""
    resolved = scene.resolve(time).model

    def change(path: NodePath, node: Node) -> list[Node]:
        frame, plain = parent_world(resolved, path), node_at(resolved, path)
        matrix = np.linalg.inv(frame) @ motion.world @ frame @ local(plain)
        matrix = matrix @ scale_matrix(motion.factors)
        if plain.flat:
            matrix[2] = local(plain)[2]
            matrix[:2, 2] = 0
        plain, anchor, attach = written(plain)
        matrix[:3, 3] += matrix[:3, :3] @ anchor - attach
        return [_posed(node, plain, matrix, time)]

    return scene.replace(model=spliced(scene.model, outermost(paths), change)[0])


def _posed(node: Node, plain: Node, matrix: Array, time: float) -> Node:
    """The node with the transform that resolves to `matrix`, changing as few numbers as it can."""
    if node.matrix is not None and needs_of(node.matrix):
        rows = zip(node.matrix, local(plain).tolist(), matrix.tolist(), strict=False)
        return node.replace(matrix=[steered(row, now, time, goal) for row, now, goal in rows])
    if node.matrix is None:
        now = Pose(plain.get("scale"), plain.get("rotate"), plain.get("translate"))
        if pose := decompose(matrix, now):
            goals = asdict(pose).items()
            return node.replace(
                **{key: steered(node.get(key), plain.get(key), time, goal) for key, goal in goals}
            )
        if needs_of(transform_of(node)):
            node, matrix = wrapped(node), matrix @ np.linalg.inv(local(plain))
    return with_matrix(node, tuple(tuple(map(tidy, row)) for row in matrix[:3].tolist()))


def _moved(translate: Any, by: list[float]) -> Any:
    if isinstance(translate, Keyframes):
        keys = tuple((time, _moved(value, by)) for time, value in translate.keys)
        return Keyframes(keys, translate.ease)
    return tuple(shifted(*pair) for pair in zip(translate, by, strict=True))


def _is_planar(matrix: Array) -> bool:
    return bool(np.abs(matrix[2, [0, 1, 3]]).max() < 1e-9)
