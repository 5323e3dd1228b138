"""From a tree of OpenSCAD's calls to a tree of nodes, children first and without recursion."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import csg
from csg.base.errors import EmptyModel, ModelError
from csg.nodes import Node
from csg.openscad import drawings, extrusions, heightmaps, lettering, operations, shapes
from csg.openscad.arguments import CallArguments, Conversion
from csg.openscad.parser import SOURCE_HINT, Call

# The thickness that OpenSCAD's preview gives to flat shapes, in millimetres.
PREVIEW_HEIGHT = 1


class Module(NamedTuple):
    convert: Callable[..., Node | None]
    order: tuple[str, ...] = ()  # What unnamed arguments stand for.
    takes: str = "nothing"  # Or "flat", "solid" or "either".


MODULES = {
    "cube": Module(shapes.cube, ("size", "center")),
    "sphere": Module(shapes.sphere, ("r",)),
    "cylinder": Module(shapes.cylinder, ("h", "r1", "r2", "center")),
    "polyhedron": Module(shapes.polyhedron, ("points", "faces", "convexity")),
    "import": Module(drawings.imported, ("file",)),
    "surface": Module(heightmaps.surface, ("file", "center", "convexity")),
    "square": Module(shapes.square, ("size", "center")),
    "circle": Module(shapes.circle, ("r",)),
    "polygon": Module(shapes.polygon, ("points", "paths", "convexity")),
    "text": Module(lettering.text, ("text", "size", "font")),
    "group": Module(operations.union, (), "either"),
    "union": Module(operations.union, (), "either"),
    "render": Module(operations.union, ("convexity",), "either"),
    "difference": Module(operations.difference, (), "either"),
    "intersection": Module(operations.intersection, (), "either"),
    "hull": Module(operations.hull, (), "either"),
    "minkowski": Module(operations.minkowski, ("convexity",), "either"),
    "projection": Module(operations.projection, ("cut",), "solid"),
    "multmatrix": Module(operations.multmatrix, ("m",), "either"),
    "color": Module(operations.color, ("c", "alpha"), "either"),
    "resize": Module(operations.resize, ("newsize", "auto"), "either"),
    "offset": Module(operations.offset, ("r",), "flat"),
    "linear_extrude": Module(extrusions.linear_extrude, ("height",), "flat"),
    "rotate_extrude": Module(extrusions.rotate_extrude, (), "flat"),
}
ADVICE = dict.fromkeys(("translate", "rotate", "scale", "mirror", "for", "if"), SOURCE_HINT)


class _Visit(NamedTuple):
    call: Call
    coloured: bool  # By a call above it: in OpenSCAD the outermost colour wins.
    ahead: Iterator[Call]
    operands: list[Node | None]


def convert(root: Call, conversion: Conversion) -> Node:
    top = next((call for call in root.descendants() if "!" in call.modifiers), root)
    if top is not root:
        conversion.note("only the shape marked ! is imported", top.place)
    stack = [_Visit(top, False, _operands(top, conversion), [])]
    while True:
        visit = stack[-1]
        if child := next(visit.ahead, None):
            coloured = visit.coloured or _sets_colour(visit.call)
            stack.append(_Visit(child, coloured, _operands(child, conversion), []))
            continue
        node = _converted(stack.pop(), conversion)
        if not stack:
            break
        stack[-1].operands.append(node)

    if node is None:
        raise EmptyModel("there is nothing to import: the model is empty", root.place)
    if node.flat:
        conversion.note(f"the model is flat, so it is extruded by {PREVIEW_HEIGHT} mm")
        return csg.extrude(*operations.flatten_operands([node]), height=PREVIEW_HEIGHT)
    return node


def _operands(call: Call, conversion: Conversion) -> Iterator[Call]:
    """A call's operands: its children, empty ones included, except those marked % or *."""
    if call.name not in MODULES:
        raise ModelError(f"{call.name} is not supported.{ADVICE.get(call.name, '')}", call.place)
    if call.children and MODULES[call.name].takes == "nothing":
        raise ModelError(f"{call.name} takes no children. Is a ';' missing after it?", call.place)
    for child in call.children:
        if "%" in child.modifiers:
            conversion.note(
                "a background shape (%) is no part of the solid, and is left out", child.place
            )
        elif "*" not in child.modifiers:
            yield child


def _sets_colour(call: Call) -> bool:
    if call.name in ("offset", "hull", "minkowski", "projection"):
        # They make a new shape, which has no colour of its own.
        return True
    value: Any = call.arguments.get("c", call.arguments.get(0))
    return (
        call.name == "color" and bool(value) and not (isinstance(value, list) and -1 in value[:3])
    )


def _converted(visit: _Visit, conversion: Conversion) -> Node | None:
    call, module = visit.call, MODULES[visit.call.name]
    if call.name == "color" and visit.coloured:
        return operations.fused(_of_one_kind(visit, conversion))
    args = CallArguments(call, conversion, module.order)
    try:
        if module.takes == "nothing":
            node = module.convert(args)
        else:
            node = module.convert(args, _of_one_kind(visit, conversion))
    except ModelError as error:
        raise error if error.place else args.error(f"{call.name}: {error.message}") from None
    except ValueError as error:
        raise args.error(f"{call.name}: {error}") from None
    args.note_unread()
    return node


def _of_one_kind(visit: _Visit, conversion: Conversion) -> list[Node | None]:
    """A call's operands, all flat or all solid.

    As in OpenSCAD, the first shape decides which, and shapes of the other kind count as empty.
    """
    takes = MODULES[visit.call.name].takes
    kinds = [node.flat for node in visit.operands if node is not None]
    flat = next(iter(kinds), False) if takes == "either" else takes == "flat"
    if any(kind != flat for kind in kinds):
        what = "a solid among flat shapes" if flat else "a flat shape among solids"
        conversion.note(f"{what} is left out, as OpenSCAD leaves it out", visit.call.place)
    kept = [node if node is not None and node.flat == flat else None for node in visit.operands]
    return kept if takes == "either" else [node for node in kept if node is not None]
