"""Keeping clear solids apart from opaque ones, so that one sees the floor through a glass on it."""

from __future__ import annotations

from csg.attributes.materials import Material
from csg.base.steps import Steps, run
from csg.nodes import NODE_TYPES
from csg.nodes.base import Node
from csg.nodes.roles import Bodies
from csg.render.materials import settings_of


def split_transparent(model: Node) -> Node:
    """A resolved model whose sharp unions of clear and opaque children have become groups of two.

    The clear children stay fused with each other, and the opaque ones fill what the two share.
    """
    if "split_transparent" not in model.cache:
        found = run(_split_transparent(model, None))[0]
        model.cache["split_transparent"] = None if found is model else found
    return model.cache["split_transparent"] or model


def _split_transparent(node: Node, inherited: Material | None) -> Steps[tuple[Node, bool]]:
    """Split one subtree, and say whether it is transparent. Cutters' materials do not count."""
    material = node.material if isinstance(node.material, Material) else inherited
    if not node.children:
        return node, settings_of(material).get("transmit", 0) > 0
    splits = node.bodies in (Bodies.MAPS, Bodies.SEPARATES)
    found = []
    for child in node.children if splits else node.children[:1]:
        found.append((yield _split_transparent(child, material)))
    children = [child for child, _ in found] + list(node.children[len(found) :])
    clear, opaque = ([child for child, mark in found if mark == kind] for kind in (True, False))
    if clear and opaque and node.bodies is Bodies.MAPS and not node.flat:
        halves = [NODE_TYPES["union"](children=half) for half in (clear, opaque)]
        return node.replace(children=[NODE_TYPES["group"](children=halves)]), True
    same = all(new is old for new, old in zip(children, node.children, strict=True))
    return node if same else node.replace(children=children), bool(clear)
