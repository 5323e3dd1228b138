"""The compiler: resolved tree → field → program → tape.

`lowering` asks each node for its field, built from `shapes`, `filters`, `warps`, `copying` and
`paths`. `flatten` turns a field into rows and bounds, and `linking` makes a tape of those.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from csg.collector import collector_paused
from csg.compiler.assemblies import bodies
from csg.compiler.linking import Compiled, link
from csg.compiler.lowering import lower
from csg.errors import EmptyModel, ModelError

if TYPE_CHECKING:
    from csg.nodes.base import Node

__all__ = ["Compiled", "bodies", "compile_model", "empty_model"]


@collector_paused()
def compile_model(node: Node, apart: bool = False) -> Compiled:
    """A resolved model as one solid, or with its bodies `apart`. Raises EmptyModel if it is."""
    key = (Compiled, apart)
    if key not in node.cache:
        fields = [lower(body) for body in bodies(node)] if apart else [lower(node)]
        try:
            node.cache[key] = link(fields)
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
