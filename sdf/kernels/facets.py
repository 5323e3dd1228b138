"""The signed distance to an outline or a mesh, through the trees of `sdf.tape.facets`."""

from typing import Any

from sdf.kernels.lanes import (
    Expr,
    Record,
    Static,
    Vec,
    any_lane,
    assign,
    broadcast,
    clamp,
    func,
    let,
    maximum,
    select,
    sqrt,
    ti,
)
from sdf.tape import FAR
from sdf.tape import facets as at


class Nearest:
    """The least squared distance so far and, for an outline, a number with the sign of its side."""

    _data_oriented = True

    def __init__(self, live: Expr) -> None:
        self.square, self.side = let(select(live, broadcast(FAR * FAR), -1.0)), broadcast(1)

    def offer(self, closer: Expr, square: Expr, side: Expr) -> None:
        assign(self.side, select(closer, side, self.side))
        assign(self.square, select(closer, square, self.square))


@func
def try_edge(edge: Any, p: Any, nearest: Any) -> None:
    offset, along = p - edge.vec(at.START), edge.vec(at.ALONG)
    share = offset.dot(along) * edge.lanes(at.INVERSE_SQUARE)
    away = offset - along * clamp(share, 0.0, 1.0)
    square = away.dot(away)
    closer = square < nearest.square
    if any_lane(closer):
        normal = edge.vec(at.END_NORMAL).where(share >= 1.0, edge.vec(at.EDGE_NORMAL))
        nearest.offer(
            closer, square, away.dot(edge.vec(at.START_NORMAL).where(share <= 0.0, normal))
        )


@func
def try_face(face: Any, p: Any, nearest: Any) -> Expr:
    """Offer a triangle's interior, and say whether one of its edges could be nearer."""
    height = face.plane(at.FACE_PLANE, p)
    beside = face.apply(at.SIDE_PLANES, p).max_component()
    outside = maximum(beside, 0.0)
    square = height * height + outside * outside
    closer = square < nearest.square
    nearest.offer(closer & (beside <= 0.0), square, height)
    return any_lane(closer & (beside > 0.0))


@func
def try_facet(records: Static, record: Expr, solid: Expr, p: Any, nearest: Any) -> None:
    """Offer one edge of an outline or, if `solid`, a triangle and its three edges."""
    edges = 1
    if solid:
        edges = select(try_face(Record(records, record * at.RECORD), p, nearest), 3, 0)
    for edge in range(record + solid, record + solid + edges):
        try_edge(Record(records, edge * at.RECORD), p, nearest)


@func
def crossing(face: Any, p: Any, x: Expr, y: Expr) -> Expr:
    """1 where the ray from `p` leaves by this triangle, -1 where it enters, and half at an edge.

    (x, y) is `p` in plan. Two triangles compare the same products for the edge that they share, so
    no ray slips between them (Woop, Benthin and Wald, 2013).
    """
    turns = broadcast(0)
    ax, ay = face.lanes(at.CORNERS + 4) - x, face.lanes(at.CORNERS + 5) - y
    for corner in ti.static(range(at.CORNERS, at.CORNERS + 6, 2)):
        bx, by = face.lanes(corner) - x, face.lanes(corner + 1) - y
        left, right = ax * by, ay * bx
        turns += select(left > right, 1.0, select(left < right, -1.0, 0.0))
        ax, ay = bx, by
    passage = (turns - clamp(turns, -1.0, 1.0)) * 0.5
    return select(passage * face.plane(at.FACE_PLANE, p) < 0.0, passage, 0.0)


@func
def winding(
    records: Static, first: Expr, leaves: Expr, leaf_size: Expr, p: Any, live: Expr
) -> Expr:
    """How many times a mesh wraps round each point."""
    x, y = p.x + p.z * at.LEAN[0], p.y + p.z * at.LEAN[1]
    z = select(live, p.z, FAR)
    count, index = broadcast(0), 1
    while index > 0:
        node = Record(records, (first + index) * at.RECORD)
        beside = maximum(
            maximum(node.lanes(at.PLAN_LOW) - x, x - node.lanes(at.PLAN_HIGH)),
            maximum(node.lanes(at.PLAN_LOW + 1) - y, y - node.lanes(at.PLAN_HIGH + 1)),
        )
        met = any_lane(maximum(beside, z - node.lanes(at.HIGH + 2)) <= 0.0)
        if met and index < leaves:
            index *= 2
        else:
            if met:
                for facet in range((index - leaves) * leaf_size, (index - leaves + 1) * leaf_size):
                    record = first + 2 * leaves + 4 * facet
                    count += crossing(Record(records, record * at.RECORD), p, x, y)
            while index & 1:
                index >>= 1
            index += select(index > 0, 1, 0)
    return count


@func
def facet_distance(records: Static, shape: Any, point: Any, live: Expr) -> Expr:
    """The signed distance to the nearest facet, by a walk that visits the nearer child first."""
    first, leaves = shape.integer(0), 1 << shape.integer(1)
    leaf_size, solid = shape.integer(2), shape.integer(3)
    p = Vec(point.x, point.y, point.z * shape[3])
    x, y, z = p.max_corner(live)
    nearest = Nearest(live)
    index, pending = 1, 0  # a bit of `pending` is set while a sibling on the way up is unvisited
    while index > 0:
        node = Record(records, (first + index) * at.RECORD)
        gap = (node.vec(at.LOW) - p).map(maximum, p - node.vec(at.HIGH)).map(maximum, broadcast(0))
        near = any_lane(gap.dot(gap) < nearest.square)
        if near and index < leaves:
            side = node[at.SPLIT] * x + node[at.SPLIT + 1] * y + node[at.SPLIT + 2] * z
            index = 2 * index + ti.cast(side + node[at.SPLIT + 3] > 0, ti.i32)
            pending = 2 * pending + 1
        else:
            if near:
                for facet in range((index - leaves) * leaf_size, (index - leaves + 1) * leaf_size):
                    record = first + 2 * leaves + facet * (1 + 3 * solid)
                    try_facet(records, record, solid, p, nearest)
            while pending & 1 == 0 and index > 1:
                index, pending = index >> 1, pending >> 1
            index, pending = index ^ 1, pending ^ 1
    if solid:
        assign(nearest.side, 0.25 - winding(records, first, leaves, leaf_size, p, live))
    distance = sqrt(maximum(nearest.square, 0.0))
    return select(nearest.side < 0.0, 0.0 - distance, distance)
