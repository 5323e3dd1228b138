"""The signed distance to an outline or a mesh, through the trees of `sdf.tape.facets`.

A packet asks about points that are close to its last ones: the steps of a march, and the taps round
a hit. So each search leaves a *memo* with a short list of the facets that it found near, and the
next needs no tree if it can prove that its answer is on that list. The memo also has a winding
number, which changes only by the facets that lie between the old point and the new.
"""

from typing import Any

from sdf.kernels.lanes import (
    LANES,
    Expr,
    Record,
    Vec,
    absolute,
    any_lane,
    as_integer,
    assign,
    broadcast,
    clamp,
    func,
    item,
    let,
    maximum,
    minimum,
    no_unroll,
    select,
    sqrt,
    ti,
)
from sdf.kernels.operands import Operands
from sdf.runtime.layout import MEMOS, Memo
from sdf.tape import FAR, Column
from sdf.tape import facets as at

MAX_LISTED = min((Memo.SIZE - Memo.LIST) * LANES, 48) - 1  # one more place takes the overflow


class Tree:
    """The records of one outline or, if it is `solid`, one mesh."""

    _data_oriented = True

    def __init__(self, records: Any, shape: Operands) -> None:
        self.records, self.first = records, as_integer(shape.first_record)
        self.leaves = let(1 << as_integer(shape.depth))
        self.leaf_size, self.solid = as_integer(shape.leaf_size), as_integer(shape.is_solid)
        # LLVM cannot tell that `step` is 1, so it unrolls no loop over facets and loads sooner.
        self.step = no_unroll(1, self.leaf_size)

    def node(self, index: Expr) -> Record:
        return Record(self.records, (self.first + 2 * index) * at.RECORD)

    def facet(self, number: Expr) -> Record:
        record = self.first + 4 * self.leaves + (number << self.solid)
        return Record(self.records, record * at.RECORD)

    def leaf_start(self, index: Expr) -> Expr:
        """The number of a leaf's first facet."""
        return let((index - self.leaves) * self.leaf_size)


class Walk:
    """A depth-first walk of a tree, which is over when `index` is 0.

    A bit of `pending` is set while a sibling on the way up is unvisited.
    """

    _data_oriented = True

    def __init__(self) -> None:
        self.index, self.pending = let(1), let(0)

    def descend(self, second_first: Expr) -> None:
        assign(self.index, 2 * self.index + ti.cast(second_first, ti.i32))
        assign(self.pending, 2 * self.pending + 1)

    @func
    def move_on(self) -> None:
        """Go to the next node that is not below this one."""
        while self.pending & 1 == 0 and self.index > 1:
            self.index, self.pending = self.index >> 1, self.pending >> 1
        self.index, self.pending = self.index ^ 1, self.pending ^ 1


def scalar(memo: Record, field: int, index: Expr = 0) -> Expr:
    """One of the plain numbers that are packed into the lanes of a memo's field."""
    packet, lane = index >> (LANES.bit_length() - 1), index & (LANES - 1)
    return item(item(memo.array, memo.start + field + packet), lane)


def integer(memo: Record, field: int, index: Expr = 0) -> Expr:
    return let(ti.cast(scalar(memo, field, index), ti.i32))


class Nearest:
    """The least squared distance so far and, for an outline, a number with the sign of its side."""

    _data_oriented = True

    def __init__(self, live: Expr) -> None:
        self.square = let(select(live, broadcast(FAR * FAR), -FAR * FAR))
        self.side = broadcast(1)

    def distance(self) -> Expr:
        return let(sqrt(maximum(self.square, 0.0)))

    def limit(self, tolerance: Expr) -> Expr:
        """The squared distance below which a facet is nearer by more than `tolerance`."""
        shorter = maximum(self.distance() - tolerance, 0.0)
        return minimum(shorter * shorter, self.square)


class HalfTriangle:
    """The half of a triangle that is nearer to (x, y), which are in the triangle's frame.

    From the half's corner on the base, the point is `inward` along the base. It is `along` the
    hypotenuse and `beyond` it.
    """

    _data_oriented = True

    def __init__(self, face: Record, x: Expr, y: Expr) -> None:
        base, self.hypotenuse, cosine, sine = (
            let(select(x < 0.0, face.lanes(at.LEFT + field), face.lanes(at.RIGHT + field)))
            for field in (at.BASE, at.HYPOTENUSE, at.COSINE, at.SINE)
        )
        self.inward = let(base - absolute(x))
        self.along = let(self.inward * cosine + y * sine)
        self.beyond, self.y = let(y * cosine - self.inward * sine), y

    def outside(self) -> Expr:
        """A lower bound on the distance beyond the triangle's edges, negative within them."""
        return maximum(self.beyond, 0.0 - minimum(self.y, self.inward))


