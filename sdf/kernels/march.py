"""Marching a packet of rays to the first boundary that each of them crosses.

A surface is a change of sign, not a small distance: a flush cut leaves a sheet of zeros that is no
wall, and a real wall may be far thinner than a pixel. So a ray aims just past the point where its
last two samples say that the SDF reaches zero. It may outrun the proven distance by a small
*gap* to get there, and the proven distance is longer where the SDF's concavity is bounded.

Two kinds of cell need no samples from a ray in air: one whose tape has a closed form along the
ray, as an empty cell's does, and one that holds a mesh alone.
"""

from typing import Any

from sdf.kernels.cells import Cell
from sdf.kernels.concavity import RayObserver, clear_run, same_tape
from sdf.kernels.interpreter import evaluate
from sdf.kernels.lanes import (
    LANES,
    Expr,
    Static,
    Vec,
    absolute,
    any_lane,
    assign,
    broadcast,
    clamp,
    func,
    let,
    maximum,
    minimum,
    select,
    sqrt,
    ti,
)
from sdf.kernels.raycast import NO_MESH, Caster, lone_mesh
from sdf.kernels.stretches import first_stretch
from sdf.runtime.layout import AIR, CLOSED_FORM, FRAMING, SURFACE_ROOT, UNKNOWN, Setting, Span
from sdf.tape import FAR, NOISE_FLOOR

MAX_STEPS = 5000 * LANES  # for a whole packet, whose lanes may have to take turns
MAX_GAP = 2e-3  # tape units
GAP_PIXELS = 2.0  # a camera ray's gap is at most this many pixels wide
FAR_FIELD = 5.0  # tape units from the origin, beyond which the gap grows with distance
FAR_GAP = 0.03  # the gap's growth for each unit beyond FAR_FIELD
OVERSHOOT = 0.05  # the share of the distance by which a ray aims past the surface
MAX_OVERSHOOT = 2e-5  # a wall thinner than this can be missed
LANDING = 1e-4  # a sample no deeper than this is near enough to interpolate the hit from
MIN_RETREAT, MAX_RETREAT = 0.05, 0.95  # shares of the last step that a ray may take back
CHEAP_TAPE = 8  # shadows and bounces seek no smaller cell within one whose tape costs this little
NO_CELL = -1


class Hit:
    """Where rays ended. `before` and `beyond` are the bodies on either side of the boundary.

    `distance` is FAR for a miss. `noise` is the rounding error of the SDF at `point`. A cast
    also finds the `normal`, facing the ray. A march gives the last `cell` that had a tape.
    """

    _data_oriented = True

    def __init__(self) -> None:
        self.distance, self.before, self.beyond = broadcast(FAR), broadcast(UNKNOWN), broadcast(AIR)
        self.point, self.noise = Vec.all(0.0), broadcast(NOISE_FLOOR)
        self.normal, self.cell = Vec.all(0.0), let(NO_CELL)


def clip(settings: Any, origin: Vec, direction: Vec) -> tuple[Expr, Expr]:
    """How far along each ray the model's bounds begin and end."""
    inverse = direction.map(lambda d: 1.0 / select(absolute(d) < 1e-12, 1e-12, d))
    a = (settings.vec(Setting.LOW) - origin) * inverse
    b = (settings.vec(Setting.HIGH) - origin) * inverse
    return let(maximum(a.map(minimum, b).max_component(), 0.0)), a.map(maximum, b).min_component()


class Step:
    """What one step of the march learns about each lane.

    `served` marks the lanes that take the step, as they lie in the current cell. `exit` is how far
    each ray runs before it leaves the cell, and `noise` is the SDF's rounding error.
    """

    _data_oriented = True

    def __init__(self, point: Vec, served: Expr, exit: Expr, noise: Expr) -> None:
        self.point, self.served, self.exit, self.noise = point, let(served), let(exit), let(noise)
        self.roughness = broadcast(0)


