"""The kernel that fills a cast mesh's lattice with signed distances, a brick at a time."""

from typing import Any

from sdf.kernels.casting import END, Walk, cast
from sdf.kernels.facets import triangle_square
from sdf.kernels.lanes import (
    LANES,
    Expr,
    FloatArray,
    IntArray,
    PacketArray,
    Record,
    Vec,
    absolute,
    any_lane,
    broadcast,
    by_lane,
    func,
    maximum,
    minimum,
    no_unroll,
    select,
    sqrt,
    ti,
)
from sdf.kernels.worker import WORKERS_PER_BLOCK, Worker
from sdf.runtime.layout import BRICK, Branch, Cast, Control
from sdf.tape import FAR

SIDES = BRICK if LANES > 1 else (1, 1, 1)
SLACK = 0.93**2  # a box is passed over unless it may bring the squared distance below this share
INNER_CELLS = 2  # within the solid, distances stop at so many cells


def box_square(box: Record, p: Vec) -> Expr:
    gap = ((p - box.vec(0)).map(absolute) - box.vec(3)).map(maximum, broadcast(0))
    return gap.dot(gap)


@func
def nearest_square(worker: Any, p: Any, limit: Expr) -> Expr:
    """About the squared distance to the mesh, or that of `limit` if it is further."""
    least, walk = limit * limit, Walk(worker)
    while walk.node != END:
        if walk.node >= 0:
            branch, enough = walk.branch(), least * SLACK
            near = box_square(branch.at(Branch.BOXES), p)
            other = box_square(branch.at(Branch.BOXES + 6), p)
            is_nearer = other[LANES // 2] < near[LANES // 2]
            walk.choose(any_lane(near < enough), any_lane(other < enough), is_nearer)
        else:
            least = minimum(least, triangle_square(walk.next_triangle(), p))
    return least


@func
def is_inside(worker: Any, p: Any) -> Expr:
    """Two rays must both leave the solid first, as one may graze an edge."""
    inside = p.x < FAR
    for turn in range(no_unroll(2, worker.extra)):
        if any_lane(inside):
            up = broadcast(1.0 - 2.0 * turn)
            direction = Vec(broadcast(0.0137), up * 0.0089, up)
            inside &= cast(worker, p, direction, select(inside, FAR, -1.0), True).facing > 0.0
    return inside


@ti.kernel
def distances(
    control: IntArray, scratch: PacketArray, rows: FloatArray, facets: FloatArray,
    space: FloatArray, links: IntArray, balls: FloatArray, spans: IntArray, entries: IntArray,
    numbers: FloatArray, first: ti.i32,
):  # fmt: skip
    ti.loop_config(block_dim=WORKERS_PER_BLOCK)
    for index in range(control[Control.WORKERS]):
        worker = Worker(index, control, scratch, rows, facets, space, links, balls, spans, entries)
        worker.use(None, numbers)
        mesh = worker.mesh
        row, rows_a_layer = mesh.integer(Cast.COUNTS), mesh.integer(Cast.COUNTS + 1)
        across, deep = row // SIDES[0], rows_a_layer // SIDES[1]
        packet = worker.first_packet()
        while packet < control[Control.PACKETS]:
            brick = first + packet
            x, y = brick % across * SIDES[0], brick // across % deep * SIDES[1]
            z = brick // (across * deep) * SIDES[2]
            p = brick_places(x, y, z) * mesh[Cast.CELL] + mesh.vec(Cast.CORNER)
            inside = is_inside(worker, p)
            limit = select(inside, mesh.lanes(Cast.CELL) * INNER_CELLS, mesh.lanes(Cast.BAND))
            found = sqrt(nearest_square(worker, p, limit)) * select(inside, -1.0, 1.0)
            corner = mesh.integer(Cast.LATTICE) * Branch.SIZE + x + row * (y + rows_a_layer * z)
            for lane in ti.static(range(LANES)):
                dx, dy, dz = ti.static(place_of(lane))
                numbers[corner + dx + row * (dy + rows_a_layer * dz)] = found[lane]
            packet = worker.next_packet(packet)


def place_of(lane: int) -> tuple[int, int, int]:
    return lane % SIDES[0], lane // SIDES[0] % SIDES[1], lane // (SIDES[0] * SIDES[1])


def brick_places(*corner: Expr) -> Vec:
    """The whole numbers of the lattice's points in the brick with this corner."""
    return Vec(
        *(
            by_lane(lambda lane, axis=axis: place_of(lane)[axis]) + ti.cast(start, ti.f32)
            for axis, start in enumerate(corner)
        )
    )
