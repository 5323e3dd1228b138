"""What a surface is like where rays hit: its normal, its occlusion, and which primitive it is."""

from typing import Any

from sdf.kernels.cells import Cell, serve_lanes
from sdf.kernels.interpreter import Observer, evaluate
from sdf.kernels.lanes import (
    Expr,
    Record,
    Vec,
    any_lane,
    assign,
    broadcast,
    clamp,
    func,
    let,
    maximum,
    select,
    ti,
)
from sdf.kernels.march import NO_CELL
from sdf.runtime.layout import OCCLUSION_ROOT, SURFACE_ROOT, Material, Setting
from sdf.tape import Column, Keep, Mode, is_blend

NORMAL_STEP = 40.0  # times the noise floor
NORMAL_TAPS, OCCLUSION_TAPS = 4, 3
MAX_OCCLUSION = 0.8  # the share of ambient light that is lost in the depth of a crease
OCCLUSION_TOLERANCE = 0.06  # the error allowed in an occlusion tap, as a share of its height
UNNOTICED = 0.02  # occlusion up to this share is ignored
TIE = 1e-6  # where two faces coincide, the later one shows


class Paint:
    """A primitive's id and material, and a colour that may be a blend of several."""

    _data_oriented = True
    SIZE = 5  # packets

    def __init__(self, identity: Expr, material: Expr, color: Vec) -> None:
        self.id, self.material, self.color = let(identity), let(material), color

    @classmethod
    def load(cls, record: Record) -> "Paint":
        return cls(record[0], record[1], record.load_vec(2))

    def store(self, record: Record) -> None:
        record.store(self.id, self.material, self.color)

    def take_where(self, mask: Expr, other: "Paint") -> None:
        assign(self.id, select(mask, other.id, self.id))
        assign(self.material, select(mask, other.material, self.material))
        assign(self.color, other.color.where(mask, self.color))


def material_at(settings: Record, number: Expr) -> Record:
    index = ti.cast(maximum(number, 0.0), ti.i32)
    return settings.at(settings.integer(Setting.MATERIALS) + index * Material.SIZE)


class Painter(Observer):
    """Finds one body's paint by following the operands that win. It works only while `on`.

    Its paints are kept in scratch memory, where they cost the interpreter nothing while it is off.
    """

    def __init__(self, worker: Any, settings: Record, body: Expr) -> None:
        super().__init__()
        self.settings, self.wanted, self.on = settings, let(body), let(False)
        self.held, self.operand, self.found = (worker.paints().at(k * Paint.SIZE) for k in range(3))
        Paint(broadcast(-1), broadcast(0), Vec.all(0.0)).store(self.found)

    def result(self) -> Paint:
        return Paint.load(self.found)

    def tolerance(self) -> Expr:
        """Occlusion taps keep their tolerance in `radius`, which warps convert to their units."""
        return self.radius

    @func
    def shape(self, row: Any) -> None:
        if self.on:
            color = material_at(self.settings, row[Column.MATERIAL]).vec(Material.COLOR)
            Paint(row.lanes(Column.ID), row.lanes(Column.MATERIAL), color).store(self.operand)

    @func
    def pop(self, frame: Any) -> None:
        if self.on:
            Paint.load(self.held).store(self.operand)
            Paint.load(frame.at(1)).store(self.held)

    @func
    def push(self, frame: Any) -> None:
        if self.on:
            Paint.load(self.held).store(frame.at(1))
            Paint.load(self.operand).store(self.held)

    @func
    def combine(self, step: Expr, row: Any, mode: Expr, a: Expr, b: Expr) -> None:
        if self.on:
            held, operand = Paint.load(self.held), Paint.load(self.operand)
            lead = (a - b) * row[Column.SIDE] + TIE
            share = select(lead > 0.0, broadcast(1), 0.0)
            if mode == Mode.JOINT:
                if is_blend(row[Column.JOINT]):
                    share = clamp(lead * (0.5 / row[Column.LENGTH]) + 0.5, 0.0, 1.0)
                    share = share * share * (3.0 - 2.0 * share)
            if row[Column.KEEP] == Keep.LEFT_PAINT:
                share = broadcast(0)
            identity = select(share > 0.5, operand.id, held.id)
            if row[Column.KEEP] != Keep.NONE:
                share = select(operand.material < 0.0, 0.0, share)
            material = select(share > 0.5, operand.material, held.material)
            Paint(identity, material, held.color.mixed(operand.color, share)).store(self.held)

    @func
    def body(self, step: Expr, number: Expr, value: Expr) -> None:
        if self.on:
            found = self.result()
            found.take_where(number == self.wanted, Paint.load(self.held))
            found.store(self.found)


class SurfaceInteraction:
    """The surface at a hit. The normal faces the ray; `openness` is 1 less the occlusion."""

    _data_oriented = True

    def __init__(self, settings: Record) -> None:
        self.normal, self.openness = Vec.all(0.0), broadcast(1)
        self.paint = Paint(
            broadcast(-1), broadcast(0), material_at(settings, 0.0).vec(Material.COLOR)
        )

    def finish_normal(self, solid: Expr, direction: Vec, step: Expr) -> Expr:
        """Turn the finite differences in `normal` into a unit vector. Returns the SDF's slope."""
        slope = let(select(solid, clamp(self.normal.length() / step, 0.01, 1.0), 1.0))
        normal = self.normal.where(solid, Vec(broadcast(0), broadcast(0), broadcast(1)))
        assign(self.normal, (normal - direction * (step * 1e-6)).unit())
        return slope


