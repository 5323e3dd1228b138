"""The field at given points."""

from sdf.kernels.interpreter import Observer, evaluate
from sdf.kernels.lanes import (
    LANES,
    Floats,
    Ints,
    Packets,
    anyone,
    by_lane,
    least,
    most,
    select,
    spread,
    sqrt,
    ti,
)
from sdf.kernels.world import WORKERS_A_BLOCK, Cell, World, serve
from sdf.layout import AIR, Control, Space

PACKETS_A_JOB = 32 if LANES > 1 else 1


@ti.kernel
def sample(
    control: Ints, scratch: Packets, rows: Floats, facets: Floats, space: Floats,
    links: Ints, balls: Floats, spans: Ints, entries: Ints,
    root: ti.i32, points: Floats, count: ti.i32, values: Floats,
):  # fmt: skip
    """Evaluate through the grid at `root`, or through the whole tape if `root` is negative."""
    ti.loop_config(block_dim=WORKERS_A_BLOCK)
    for worker in range(control[Control.WORKERS]):
        world = World(worker, control, scratch, rows, facets, space, links, balls, spans, entries)
        cell = Cell(world, root)
        job = worker
        while job < control[Control.JOBS]:
            for packet in range(job * PACKETS_A_JOB, (job + 1) * PACKETS_A_JOB):
                first = packet * LANES
                if first >= count:
                    break
                for lane in range(LANES):
                    for axis in ti.static(range(3)):
                        index = ti.min(first + lane, count - 1) * 3 + axis
                        scratch[world.spare + axis][lane] = points[index]
                p = world.slot(world.spare).load_vec(0)
                value, waiting = spread(0), by_lane(int) >= 0.0
                cell.radius_squared = spread(-1)  # so that no answer depends on an earlier packet
                while anyone(waiting):
                    served, limit = waiting, spread(1e30)
                    cell.start, cell.length = (
                        select(root < 0, 0, cell.start),
                        select(root < 0, control[Control.ROWS], cell.length),
                    )
                    if root >= 0:
                        served = serve(cell, p, waiting)
                        # A cell vouches for its ball, and for its band round that.
                        limit = sqrt(cell.radius_squared) - cell.room(p)[0].length()
                        limit = most(limit, 0.0) + world.space[Space.BAND]
                    found = limit * select(cell.start == AIR, 1.0, -1.0)
                    if cell.length > 0:
                        found, _ = evaluate(
                            world, cell.start, cell.length, p, served, spread(AIR), Observer()
                        )
                    value = select(served, most(least(found, limit), 0.0 - limit), value)
                    waiting &= ~served
                world.lay_out(value)
                for lane in range(ti.min(LANES, count - first)):
                    values[first + lane] = world.lane(0, lane)
            job = world.next_job()
