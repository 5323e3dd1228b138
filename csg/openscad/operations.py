"""OpenSCAD's operations on shapes that are already converted. None stands for an empty shape."""

import math
from collections.abc import Sequence

import numpy as np
from manifold3d import CrossSection

import csg
from csg.attributes.dimensions import slab_fields, slabs_of
from csg.base.limits import MIN_POSITIVE
from csg.base.transforms import compose, is_singular
from csg.document.document import Document
from csg.document.resolve import resolve
from csg.geometry.outlines import Ring, rings_of
from csg.nodes import Node
from csg.nodes.evaluator import region
from csg.nodes.hulls import convex
from csg.nodes.roles import Role
from csg.openscad.arguments import MAX_FACETED_SIDES, CallArguments
from csg.openscad.placing import apply_matrix, round_digits, unrounded
from csg.openscad.shapes import polygons_of

# The share of its area or volume by which facets must change a shape for them to be kept, where
# keeping them costs the shape its editable fields.
FACET_TOLERANCE = 0.005

Operands = Sequence[Node | None]


def flatten_operands(children: Operands, role: Role = Role.PART) -> list[Node]:
    """The children that are not empty. A bare boolean that starts with this role gives its own."""
    nodes: list[Node] = []
    for child in children:
        if child is not None:
            nodes += child.children if _is_bare(child, role) else [child]
    return nodes


def _is_bare(node: Node, role: Role) -> bool:
    return node.role_of(0) is role and node.given().keys() == {"children"}


def fused(children: Operands) -> Node | None:
    nodes = flatten_operands(children)
    return csg.union(*nodes) if len(nodes) > 1 else next(iter(nodes), None)


def union(args: CallArguments, children: Operands) -> Node | None:
    return fused(children)


def intersection(args: CallArguments, children: Operands) -> Node | None:
    if not children or any(child is None for child in children):
        return None
    return (
        csg.intersection(*flatten_operands(children, Role.LIMIT)) if children[1:] else children[0]
    )


def difference(args: CallArguments, children: Operands) -> Node | None:
    first, cutters = next(iter(children), None), flatten_operands(children[1:])
    if first is None or not cutters:
        return first
    return csg.difference(*flatten_operands([first], Role.STOCK), *cutters)


def hull(args: CallArguments, children: Operands) -> Node | None:
    nodes = flatten_operands(children)
    return csg.hull(*nodes) if nodes else None


def minkowski(args: CallArguments, children: Operands) -> Node | None:
    nodes = [child for child in children if child is not None]
    return csg.minkowski(*nodes) if len(nodes) > 1 else next(iter(nodes), None)


def projection(args: CallArguments, children: Operands) -> Node | None:
    nodes, cut = flatten_operands(children), args.flag("cut")
    return csg.project(*nodes, cut=0 if cut else None) if nodes else None


def multmatrix(args: CallArguments, children: Operands) -> Node | None:
    rows = args.table("m", 4)
    if len(rows) not in (3, 4):
        raise args.wrong("m", "3 or 4 rows of 4 numbers")
    if (node := fused(children)) is None:
        return None
    matrix = rows[:3] / (rows[3, 3] if len(rows) == 4 and abs(rows[3, 3]) > MIN_POSITIVE else 1)
    if node.flat:  # OpenSCAD projects a flat shape back on to its plane.
        matrix[2], matrix[:2, 2] = (0, 0, 1, 0), 0
    if is_singular(tuple(map(tuple, matrix))):
        args.note("a multmatrix flattens its children to nothing, so they are left out")
        return None
    return apply_matrix(node, unrounded(matrix))


def color(args: CallArguments, children: Operands) -> Node | None:
    node, material = fused(children), material_of(args)
    return node.replace(material=material) if node is not None and material else node


