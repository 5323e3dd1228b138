"""Casting packets of rays at the mesh of `sdf.grid.cast`, and the surface where they hit.

`Casting` takes the place of `Marching` in the integrators.
"""

from typing import Any

from sdf.kernels.cells import Cell
from sdf.kernels.interpreter import evaluate
from sdf.kernels.lanes import (
    LANES,
    Expr,
    Record,
    Vec,
    absolute,
    any_lane,
    assign,
    broadcast,
    clamp,
    floor,
    func,
    item,
    let,
    maximum,
    minimum,
    mix,
    packet,
    select,
    ti,
)
from sdf.kernels.march import Hit, clip
from sdf.kernels.raycast import safe_inverse
from sdf.kernels.surface import (
    NORMAL_STEP,
    OCCLUSION_TAPS,
    Occlusion,
    Painter,
    SurfaceInteraction,
    tap_height,
)
from sdf.runtime.layout import AIR, CLEARANCE, SAMPLING_ROOT, Branch, Cast, Control, Setting, Space
from sdf.tape import FAR, NOISE_FLOOR
from sdf.tape import facets as at

MAX_SLANT = 20.0  # the most by which a slanting ray magnifies the rounding error
END = -(1 << 24)  # in place of a node, when the walk is over


def bits(number: Expr) -> Expr:
    return let(ti.bit_cast(number, ti.i32))


class Walk:
    """A depth-first walk of the hierarchy. A `node` below 0 is a leaf, and `END` ends the walk.

    The nodes that wait are kept on the interpreter's stack, which is free meanwhile.
    """

    _data_oriented = True

    def __init__(self, worker: Any) -> None:
        self.worker, self.mesh = worker, worker.mesh
        self.node, self.waiting = let(0), let(0)
        self.triangles, self.listed = (
            let(self.mesh.integer(start) * Branch.SIZE) for start in (Cast.TRIANGLES, Cast.LIST)
        )

    def branch(self) -> Record:
        return Record(self.mesh.array, Cast.SIZE + self.node * Branch.SIZE)

    def _top(self) -> Expr:
        return item(item(self.worker.scratch, self.worker.values + self.waiting), 0)

    @func
    def choose(self, first: Expr, second: Expr, second_is_nearer: Expr) -> None:
        """Go on to those of the branch's two children that are wanted, the nearer one first."""
        branch = self.branch()
        if first or second:
            swapped = select(
                first and second, ti.cast(second_is_nearer, ti.i32), ti.cast(second, ti.i32)
            )
            self.node = bits(branch[Branch.CHILDREN + swapped])
            assign(self._top(), branch[Branch.CHILDREN + 1 - swapped])
            self.waiting += ti.cast(first and second, ti.i32)
        else:
            self.go_back()

    @func
    def go_back(self) -> None:
        self.node = END
        if self.waiting > 0:
            self.waiting -= 1
            self.node = bits(self._top())

    @func
    def next_triangle(self) -> Any:
        """The next of the leaf's triangles. After its last, the walk goes back."""
        number = bits(self.mesh[self.listed - 1 - self.node])
        self.node -= 1
        if number < 0:
            number = -1 - number
            self.go_back()
        return Record(self.mesh.array, self.triangles + number * (2 * at.RECORD))


class Slabs:
    """A packet of rays, made ready for tests against boxes.

    Bit k of `backwards` is set if some ray goes down axis k.
    """

    _data_oriented = True

    def __init__(self, origin: Vec, direction: Vec, live: Expr) -> None:
        self.inverse = direction.map(safe_inverse)
        self.shift, self.steepness = origin * self.inverse, self.inverse.map(absolute)
        ways = [ti.cast(any_lane(live & (way < 0.0)), ti.i32) for way in direction.parts]
        self.backwards = let(ways[0] | ways[1] << 1 | ways[2] << 2)

    def meet(self, box: Record, limit: Expr) -> Expr:
        """Whether any ray enters a box before its limit."""
        middle, half = box.vec(0) * self.inverse - self.shift, box.vec(3) * self.steepness
        near = maximum((middle - half).max_component(), 0.0)
        return any_lane(near <= minimum((middle + half).min_component(), limit))