def distance_to_bounds(settings: Record, p: Vec) -> Expr:
    """How far each point is outside the model's bounds, along the axis where that is most."""
    return (
        (settings.vec(Setting.LOW) - p).map(maximum, p - settings.vec(Setting.HIGH)).max_component()
    )


def tap_height(reach: Expr, level: Expr) -> Expr:
    """How far above the surface occlusion is tapped, for a `level` from 0 to `OCCLUSION_TAPS`."""
    share = let(level * (1 / OCCLUSION_TAPS))
    return let(reach * share * (share * 0.6 + 0.4))


class Occlusion:
    """The sum of the taps above some hits, from the highest down. `enclosed` lanes need more."""

    _data_oriented = True

    def __init__(self, settings: Record, hit: Any, solid: Expr, ground: Expr, jitter: Expr) -> None:
        self.reach, self.closed = settings.lanes(Setting.AO_REACH), broadcast(0)
        self.unnoticed = let(tap_height(self.reach, jitter) * UNNOTICED)
        # Floor that is far from the model is open, and may be beyond the grid.
        is_near = distance_to_bounds(settings, hit.point) < self.reach * 2.0
        self.enclosed = let(solid | ground & is_near)

    def add(self, height: Expr, d: Expr, slope: Expr) -> None:
        """Dividing by the `slope` corrects an SDF that understates distances."""
        assign(self.closed, self.closed + clamp(1.0 - d / (height * slope), 0.0, 1.0))
        # The SDF falls no faster than the height, so the taps below an open one are open.
        assign(self.enclosed, self.enclosed & (height - d > self.unnoticed))

    def openness(self) -> Expr:
        return 1.0 - maximum(self.closed * (1 / OCCLUSION_TAPS) - UNNOTICED, 0.0) * MAX_OCCLUSION


@func
def tap_sdf(
    cell: Any, hit: Any, point: Any, pending: Expr, taps: Expr, otherwise: Expr, painter: Any,
    surface: Any,
) -> Expr:  # fmt: skip
    """The SDF at a point for the `pending` lanes, or `otherwise` where no surface is near.

    Taps after the first are a step along each axis, and their differences go into the surface's
    normal. All are taken in one cell. While the painter is on, the first also sets the paint.
    """
    d, step, paints = otherwise, hit.noise * NORMAL_STEP, painter.on
    while any_lane(pending):
        served = serve_lanes(cell, point, pending)
        pending &= ~served
        if cell.length == 0:
            d = select(served & (hit.before < ti.cast(cell.start, ti.f32)), 0.0, d)
        for tap in range(select(cell.length > 0, taps, 0)):
            axis = Vec(*[broadcast(select(tap == k + 1, 1.0, 0.0)) for k in ti.static(range(3))])
            p, painter.on = point + axis * step, paints and tap == 0
            found, _ = evaluate(
                cell.worker, cell.start, cell.length, p, served, hit.before, painter
            )
            if tap == 0:
                d = select(served, found, d)
                if paints:
                    surface.paint.take_where(served, painter.result())
            else:
                surface.normal = surface.normal + axis * select(served, found - d, 0.0)
    return d


@func
def probe(
    worker: Any, settings: Any, hit: Any, direction: Any, ground: Expr, occlude: Expr, jitter: Expr
) -> Any:
    """The `SurfaceInteraction` at each hit. Lanes on the `ground` face up.

    A *tap* is one evaluation of the SDF. The first four, round the hit, give the normal and the
    paint. If `occlude` is set, up to three more down the normal give the ambient occlusion. All
    of them go through one call of the interpreter, to keep the kernel small.
    """
    surface = SurfaceInteraction(settings)
    solid = hit.distance < 1e14
    step = hit.noise * NORMAL_STEP
    # Taps keep to the near side, clear of thin walls and of the seams between touching solids.
    base = hit.point - direction * (step * 1.5)
    painter = Painter(worker, settings, select(hit.beyond >= 0.0, hit.beyond, hit.before))
    cell = Cell(worker, let(SURFACE_ROOT))
    if hit.cell != NO_CELL:
        cell.enter(hit.cell)
    occlusion, slope = Occlusion(settings, hit, solid, ground, jitter), broadcast(1)
    for stage in range(1 + select(occlude, OCCLUSION_TAPS, 0)):
        p, pending, height, taps = base.copy(), solid, occlusion.reach, NORMAL_TAPS
        if stage > 0:
            if not any_lane(occlusion.enclosed):
                break
            level = ti.cast(OCCLUSION_TAPS - stage, ti.f32)
            height = tap_height(occlusion.reach, jitter + level) + step
            p, pending, taps = hit.point + surface.normal * height, occlusion.enclosed, 1
            painter.radius = height * OCCLUSION_TOLERANCE
        painter.on = stage == 0 and settings[Setting.PAINTED] > 0
        d = tap_sdf(cell, hit, p, pending, taps, height, painter, surface)
        if stage == 0:
            slope = surface.finish_normal(solid, direction, step)
            cell.root, cell.radius_squared = OCCLUSION_ROOT, broadcast(-1)
        else:
            occlusion.add(height, d, slope)
    surface.openness = occlusion.openness()
    return surface
