"""The node types. Importing a module of declarations registers its types in NODE_TYPES."""

# isort: off
from csg.nodes.base import COMMON_FIELDS, NODE_TYPES, TRANSFORM_FIELDS, Flat, Node, Operation, Solid
from csg.nodes import solids, threads, flats, drawings, booleans, offsets, shells  # noqa: F401
from csg.nodes import fillets, modifiers, copies, sweeps, lofts, projections  # noqa: F401
from csg.nodes import meshes, reuse  # noqa: F401

__all__ = ["COMMON_FIELDS", "NODE_TYPES", "TRANSFORM_FIELDS", "Flat", "Node", "Operation", "Solid"]
