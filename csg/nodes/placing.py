"""`translate`, `rotate` and `scale` as methods: each applies after what a node already has."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from csg.attributes.records import needs_of
from csg.base.transforms import Rows, compose, decompose, multiply, tidy

if TYPE_CHECKING:
    from csg.nodes.base import Node

_ORDER = ("scale", "rotate", "translate")


def transformed(node: Node, name: str, by: tuple[Any, ...], axes: Mapping[str, Any]) -> Node:
    spec = node.fields[name]
    is_angle_and_axis = len(by) == 2 and isinstance(by[1], list | tuple)
    if bool(by) == bool(axes) or not set(axes) <= set("xyz") or is_angle_and_axis:
        raise TypeError(f"{name}() takes [x, y, z], or x, y, z, or some of x=, y= and z=")
    if axes:
        by = tuple(
            axes.get(axis, rest) for axis, rest in zip("xyz", spec.default or (), strict=True)
        )
    value = spec.convert(by[0] if len(by) == 1 else by)

    state = node.__dict__
    if node.matrix is None and state.keys().isdisjoint(_ORDER[_ORDER.index(name) :]):
        return node.replace(**{name: value})
    if name == "translate" and node.matrix is None and not needs_of((value, state[name])):
        return node.replace(
            translate=[tidy(a + b) for a, b in zip(state[name], value, strict=True)]
        )
    if needs_of((value, node.matrix, *map(node.get, _ORDER))):
        # Formulas cannot be multiplied out, so the new transform goes on a node of its own.
        return node.wrapped(**{name: value})
    return with_matrix(node, multiply(compose(**{name: value}), node.local_matrix()))


def with_matrix(node: Node, rows: Rows) -> Node:
    """The node with this transform for its own: as scale, rotate and translate where it can be."""
    if parts := decompose(rows):
        scale, rotate, translate = parts
        return node.replace(matrix=None, scale=scale, rotate=rotate, translate=translate)
    matrix = [[tidy(value) for value in row] for row in rows]
    return node.replace(matrix=matrix, **dict.fromkeys(_ORDER))
