"""Seats a new shape on a face: in the branch that has the face, attached to it if possible."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from app.editor.editing import boxes, edits, traits
from app.editor.editing.combining import flattened, gather
from app.editor.editing.edits import Edit
from app.editor.editing.paths import NodePath, node_at, spliced
from app.editor.editing.placement import carried, parent_world, world
from app.editor.editing.references import names_under, referred_in, renamed, unused
from app.editor.editing.values import shifted, times
from app.editor.space.affine import Array, translation_matrix
from app.editor.space.seats import Seat
from csg import Node, Scene
from csg.attributes.anchors import words_of
from csg.attributes.records import needs_of
from csg.nodes import NODE_TYPES, TRANSFORM_FIELDS
from csg.syntax.expressions import Expression

DECIMALS = 6  # of a millimetre: a mesh file's own numbers are no finer
_ON = 1e-4  # mm: a point this near to a side of a box lies on it


class _Owner(NamedTuple):
    """A node that has the face, and that the shape can join without changing anything else."""

    path: NodePath
    is_apart: bool  # whether it touches none of the shapes that were passed on the way down


def added_on(scene: Scene, node: Node, seat: Seat, cuts: bool, time: float) -> Edit:
    """`node` is given in the seat's frame, with its origin on the surface."""
    if not seat.is_on_model and not cuts:
        return edits.add(scene, [_carried(node, seat.frame)], None, time)
    root = scene.resolve(time).model
    box = boxes.moved(boxes.rough_box(scene.replace(model=node).resolve(time).model), seat.frame)
    owners = (
        list(_owners(scene.model, root, seat, box, cuts))
        if seat.is_on_model
        else [_Owner((), True)]
    )
    if cuts:
        # A cutter stays near the root, unless going down lets it follow the face.
        paths = [owner.path for owner in owners][sum(owner.is_apart for owner in owners) - 1 :]
        bodies = {p: (*p, 0) if traits.subtracts(node_at(scene.model, p)) else p for p in paths}
        followed = (
            p
            for p in paths
            if _is_driven(node_at(scene.model, p))
            or (np.isfinite(box).all() and _attachment(root, bodies[p], seat))
        )
        scene, host = _difference_for(scene, next(followed, paths[0]), time)
    else:
        paths = [owner.path for owner in owners]
        followed = (
            p
            for p in reversed(paths)
            if _attachment(root, p, seat) or _is_driven(node_at(scene.model, p))
        )
        unions = (
            p for p in paths if traits.fuses(node_at(scene.model, p)) or _is_open(root, p, seat)
        )
        path = next(followed, None)
        # It goes beside a difference, not into it, so that the cutters there keep their face.
        while (
            path
            and traits.subtracts(node_at(scene.model, path[:-1]))
            and _attachment(root, path[:-1], seat)
        ):
            path = path[:-1]
        scene, host = _union_for(
            scene, next(unions, paths[-1]) if path is None else path, seat, time
        )

    root = scene.resolve(time).model
    frame, count = np.linalg.inv(world(root, host)) @ seat.frame, len(node_at(root, host).children)
    if count and seat.is_on_model and (found := _attachment(root, (*host, 0), seat)):
        node, frame = node.replace(attach=found[0]), translation_matrix(-found[1]) @ frame
    scene, _ = edits.adopt(scene, [_carried(node, frame)], host, count, time)
    if cuts:
        scene, (host,) = flattened(scene, host, time)
    return Edit(scene, [(*host, len(node_at(scene.model, host).children) - 1)])


def _carried(node: Node, frame: Array) -> Node:
    """The node in this frame. Only the Z of its `translate` may be an expression."""
    x, y, z = node.get("translate")
    lift, z = (z, 0.0) if isinstance(z, Expression) else (0.0, z)
    if (plain := carried(node.replace(translate=(x, y, z)), frame)).matrix is not None:
        return carried(node, frame)
    places = np.round(plain.get("translate"), DECIMALS).tolist()
    lifts = [times(lift, share) if share else 0.0 for share in np.round(frame[:3, 2], 9).tolist()]
    return plain.replace(translate=[shifted(*pair) for pair in zip(lifts, places, strict=True)])


