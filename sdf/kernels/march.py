"""Marching a packet of rays to the first boundary that each of them crosses.

A surface is a change of sign, not a small distance: a flush cut leaves a sheet of zeros that is no
wall, and a real wall may be far thinner than a pixel. So a ray aims just past the point where its
last two samples say that the field reaches zero. It may outrun the proven distance by a small
*gap* to get there, or by any amount where the cell holds one convex solid.
"""

from typing import Any

from sdf.kernels.interpreter import Observer, evaluate
from sdf.kernels.lanes import (
    LANES,
    Expr,
    Vec,
    absolute,
    anyone,
    clamp,
    func,
    least,
    let,
    most,
    select,
    spread,
    sqrt,
    ti,
)
from sdf.kernels.world import Cell
from sdf.layout import AIR, SURFACE_ROOT, UNKNOWN, Setting
from sdf.tape import FAR, NOISE_FLOOR, OP_MASK, OP_SHIFT, Column, Op

STEP_LIMIT = 5000 * LANES  # for a whole packet, whose lanes may have to take turns
MOST_GAP = 2e-3  # tape units
GAP_PIXELS = 2.0
FAR_GAP = 0.03  # of the distance beyond the model's focus
MOST_OVERSHOOT = 2e-5  # so a wall thinner than this can be missed
LANDING = 1e-4  # a sample no deeper than this is near enough to interpolate from


class Hit:
    """Where rays ended. `before` and `beyond` are the bodies on either side of the boundary."""

    _data_oriented = True

    def __init__(self) -> None:
        self.distance, self.before, self.beyond = spread(FAR), spread(UNKNOWN), spread(AIR)
        self.point, self.noise = Vec.all(0.0), spread(NOISE_FLOOR)


def clip(settings: Any, origin: Vec, direction: Vec) -> tuple[Expr, Expr]:
    """How far along each ray the model's bounds begin and end."""
    inverse = direction.map(lambda d: 1.0 / select(absolute(d) < 1e-12, 1e-12, d))
    a = (settings.vec(Setting.LOW) - origin) * inverse
    b = (settings.vec(Setting.HIGH) - origin) * inverse
    return let(most(a.map(least, b).largest(), 0.0)), a.map(most, b).smallest()


@func
def is_convex(world: Any, cell: Any) -> Expr:
    convex = False
    if cell.length == 2:
        entry = world.entries[cell.start]
        row, op = world.row(entry), entry >> OP_SHIFT & OP_MASK
        is_ring = op == Op.CYLINDER and row[Column.SHAPE + 1] > 0
        convex = op <= Op.ELLIPSOID and row[Column.SCALE] > 0 and not is_ring
    return convex


@func
def march(world: Any, settings: Any, ray: Any, live: Expr, primary: Expr, exact: Expr) -> Any:
    """Unless `exact`, any point beyond a boundary will do for a hit."""
    hit = Hit()
    direction = ray.direction
    entry, end = clip(settings, ray.origin, direction)
    end = least(end, ray.end) - entry
    active = live & (end > 0.0)
    if anyone(active):
        # Counting from the bounds keeps float32 fine enough when the camera is far away.
        origin = ray.origin + direction * select(active, entry, 0.0)
        remote = origin.map(absolute).largest() + 1.0
        near_gap, widening = spread(MOST_GAP), 0.0
        if primary:
            pixel, ortho = settings[Setting.PIXEL] * GAP_PIXELS, settings[Setting.ORTHO]
            widening = pixel * (1.0 - ortho)
            near_gap = entry * widening + (pixel * ortho + LANDING)
        medium = select(entry > 0.0, spread(AIR), UNKNOWN)
        t, last_t, last_d = spread(0), spread(0), spread(0)
        seen = t < 0.0  # lanes whose last sample came from this cell, and so gives a slope
        cell, convex = Cell(world, SURFACE_ROOT), False
        stale, endless = True, anyone(active & (remote + end > 6.0))
        for _ in range(STEP_LIMIT):
            p = origin + direction * t
            offset, room = cell.room(p)
            served = active & (room > 0.0)
            if not stale:
                stale = not anyone(served)
            if stale:
                cell.move_to(p, select(active, t, FAR))
                convex, seen = is_convex(world, cell), t < 0.0
                offset, room = cell.room(p)
                served = active & (room > 0.0)
            along = offset.dot(direction)
            exit = sqrt(along * along + most(room, 0.0)) - along
            noise = (remote + t) * NOISE_FLOOR

            inside = spread(ti.cast(cell.start, ti.f32))
            d = select((inside == medium) | (medium < AIR), spread(FAR), -MOST_GAP)
            if cell.length > 0:
                d, inside = evaluate(world, cell.start, cell.length, p, served, medium, Observer())
            stale = cell.length == 0

            # A ray's first sample tells it which body it starts in.
            unknown = served & (medium < AIR)
            medium = select(unknown, inside, medium)
            served &= ~unknown | (inside == AIR)

            crossed = served & (d < 0.0 - noise)
            landing = noise * 8.0 + select(exact, LANDING, FAR)
            landed = crossed & (least(0.0 - d, t - last_t) < landing)
            fall, run = last_d - d, t - last_t
            slope = select(seen, fall / most(run, 1e-12), 1.0)
            overshoot = most(least(d * 0.05, MOST_OVERSHOOT), 3.0 * noise)
            gap = least(t * widening + near_gap, MOST_GAP)
            if endless:
                gap += most(p.map(absolute).largest() - 5.0, 0.0) * FAR_GAP
            if convex:
                gap = select(medium == AIR, FAR, gap)
            ahead = least((d + overshoot) / clamp(slope, 1e-9, 1.0), d + gap)
            ahead = least(ahead, exit + noise)
            # A body's far side may lie just short of the end.
            left = end - t - noise * 0.5
            ahead = select((medium > AIR) & (left > noise), least(ahead, left), ahead)
            # Having gone too deep, it backs up to where the line between its samples crosses.
            behind = run * clamp((0.0 - d) / most(fall, 1e-12), 0.0, 0.95)

            hit.distance = select(landed, t - behind, hit.distance)
            hit.beyond = select(landed, inside, hit.beyond)
            forward = served & ~crossed
            last_t, last_d = (
                select(forward, t, last_t),
                select(forward, select(d < FAR, d, ahead), last_d),
            )
            seen |= forward
            t = select(
                forward, t + ahead, select(crossed, t - most(behind - 3.0 * noise, run * 0.05), t)
            )
            active &= ~landed & (t <= end)
            if not anyone(active):
                break
        found = hit.distance < FAR
        travelled = select(found, hit.distance, 0.0)
        hit.point, hit.noise = origin + direction * travelled, (remote + travelled) * NOISE_FLOOR
        hit.distance, hit.before = select(found, hit.distance + entry, FAR), medium
    return hit
