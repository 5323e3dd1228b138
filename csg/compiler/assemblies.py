"""Taking a model apart into the bodies of its groups."""

from __future__ import annotations

from typing import TYPE_CHECKING

from csg.compiler.fields import EMPTY, Steps, run
from csg.compiler.lowering import lower

if TYPE_CHECKING:
    from csg.nodes.base import Node

# What these do to a group, they do to each of its bodies. Any other operation fuses it.
TO_EACH_CHILD = {"group", "union", "mirror", "repeat", "radial", "twist", "bend"}
_TO_ONE_CHILD = {"difference", "intersection"}


def bodies(node: Node) -> list[Node]:
    """The model's separate bodies, each whole in itself. A later one fills any overlap."""
    if "bodies" not in node.cache:
        found = [body for body in run(_bodies(node)) if lower(body) is not EMPTY]
        if len(found) == 1 and found[0] is node:
            return found
        node.cache["bodies"] = found
    return list(node.cache["bodies"])


def _bodies(node: Node) -> Steps[list[Node]]:
    shown = [child for child in node.children if not child.hidden]
    if not lower(node).grouped or getattr(node, "blend", 0) > 0:
        return [node]

    if node.type in _TO_ONE_CHILD:
        at = next(index for index, child in enumerate(shown) if lower(child).grouped)
        if node.type == "difference" and at > 0:
            return [node]
        parts = yield _bodies(shown[at])
        # A section of an assembly shows each body's own material on the cut.
        return [
            node.replace(
                children=[*shown[:at], part, *shown[at + 1 :]],
                name=part.name or node.name,
                material=part.material or node.material,
            )
            for part in parts
        ]
    if node.type not in TO_EACH_CHILD:
        return [node]
    found: list[Node] = []
    fused = [] if node.type == "group" else [child for child in shown if not lower(child).grouped]
    if fused:
        found.append(node.replace(children=fused))
    for child in shown:
        if node.type == "group" or lower(child).grouped:
            for part in (yield _bodies(child)):
                name, material = part.name or node.name, part.material or node.material
                found.append(node.replace(children=[part], name=name, material=material))
    return found