def triangle_square(face: Record, point: Vec) -> Expr:
    """The squared distance to a triangle."""
    p = face.apply(at.FRAME, point)
    half = HalfTriangle(face, p.x, p.y)
    past_end = half.along - clamp(half.along, 0.0, half.hypotenuse)
    u = let(select(p.y < 0.0, minimum(half.inward, 0.0), past_end))
    v = let(select(p.y < 0.0, p.y, maximum(half.beyond, 0.0)))
    return let(u * u + v * v + p.z * p.z)


def line(record: Record, offset: int, p: Vec) -> Expr:
    """As `Record.plane`, where z is 0."""
    a, b, d = (record.lanes(offset + k) for k in (0, 1, 3))
    return let(a * p.x + (b * p.y + d))


def edge_square(edge: Record, p: Vec) -> tuple[Expr, Expr]:
    """The squared distance to an outline's edge, and a number that is negative on its inside."""
    along, out = line(edge, at.ALONG, p), line(edge, at.OUT, p)
    before, after = minimum(along, 0.0), maximum(along - edge.lanes(at.LENGTH), 0.0)
    side = out + before * edge.lanes(at.START_TURN) + after * edge.lanes(at.END_TURN)
    past_end = let(before + after)
    return let(past_end * past_end + out * out), let(side)


@func
def try_facet(tree: Any, number: Expr, p: Any, nearest: Any) -> Expr:
    """Offer a facet to `nearest`, and return the squared distance to it."""
    facet, square = tree.facet(number), nearest.square
    if tree.solid:
        square = triangle_square(facet, p)
    else:
        square, side = edge_square(facet, p)
        nearest.side = select(square < nearest.square, side, nearest.side)
    nearest.square = minimum(square, nearest.square)
    return square


@func
def box_gap(tree: Any, node: Any, p: Any) -> Any:
    """The squared distance to a node's box, and the x of each point in the box's frame."""
    x, y = line(node, at.FRAME, p), line(node, at.FRAME + 4, p)
    square = broadcast(0)
    if tree.solid:
        x += node.lanes(at.FRAME + 2) * p.z
        y += node.lanes(at.FRAME + 6) * p.z
        z = maximum(absolute(node.plane(at.FRAME + 8, p)) - node.lanes(at.HALF + 2), 0.0)
        square = z * z
    u = maximum(absolute(x) - node.lanes(at.HALF), 0.0)
    v = maximum(absolute(y) - node.lanes(at.HALF + 1), 0.0)
    return u * u + v * v + square, x


@func
def search(tree: Any, memo: Any, p: Any, nearest: Any, tolerance: Expr) -> None:
    """Walk the tree for the nearest facet, and list all that are within the margin of it.

    A search with a `tolerance` ignores what is no more than that much nearer than the nearest so
    far, and leaves the list as it was.
    """
    exact = not any_lane(tolerance > 0.0)
    margin = broadcast(select(exact, tree.node(0)[at.MARGIN_SQUARED], 0.0))
    listed, limit, walk = select(exact, 0, MAX_LISTED), nearest.limit(tolerance) + margin, Walk()
    while walk.index > 0:
        node = tree.node(walk.index)
        square, x = box_gap(tree, node, p)
        within = square < limit
        near = any_lane(within)
        if near and walk.index < tree.leaves:
            walk.descend(any_lane(within & (x > node[at.SPLIT])))
        else:
            if near:
                number = tree.leaf_start(walk.index)
                while number < tree.leaf_start(walk.index + 1):
                    square = try_facet(tree, number, p, nearest)
                    place = ti.min(listed, MAX_LISTED)
                    assign(scalar(memo, Memo.LIST, place), ti.cast(number, ti.f32))
                    listed += ti.cast(any_lane(square < nearest.square + margin), ti.i32)
                    number += tree.step
                limit = nearest.limit(tolerance) + margin
            walk.move_on()
    if exact:
        reach = sqrt(maximum(limit, 0.0)) * select(listed > MAX_LISTED, 0.0, 1.0)
        memo.at(Memo.CENTRE).store(p, reach)
        assign(scalar(memo, Memo.COUNT), ti.cast(ti.min(listed, MAX_LISTED), ti.f32))


def listed_reach(memo: Record, p: Vec) -> Expr:
    """The distance from each point within which every facet is on the memo's list."""
    return let(memo[Memo.REACH] - (p - memo.load_vec(Memo.CENTRE)).length())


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
    passage = (turns - clamp(turns, -1.0, 1.0)) * (0.5 * face[at.WEIGHT])
    return select(passage * face.plane(at.FRAME + 8, p) < 0.0, passage, 0.0)