def material_of(args: CallArguments) -> csg.Material | None:
    value = args.get("c", [-1.0] * 3)
    if isinstance(value, str):
        colour, alpha = value, 1.0
    else:
        count = 3 if isinstance(value, list) and len(value) == 3 else 4
        *channels, alpha = [*args.vector("c", count, -1), 1.0][:4]
        if not all(channel >= 0 for channel in channels):  # OpenSCAD's mark for no colour.
            return None
        colour = "#" + "".join(f"{round(min(channel, 1) * 255):02x}" for channel in channels)
    alpha = args.finite("alpha", 1) if "alpha" in args else alpha
    if 0 <= alpha < 1:
        return csg.Material(color=colour, transmit=round_digits(1 - alpha), ior=1)
    return csg.Material(color=colour)


def resize(args: CallArguments, children: Operands) -> Node | None:
    value = args.get("newsize", 0.0)
    wanted = [*args.vector("newsize", len(value) if isinstance(value, list) else 3, 0), 0, 0, 0]
    if not all(abs(length) < 1e12 for length in wanted):
        raise args.wrong("newsize", "finite")
    automatic = args.vector("auto", 3, 0)
    if (node := fused(children)) is None:
        return None
    resolved = resolve(
        Document(node, folder=args.conversion.folder)
    ).model  # which finds mesh files
    if not len((outline := convex([resolved])).points):
        return None
    low, high = outline.bounds()
    axes = range(2 if node.flat else 3)
    factors = {axis: wanted[axis] / (high - low)[axis] for axis in axes if wanted[axis] > 0}
    # An automatic axis follows the one that was given the largest size.
    follow = factors[max(factors, key=wanted.__getitem__)] if factors else 1
    scale = [factors.get(a, follow if automatic[a] and a in axes else 1) for a in range(3)]
    return apply_matrix(node, compose(scale=scale))


def offset(args: CallArguments, children: Operands) -> Node | None:
    rounded = "r" in args or "delta" not in args
    distance, chamfer = args.finite("r", args.finite("delta", 1)), args.flag("chamfer")
    if (node := fused(children)) is None or abs(distance) < MIN_POSITIVE:
        return node
    slabs = slabs_of(node)
    if len(slabs) == 2 and not (rounded or chamfer or {"scale", "matrix"} & {*node.given()}):
        size = {axis: round_digits(length + 2 * distance) for axis, length in slabs.items()}
        return node.replace(**slab_fields(node, size)) if min(size.values()) > 0 else None

    smooth = csg.offset(*flatten_operands([node]), distance=distance) if rounded else None
    if smooth is not None and args.sides(abs(distance)) is None:
        return smooth
    sides = min(args.fragments(abs(distance)), MAX_FACETED_SIDES) if rounded else 0
    rings = rings_of(region(node).simplify())
    faceted = CrossSection([_offset_ring(ring, distance, sides, chamfer) for ring in rings])
    if smooth is not None:
        if abs(region(smooth).area() - faceted.area()) < FACET_TOLERANCE * faceted.area():
            return smooth
        args.note(
            "the facets of an offset change its area, so it becomes a polygon. "
            "The round option keeps it an offset that can be edited"
        )
    polygons = polygons_of(faceted)
    return None if polygons is None else polygons.replace(material=node.material)


def _offset_ring(ring: Ring, distance: float, sides: int, chamfer: bool) -> Ring:
    """Every edge moved outward and joined to the next. Filling it drops the loops that this makes.

    Corners are arcs of a polygon with `sides`, or if that is 0, pointed or cut square.
    """
    corners = ring @ [1, 1j]
    edges = np.roll(corners, -1) - corners
    pushes = edges / np.abs(edges) * -1j * distance
    points = []
    for corner, before, after in zip(corners, np.roll(pushes, 1), pushes, strict=True):
        turn = float(np.angle(after / before))
        if turn * distance <= 0:
            spokes = [before, 0, after]
        elif sides:
            step = math.copysign(2 * math.pi / sides, turn)
            steps = max(math.floor(turn / step + 0.5), 1)
            spokes = [*(before * np.exp(1j * step * np.arange(steps))), after]
        elif chamfer:
            lean = 1j * math.tan(turn / 4)
            spokes = [before * (1 + lean), after * (1 - lean)]
        else:
            spokes = [before * (1 + 1j * math.tan(turn / 2))]
        points += [corner + spoke for spoke in spokes]
    return np.column_stack([np.real(points), np.imag(points)])