def _owners(written_root: Node, root: Node, seat: Seat, box: Array, cuts: bool) -> Iterator[_Owner]:
    path: NodePath = ()
    is_apart = True
    while True:
        yield _Owner(path, is_apart)
        node = node_at(written_root, path)
        if not (traits.is_sharp(node) or _is_open(written_root, path, seat)):
            return
        adds = not traits.subtracts(node)
        inward = np.linalg.inv(world(root, path))
        point, reach = (inward @ seat.frame)[:3, 3], boxes.moved(box, inward)
        around = [boxes.rough_box(child) for child in node_at(root, path).children]
        # The face is most likely that of the smallest child whose box has the point on a side.
        holders = [
            (np.abs(each - point).min() > _ON, float(np.ptp(each, axis=0).sum()), index)
            for index, each in enumerate(around if adds else around[:1])
            if boxes.meets(each, np.array([point, point]), _ON + seat.drop)
        ]
        if not holders:
            return
        index = min(holders)[2]
        others = around[:index] + around[index + 1 :]
        # A cutter must miss what is added beside it, and an addition what is cut beside it.
        if adds == cuts and any(boxes.meets(reach, other) for other in others):
            return
        touches = any(boxes.meets(around[index], other, _ON) for other in others)
        is_apart &= traits.adds(node) and not touches
        path = (*path, index)


def _is_open(root: Node, path: NodePath, seat: Seat) -> bool:
    """Whether it is a fillet that would leave the shape as it is, and be left as it is by it."""
    node = node_at(root, path)
    return traits.has_picked_edges(node) and not node.get("around") and seat.is_flat


def _attachment(root: Node, path: NodePath, seat: Seat) -> tuple[str, Array] | None:
    """The `attach` for the side of this node's box that the seat is on, and the point it names."""
    frame = np.linalg.inv(parent_world(root, path)) @ seat.frame
    normal, point = frame[:3, 2] / np.linalg.norm(frame[:3, 2]), frame[:3, 3]
    axis = int(np.abs(normal).argmax())
    node = node_at(root, path)
    if abs(normal[axis]) < 1 - 1e-9 or (box := boxes.tight_box(node)) is None:
        return None
    shares = (np.abs(point - box[1]) < _ON).astype(int) - (np.abs(point - box[0]) < _ON)
    if shares[axis] != np.sign(normal[axis]):
        return None
    return words_of(shares.tolist()), (box[0] + box[1] + shares * (box[1] - box[0])) / 2


def _union_for(scene: Scene, path: NodePath, seat: Seat, time: float) -> tuple[Scene, NodePath]:
    """An operation that adds its children, and is this node or has it for its first child."""
    root = scene.resolve(time).model
    for host in [path[:-1]] * (path[-1:] == (0,)) + [path]:
        adds = traits.fuses(node_at(scene.model, host)) or _is_open(scene.model, host, seat)
        if adds and (host != path or not _attachment(root, path, seat)):
            return scene, host
    return _wrapped(scene, path, "union", time)


def _difference_for(scene: Scene, path: NodePath, time: float) -> tuple[Scene, NodePath]:
    for host in [path] + [path[:-1]] * (path[-1:] == (0,)):
        if traits.subtracts(node := node_at(scene.model, host)) and traits.is_sharp(node):
            return scene, host
    return _wrapped(scene, path, "difference", time)


def _wrapped(scene: Scene, path: NodePath, kind: str, time: float) -> tuple[Scene, NodePath]:
    """An operation round a node. It takes over what the new shape must share with that node."""
    is_body = bool(path) and traits.separates(node_at(scene.model, path[:-1]))
    scene, (host,) = gather(scene, [path], NODE_TYPES[kind](), time)
    body = node_at(scene.model, (*host, 0))
    placing = TRANSFORM_FIELDS + ("mount", "attach") * (body.mount is not None)
    names = ("name", "material") * is_body + placing * _is_driven(body)
    if shared := {name: value for name, value in body.given().items() if name in names}:
        bare = dict.fromkeys(shared)
        if shared.get("name") in referred_in(scene):  # It must not cover the new shape.
            bare["name"] = unused(shared["name"], names_under(scene, scene.model), "_")
            scene = renamed(scene, (*host, 0), bare["name"])
        body = node_at(scene.model, (*host, 0)).replace(**bare)
        operation = node_at(scene.model, host).replace(children=[body], **shared)
        scene = scene.replace(model=spliced(scene.model, [host], lambda *_: [operation])[0])
    return scene, host


def _is_driven(node: Node) -> bool:
    """Whether params or keys place it in a way that `attach` cannot follow."""
    driven = {name for name in TRANSFORM_FIELDS if needs_of(node.get(name))}
    return bool(driven - {"translate"} or (driven and (node.children or traits.places_part(node))))
