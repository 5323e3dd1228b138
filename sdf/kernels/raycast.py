"""Casting rays at a mesh, which spares a march its steps where a cell holds nothing else.

Each step of a march would search the mesh's tree. One cast says how far the ray can go before it
meets a triangle, and holds for every such cell on the way.
"""

from typing import Any

from sdf.kernels.facets import HalfTriangle, Tree, Walk
from sdf.kernels.lanes import (
    Expr,
    Record,
    Vec,
    absolute,
    any_lane,
    broadcast,
    func,
    let,
    maximum,
    minimum,
    select,
)
from sdf.kernels.operands import Operands
from sdf.tape import FAR, OP_MASK, OP_SHIFT, Column, ops
from sdf.tape import facets as at

NO_MESH = -1


def turned(record: Record, matrix: int, direction: Vec) -> Vec:
    """A direction through a 3x4 matrix."""
    return Vec(*(record.vec(matrix + 4 * axis).dot(direction) for axis in range(3)))


def safe_inverse(x: Expr) -> Expr:
    return let(1.0 / select(absolute(x) < 1e-12, 1e-12, x))


def meet_triangle(face: Record, origin: Vec, direction: Vec, rounding: Expr, speed: Expr) -> Expr:
    """When each ray meets a triangle, or FAR. `speed` is the length of `direction`.

    The triangle is widened by the rounding error, so that no ray slips between two of them.
    """
    start, heading = face.apply(at.FRAME, origin), turned(face, at.FRAME, direction)
    inverse = safe_inverse(heading.z)
    t = let((0.0 - start.z) * inverse)
    met = start + heading * t
    outside = HalfTriangle(face, met.x, met.y).outside()
    return select((t > 0.0) & (outside < rounding * (1.0 + absolute(inverse) * speed)), t, FAR)


@func
def first_triangle(worker: Any, row: Any, point: Any, heading: Any, live: Expr) -> Expr:
    """How far each live ray runs before it may meet the mesh of a row."""
    tree = Tree(worker.facets, Operands(ops.Facets, row))
    origin, direction = row.apply(Column.MATRIX, point), turned(row, Column.MATRIX, heading)
    rounding, speed = tree.node(0).lanes(at.ROUNDING), direction.length()
    first, walk = select(live, broadcast(FAR), -1.0), Walk()
    while walk.index > 0:
        node = tree.node(walk.index)
        start, along = node.apply(at.FRAME, origin), turned(node, at.FRAME, direction)
        inverse = along.map(safe_inverse)
        behind, half = start * inverse, node.vec(at.HALF) * inverse.map(absolute)
        enters = maximum(0.0 - (half + behind).min_component(), 0.0)
        within = enters <= minimum((half - behind).min_component(), first)
        met = any_lane(within)
        if met and walk.index < tree.leaves:
            walk.descend(any_lane(within & (start.x + along.x * enters > node[at.SPLIT])))
        else:
            if met:
                number = tree.leaf_start(walk.index)
                while number < tree.leaf_start(walk.index + 1):
                    face = tree.facet(number)
                    first = minimum(meet_triangle(face, origin, direction, rounding, speed), first)
                    number += tree.step
            walk.move_on()
    return first


@func
def lone_mesh(worker: Any, cell: Any) -> Expr:
    """The entry of the mesh that a cell holds, if it holds nothing else, or NO_MESH."""
    mesh = NO_MESH
    if cell.length == 2:
        entry = worker.entries[cell.start]
        is_facets = entry >> OP_SHIFT & OP_MASK == ops.Facets.code
        if is_facets and Operands(ops.Facets, worker.row(entry)).is_solid > 0:
            mesh = entry
    return mesh


class Caster:
    """What a packet knows of the mesh ahead of it.

    `in_air` marks the rays that are proven to be in air where they now stand. Such a ray meets no
    triangle of `mesh` before it has come to `clear_until`.
    """

    _data_oriented = True

    def __init__(self) -> None:
        self.mesh, self.clear_until = let(NO_MESH), broadcast(-1)
        self.in_air = let(self.clear_until > 0.0)

    @func
    def look_ahead(self, worker: Any, mesh: Expr, p: Any, direction: Any, t: Expr) -> None:
        """Bring `clear_until` up to date for the rays in air, which have come `t` to reach `p`."""
        if mesh != self.mesh:
            self.mesh, self.clear_until = mesh, broadcast(-1)
        unknown = self.in_air & (self.clear_until <= t)
        if any_lane(unknown):
            run = first_triangle(worker, worker.row(mesh), p, direction, unknown)
            self.clear_until = select(unknown, t + run, self.clear_until)