def depth_within(face: Record, x: Expr, y: Expr) -> Expr:
    """How far a point is inside a triangle's edges and the ends of its base, in its frame."""
    depth = y
    for half, inward in (at.LEFT, x), (at.RIGHT, 0.0 - x):
        along = let(face.lanes(half + at.BASE) + inward)
        below = along * face.lanes(half + at.SINE) - y * face.lanes(half + at.COSINE)
        depth = minimum(depth, minimum(along, below))
    return depth


class Nearest:
    """The first triangle that each ray has met so far: how far off, and its normal there.

    `facing` is positive where the ray leaves the solid.
    """

    _data_oriented = True

    def __init__(self, limit: Expr) -> None:
        self.distance, self.normal, self.facing = let(limit), Vec.all(0.0), broadcast(0)

    @func
    def offer(self, face: Any, origin: Any, direction: Any, rounding: Expr, closest: Expr) -> None:
        """Test one triangle, widened by the rounding error so that no ray slips between two."""
        facing = face.vec(at.FRAME + 8).dot(direction)
        inverse = 1.0 / (facing + 1e-20)
        t = (0.0 - face.plane(at.FRAME + 8, origin)) * inverse
        point = origin + direction * t
        x, y = face.plane(at.FRAME, point), face.plane(at.FRAME + 4, point)
        slack = rounding * minimum(absolute(inverse), MAX_SLANT)
        depth = depth_within(face, x, y)
        if any_lane(minimum(minimum(depth + slack, t), self.distance - t) > 0.0):
            # A ray that grazes the outline must meet the front of the solid before its back.
            behind = select(facing > 0.0, 1.0, 0.0)
            ahead = t + behind * rounding * MAX_SLANT
            room = depth + slack * (1.0 - 0.5 * behind)
            met = minimum(minimum(room, t), self.distance - ahead) > 0.0
            self.facing = select(met, facing, self.facing)
            self.distance = select(met, select(closest, ahead, -1.0), self.distance)
            if closest:
                normal = face.vec(at.NORMALS) + face.vec(at.NORMALS + 3) * x
                rise = clamp(y, 0.0, face.lanes(at.HEIGHT))
                self.normal = (normal + face.vec(at.NORMALS + 6) * rise).where(met, self.normal)


@func
def cast(worker: Any, origin: Any, direction: Any, limit: Expr, closest: Expr) -> Any:
    """The `Nearest` within each ray's limit. Unless the `closest` is wanted, any hit will do."""
    found, slabs, walk = Nearest(limit), Slabs(origin, direction, limit > 0.0), Walk(worker)
    rounding = worker.mesh.lanes(Cast.ROUNDING)
    while walk.node != END:
        if walk.node >= 0:
            branch = walk.branch()
            first = slabs.meet(branch.at(Branch.BOXES), found.distance)
            second = slabs.meet(branch.at(Branch.BOXES + 6), found.distance)
            walk.choose(first, second, slabs.backwards >> bits(branch[Branch.AXIS]) & 1)
        else:
            found.offer(walk.next_triangle(), origin, direction, rounding, closest)
    return found


def distance_at(mesh: Record, p: Vec) -> Expr:
    """The distance to the mesh, interpolated between the points of its lattice."""
    counts = mesh.vec(Cast.COUNTS)
    place = (p - mesh.vec(Cast.CORNER)) * (1.0 / mesh[Cast.CELL])
    place = place.map(clamp, broadcast(0), counts - 1.001)
    whole = place.map(floor)
    share, index = place - whole, let(whole.x + counts.x * (whole.y + counts.y * whole.z))
    start, row = let(mesh.integer(Cast.LATTICE) * Branch.SIZE), mesh.integer(Cast.COUNTS)
    layer = let(row * mesh.integer(Cast.COUNTS + 1))
    cells = [mesh.at(start + ti.cast(item(index, lane), ti.i32)) for lane in range(LANES)]
    ends = [
        [packet([cell[offset + step] for cell in cells]) for step in (0, 1)]
        for offset in (0, row, layer, layer + row)
    ]
    a, b, c, d = (mix(low, high, share.x) for low, high in ends)
    return mix(mix(a, b, share.y), mix(c, d, share.y), share.z)


