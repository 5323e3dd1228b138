"""The Python function of each node type, derived from its declaration."""

from __future__ import annotations

from inspect import Parameter, Signature
from keyword import iskeyword
from numbers import Real
from typing import Any, Protocol

from csg.nodes import COMMON_FIELDS, NODE_TYPES, Node, Operation


class Builder(Protocol):
    def __call__(self, *children: Any, **fields: Any) -> Node: ...


def builder(name: str) -> Builder:
    """Make the Python function that builds one type of node.

    An operation takes its children positionally; a shape may take its first field that way.
    """
    cls = NODE_TYPES[name]
    own = [key for key in cls.fields if key not in (*COMMON_FIELDS, "children")]
    has_children = issubclass(cls, Operation)
    first = "children" if has_children else own[0]
    leading = "[x, y, z]" if name in ("box", "ellipsoid") else "shape" if has_children else first
    usage = f"{name}({', '.join([leading, *(f'{key}=...' for key in own if key != first)])})"

    def build(*given: Any, **fields: Any) -> Node:
        if given:
            if first in fields:
                raise TypeError(f"{name}() was given its {first} twice")
            if len(given) > 1 and (not has_children or (own and isinstance(given[-1], Real))):
                raise TypeError(f"{name}() takes only its {first} without a name. Write {usage}")
            spread = has_children and (len(given) > 1 or isinstance(given[0], Node | dict))
            fields[first] = given if spread else given[0]
        return cls(**fields)

    parameters = [Parameter("children", Parameter.VAR_POSITIONAL)] if has_children else []
    lines = []
    for key in (*own, *COMMON_FIELDS):
        spec, spelled = cls.fields[key], key + "_" * iskeyword(key)
        kind = Parameter.POSITIONAL_OR_KEYWORD if key == first else Parameter.KEYWORD_ONLY
        parameters.append(Parameter(spelled, kind, default=spec.default))
        lines.append(f"{spelled}: {spec.doc}" + (f" ({spec.unit})" if spec.unit else ""))
    build.__name__ = build.__qualname__ = name
    build.__module__ = "csg"
    build.__doc__ = "\n".join([cls.__doc__ or "", "", *lines])
    build.__dict__["__signature__"] = Signature(parameters)
    return build
