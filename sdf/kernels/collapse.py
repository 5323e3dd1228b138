"""Edge collapses that keep a mesh manifold and close to its shape. CPU only: it needs float64.

A vertex is merged into a neighbour, which stays where it is. Each triangle lists the removed
vertices that it stands for, and a collapse must leave each of them near some triangle, so errors
do not add up. A corner is 3 * triangle + k, and each vertex has a linked list of its corners.
Lengths are in tolerances.
"""

from typing import Any

from sdf import runtime

ti = runtime.taichi()
Vector = ti.types.vector(3, ti.f64)
Ints: Any = ti.types.ndarray(ti.i32, 1)
Reals: Any = ti.types.ndarray(ti.f64, 1)

MAX_CORNERS = 40  # round one vertex; more would make every test near it slow
SCRATCH = 4 * MAX_CORNERS  # a part's share of `ring`
MAX_SWEEPS = 40
FLAT, GENTLE = 0.05, 0.35  # the errors that the first two stages allow
NONE = -1
ON_EDGE, BY_SLIVER = 1, 2  # what makes a vertex delicate: a collapse there may cross triangles
SETTLED, WAITING, LOCKED = -2, -1, -3  # a vertex's state; else the sweep in which it last changed

MIN_COSINE = 0.7  # between a new triangle and the surface that it stands for
GRAZING = 1e-6  # a line that ends this near a triangle's plane only touches it
SLIVER = 0.03  # a triangle lower than this has no direction of its own
CLOSE = 0.25  # triangles beyond an edge this short may be as near as those beside it
SOUND = 1.0  # one higher than this has a better normal than the SDF gave


class Mesh:
    """The kernel's arrays."""

    _data_oriented = True

    def __init__(self, *arrays: Any) -> None:
        self.points, self.faces, self.facing, self.allowance = arrays[:4]
        self.head, self.link = arrays[4:6]  # each vertex's corners
        self.removed, self.after = arrays[6:8]  # the removed vertices that a triangle stands for
        self.owner = arrays[8]  # the triangle that would stand for one after a collapse
        self.delicate, self.state, self.ring, self.lengths = arrays[9:]


@ti.func
def vector(array: ti.template(), row):
    return Vector(array[3 * row], array[3 * row + 1], array[3 * row + 2])


@ti.func
def across(mesh: ti.template(), corner):
    """The other two vertices of a corner's triangle, in order."""
    first = corner - corner % 3
    return mesh.faces[first + (corner + 1) % 3], mesh.faces[first + (corner + 2) % 3]


@ti.func
def upright(u, v, facing, height):
    """Whether the triangle with sides u and v is higher than `height`, and faces the right way."""
    normal = u.cross(v)
    agreement, size = normal.dot(facing), normal.norm_sqr()
    longest = ti.max(u.norm_sqr(), v.norm_sqr())
    aligned = (agreement > 0) & (agreement * agreement > MIN_COSINE**2 * size)
    return aligned & (size > height**2 * longest)


@ti.func
def square_to_side(offset, side):
    share = ti.min(ti.max(offset.dot(side) / (side.norm_sqr() + 1e-30), 0.0), 1.0)
    return (offset - side * share).norm_sqr()


@ti.func
def is_near(point, u, v, limit):
    """Whether a point is within `limit` of the triangle with corners at the origin, u and v."""
    normal = u.cross(v)
    near = point.dot(normal) ** 2 <= limit**2 * normal.norm_sqr()
    if near:
        left, right = u.cross(point).dot(normal), point.cross(v).dot(normal)
        if left < 0 or right < 0 or left + right >= normal.norm_sqr():
            sides = ti.min(square_to_side(point, u), square_to_side(point, v))
            near = ti.min(sides, square_to_side(point - u, v - u)) <= limit**2
    return near


