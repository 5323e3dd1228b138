"""The node types. Importing a module of declarations registers its types in NODE_TYPES."""

# isort: off
from csg.nodes.base import COMMON_FIELDS, NODE_TYPES, TRANSFORM_FIELDS, Flat, Node, Operation, Solid
from csg.nodes import solids, flats, booleans, offsets, fillets, modifiers, copies  # noqa: F401
from csg.nodes import sweeps, projections, meshes, reuse  # noqa: F401
from csg.nodes import drawings  # noqa: F401

__all__ = ["COMMON_FIELDS", "NODE_TYPES", "TRANSFORM_FIELDS", "Flat", "Node", "Operation", "Solid"]
