"""Edge collapses that keep a mesh manifold and close to its shape. CPU only: it needs float64.

Errors are measured against the triangles as they are now, and a merged vertex goes where their
area-weighted planes meet, which keeps the volume (Lindstrom and Turk, 1998). A corner is
3 * triangle + k, and each vertex has a linked list of its corners. Lengths are in cells.
"""

from typing import Any

from sdf import runtime

ti = runtime.taichi()
Vector = ti.types.vector(3, ti.f64)
Ints: Any = ti.types.ndarray(ti.i32, 1)
Reals: Any = ti.types.ndarray(ti.f64, 1)
Real: Any = ti.f32

MAX_CORNERS = 40  # round one vertex; more would make every test near it slow
SCRATCH = 4 * MAX_CORNERS  # a part's share of `ring`
MAX_SWEEPS = 40
FLAT, GENTLE = 1 / 8, 0.4  # of the tolerance
NONE = -1
SETTLED, WAITING, LOCKED = -2, -1, -3  # a vertex's state; else the sweep in which it last changed

MIN_COSINE = 0.5  # between a new triangle and the surface that it stands for
SLIVER = 2e-3  # a triangle lower than this has no direction of its own
SOUND = 0.05  # one higher than this has a better normal than the field gave


@ti.func
def vector(array: ti.template(), row):
    return Vector(array[3 * row], array[3 * row + 1], array[3 * row + 2])


@ti.func
def store(array: ti.template(), row, value):
    for axis in ti.static(range(3)):
        array[3 * row + axis] = value[axis]


@ti.func
def across(faces: ti.template(), corner):
    """The other two vertices of a corner's triangle, in order."""
    first = corner - corner % 3
    return faces[first + (corner + 1) % 3], faces[first + (corner + 2) % 3]


@ti.func
def upright(u, v, facing, height):
    """Whether the triangle with sides u and v is higher than `height`, and faces the right way."""
    normal = u.cross(v)
    agreement, size = normal.dot(facing), normal.norm_sqr()
    longest = ti.max(u.norm_sqr(), v.norm_sqr())
    aligned = (agreement > 0) & (agreement * agreement > MIN_COSINE**2 * size)
    return aligned & (size > height**2 * longest)


@ti.func
def gather(faces: ti.template(), head: ti.template(), link: ti.template(), ring: ti.template(),
           vertex, start):  # fmt: skip
    """Copy a vertex's corners to `ring`, unlinking dead ones. Returns where they end."""
    end, previous, corner = start, NONE, head[vertex]
    while corner != NONE:
        after = link[corner]
        if faces[corner] != NONE:
            ring[start + ti.min(end - start, MAX_CORNERS)] = corner
            end, previous = end + 1, corner
        elif previous == NONE:
            head[vertex] = after
        else:
            link[previous] = after
        corner = after
    return end


