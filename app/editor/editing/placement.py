"""Where nodes are in space, and the transforms that put them somewhere else."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict
from typing import Any

import numpy as np

from app.editor.editing.paths import (
    NodePath,
    Refused,
    lineage,
    node_at,
    outermost,
    solid_of,
    spliced,
)
from app.editor.editing.values import shifted, steered, tidy
from app.editor.space.affine import Array, Pose, decompose, scale_matrix, translation_matrix
from app.editor.space.gizmo import Motion
from csg import Keyframes, Node, Scene
from csg.attributes.records import ATTACH, MOUNT, needs_of
from csg.base.transforms import IDENTITY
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
    if node.attach is None or node.mount is not None:
        return node
    attach = written(node_at(resolved_root, path)).attach
    return carried(node.replace(attach=None), translation_matrix(attach))


def face_frame(resolved: Node) -> Array:
    """The transform to a node's parent's frame from the one that its `translate` counts in."""
    return np.array([*(written(resolved).frame or IDENTITY), (0, 0, 0, 1)], float)


def unmounted(node: Node, resolved: Node) -> Node:
    """A node that is to lose its face, with what `mount` gave it added to its transform."""
    frame = face_frame(resolved) @ translation_matrix(written(resolved).attach)
    return carried(node.replace(mount=None, attach=None), frame)


def reparented(node: Node, matrix: Array) -> Node:
    """A node that stays where it is under a new parent. `matrix` leads there from the old one.

    A mounted node takes its place from its face, and only its size from its parent.
    """
    if node.mount is None:
        return carried(node, matrix)
    scales = np.linalg.svd(matrix[:3, :3], compute_uv=False)
    if np.ptp(scales) > 1e-9 * scales[0]:
        raise Refused("A mounted node would be stretched there. Take off its mount first.")
    return carried(node, scale_matrix((float(scales[0]),) * 3))


def unanchored(node: Node, resolved: Node) -> Node:
    """A node whose children are to change, with what `anchor` gave it added to its transform."""
    plain, anchor, *_ = written(resolved)
    return carried(node.replace(anchor=None), translation_matrix(-local(plain)[:3, :3] @ anchor))


def as_solid(scene: Scene, path: NodePath, resolved_root: Node) -> tuple[Node, NodePath]:
    """A node that is to leave its parent, and the path in whose parent's frame it is given.

    A flat shape comes in a copy of the extrude or the like that it was in.
    """
    node, above = detached(scene, path, resolved_root), solid_of(resolved_root, path)
    if above == path:
        return node, path
    inward = np.linalg.inv(world(resolved_root, above)) @ parent_world(resolved_root, path)
    maker = unanchored(detached(scene, above, resolved_root), node_at(resolved_root, above))
    return maker.replace(name=None, children=[carried(node, inward)]), above


def carried(node: Node, matrix: Array) -> Node:
    """The node with `matrix` applied after its own transform, at all times and for all params."""
    matrix = np.round(matrix, 12)
    if np.array_equal(matrix, np.eye(4)) or (node.flat and not is_planar(matrix)):
        return node
    if node.matrix is None and np.array_equal(matrix[:3, :3], np.eye(3)):
        return node.replace(translate=_moved(node.get("translate"), matrix[:3, 3].tolist()))
    if needs_of(transform_of(node)):  # Formulas cannot be multiplied out.
        node = wrapped(node)
    return _posed(node, node, matrix @ local(node), 0.0)


def dragged(scene: Scene, paths: Iterable[NodePath], motion: Motion, time: float) -> Scene:
    """The scene after a gizmo's motion. Values that have keys get a key at this time."""
    root, stretch = scene.resolve(time).model, scale_matrix(motion.factors)
    goals = {path: motion.world @ world(root, path) @ stretch for path in outermost(paths)}
    return placed_at(scene, goals, time)


def placed_at(scene: Scene, goals: Mapping[NodePath, Array], time: float) -> Scene:
    """The scene in which these nodes have these transforms to the world."""
    root = scene.resolve(time).model

    def change(path: NodePath, node: Node) -> list[Node]:
        plain = node_at(root, path)
        matrix = np.linalg.inv(parent_world(root, path) @ face_frame(plain)) @ goals[path]
        if plain.flat:
            matrix[2] = local(plain)[2]
            matrix[:2, 2] = 0
        plain, anchor, attach, *_ = written(plain)
        matrix[:3, 3] += matrix[:3, :3] @ anchor - attach
        return [_posed(node, plain, matrix, time)]

    scene = scene.replace(model=spliced(scene.model, goals, change)[0])
    # A node has gone along with what it is attached to or mounted on, if that has moved too.
    for _ in range(len(goals) - 1 if needs_of(scene.model) & {ATTACH, MOUNT} else 0):
        root = scene.resolve(time).model
        astray = [p for p, goal in goals.items() if not np.allclose(world(root, p), goal, 0, 1e-7)]
        if (model := spliced(scene.model, astray, change)[0]) == scene.model:
            break
        scene = scene.replace(model=model)
    return scene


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


def is_planar(matrix: Array) -> bool:
    """Whether a transform keeps flat shapes in the XY plane."""
    return bool(np.abs(matrix[2, [0, 1, 3]]).max() < 1e-9)
