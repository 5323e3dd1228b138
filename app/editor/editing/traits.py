"""What a node does, read from its children's roles and its specs instead of from its type."""

from csg import Node
from csg.nodes.roles import Bodies, Role


def adds(node: Node) -> bool:
    """Whether a new child would only add to its shape, as in a union or a group."""
    return node.role_of(0) is Role.PART


def fuses(node: Node) -> bool:
    """Whether it adds its children into one body."""
    return adds(node) and not separates(node)


def separates(node: Node) -> bool:
    return node.bodies is Bodies.SEPARATES


def subtracts(node: Node) -> bool:
    return node.role_of(0) is Role.STOCK


def is_sharp(node: Node) -> bool:
    """Whether it adds or subtracts with no blend."""
    return (adds(node) or subtracts(node)) and node.bodies is not Bodies.FUSES


def rounds_edges(node: Node) -> bool:
    return _has_spec(node, "face_pairs")


def has_picked_edges(node: Node) -> bool:
    """Whether it rounds edges that are named or pointed at, instead of all that a rule finds."""
    return rounds_edges(node) and any(map(node.get, ("between", "around", "at")))


def has_outline(node: Node) -> bool:
    """Whether its points can be edited as a sketch."""
    return _has_spec(node, "outline")


def places_part(node: Node) -> bool:
    return _has_spec(node, "arguments")


def is_placeless(node: Node) -> bool:
    """Whether it gives the same shape wherever its origin is."""
    return node.role_of(0) in (Role.PART, Role.STOCK, Role.LIMIT) or rounds_edges(node)


def _has_spec(node: Node, kind: str) -> bool:
    return any(spec.kind == kind for spec in node.fields.values())
