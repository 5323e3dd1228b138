"""From a resolved tree to a tape."""

from __future__ import annotations

from csg.base.collector import collector_paused
from csg.base.errors import EmptyModel, ModelError
from csg.compiler.linking import Compiled, link
from csg.nodes.assemblies import bodies
from csg.nodes.base import Node
from csg.nodes.lowering import lower, stand_in


@collector_paused()
def compile_model(node: Node, apart: bool = False, roughly: bool = False) -> Compiled:
    """Compile a resolved model as one solid, or with its bodies `apart`.

    `roughly` takes stand-ins, which serve for bounds. Raises EmptyModel if nothing is left.
    """
    key = (Compiled, apart, roughly and node._has_stand_in)
    if key not in node.cache:
        sdfs = list(map(stand_in if roughly else lower, bodies(node) if apart else [node]))
        like = compile_model(node, apart, True) if node._has_stand_in and not roughly else None
        try:
            node.cache[key] = link(sdfs, like)
        except ValueError as error:
            raise ModelError(str(error), node) from error
    compiled: Compiled | None = node.cache[key]
    if compiled is None:
        raise empty_model(node)
    return compiled


def empty_model(node: Node) -> EmptyModel:
    return EmptyModel(
        "the model is empty: nothing is left of it. Look for a cutter that covers everything, "
        "an intersection of shapes that do not meet, or hidden nodes.",
        node,
    )