@func
def count_crossings(tree: Any, p: Any, live: Expr) -> Expr:
    """How many times a mesh wraps round each point, from the crossings of a ray."""
    x, y = p.x + p.z * at.LEAN[0], p.y + p.z * at.LEAN[1]
    z = select(live, p.z, FAR)
    count, walk = broadcast(0), Walk()
    while walk.index > 0:
        node = tree.node(walk.index)
        beside = maximum(
            maximum(node.lanes(at.PLAN_LOW) - x, x - node.lanes(at.PLAN_HIGH)),
            maximum(node.lanes(at.PLAN_LOW + 1) - y, y - node.lanes(at.PLAN_HIGH + 1)),
        )
        met = any_lane(maximum(beside, z - node.lanes(at.TOP)) <= 0.0)
        if met and walk.index < tree.leaves:
            walk.descend(0)
        else:
            if met:
                number = tree.leaf_start(walk.index)
                while number < tree.leaf_start(walk.index + 1):
                    count += crossing(tree.facet(number), p, x, y)
                    number += tree.step
            walk.move_on()
    return count


@func
def cross_listed(tree: Any, memo: Any, start: Any, end: Any, live: Expr, rounding: Expr) -> Any:
    """The change in the winding number from `start` to `end`, by way of the listed triangles.

    Also returns the lanes that pass too near to an edge for that change to be certain.
    """
    change, length = broadcast(0), (end - start).length()
    unsure = length < 0.0
    k, listed = 0, integer(memo, Memo.COUNT)
    while k < listed:
        face = tree.facet(integer(memo, Memo.LIST, k))
        a, b = face.plane(at.FRAME + 8, start), face.plane(at.FRAME + 8, end)
        through = live & (a * b <= 0.0)
        if any_lane(through):
            inverse = 1.0 / maximum(absolute(a - b), rounding * 1e-3)
            met = face.apply(at.FRAME, start.mixed(end, absolute(a) * inverse))
            outside = HalfTriangle(face, met.x, met.y).outside()
            entering = select(b < 0.0, 1.0, 0.0) - select(a < 0.0, 1.0, 0.0)
            change += select(through & (outside < 0.0), entering * face[at.WEIGHT], 0.0)
            unsure |= through & (absolute(outside) < rounding * (1.0 + length * inverse))
        k += tree.step
    return change, unsure


@func
def winding(tree: Any, memo: Any, p: Any, distance: Expr, live: Expr) -> Expr:
    """How many times a mesh wraps round each point, which is at least `distance` from it."""
    rounding = tree.node(0).lanes(at.ROUNDING)
    known, count = memo.load_vec(Memo.KNOWN), memo[Memo.WINDING]
    # Both ends of the way from the known point are clear of triangles. The list may cover the rest.
    length, clearance = (p - known).length() * 1.00001 + rounding, memo[Memo.CLEARANCE]
    blocked = live & (length > clearance + distance)
    if any_lane(blocked):
        covered = maximum(clearance + listed_reach(memo, p), listed_reach(memo, known) + distance)
        unsure = blocked & ((length > covered) | (clearance < 0.0))
        if not any_lane(unsure):
            change, unsure = cross_listed(tree, memo, known, p, blocked, rounding)
            count += change
        if any_lane(unsure):
            count = select(blocked, count_crossings(tree, p, blocked), count)
    sure = live & (distance > rounding)
    memo.at(Memo.KNOWN).store(
        p.where(sure, known),
        select(sure, distance, memo[Memo.CLEARANCE]),
        select(sure, count, memo[Memo.WINDING]),
    )
    return count


@func
def facet_distance(worker: Any, shape: Any, point: Any, live: Expr, tolerance: Expr) -> Expr:
    """The signed distance to the nearest facet. Its size may be too great by `tolerance`."""
    tree = Tree(worker.facets, shape)
    p = Vec(point.x, point.y, point.z * shape.is_solid).where(live, Vec.all(0.0))
    memo = worker.memo(shape.row.start // Column.COUNT % MEMOS)
    if scalar(memo, Memo.TREE) != shape.first_record:
        zero = broadcast(0)
        memo.store(broadcast(shape.first_record), zero, p, zero, p, broadcast(-FAR), zero)
    nearest = Nearest(live)
    k, listed = 0, integer(memo, Memo.COUNT)
    while k < listed:
        try_facet(tree, integer(memo, Memo.LIST, k), p, nearest)
        k += tree.step
    # An outline's sign comes from its nearest edge, so only a mesh can do with one that is not.
    if any_lane(live & (nearest.distance() >= listed_reach(memo, p))):
        search(tree, memo, p, nearest, tolerance * shape.is_solid)
    distance = nearest.distance()
    if tree.solid:
        nearest.side = 0.25 - winding(tree, memo, p, distance - tolerance, live)
    return select(nearest.side < 0.0, 0.0 - distance, distance)
