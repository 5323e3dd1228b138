"""The kernel that evaluates the SDF at given points."""

from typing import Any

from sdf.kernels.cells import Cell, serve_lanes
from sdf.kernels.interpreter import Observer, evaluate
from sdf.kernels.lanes import (
    LANES,
    Expr,
    FloatArray,
    IntArray,
    PacketArray,
    any_lane,
    broadcast,
    by_lane,
    clamp,
    func,
    maximum,
    select,
    sqrt,
    ti,
)
from sdf.kernels.worker import WORKERS_PER_BLOCK, Worker
from sdf.runtime.layout import AIR, Control, Space


@func
def value_at(worker: Any, root: Expr, p: Any) -> Expr:
    """The SDF at `p`, from the tree at `root`, or from the whole tape if `root` is negative."""
    cell, value, pending = Cell(worker, root), broadcast(0), by_lane(int) >= 0.0
    cell.length = worker.control[Control.ROWS]
    while any_lane(pending):
        served, limit = pending, broadcast(1e30)
        if root >= 0:
            served = serve_lanes(cell, p, pending)
            # A pruned tape proves a distance only as far as the band round its cell's ball.
            limit = sqrt(cell.radius_squared) - cell.room(p)[0].length()
            limit = maximum(limit, 0.0) + worker.space[Space.BAND]
        found = limit * select(cell.start == AIR, 1.0, -1.0)
        if cell.length > 0:
            found, _ = evaluate(
                worker, cell.start, cell.length, p, served, broadcast(AIR), Observer()
            )
        value = select(served, clamp(found, 0.0 - limit, limit), value)
        pending &= ~served
    return value


@ti.kernel
def sample(
    control: IntArray, scratch: PacketArray, rows: FloatArray, facets: FloatArray,
    space: FloatArray, links: IntArray, balls: FloatArray, spans: IntArray, entries: IntArray,
    root: ti.i32, points: FloatArray, count: ti.i32, values: FloatArray,
):  # fmt: skip
    ti.loop_config(block_dim=WORKERS_PER_BLOCK)
    for index in range(control[Control.WORKERS]):
        worker = Worker(index, control, scratch, rows, facets, space, links, balls, spans, entries)
        packet = worker.first_packet()
        while packet < control[Control.PACKETS]:
            first = packet * LANES
            for lane in range(LANES):
                for axis in ti.static(range(3)):
                    number = ti.min(first + lane, count - 1) * 3 + axis
                    scratch[worker.spare + axis][lane] = points[number]
            worker.spill(value_at(worker, root, worker.slot(worker.spare).load_vec(0)))
            for lane in range(ti.min(LANES, count - first)):
                values[first + lane] = worker.lane(0, lane)
            packet = worker.next_packet(packet)