@ti.func
def gather(mesh: ti.template(), vertex, start):
    """Copy a vertex's corners to the ring, unlinking dead ones. Returns where they end."""
    end, previous, corner = start, NONE, mesh.head[vertex]
    while corner != NONE:
        after = mesh.link[corner]
        if mesh.faces[corner] != NONE:
            mesh.ring[start + ti.min(end - start, MAX_CORNERS)] = corner
            end, previous = end + 1, corner
        elif previous == NONE:
            mesh.head[vertex] = after
        else:
            mesh.link[previous] = after
        corner = after
    return end


@ti.func
def keeps_shape(mesh: ti.template(), start, end, a, b, limit):
    """Whether a's corners can move to b with no fold, and with every face's plane kept near a."""
    fine, here, target = True, vector(mesh.points, a), vector(mesh.points, b)
    for i in range(start, end):
        u, v = across(mesh, mesh.ring[i])
        if (u != b) & (v != b):
            p, q = vector(mesh.points, u), vector(mesh.points, v)
            normal, after = vector(mesh.facing, mesh.ring[i] // 3), (p - target).cross(q - target)
            if ti.abs(normal.dot(target - here)) > limit:  # a narrow triangle's plane says little
                fine = after.dot(target - here) ** 2 < limit**2 * after.norm_sqr()
            if fine and not upright(p - target, q - target, normal, SLIVER):
                # One that is a sliver already may stay so, as long as it does not grow or flip.
                before = (p - here).cross(q - here)
                fine = not upright(p - here, q - here, normal, SLIVER)
                mesh.delicate[a] |= BY_SLIVER
                fine &= after.norm_sqr() <= before.norm_sqr() and after.dot(before) >= 0
        if not fine:
            break
    return fine


@ti.func
def keeps_topology(mesh: ti.template(), start, split, end):
    """The link condition: the two ends have only the edge's two apexes as common neighbours."""
    common = 0
    for i in range(start, split):
        mine, _ = across(mesh, mesh.ring[i])
        for j in range(split, end):
            theirs, _ = across(mesh, mesh.ring[j])
            common += ti.select(mine == theirs, 1, 0)
    return (common == 2) & (end - start > 6)  # six corners are a tetrahedron's


@ti.func
def keeps_near(mesh: ti.template(), start, end, a, b, cap):
    """Whether a, and each vertex that its triangles stand for, would be near a new triangle."""
    target, fine, point, i, found = vector(mesh.points, b), True, a, start - 1, 0
    while fine and point != NONE:
        offset, limit = vector(mesh.points, point) - target, ti.min(mesh.allowance[point], cap)
        fine = False
        for _ in range(start, end):  # from the triangle that served the last point
            corner = mesh.ring[start + found]
            u, v = across(mesh, corner)
            if (u != b) & (v != b):
                p, q = vector(mesh.points, u) - target, vector(mesh.points, v) - target
                if is_near(offset, p, q, limit):
                    fine, mesh.owner[point] = True, corner // 3
                    break
            found = ti.select(start + found + 1 < end, found + 1, 0)
        point = ti.select(point == a, NONE, mesh.after[point])
        while point == NONE and i + 1 < end:
            i += 1
            point = mesh.removed[mesh.ring[i] // 3]
    return fine


@ti.func
def pierces(p, q, u, v):
    """Whether the line from p to q passes through the triangle of the origin, u and v."""
    normal = u.cross(v)
    above, below = p.dot(normal), q.dot(normal)
    through = above * below < 0 and ti.min(above**2, below**2) > GRAZING**2 * normal.norm_sqr()
    if through:
        point = p + (q - p) * (above / (above - below))
        left, right = u.cross(point).dot(normal), point.cross(v).dot(normal)
        through = left > 0 and right > 0 and left + right < normal.norm_sqr()
    return through


@ti.func
def clears(mesh: ti.template(), start, end, a, b, vertex):
    """Whether no new triangle would cross one of those round a vertex."""
    target, fine = vector(mesh.points, b), True
    corner, origin = mesh.head[vertex], vector(mesh.points, vertex) - target
    while fine and corner != NONE:
        m, n = across(mesh, corner)
        if m != NONE and m != a and n != a:
            x, y = vector(mesh.points, m) - target, vector(mesh.points, n) - target
            for i in range(start, end):
                u, v = across(mesh, mesh.ring[i])
                p, q = vector(mesh.points, u) - target, vector(mesh.points, v) - target
                if u != b and v != b:
                    fine &= not pierces(origin, x, p, q) and not pierces(x, y, p, q)
                    fine &= not pierces(0.0 - origin, p - origin, x - origin, y - origin)
        corner = mesh.link[corner]
    return fine


@ti.func
def keeps_apart(mesh: ti.template(), start, end, a, b):
    """Whether no new triangle would cross one nearby. On a smooth surface none can.

    Nearby triangles are those round a's neighbours, and round any vertex `CLOSE` to one on an edge.
    """
    fine, delicate = True, mesh.delicate[a]
    for i in range(start, end):
        neighbour, _ = across(mesh, mesh.ring[i])
        delicate |= mesh.delicate[neighbour] & ON_EDGE
    for j in range(start, ti.select(delicate != 0, end, start)):
        neighbour, _ = across(mesh, mesh.ring[j])
        if fine:
            fine = clears(mesh, start, end, a, b, neighbour)
        corner, here = mesh.head[neighbour], vector(mesh.points, neighbour)
        while fine and corner != NONE:
            other, _apex = across(mesh, corner)
            is_new = other != NONE and other != a and mesh.delicate[neighbour] & ON_EDGE != 0
            if is_new and (vector(mesh.points, other) - here).norm_sqr() < CLOSE**2:
                for i in range(start, end):
                    listed, _next = across(mesh, mesh.ring[i])
                    is_new = is_new and listed != other
                if is_new:
                    fine = clears(mesh, start, end, a, b, other)
            corner = mesh.link[corner]
    return fine


@ti.func
def hand_over(mesh: ti.template(), start, end, a):
    """List a, and all that its triangles stood for, under the owners that `keeps_near` found."""
    chain, mesh.after[a] = a, NONE
    for i in range(start, end):
        point, mesh.removed[mesh.ring[i] // 3] = mesh.removed[mesh.ring[i] // 3], NONE
        while point != NONE:
            following = mesh.after[point]
            mesh.after[point], chain = chain, point
            point = following
    while chain != NONE:
        following, triangle = mesh.after[chain], mesh.owner[chain]
        mesh.after[chain], mesh.removed[triangle] = mesh.removed[triangle], chain
        chain = following


@ti.func
def refresh_facing(mesh: ti.template(), corner):
    here = vector(mesh.points, mesh.faces[corner])
    u, v = across(mesh, corner)
    p, q = vector(mesh.points, u) - here, vector(mesh.points, v) - here
    if upright(p, q, vector(mesh.facing, corner // 3), SOUND):
        normal = p.cross(q).normalized()
        for axis in ti.static(range(3)):
            mesh.facing[corner - corner % 3 + axis] = normal[axis]


@ti.func
def merge(mesh: ti.template(), start, end, a, b, sweep):
    """Give a's corners to b, and wake its neighbours."""
    hand_over(mesh, start, end, a)
    for i in range(start, end):
        corner = mesh.ring[i]
        u, v = across(mesh, corner)
        if mesh.state[u] == SETTLED:
            mesh.state[u] = WAITING
        if u == b or v == b:
            for dead in range(corner - corner % 3, corner - corner % 3 + 3):
                mesh.faces[dead] = NONE
        else:
            mesh.faces[corner] = b
            refresh_facing(mesh, corner)
            mesh.link[corner], mesh.head[b] = mesh.head[b], corner
    mesh.head[a], mesh.state[a], mesh.state[b] = NONE, LOCKED, sweep


@ti.func
def try_to_remove(mesh: ti.template(), start, a, cap, sweep):
    """Merge a vertex into the nearest neighbour that will have it. Returns whether one would."""
    split, removed = gather(mesh, a, start), False
    split = ti.select(split - start > MAX_CORNERS, start, split)
    for i in range(start, split):
        b, _ = across(mesh, mesh.ring[i])
        mesh.lengths[i] = (vector(mesh.points, b) - vector(mesh.points, a)).norm_sqr()
    limit = ti.min(mesh.allowance[a], cap)
    for _ in range(start, split):
        best = start
        for i in range(start + 1, split):
            best = ti.select(mesh.lengths[i] < mesh.lengths[best], i, best)
        mesh.lengths[best] = 1e30
        b, _apex = across(mesh, mesh.ring[best])
        # Each test has an `if` of its own, as a function is called even after a false `and`.
        if mesh.state[b] == LOCKED:
            continue
        if not keeps_shape(mesh, start, split, a, b, limit):
            continue
        end = gather(mesh, b, split)
        if end - start - 4 > MAX_CORNERS or end - split > MAX_CORNERS:
            continue
        if not keeps_topology(mesh, start, split, end):
            continue
        if keeps_near(mesh, start, split, a, b, cap):
            removed = keeps_apart(mesh, start, split, a, b)
            if removed:
                merge(mesh, start, split, a, b, sweep)
                break
    return removed


@ti.func
def settle(mesh: ti.template(), start, first, last, cap):
    """Remove what can go of some vertices. None is left further away than `cap`."""
    for a in range(first, last):
        mesh.state[a] = ti.select(mesh.state[a] == LOCKED, LOCKED, WAITING)
    for sweep in range(MAX_SWEEPS):
        busy = False
        for a in range(first, last):
            # A vertex changes once in a sweep, so that triangles grow evenly.
            if mesh.state[a] >= WAITING and mesh.state[a] != sweep and mesh.allowance[a] > 0:
                mesh.state[a] = SETTLED
                busy |= try_to_remove(mesh, start, a, cap, sweep)
        if not busy:
            break


@ti.kernel
def collapse(points: Reals, faces: Ints, facing: Reals, allowance: Reals, head: Ints, link: Ints,
             removed: Ints, after: Ints, owner: Ints, delicate: Ints, state: Ints, ring: Ints,
             lengths: Reals):  # fmt: skip
    """Simplify in place. Dead triangles become NONE.

    The vertices are shared out among as many parts as `ring` has room for, a thread to a part, and
    the triangles that lie between two parts are locked.
    """
    mesh = Mesh(points, faces, facing, allowance, head, link, removed, after, owner, delicate,
                state, ring, lengths)  # fmt: skip
    parts = ring.shape[0] // SCRATCH
    part_size = (head.shape[0] + parts - 1) // parts
    ti.loop_config(serialize=True)
    for vertex in range(head.shape[0]):
        head[vertex], state[vertex] = NONE, WAITING
    ti.loop_config(serialize=True)
    for triangle in range(faces.shape[0] // 3):
        if faces[3 * triangle] != NONE:
            refresh_facing(mesh, 3 * triangle)
            u, v = across(mesh, 3 * triangle)
            own = faces[3 * triangle] // part_size
            for corner in range(3 * triangle, 3 * triangle + 3):
                link[corner], head[faces[corner]] = head[faces[corner]], corner
                if u // part_size != own or v // part_size != own:
                    state[faces[corner]] = LOCKED
    ti.loop_config(block_dim=1)
    for part in range(parts):
        first, last = part * part_size, ti.min((part + 1) * part_size, head.shape[0])
        for stage in range(3):
            cap = ti.select(stage == 0, FLAT, ti.select(stage == 1, GENTLE, 1.0))
            settle(mesh, part * SCRATCH, first, last, cap)
