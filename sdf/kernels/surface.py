"""What a surface is like where rays hit: its normal, its occlusion, and which primitive it is."""

from typing import Any

from sdf.kernels.interpreter import Observer, evaluate
from sdf.kernels.lanes import (
    Expr,
    Record,
    Vec,
    anyone,
    assign,
    clamp,
    func,
    let,
    most,
    select,
    spread,
    ti,
)
from sdf.kernels.world import Cell, serve
from sdf.layout import OCCLUSION_ROOT, SURFACE_ROOT, Material, Setting
from sdf.tape import Column, Joint, Keep, Mode

NORMAL_STEP = 40.0  # times the noise floor
NORMAL_TAPS, OCCLUSION_TAPS = 4, 3
DARKEST = 0.8  # what occlusion takes from the very line of a crease
TIE = 1e-6  # where two faces coincide, the later one shows


class Paint:
    """A primitive's id and material, and a colour that may be a blend of several."""

    _data_oriented = True

    def __init__(self) -> None:
        self.id, self.material, self.color = spread(-1), spread(0), Vec.all(0.0)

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
    index = ti.cast(most(number, 0.0), ti.i32)
    return settings.at(settings.whole(Setting.MATERIALS) + index * Material.SIZE)


class Painter(Observer):
    """Carries paint through a run of the tape, while it is `on`, to find that of one body."""

    def __init__(self, settings: Record, body: Expr) -> None:
        super().__init__()
        self.settings, self.wanted, self.on = settings, let(body), let(False)
        self.held, self.operand, self.result = Paint(), Paint(), Paint()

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
            share = select(lead > 0.0, spread(1), 0.0)
            if mode == Mode.JOINT:
                if row[Column.JOINT] <= Joint.CHAMFER:
                    share = clamp(lead * (0.5 / row[Column.LENGTH]) + 0.5, 0.0, 1.0)
                    share = share * share * (3.0 - 2.0 * share)
                elif row[Column.JOINT] > Joint.CORNER:
                    share = spread(0)
            identity = select(share > 0.5, operand.id, held.id)
            if row[Column.KEEP] != Keep.NONE:
                share = select(operand.material < 0.0, 0.0, share)
            material = select(share > 0.5, operand.material, held.material)
            held.take(identity, material, held.color.mixed(operand.color, share))

    @func
    def body(self, step: Expr, number: Expr, value: Expr) -> None:
        if self.on:
            self.result.take_where(number == self.wanted, self.held)


class Surface:
    """The normal faces the ray. `openness` is 1 where nothing is near."""

    _data_oriented = True

    def __init__(self, settings: Record) -> None:
        self.normal, self.openness, self.paint = Vec.all(0.0), spread(1), Paint()
        assign(self.paint.color, material_at(settings, 0.0).vec(Material.COLOR))


@func
def probe(
    world: Any, settings: Any, hit: Any, direction: Any, ground: Expr, occlude: Expr, jitter: Expr
) -> Any:
    """Tap the field round each hit, then along its normal. Lanes on the `ground` face up.

    All the taps go through one call of the interpreter, to keep the kernel small.
    """
    surface = Surface(settings)
    solid = hit.distance < 1e14
    step = hit.noise * NORMAL_STEP
    # Taps keep to the near side, clear of thin walls and of the seams between touching solids.
    base = hit.point - direction * (step * 1.5)
    painter = Painter(settings, select(hit.beyond >= 0.0, hit.beyond, hit.before))
    cell = Cell(world, let(SURFACE_ROOT))
    middle, slope, closed = spread(0), spread(1), spread(0)
    reach = settings.lanes(Setting.AO_REACH)
    for tap in range(NORMAL_TAPS + select(occlude, OCCLUSION_TAPS, 0)):
        axis = Vec(*[spread(select(tap == k + 1, 1.0, 0.0)) for k in ti.static(range(3))])
        p, waiting, height = base + axis * step, solid, reach
        if tap >= NORMAL_TAPS:
            share = (jitter + ti.cast(tap - NORMAL_TAPS, ti.f32)) * (1 / OCCLUSION_TAPS)
            height = reach * share * (share * 0.6 + 0.4) + step
            p, waiting = hit.point + surface.normal * height, solid | ground
        painter.on = tap == 0 and settings[Setting.PAINTED] > 0
        d = height
        while anyone(waiting):
            served = serve(cell, p, waiting)
            found = select(spread(ti.cast(cell.start, ti.f32)) > hit.before, 0.0, height)
            if cell.length > 0:
                found, _ = evaluate(world, cell.start, cell.length, p, served, hit.before, painter)
                if painter.on:
                    surface.paint.take_where(served, painter.result)
            d = select(served, found, d)
            waiting &= ~served
        if tap == 0:
            middle = d
        elif tap < NORMAL_TAPS:
            surface.normal = surface.normal + axis * (d - middle)
        else:
            # A divided field rises more slowly than distance does; its slope makes up for that.
            closed += clamp(1.0 - d / (height * slope), 0.0, 1.0)
        if tap == NORMAL_TAPS - 1:
            slope = select(solid, clamp(surface.normal.length() / step, 0.01, 1.0), 1.0)
            normal = surface.normal.where(solid, Vec(spread(0), spread(0), spread(1)))
            surface.normal = (normal - direction * (step * 1e-6)).unit()
            cell.root, cell.radius_squared = OCCLUSION_ROOT, spread(-1)
    surface.openness = 1.0 - most(closed * (1 / OCCLUSION_TAPS) - 0.02, 0.0) * DARKEST
    return surface
