"""Taking a model apart into the bodies of its groups."""

from __future__ import annotations

from csg.base.steps import Steps, run
from csg.compiler.sdfs import EMPTY
from csg.nodes.base import Node
from csg.nodes.lowering import stand_in
from csg.nodes.roles import Bodies


def bodies(node: Node) -> list[Node]:
    """The model's separate bodies, each whole in itself. A later one fills any overlap."""
    if "bodies" not in node.cache:
        found = [body for body in run(_bodies(node)) if stand_in(body) is not EMPTY]
        if len(found) == 1 and found[0] is node:
            return found
        node.cache["bodies"] = found
    return list(node.cache["bodies"])


def _bodies(node: Node) -> Steps[list[Node]]:
    shown = [child for child in node.children if not child.hidden]
    if not stand_in(node).grouped or node.bodies is Bodies.FUSES:
        return [node]

    if node.bodies in (Bodies.CUTS_FIRST, Bodies.CUTS_ANY):
        at = next(index for index, child in enumerate(shown) if stand_in(child).grouped)
        if node.bodies is Bodies.CUTS_FIRST and at > 0:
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
    separates = node.bodies is Bodies.SEPARATES
    found: list[Node] = []
    fused = [] if separates else [child for child in shown if not stand_in(child).grouped]
    if fused:
        found.append(node.replace(children=fused))
    for child in shown:
        if separates or stand_in(child).grouped:
            for part in (yield _bodies(child)):
                name, material = part.name or node.name, part.material or node.material
                found.append(node.replace(children=[part], name=name, material=material))
    return found
