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

    def __init__(self) -> None:
        self.id, self.material, self.color = broadcast(-1), broadcast(0), Vec.all(0.0)

    def take(self, identity: Expr, material: Expr, color: Vec) -> None:
        assign(self.id, identity)
        assign(self.material, material)
        assign(self.color, color)

    def take_where(self, mask: Expr, other: "Paint") -> None:
        identity, material = (
            select(mask, other.id, self.id),
            select(mask, other.material, self.material),
        )
        self.take(identity, material, other.color.where(mask, self.color))


def material_at(settings: Record, number: Expr) -> Record:
    index = ti.cast(maximum(number, 0.0), ti.i32)
    return settings.at(settings.integer(Setting.MATERIALS) + index * Material.SIZE)


class Painter(Observer):
    """Finds one body's paint by following the operands that win. It works only while `on`."""

    def __init__(self, settings: Record, body: Expr) -> None:
        super().__init__()
        self.settings, self.wanted, self.on = settings, let(body), let(False)
        self.held, self.operand, self.result = Paint(), Paint(), Paint()

    def tolerance(self) -> Expr:
        """Occlusion taps keep their tolerance in `radius`, which warps convert to their units."""
        return self.radius

    @func
    def shape(self, row: Any) -> None:
        if self.on:
            color = material_at(self.settings, row[Column.MATERIAL]).vec(Material.COLOR)
            self.operand.take(row.lanes(Column.ID), row.lanes(Column.MATERIAL), color)

    @func
    def pop(self, frame: Any) -> None:
        if self.on:
            self.operand.take(self.held.id, self.held.material, self.held.color)
            self.held.take(frame[1], frame[2], frame.load_vec(3))

    @func
    def push(self, frame: Any) -> None:
        if self.on:
            frame.at(1).store(self.held.id, self.held.material, self.held.color)
            self.held.take(self.operand.id, self.operand.material, self.operand.color)

    @func
    def combine(self, step: Expr, row: Any, mode: Expr, a: Expr, b: Expr) -> None:
        if self.on:
            held, operand = self.held, self.operand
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
            held.take(identity, material, held.color.mixed(operand.color, share))

    @func
    def body(self, step: Expr, number: Expr, value: Expr) -> None:
        if self.on:
            self.result.take_where(number == self.wanted, self.held)


class SurfaceInteraction:
    """The surface at a hit. The normal faces the ray; `openness` is 1 less the occlusion."""

    _data_oriented = True

    def __init__(self, settings: Record) -> None:
        self.normal, self.openness, self.paint = Vec.all(0.0), broadcast(1), Paint()
        assign(self.paint.color, material_at(settings, 0.0).vec(Material.COLOR))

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
    worker: Any, cell: Any, hit: Any, p: Any, pending: Expr, height: Expr, painter: Any,
    surface: Any,
) -> Expr:  # fmt: skip
    """The SDF at `p` for the `pending` lanes, or `height` where no surface is near.

    While the painter is on, this also sets the surface's paint.
    """
    d = height
    while any_lane(pending):
        served = serve_lanes(cell, p, pending)
        found = select(broadcast(ti.cast(cell.start, ti.f32)) > hit.before, 0.0, height)
        if cell.length > 0:
            found, _ = evaluate(worker, cell.start, cell.length, p, served, hit.before, painter)
            if painter.on:
                surface.paint.take_where(served, painter.result)
        d = select(served, found, d)
        pending &= ~served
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
    painter = Painter(settings, select(hit.beyond >= 0.0, hit.beyond, hit.before))
    cell = Cell(worker, let(SURFACE_ROOT))
    middle, slope = broadcast(0), broadcast(1)
    occlusion = Occlusion(settings, hit, solid, ground, jitter)
    reach = occlusion.reach
    first = select(any_lane(solid), 0, NORMAL_TAPS - 1)  # the floor's normal is known
    for tap in range(first, NORMAL_TAPS + select(occlude, OCCLUSION_TAPS, 0)):
        if tap >= NORMAL_TAPS and not any_lane(occlusion.enclosed):
            break
        axis = Vec(*[broadcast(select(tap == k + 1, 1.0, 0.0)) for k in ti.static(range(3))])
        p, pending, height = base + axis * step, solid, reach
        if tap >= NORMAL_TAPS:
            level = ti.cast(NORMAL_TAPS + OCCLUSION_TAPS - 1 - tap, ti.f32)
            height = tap_height(reach, jitter + level) + step
            p, pending = hit.point + surface.normal * height, occlusion.enclosed
            painter.radius = height * OCCLUSION_TOLERANCE
        painter.on = tap == 0 and settings[Setting.PAINTED] > 0
        d = tap_sdf(worker, cell, hit, p, pending, height, painter, surface)
        if tap == 0:
            middle = d
        elif tap < NORMAL_TAPS:
            surface.normal = surface.normal + axis * (d - middle)
        else:
            occlusion.add(height, d, slope)
        if tap == NORMAL_TAPS - 1:
            slope = surface.finish_normal(solid, direction, step)
            cell.root, cell.radius_squared = OCCLUSION_ROOT, broadcast(-1)
    surface.openness = occlusion.openness()
    return surface
