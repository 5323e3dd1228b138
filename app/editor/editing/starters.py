"""The node that appears when a type is added."""

from textwrap import dedent
from typing import Any

import csg
from app.editor.editing.paths import walk
from app.editor.editing.values import tidy
from csg.attributes.corners import Corner
from csg.nodes import NODE_TYPES, Node

# The first box and cylinder that a beginner adds should make a plate with a hole.
_STARTER_FIELDS: dict[str, dict[str, Any]] = {
    "box": {"size": (40, 30, 10)},
    "cylinder": {"radius": 5, "height": 30},
}


def needed_fields(kind: str) -> dict[str, Any]:
    """Values for the fields that a type cannot do without, from its example in the reference."""
    cls = NODE_TYPES[kind]
    names = [
        name
        for name, spec in cls.fields.items()
        if spec.required or (spec.essential and spec.default is None)
    ]
    if not names:
        return {}
    example = example_of(kind)
    return {name: example.get(name) for name in names}


def example_of(kind: str) -> Node:
    model = csg.loads(dedent(NODE_TYPES[kind].example)).model
    return next(node for _, node in walk(model) if node.type == kind)


def starter(kind: str, zoom: float = 1.0, **fields: Any) -> Node:
    """A node of a type with no children. Its lengths are `zoom` times the usual ones."""
    cls = NODE_TYPES[kind]
    node = cls(**{**needed_fields(kind), **_STARTER_FIELDS.get(kind, {}), **fields})
    if any(spec.measures == "nominal" for spec in cls.fields.values()):  # It must stay standard.
        return node
    lengths = [name for name, spec in cls.fields.items() if spec.unit == "mm"]
    return node.replace(**{name: _times(node.get(name), zoom) for name in lengths})


def bounded(node: Node, zoom: float) -> Node:
    """Trim a new lattice to a block, since it would otherwise fill the whole view."""
    if not node.is_contoured:
        return node
    return csg.intersection(csg.box(size=30 * zoom), node, name="lattice")


def _times(value: Any, factor: float) -> Any:
    if isinstance(value, tuple):
        return tuple(_times(part, factor) for part in value)
    if isinstance(value, Corner):
        return value.replace(**{key: _times(item, factor) for key, item in value.given().items()})
    return tidy(value * factor) if isinstance(value, float) else value
