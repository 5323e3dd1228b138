"""The surface where each ray of a packet ends, wherever in the model those places are."""

from typing import Any

from sdf.kernels.interpreter import evaluate
from sdf.kernels.lanes import LANES, Expr, Vec, any_lane, broadcast, func, no_unroll, select, ti
from sdf.kernels.march import march
from sdf.kernels.photo.traversal import PathMarcher, SharedCell
from sdf.kernels.surface import NORMAL_STEP, NORMAL_TAPS, Painter, SurfaceInteraction, material_at
from sdf.runtime.layout import Material, Setting
from sdf.tape import FAR


@func
def interaction_at(
    worker: Any, settings: Any, hit: Any, direction: Any, pending: Expr, needs_normal: Expr
) -> Any:
    """The `SurfaceInteraction` at each pending hit. Other lanes face up."""
    surface, solid = SurfaceInteraction(settings), pending
    step = hit.noise * NORMAL_STEP
    base = hit.point - direction * (step * 1.5)  # on the near side, clear of thin walls
    painter = Painter(worker, settings, select(hit.beyond >= 0.0, hit.beyond, hit.before))
    cell = SharedCell(worker)
    while any_lane(pending):
        cell.move_to(hit.point, select(pending, 0.0, FAR))
        served = pending & (cell.room(hit.point)[1] > 0.0)
        if not any_lane(served):  # the points are beyond the grid, so its nearest cell stands in
            served = pending
        pending &= ~served
        middle = broadcast(0)
        for tap in range(select(cell.length > 0, select(needs_normal, NORMAL_TAPS, 1), 0)):
            axis = Vec(*[broadcast(select(tap == k + 1, 1.0, 0.0)) for k in ti.static(range(3))])
            painter.on = tap == 0 and settings[Setting.PAINTED] > 0
            p = base + axis * step
            d, _ = evaluate(worker, cell.start, cell.length, p, served, hit.before, painter)
            if painter.on:
                surface.paint.take_where(served, painter.result())
            middle = select(tap == 0, d, middle)
            surface.normal = surface.normal + axis * select(served, d - middle, 0.0)
    surface.finish_normal(solid, direction, step)
    return surface


class PathMarching:
    """Finds the hits and surfaces of paths from the SDF, as `Casting` does from a mesh."""

    _data_oriented = True

    def intersect(self, *arguments: Any) -> Any:
        return march(PathMarcher, *arguments)

    def interaction(self, *arguments: Any) -> Any:
        return interaction_at(*arguments)


@func
def emitted(scene: Any, surface: Any) -> Any:
    """The radiance that each lane's material gives off."""
    worker = scene.worker
    worker.spill(surface.paint.material)
    for lane in range(no_unroll(LANES, worker.extra)):
        material = material_at(scene.settings, worker.lane(0, lane))
        for channel in ti.static(range(3)):
            worker.scratch[worker.spare + 1 + channel][lane] = material[Material.EMIT + channel]
    return worker.slot(worker.spare).load_vec(1)
