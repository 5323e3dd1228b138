"""A shape's lengths along its own axes, and the fields that change them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from app.editor.editing import boxes, values
from app.editor.editing.edge_points import followed
from app.editor.editing.paths import NodePath, Refused, node_at, spliced
from app.editor.editing.placement import carried, face_frame, local, world
from app.editor.editing.quantities import Quantity
from app.editor.editing.values import Address
from app.editor.space.affine import Array, transformed, translation_matrix
from csg import Node, Scene
from csg.attributes.dimensions import spans_of
from csg.nodes import TRANSFORM_FIELDS
from csg.nodes.threads import COARSE
from csg.syntax.expressions import Expression

_TRIAL = 1 / 64  # a number grows by this share, to see how a length depends on it
_MAX_NODES = 20  # a larger branch is too slow to measure at each step of a drag


@dataclass(frozen=True)
class Dimension:
    axis: int
    length: float  # in the world's millimetres
    address: Address | None = None  # of the number that sets it, from the node
    measures: str = ""  # as on the spec of that number

    @property
    def is_round(self) -> bool:
        """Whether it is a diameter, which grows about its middle."""
        return self.measures in ("radius", "nominal")


@dataclass(frozen=True, eq=False)
class Extent:
    """A node's box in its own frame, and the transform from that frame to the world."""

    box: Array
    frame: Array
    dimensions: tuple[Dimension, ...]

    @property
    def distinct(self) -> list[Dimension]:
        """The dimensions, less those that the same number sets as an earlier one."""
        firsts = {d.address or d.axis: d for d in reversed(self.dimensions)}
        return sorted(firsts.values(), key=lambda dimension: dimension.axis)

    def point(self, shares: Array) -> Array:
        """The place in the world of a point of the box, given by three numbers from -1 to 1."""
        inner = (self.box[0] + self.box[1] + shares * (self.box[1] - self.box[0])) / 2
        return transformed(inner, self.frame)


def _spans(resolved: Node) -> dict[int, tuple[Address, str]]:
    """By axis, the address of the number that resizes a node, and what that number measures."""
    found: dict[int, tuple[Address, str]] = {
        axis: ((field,) if component is None else (field, component), measures)
        for axis, (field, component, measures, _) in spans_of(resolved).items()
    }
    if found and len(resolved.children) == 1:  # Its profile sets the other lengths.
        (profile,) = resolved.children
        if not {"rotate", "matrix"} & {*profile.given()}:
            found |= {axis: ((0, *way), kind) for axis, (way, kind) in _spans(profile).items()}
    return found


def extent_of(resolved_root: Node, path: NodePath, anything: bool = False) -> Extent | None:
    """None if the node has no fields to be resized by, unless `anything` is to be measured."""
    node = node_at(resolved_root, path)
    found = _spans(node)
    if not (anything or (found and node._count <= _MAX_NODES)) or (box := _own_box(node)) is None:
        return None
    frame = world(resolved_root, path)
    lengths = (box[1] - box[0]) * np.linalg.norm(frame[:3, :3], axis=0)
    if not found and not node.children and node.matrix is None:  # A mesh has only its scale.
        found = {axis: (("scale", axis), "") for axis in range(3 * (not node.flat))}
    dimensions = []
    for axis in range(2 if node.flat or is_endless(node) else 3):
        address, measures = found.get(axis, (None, ""))
        if measures == "nominal":  # A thread goes by its name, not by its clearance.
            lengths[axis] *= spans_of(node)[axis].value / (box[1, axis] - box[0, axis])
        dimensions.append(Dimension(axis, values.tidy(lengths[axis]), address, measures))
    return Extent(box, frame, tuple(dimensions))


def with_lengths(scene: Scene, path: NodePath, lengths: Sequence[Quantity], time: float) -> Scene:
    """The scene with the first few of a node's distinct dimensions set."""
    extent = extent_of(scene.resolve(time).model, path, anything=True)
    for dimension, length in zip(extent.distinct if extent else (), lengths, strict=False):
        scene = resized(scene, path, dimension.axis, length, 0, time)
    return scene


def resized(
    scene: Scene, path: NodePath, axis: int, length: Quantity, held: int, time: float
) -> Scene:
    """The scene with one length changed. The side `held` (-1 or 1) stays, or else the anchor."""
    before = scene.resolve(time)
    extent = extent_of(before.model, path, anything=True)
    if extent is None or (dimension := extent.dimensions[axis]).address is None:
        raise Refused("That length follows from the shapes inside. Resize one of those.")
    address = ("model", *path, *dimension.address)
    field, component = (address[:-1], address[-1]) if isinstance(address[-1], int) else (address, 0)
    stored, plain = values.get(scene, field), values.get(before, field)
    if plain is None:  # A drawing has the width that its file states.
        stored = plain = float(np.ptp(extent.box[:, 0]))
    number = plain[component] if isinstance(plain, tuple) else plain

    def with_number(new: Any, of: Any) -> Any:
        return (*of[:component], new, *of[component + 1 :]) if isinstance(of, tuple) else new

    def changed(new: float) -> Scene:
        value = values.steered(stored, plain, time, with_number(new, plain))
        return followed(scene, values.put(scene, field, value), time)

    # Every length is linear in the number that sets it.
    slope = dimension.length / number
    if dimension.measures != "nominal":
        larger = extent_of(changed((1 + _TRIAL) * number).resolve(time).model, path, anything=True)
        assert larger is not None
        slope = (larger.dimensions[axis].length - dimension.length) / (_TRIAL * number)
    if isinstance(length, Expression):
        formula = length if abs(slope - 1) < 1e-9 else values.times(length, 1 / slope)
        formula = values.shifted(formula, round(number - dimension.length / slope, 6))
        goal = with_number(formula, values.current(stored, plain, time))
        value = values.assigned(stored, plain, time, goal)
        after = followed(scene, values.put(scene, field, value), time)
    elif (new := round(number + (length - dimension.length) / slope, 6)) <= 0:
        raise Refused("A length must be above 0.")
    elif dimension.measures == "nominal" and node_at(before.model, path).get("pitch") is None:
        after = changed(min(COARSE, key=lambda standard: abs(standard - new)))
    else:
        after = changed(new)
    if dimension.is_round or not held:
        return after

    def side(resolved: Scene) -> Array:
        node = node_at(resolved.model, path)
        box = _own_box(node)
        assert box is not None
        return Extent(box, local(node), ()).point(np.eye(3)[axis] * held)

    way = side(before) - side(after.resolve(time))
    shift = translation_matrix(np.round(way @ face_frame(node_at(before.model, path))[:3, :3], 6))
    model, _ = spliced(after.model, [path], lambda _, node: [carried(node, shift)])
    return followed(after, after.replace(model=model), time)


def is_endless(node: Node) -> bool:
    return 2 in (spans := spans_of(node)) and spans[2].value is None


def _own_box(resolved: Node) -> Array | None:
    if _own_box not in resolved.cache:
        bare = resolved.replace(**dict.fromkeys(TRANSFORM_FIELDS))
        if is_endless(resolved):
            spans = spans_of(resolved)
            bare = bare.replace(**{spans[2].field: 2 * spans[0].value})
        if (box := boxes.tight_box(bare)) is not None and is_endless(resolved):
            box[:, 2] = 0
        resolved.cache[_own_box] = box
    found: Array | None = resolved.cache[_own_box]
    return found