class Marcher:
    """A packet of rays on its way through the surface tree.

    `t` counts from where a ray enters the model's bounds, which keeps float32 fine enough when the
    camera is far away. `last_t` and `last_d` are the latest sample short of the surface, and
    `has_slope` marks the lanes that took it from the current cell's tape. `concavity` is that
    tape's, and `roughness` is what noise added to it. `medium` is the body that a ray travels in,
    or AIR.
    """

    _data_oriented = True

    def __init__(self, worker: Any, ray: Any, entry: Expr, end: Expr, active: Expr) -> None:
        self.worker, self.direction = worker, ray.direction
        self.entry, self.end, self.active = entry, end, let(active)
        self.origin = ray.origin + ray.direction * select(active, entry, 0.0)
        self.magnitude = let(self.origin.map(absolute).max_component() + 1.0)
        self.goes_far = any_lane(active & (self.magnitude + end > FAR_FIELD + 1.0))
        self.near_gap, self.gap_slope = broadcast(MAX_GAP), let(0.0)
        self.medium = let(select(entry > 0.0, broadcast(AIR), UNKNOWN))
        self.t, self.last_t, self.last_d = broadcast(0), broadcast(0), broadcast(0)
        self.caster, self.mesh = Caster(), let(NO_MESH)
        self.has_slope = let(self.t < 0.0)
        self.cell, self.stale = Cell(worker, SURFACE_ROOT), let(True)
        self.is_closed_form, self.samples_surfaces = let(False), let(False)
        self.concavity, self.roughness = let(FAR), broadcast(0)

    def narrow_gap_to_pixels(self, settings: Any) -> None:
        """Keep a camera ray's gap within a few pixels, so that it skips nothing visible."""
        pixel, ortho = let(settings[Setting.PIXEL] * GAP_PIXELS), settings[Setting.ORTHO]
        assign(self.gap_slope, pixel * (1.0 - ortho))
        assign(self.near_gap, self.entry * self.gap_slope + (pixel * ortho + LANDING))

    @func
    def find_cell(self) -> Any:
        """Start a step. If the cell is spent, move to that of the ray which is farthest behind."""
        cell, p = self.cell, self.origin + self.direction * self.t
        offset, room = cell.room(p)
        served = self.active & (room > 0.0)
        if not self.stale:
            self.stale = cell.is_spent(served)
        if self.stale:
            start, length = cell.start, cell.length
            cell.move_to(p, select(self.active, self.t, FAR))
            bits = cell.span()[Span.CONCAVITY]
            must_sample = self.samples_surfaces and cell.length > 0
            self.is_closed_form = bits == CLOSED_FORM and not must_sample
            concavity = FAR
            if bits != CLOSED_FORM and cell.length > 0:
                concavity = ti.bit_cast(bits, ti.f32)
            unchanged = False
            if concavity < FAR and cell.length == length:
                unchanged = same_tape(self.worker, start, cell.start, length)
            self.concavity = maximum(concavity, select(unchanged, self.concavity, 0.0))
            if not unchanged:
                self.has_slope = self.t < 0.0
            offset, room = cell.room(p)
            served = self.active & (room > 0.0)
            self.mesh = lone_mesh(self.worker, cell)
        along = offset.dot(self.direction)
        exit = sqrt(along * along + maximum(room, 0.0)) - along
        return Step(p, served, exit, (self.magnitude + self.t) * NOISE_FLOOR)

    def jump(self, lanes: Expr, ahead: Expr) -> None:
        """Advance these lanes with no sample."""
        assign(self.last_t, select(lanes, self.t, self.last_t))
        assign(self.last_d, select(lanes, ahead, self.last_d))
        assign(self.has_slope, self.has_slope & ~lanes)
        assign(self.t, select(lanes, self.t + ahead, self.t))

    @func
    def solve(self, step: Any, hit: Any) -> None:
        """Take rays in air to their hit, or as far as the closed form proves clear in this cell.

        Rays that are within a body stay `served`, to be sampled.
        """
        cell, t = self.cell, self.t
        solved, ahead = step.served & (self.medium <= AIR), step.exit + step.noise
        if cell.length > 0:
            stretch, body = first_stretch(
                self.worker, cell, self.origin, self.direction, t, step.noise
            )
            run = stretch.start - t
            solved &= run > 0.0
            landed = solved & (stretch.start < minimum(stretch.end, minimum(t + ahead, self.end)))
            hit.distance = select(landed, stretch.start, hit.distance)
            hit.beyond = select(landed, body, hit.beyond)
            self.active &= ~landed
            ahead = minimum(maximum(run, step.noise), ahead)
        self.caster.in_air = (self.caster.in_air & ~solved) | (solved & (cell.length == 0))
        self.medium = select(solved, AIR, self.medium)
        self.jump(solved, ahead)
        step.served &= ~solved
        self.stale = cell.length == 0

    @func
    def leap(self, step: Any) -> Expr:
        """Take rays in air just past the cell's mesh, or out of the cell. Says if any moved."""
        caster = self.caster
        caster.in_air &= self.active
        leaping = step.served & caster.in_air
        moved = any_lane(leaping)
        if moved:
            caster.look_ahead(self.worker, self.mesh, step.point, self.direction, self.t)
            run, exit = caster.clear_until - self.t, step.exit + step.noise
            ahead = select(run > exit, exit, run + maximum(3.0 * step.noise, MAX_OVERSHOOT))
            self.jump(leaping, ahead)
            caster.in_air &= ~leaping | (run > exit)
            self.stale = False
        return moved

    @func
    def prepare_leap(self, step: Any, d: Expr, ahead: Expr) -> Expr:
        """Note which rays will be proven to be in air after this step, and return its length.

        By a lone mesh that holds after a step that is cut short.
        """
        proven = step.served & ~step.served
        if self.mesh != NO_MESH:
            proven = step.served & (self.medium == AIR) & (d > step.noise * 8.0 + LANDING)
            ahead = select(proven, minimum(ahead, d * 0.5), ahead)
        self.caster.in_air = proven | (self.caster.in_air & ~step.served)
        return ahead

    def observer(self, step: Step) -> RayObserver:
        """What watches the interpreter as it runs the cell's tape for this step."""
        return RayObserver()

    @func
    def sample_sdf(self, step: Any) -> Any:
        """The distance to the boundary of each ray's medium, and the body that the ray is in."""
        cell, medium = self.cell, self.medium
        # A cell with no tape is filled by one body, or by air. A ray crosses it in one step.
        inside = broadcast(ti.cast(cell.start, ti.f32))
        d = select((inside == medium) | (medium < AIR), broadcast(FAR), -MAX_GAP)
        if cell.length > 0:
            observer = self.observer(step)
            d, inside = evaluate(
                self.worker, cell.start, cell.length, step.point, step.served, medium, observer
            )
            # A sample that left the noise out gives no slope for one that takes it in.
            self.has_slope &= ~step.served | (observer.concavity <= self.roughness)
            step.roughness = observer.concavity
        self.stale = cell.length == 0
        return d, inside

    def learn_medium(self, step: Step, inside: Expr) -> None:
        """Take a ray's medium from its first sample. Within a body, it must then sample again."""
        unknown = let(step.served & (self.medium < AIR))
        assign(self.medium, select(unknown, inside, self.medium))
        assign(step.served, step.served & (~unknown | (inside == AIR)))

    def test_crossing(self, step: Step, d: Expr, exact: Expr) -> tuple[Expr, Expr]:
        """The lanes that have crossed the surface, and those of them that are near enough to it."""
        crossed = let(step.served & (d < 0.0 - step.noise))
        landing = step.noise * 8.0 + select(exact, LANDING, FAR)
        return crossed, let(crossed & (minimum(0.0 - d, self.t - self.last_t) < landing))

    def near_field_gap(self, step: Step, d: Expr) -> Expr:
        return minimum(self.t * self.gap_slope + self.near_gap, MAX_GAP)

    @func
    def allowed_gap(self, step: Any, d: Expr) -> Expr:
        """How far each ray may go beyond `d`, the SDF's value."""
        gap = self.near_field_gap(step, d)
        if self.goes_far:
            gap += maximum(step.point.map(absolute).max_component() - FAR_FIELD, 0.0) * FAR_GAP
        if self.concavity < FAR:
            fall, run = self.last_d - d + step.noise, maximum(self.t - self.last_t, 1e-12)
            clear = clear_run(d, fall, run, step.roughness + self.concavity)
            gap += select(self.has_slope & (self.medium == AIR), maximum(clear - d, 0.0), 0.0)
        return gap

    def distance_ahead(self, step: Step, d: Expr) -> Expr:
        """The step that takes a ray just past where its last two samples predict the surface."""
        secant = (self.last_d - d) / maximum(self.t - self.last_t, 1e-12)
        slope = let(select(self.has_slope, secant, 1.0))
        overshoot = maximum(minimum(d * OVERSHOOT, MAX_OVERSHOOT), 3.0 * step.noise)
        gap = self.allowed_gap(step, d)
        ahead = minimum((d + overshoot) / clamp(slope, 1e-9, 1.0), d + gap)
        ahead = minimum(ahead, step.exit + step.noise)
        # Within a body, sample once just short of the ray's end, where the far side may lie.
        left = let(self.end - self.t - step.noise * 0.5)
        return let(select((self.medium > AIR) & (left > step.noise), minimum(ahead, left), ahead))

    def distance_behind(self, d: Expr) -> Expr:
        """For a ray that has crossed, how far back the line between its samples reaches zero."""
        share = clamp((0.0 - d) / maximum(self.last_d - d, 1e-12), 0.0, MAX_RETREAT)
        return let((self.t - self.last_t) * share)

    def move(self, step: Step, d: Expr, crossed: Expr, ahead: Expr, behind: Expr) -> None:
        """Advance the rays that are short of the surface, and back up those that went too deep."""
        t, forward = self.t, let(step.served & ~crossed)
        retreat = maximum(behind - 3.0 * step.noise, (t - self.last_t) * MIN_RETREAT)
        assign(self.last_t, select(forward, t, self.last_t))
        assign(self.last_d, select(forward, select(d < FAR, d, ahead), self.last_d))
        assign(self.roughness, select(forward, step.roughness, self.roughness))
        assign(self.has_slope, self.has_slope | forward)
        assign(t, select(forward, t + ahead, select(crossed, t - retreat, t)))

    @func
    def sphere_trace(self, step: Any, hit: Any, exact: Expr) -> None:
        """Sample the SDF, note the rays that have landed, and move the others."""
        d, inside = self.sample_sdf(step)
        self.learn_medium(step, inside)
        crossed, landed = self.test_crossing(step, d, exact)
        ahead, behind = self.distance_ahead(step, d), self.distance_behind(d)
        ahead = self.prepare_leap(step, d, ahead)
        hit.distance = select(landed, self.t - behind, hit.distance)
        hit.beyond = select(landed, inside, hit.beyond)
        self.move(step, d, crossed, ahead, behind)
        self.active &= ~landed

    def complete(self, hit: Hit) -> None:
        """Fill in the rest of `hit`, and make its distance count from the ray's own origin."""
        found = let(hit.distance < FAR)
        travelled = let(select(found, hit.distance, 0.0))
        assign(hit.point, self.origin + self.direction * travelled)
        assign(hit.noise, (self.magnitude + travelled) * NOISE_FLOOR)
        assign(hit.distance, select(found, hit.distance + self.entry, FAR))
        assign(hit.before, self.medium)


