"""Puts a fillet round the smallest branch that has some chosen edges, and writes its picks."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from app.editor.editing import boxes, edits, traits
from app.editor.editing.combining import gather
from app.editor.editing.edge_names import Picks
from app.editor.editing.edge_points import DECIMALS
from app.editor.editing.edits import Edit
from app.editor.editing.paths import NodePath, Refused, cuts, lineage, node_at
from app.editor.editing.placement import local, world
from app.editor.space.affine import Array, transformed
from csg import ModelError, Node, Scene
from csg.nodes import NODE_TYPES
from csg.nodes.evaluator import inputs_of


def fillet_for(scene: Scene, edges: Sequence[Array], radius: float, time: float) -> Edit:
    """Select a new fillet that does nothing yet. Each edge is [piece, start or end, xyz]."""
    points = np.concatenate(edges).reshape(-1, 3)
    path = _branch(scene, np.array([points.min(axis=0), points.max(axis=0)]), radius, time)
    node = node_at(scene.model, path)
    if traits.fuses(node) and traits.is_sharp(node):  # A fillet is a union too.
        return edits.retype(scene, [path], "fillet", time, radius=0)
    return gather(scene, [path], NODE_TYPES["fillet"](radius=0), time)


def picked(picks: Picks, path: NodePath, time: float, **fields: Any) -> Edit:
    """The fillet at `path` with these edges and no others."""
    between = [entry for entry in picks.entries if len(entry) == 2]
    around = [entry[0] for entry in picks.entries if len(entry) == 1]
    fields |= {"edges": None, "between": between, "around": around, "at": picks.points or None}
    return edits.adjust(picks.scene, path, time, **fields)


def names_agree(fillet: Node, points: list[list[float]]) -> bool:
    """Whether a resolved fillet makes what it would with these points for its only picks."""

    def sizes(node: Node) -> tuple[float, float]:
        shape = node.tessellate(*inputs_of(node)).shape
        return shape.volume(), shape.surface_area()

    wanted = sizes(fillet.replace(between=None, around=None, at=points))
    try:
        return bool(np.allclose(sizes(fillet), wanted, rtol=1e-9, atol=0))
    except ModelError:
        return False


def frame_of(resolved_root: Node, path: NodePath) -> Array:
    """The transform from a fillet's own frame to the world, for the first of any copies."""
    *above, fillet = lineage(resolved_root, path)
    matrix: Array = np.eye(4)
    for node, index in zip(above, path, strict=True):
        matrix = matrix @ local(node)
        for place in node.places(index)[:1]:
            matrix = matrix @ np.array([*place, (0, 0, 0, 1)])
    return np.asarray(matrix @ local(fillet))


def points_on(resolved_root: Node, path: NodePath, edges: Sequence[Array]) -> list[list[float]]:
    """For each edge, a point in the fillet's frame that picks it."""
    inward = np.linalg.inv(frame_of(resolved_root, path))
    points = transformed([_middle(edge) for edge in edges], inward)
    return list((np.round(points, DECIMALS) + 0.0).tolist())


def _middle(pieces: Array) -> Array:
    """The point of an edge that is nearest to the middle of its box, and so far from its ends."""
    starts, spans = pieces[:, 0], pieces[:, 1] - pieces[:, 0]
    middle = (pieces.min(axis=(0, 1)) + pieces.max(axis=(0, 1))) / 2
    shares = ((middle - starts) * spans).sum(axis=1) / np.maximum((spans**2).sum(axis=1), 1e-30)
    points = starts + spans * np.clip(shares, 0, 1)[:, None]
    return np.asarray(points[np.linalg.norm(points - middle, axis=1).argmin()])


def _branch(scene: Scene, box: Array, radius: float, time: float) -> NodePath:
    root, path = scene.resolve(time).model, NodePath()
    while traits.is_sharp(node := node_at(scene.model, path)):
        inner = boxes.moved(box, np.linalg.inv(world(root, path)))
        around = [boxes.rough_box(child) for child in node_at(root, path).children]
        near = [index for index, each in enumerate(around) if boxes.meets(inner, each, radius)]
        if traits.separates(node):  # A fillet round it would fuse its bodies.
            holds = [
                (each[0] < inner[0] + 1e-3).all() and (inner[1] < each[1] + 1e-3).all()
                for each in around
            ]
            if not (near := np.flatnonzero(holds).tolist()[-1:]):
                raise Refused("Those edges belong to separate bodies. Fillet one body at a time.")
        if len(near) != 1 or cuts(root, (*path, near[0])):
            break
        if traits.fuses(node) and len(around) == 1:
            break
        path = (*path, near[0])
    return path
