"""From a resolved tree to a tape."""

from __future__ import annotations

from csg.base.collector import collector_paused
from csg.base.errors import EmptyModel, ModelError
from csg.compiler.linking import Compiled, link
from csg.nodes.assemblies import bodies
from csg.nodes.base import Node
from csg.nodes.lowering import lower


@collector_paused()
def compile_model(node: Node, apart: bool = False) -> Compiled:
    """Compile a resolved model as one solid, or with its bodies `apart`.

    Raises EmptyModel if nothing is left of the model.
    """
    key = (Compiled, apart)
    if key not in node.cache:
        sdfs = [lower(body) for body in bodies(node)] if apart else [lower(node)]
        try:
            node.cache[key] = link(sdfs)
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