@func
def march(
    kind: Static, worker: Any, settings: Any, ray: Any, live: Expr, primary: Expr, exact: Expr
) -> Any:
    """March each live ray to the first surface it crosses. Camera rays are `primary`.

    `kind` is `Marcher`, or a subclass.
    Shadow rays may pass `exact=False`: they need only know that there is a hit, not where.
    """
    hit = Hit()
    entry, end = clip(settings, ray.origin, ray.direction)
    end = minimum(end, ray.end) - entry
    active = live & (end > 0.0)
    if any_lane(active):
        marcher = kind(worker, ray, entry, end, active)
        if primary:
            marcher.narrow_gap_to_pixels(settings)
            # The closed form lands a rounding error too deep. A film resumes only while its framed
            # camera and its floor stay the same to the last digit.
            marcher.samples_surfaces = settings[Setting.WORK] == FRAMING
        else:
            marcher.cell.cheap = CHEAP_TAPE
        for _ in range(MAX_STEPS):
            step = marcher.find_cell()
            hit.cell = select(marcher.cell.length > 0, marcher.cell.index, hit.cell)
            needs_sample = True
            if marcher.is_closed_form:
                marcher.solve(step, hit)
                needs_sample = any_lane(step.served)
            elif marcher.mesh != NO_MESH:
                needs_sample = not marcher.leap(step)
            if needs_sample:
                marcher.sphere_trace(step, hit, exact)
            marcher.active &= marcher.t <= end
            if not any_lane(marcher.active):
                break
        marcher.complete(hit)
    return hit
