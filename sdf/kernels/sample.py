"""The field at given points."""

from typing import Any

from sdf.kernels.interpreter import Observer, evaluate
from sdf.kernels.lanes import (
    LANES,
    Expr,
    Floats,
    Ints,
    Packets,
    anyone,
    by_lane,
    clamp,
    func,
    most,
    select,
    spread,
    sqrt,
    ti,
)
from sdf.kernels.world import WORKERS_A_BLOCK, Cell, World, serve
from sdf.layout import AIR, Control, Space


@func
def value_at(world: Any, root: Expr, p: Any) -> Expr:
    """Through the grid at `root`, or through the whole tape if `root` is negative."""
    cell, value, waiting = Cell(world, root), spread(0), by_lane(int) >= 0.0
    cell.length = world.control[Control.ROWS]
    while anyone(waiting):
        served, limit = waiting, spread(1e30)
        if root >= 0:
            served = serve(cell, p, waiting)
            # A cell vouches for its ball, and for its band round that.
            limit = sqrt(cell.radius_squared) - cell.room(p)[0].length()
            limit = most(limit, 0.0) + world.space[Space.BAND]
        found = limit * select(cell.start == AIR, 1.0, -1.0)
        if cell.length > 0:
            found, _ = evaluate(world, cell.start, cell.length, p, served, spread(AIR), Observer())
        value = select(served, clamp(found, 0.0 - limit, limit), value)
        waiting &= ~served
    return value


@ti.kernel
def sample(
    control: Ints, scratch: Packets, rows: Floats, facets: Floats, space: Floats,
    links: Ints, balls: Floats, spans: Ints, entries: Ints,
    root: ti.i32, points: Floats, count: ti.i32, values: Floats,
):  # fmt: skip
    ti.loop_config(block_dim=WORKERS_A_BLOCK)
    for worker in range(control[Control.WORKERS]):
        world = World(worker, control, scratch, rows, facets, space, links, balls, spans, entries)
        packet = world.first_packet()
        while packet < control[Control.PACKETS]:
            first = packet * LANES
            for lane in range(LANES):
                for axis in ti.static(range(3)):
                    index = ti.min(first + lane, count - 1) * 3 + axis
                    scratch[world.spare + axis][lane] = points[index]
            world.lay_out(value_at(world, root, world.slot(world.spare).load_vec(0)))
            for lane in range(ti.min(LANES, count - first)):
                values[first + lane] = world.lane(0, lane)
            packet = world.next_packet(packet)