@func
def paint_at(worker: Any, settings: Any, p: Any, pending: Expr, surface: Any) -> None:
    """Set the surface's paint from the tape. Its pruned cells serve only near its own surface."""
    painter, cell = Painter(worker, settings, broadcast(0)), Cell(worker, let(SAMPLING_ROOT))
    painter.on = True
    is_pruned = worker.links[SAMPLING_ROOT] > 0
    strays = pending & (not is_pruned)
    pending &= is_pruned
    while any_lane(pending | strays):
        served, start, length = strays, 0, worker.control[Control.ROWS]
        in_cell = any_lane(pending)
        if in_cell:
            cell.move_to(p, select(pending, 0.0, 1.0))
            served, start, length = pending & (cell.room(p)[1] > 0.0), cell.start, cell.length
            if not any_lane(served):
                served, length = pending, 0
        d, _ = evaluate(worker, start, length, p, served, broadcast(AIR), painter)
        surface.paint.take_where(served, painter.result())
        pending &= ~served
        strays = (strays | served & (absolute(d) > worker.space[Space.BAND])) & in_cell


class Casting:
    """Finds hits and surfaces by casting. With `paints`, the model may have several materials."""

    _data_oriented = True

    def __init__(self, paints: bool) -> None:
        self.paints = paints

    @func
    def intersect(
        self, worker: Any, settings: Any, ray: Any, live: Expr, primary: Expr, closest: Expr
    ) -> Any:
        hit = Hit()
        entry, end = clip(settings, ray.origin, ray.direction)
        end = minimum(end, ray.end) - entry
        active = live & (end > 0.0)
        hit.before = broadcast(AIR)
        if any_lane(active):
            # Distances count from the model's bounds, which keeps float32 fine enough.
            origin = ray.origin + ray.direction * select(active, entry, 0.0)
            found = cast(worker, origin, ray.direction, select(active, end, -1.0), closest)
            met, leaves = active & (found.distance < end), found.facing > 0.0
            run = select(met, maximum(found.distance, 0.0), 0.0)
            hit.distance = select(met, run + entry, FAR)
            hit.point = origin + ray.direction * run
            hit.before, hit.beyond = select(leaves, 0.0, AIR), select(leaves | ~met, AIR, 0.0)
            hit.normal = found.normal * select(leaves, -1.0, 1.0)
            # New rays must start clear of the facets beside the one that was hit.
            hit.noise = broadcast(max(worker.mesh[Cast.ERROR] / CLEARANCE, 2 * NOISE_FLOOR))
        return hit

    @func
    def interaction(
        self, worker: Any, settings: Any, hit: Any, direction: Any, solid: Expr, needs_normal: Expr
    ) -> Any:
        surface = SurfaceInteraction(settings)
        surface.normal = hit.normal.unit().where(
            solid, Vec(broadcast(0), broadcast(0), broadcast(1))
        )
        if ti.static(self.paints):
            if settings[Setting.PAINTED] > 0:
                base = hit.point + surface.normal * (2 * NOISE_FLOOR * NORMAL_STEP)
                paint_at(worker, settings, base, solid, surface)
        return surface

    @func
    def probe(
        self, worker: Any, settings: Any, hit: Any, direction: Any, ground: Expr, occlude: Expr,
        jitter: Expr,
    ) -> Any:  # fmt: skip
        """As `sdf.kernels.surface.probe`."""
        solid = hit.distance < FAR
        surface = self.interaction(worker, settings, hit, direction, solid, True)
        occlusion = Occlusion(settings, hit, solid, ground, jitter)
        # The lattice is blurred by about a cell, which would sway the lowest taps.
        lift = worker.mesh[Cast.CELL] * 0.25
        for tap in range(select(occlude, OCCLUSION_TAPS, 0)):
            if not any_lane(occlusion.enclosed):
                break
            level = ti.cast(OCCLUSION_TAPS - 1 - tap, ti.f32)
            height = maximum(tap_height(occlusion.reach, jitter + level), lift)
            d = distance_at(worker.mesh, hit.point + surface.normal * height)
            occlusion.add(height, select(occlusion.enclosed, d, height), 1.0)
        surface.openness = occlusion.openness()
        return surface