@ti.func
def meeting_point(points: ti.template(), faces: ti.template(), facing: ti.template(),
                  ring: ti.template(), start, end, a, b):  # fmt: skip
    """The point nearest the planes of the ring's triangles, and otherwise the edge's middle."""
    middle = (vector(points, a) + vector(points, b)) / 2
    x, y, z, pull = Vector(0), Vector(0), Vector(0), Vector(0)
    for i in range(start, end):
        here = vector(points, faces[ring[i]])
        u, v = across(faces, ring[i])
        normal = vector(facing, ring[i] // 3)
        area = ti.abs((vector(points, u) - here).cross(vector(points, v) - here).dot(normal))
        if faces[ring[i]] == a or (u != a and v != a):  # the edge's own triangles come twice
            weighted = normal * area
            x, y, z = x + weighted * normal[0], y + weighted * normal[1], z + weighted * normal[2]
            pull += weighted * normal.dot(here - middle)
    damping = 0.03 * (vector(points, a) - middle).norm_sqr() + 1e-9 * (x[0] + y[1] + z[2]) + 1e-20
    x, y, z = x + Vector(damping, 0, 0), y + Vector(0, damping, 0), z + Vector(0, 0, damping)
    yz, zx, xy = y.cross(z), z.cross(x), x.cross(y)
    scale, offset = 1 / x.dot(yz), Vector(0)
    for _ in range(5):
        wanted = pull + damping * offset
        offset = Vector(yz.dot(wanted), zx.dot(wanted), xy.dot(wanted)) * scale
    return middle + offset


@ti.func
def keeps_shape(points: ti.template(), faces: ti.template(), facing: ti.template(),
                ring: ti.template(), start, end, a, b, target, limit):  # fmt: skip
    """Whether the ring's corners can move to `target` with no fold, and no error over `limit`."""
    fine = True
    for i in range(start, end):
        here, normal = vector(points, faces[ring[i]]), vector(facing, ring[i] // 3)
        u, v = across(faces, ring[i])
        error = ti.abs(normal.dot(target - here))
        if (u != a) & (u != b) & (v != a) & (v != b):
            p, q = vector(points, u), vector(points, v)
            after = (p - target).cross(q - target)
            if error > limit:  # a narrow triangle's plane says little far from it
                fine = after.dot(target - here) ** 2 < limit**2 * after.norm_sqr()
            if fine and not upright(p - target, q - target, normal, SLIVER):
                # One that is folded already may stay so, as long as it does not grow.
                before = (p - here).cross(q - here).norm_sqr()
                folded = not upright(p - here, q - here, normal, SLIVER)
                fine = folded and after.norm_sqr() <= before + SLIVER**2
        if not fine:
            break
    return fine


@ti.func
def keeps_topology(faces: ti.template(), ring: ti.template(), start, split, end):
    """The link condition: the two ends have only the edge's two apexes as common neighbours."""
    common = 0
    for i in range(start, split):
        mine, _ = across(faces, ring[i])
        for j in range(split, end):
            theirs, _ = across(faces, ring[j])
            common += ti.select(mine == theirs, 1, 0)
    return (common == 2) & (end - start > 6)  # six corners are a tetrahedron's


@ti.func
def refresh_facing(points: ti.template(), faces: ti.template(), facing: ti.template(), corner):
    here = vector(points, faces[corner])
    u, v = across(faces, corner)
    p, q = vector(points, u) - here, vector(points, v) - here
    if upright(p, q, vector(facing, corner // 3), SOUND):
        store(facing, corner // 3, p.cross(q).normalized())


@ti.func
def merge(points: ti.template(), faces: ti.template(), facing: ti.template(), head: ti.template(),
          link: ti.template(), state: ti.template(), ring: ti.template(),
          start, split, moved, a, b, target, sweep):  # fmt: skip
    """Give a's corners to b, and wake the neighbours of the corners that moved."""
    store(points, b, target)
    for i in range(start, moved):
        corner = ring[i]
        u, v = across(faces, corner)
        if u != NONE:
            if state[u] == SETTLED:
                state[u] = WAITING
            if u == b or v == b:
                for dead in range(corner - corner % 3, corner - corner % 3 + 3):
                    faces[dead] = NONE
            else:
                faces[corner] = b
                refresh_facing(points, faces, facing, corner)
                if i < split:
                    link[corner], head[b] = head[b], corner
    head[a], state[a], state[b] = NONE, LOCKED, sweep


@ti.func
def settle(points: ti.template(), faces: ti.template(), facing: ti.template(), head: ti.template(),
           link: ti.template(), state: ti.template(), ring: ti.template(), lengths: ti.template(),
           start, first, last, limit, moving):  # fmt: skip
    """Collapse the edges of some vertices, short ones first, until none can go.

    Unless `moving`, a vertex only ever merges into a neighbour that stays where it is.
    """
    for a in range(first, last):
        state[a] = ti.select(state[a] == LOCKED, LOCKED, WAITING)
    for sweep in range(MAX_SWEEPS):
        busy = False
        for a in range(first, last):
            # Once a sweep, so that triangles grow evenly.
            if state[a] < WAITING or state[a] == sweep:
                continue
            state[a] = SETTLED
            split = gather(faces, head, link, ring, a, start)
            if split - start > MAX_CORNERS:
                continue
            for i in range(start, split):
                b, _ = across(faces, ring[i])
                lengths[i] = (vector(points, b) - vector(points, a)).norm_sqr()
            for _ in range(start, split):
                best = start
                for i in range(start + 1, split):
                    best = ti.select(lengths[i] < lengths[best], i, best)
                lengths[best] = 1e30
                b, _apex = across(faces, ring[best])
                if state[b] == LOCKED:
                    continue
                target, end, moved = vector(points, b), split, split
                if moving:
                    end = moved = gather(faces, head, link, ring, b, split)
                    if end - start - 4 > MAX_CORNERS or end - split > MAX_CORNERS:
                        continue
                    target = meeting_point(points, faces, facing, ring, start, end, a, b)
                if not keeps_shape(points, faces, facing, ring, start, moved, a, b, target, limit):
                    continue
                if not moving:
                    end = gather(faces, head, link, ring, b, split)
                if end - start - 4 > MAX_CORNERS or end - split > MAX_CORNERS:
                    continue
                if keeps_topology(faces, ring, start, split, end):
                    merge(points, faces, facing, head, link, state, ring,
                          start, split, moved, a, b, target, sweep)  # fmt: skip
                    busy = True
                    break
        if not busy:
            break


@ti.kernel
def collapse(points: Reals, faces: Ints, facing: Reals, head: Ints, link: Ints, state: Ints,
             ring: Ints, lengths: Reals, tolerance: Real):  # fmt: skip
    """Simplify in place. `state` comes in as 1 for a locked vertex. Dead triangles become NONE.

    The vertices are shared out among as many parts as `ring` has room for, a thread to a part, and
    the triangles that lie between two parts are locked.
    """
    parts = ring.shape[0] // SCRATCH
    part_size = (head.shape[0] + parts - 1) // parts
    ti.loop_config(serialize=True)
    for vertex in range(head.shape[0]):
        head[vertex], state[vertex] = NONE, ti.select(state[vertex] == 1, LOCKED, WAITING)
    ti.loop_config(serialize=True)
    for triangle in range(faces.shape[0] // 3):
        refresh_facing(points, faces, facing, 3 * triangle)
        u, v = across(faces, 3 * triangle)
        own = faces[3 * triangle] // part_size
        for corner in range(3 * triangle, 3 * triangle + 3):
            link[corner], head[faces[corner]] = head[faces[corner]], corner
            if u // part_size != own or v // part_size != own:
                state[faces[corner]] = LOCKED
    ti.loop_config(block_dim=1)
    for part in range(parts):
        first, last = part * part_size, ti.min((part + 1) * part_size, head.shape[0])
        for stage in range(4):  # flat faces, curved ones gently and then fully, flat ones again
            moving = stage == 1 or stage == 2
            share = ti.select(moving, ti.select(stage == 1, GENTLE, 1.0), FLAT)
            settle(points, faces, facing, head, link, state, ring, lengths,
                   part * SCRATCH, first, last, share * tolerance, moving)  # fmt: skip
