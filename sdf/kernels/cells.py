"""Finding the cell of the pruned grid that holds a point, and the lanes that it can serve."""

from typing import Any

from sdf.kernels.lanes import (
    Expr,
    Record,
    Vec,
    any_lane,
    argmin_lane,
    as_integer,
    assign,
    broadcast,
    clamp,
    floor,
    func,
    item,
    lane_of,
    let,
    select,
)
from sdf.kernels.worker import Worker
from sdf.runtime.layout import ANCHOR, BRANCH_BITS, Control, Space, Span


def grid_place(worker: Any, p: Vec, lane: Expr) -> tuple[Expr, ...]:
    """One lane of a point, in whole numbers, and the bits in each.

    The place is rounded while it still counts from the anchor. From the far corner of an endless
    model's grid, float32 could not tell neighbouring cells apart.
    """
    first, last, density = (worker.space[at] for at in (Space.FIRST, Space.LAST, Space.DENSITY))
    places = (clamp((lane_of(part, lane) - ANCHOR) * density, first, last) for part in p.parts)
    whole = [let(as_integer(floor(place)) - as_integer(first)) for place in places]
    return *whole, let(item(worker.control, Control.LEVELS) * BRANCH_BITS)


def child_number(x: Expr, y: Expr, z: Expr, shift: Expr) -> Expr:
    """Which child holds a `grid_place`, at the level that has `shift` bits below it."""
    return (x >> shift & 3) << 4 | (y >> shift & 3) << 2 | z >> shift & 3


@func
def descend(worker: Any, root: Expr, p: Any, lane: Expr, cheap: Expr) -> Expr:
    """The smallest cell that holds one lane of a point, or the first that is so `cheap`."""
    x, y, z, shift = grid_place(worker, p, lane)
    cell = root
    while worker.links[cell] > 0:
        if cheap > 0:
            if worker.spans[cell * Span.SIZE + Span.SCATTER_COST] <= cheap:
                break
        shift -= BRANCH_BITS
        cell = worker.links[cell] + child_number(x, y, z, shift)
    return cell


class Cell:
    """The cell that a packet is working in. Its pruned tape is valid throughout its ball.

    The smallest cells would serve scattered points one at a time. For those, `cheap` is the cost
    of a tape for which it is quicker to stay in a large cell.
    """

    _data_oriented = True

    def __init__(self, worker: Worker, root: Expr) -> None:
        self.worker, self.root = worker, root
        self.centre, self.radius_squared = Vec.all(0.0), broadcast(-1.0)
        self.cheap = let(0)
        self.index, self.start, self.length = let(0), let(0), let(0)

    def room(self, p: Vec) -> tuple[Vec, Expr]:
        """Each point's offset from the centre, and a number that is positive within the ball."""
        offset = p - self.centre
        return offset, let(self.radius_squared - offset.dot(offset))

    def move_to(self, p: Vec, rank: Expr) -> None:
        """Go to the cell that holds the lane of least rank."""
        self.enter(descend(self.worker, self.root, p, argmin_lane(rank), self.cheap))

    def is_spent(self, served: Expr) -> Expr:
        """Whether it is time to move, now that only these lanes are left in the cell."""
        return any_lane(served) == 0

    def span(self) -> Record:
        return Record(self.worker.spans, self.index * Span.SIZE)

    def enter(self, index: Expr) -> None:
        assign(self.index, index)
        ball, span = Record(self.worker.balls, index * 4), self.span()
        radius = ball[3]
        assign(self.centre, ball.vec(0))
        assign(self.radius_squared, broadcast(radius * radius))
        assign(self.start, span[Span.START])
        assign(self.length, span[Span.LENGTH])


@func
def serve_lanes(cell: Any, p: Any, pending: Expr) -> Expr:
    """The pending lanes that lie in `cell`, which moves if it must so that there is one."""
    served = pending & (cell.room(p)[1] > 0.0)
    if not any_lane(served):
        cell.move_to(p, select(pending, 0.0, 1.0))
        served = pending & (cell.room(p)[1] > 0.0)
        if not any_lane(served):  # the points are beyond the grid, so its nearest cell stands in
            served = pending
    return served
