"""The node types. Importing a module of declarations registers its types in NODE_TYPES."""

# isort: off
from csg.nodes.base import COMMON_FIELDS, NODE_TYPES, TRANSFORM_FIELDS, Flat, Node, Operation, Solid
from csg.nodes import solids, threads, flats, drawings, booleans, offsets, fillets  # noqa: F401
from csg.nodes import modifiers, copies, sweeps, lofts, projections, meshes, reuse  # noqa: F401

__all__ = ["COMMON_FIELDS", "NODE_TYPES", "TRANSFORM_FIELDS", "Flat", "Node", "Operation", "Solid"]
