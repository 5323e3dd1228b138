"""Splitting and flipping the edges of a smooth sheet of triangles. CPU only: it needs float64.

A corner is 3 * triangle + k, and it names the edge from its vertex to the next. Its twin is the
same edge in the other triangle, or NONE on the sheet's rim, which never changes. Vertices lie on
the surface and have its normals, which say how it curves between them. Lengths are in tolerances.
"""

from typing import Any

from sdf.kernels.collapse import NONE, Ints, Reals, across, ti, vector

PROBES = 4  # of a triangle: the middles of its three edges, and its centre
SPARE = 1e29  # a value above this at the centre marks a triangle that need not be true
VERTICES, TRIANGLES = 0, 1  # the places of the two counts
MAX_SWEEPS, MAX_VALENCE = 8, 64
# A triangle's state. One that has changed is to be improved, and then measured. One that is
# suspect has been measured, and is to be improved because it tilts.
MEASURED, UNMEASURED, CHANGED, SUSPECT = range(4)
NEW, MOVED = -1.0, 0.0  # the slopes of vertices that have yet to be put on the surface

SHORTEST = 3.0  # no shorter edge is split, so the work ends even where the surface is not smooth
TWIST = 0.5  # how much an edge's cost counts the normals' turn, whichever way they turn
STRETCH = 0.001  # and its length, so that triangles on a cylinder are not needles
UPRIGHT = 0.8  # the cosine between a triangle and the surface, above which any change may make it
TILTED = 0.5  # below this cosine, vertices are moved to right it


class Sheet:
    """The kernel's arrays."""

    _data_oriented = True

    def __init__(self, *arrays: Any) -> None:
        self.points, self.normals, self.slopes, self.on_rim = arrays[:4]
        self.faces, self.twin, self.state, self.error, self.counts = arrays[4:]


@ti.func
def onward(corner):
    return corner + ti.select(corner % 3 == 2, -2, 1)


@ti.func
def store(array: ti.template(), row, value):
    for axis in ti.static(range(3)):
        array[3 * row + axis] = value[axis]


@ti.func
def cost(sheet: ti.template(), a, b):
    """How much is to be gained by having no edge between two vertices."""
    side = vector(sheet.points, b) - vector(sheet.points, a)
    turn = vector(sheet.normals, b) - vector(sheet.normals, a)
    spread = TWIST**2 * turn.norm_sqr() + STRETCH**2
    return ti.abs(turn.dot(side)) + ti.sqrt(spread * side.norm_sqr())


@ti.func
def waviness(sheet: ti.template(), a, b):
    """How far an S-shaped curve strays from an edge, which the edge's middle does not show."""
    side = vector(sheet.points, b) - vector(sheet.points, a)
    return 0.08 * (vector(sheet.normals, a) + vector(sheet.normals, b)).dot(side)


@ti.func
def measure(sheet: ti.template(), triangle, values: ti.template(), first):
    """Note how far a triangle strays, from the SDF at its probes."""
    a = sheet.faces[3 * triangle]
    b, c = across(sheet, 3 * triangle)
    slope = ti.min(sheet.slopes[a], sheet.slopes[b], sheet.slopes[c])
    square = (values[first + 3] / slope) ** 2
    for k in range(3):
        corner = 3 * triangle + k
        if sheet.twin[corner] != NONE:
            wave = waviness(sheet, sheet.faces[corner], sheet.faces[onward(corner)])
            square = ti.max(square, (values[first + k] / slope) ** 2 + wave**2)
    sheet.error[triangle] = ti.select(values[first + 3] > SPARE, 0.0, ti.sqrt(square))
    sheet.state[triangle] = MEASURED


@ti.func
def costliest(sheet: ti.template(), triangle):
    """The corner whose edge is the best to split, or NONE if all are short or on the rim."""
    best, most = NONE, ti.f64(-1.0)
    for corner in range(3 * triangle, 3 * triangle + 3):
        a, b = sheet.faces[corner], sheet.faces[onward(corner)]
        own, side = cost(sheet, a, b), vector(sheet.points, b) - vector(sheet.points, a)
        if sheet.twin[corner] != NONE and own > most and side.norm_sqr() > SHORTEST**2:
            best, most = corner, own
    return best


@ti.func
def join(sheet: ti.template(), corner, other):
    sheet.twin[corner] = other
    if other != NONE:
        sheet.twin[other] = corner


@ti.func
def add_middle(sheet: ti.template(), a, b):
    """A new vertex, half way along the cubic curve that the normals of two others describe."""
    p, q = vector(sheet.points, a), vector(sheet.points, b)
    m, n = vector(sheet.normals, a), vector(sheet.normals, b)
    middle = sheet.counts[VERTICES]
    sheet.counts[VERTICES] = middle + 1
    store(sheet.points, middle, (p + q) / 2 + (n * n.dot(q - p) - m * m.dot(q - p)) / 8)
    store(sheet.normals, middle, (m + n).normalized(1e-30))
    sheet.on_rim[middle], sheet.slopes[middle] = 0, NEW
    return middle


@ti.func
def halve(sheet: ti.template(), corner, middle):
    """End a corner's edge at `middle`. Returns the corner of a new triangle that has the rest."""
    second, new = onward(corner), 3 * sheet.counts[TRIANGLES]
    sheet.counts[TRIANGLES] = new // 3 + 1
    end, apex = across(sheet, corner)
    sheet.faces[new], sheet.faces[new + 1], sheet.faces[new + 2] = middle, end, apex
    sheet.faces[second] = middle
    join(sheet, new + 1, sheet.twin[second])
    join(sheet, new + 2, second)
    sheet.state[corner // 3], sheet.state[new // 3] = CHANGED, CHANGED
    return new


@ti.func
def split(sheet: ti.template(), corner):
    other = sheet.twin[corner]
    middle = add_middle(sheet, sheet.faces[corner], sheet.faces[other])
    rest = halve(sheet, corner, middle)
    join(sheet, corner, halve(sheet, other, middle))
    join(sheet, other, rest)


@ti.func
def uprightness(sheet: ti.template(), a, b, c):
    """The cosine between a triangle and the surface. If it is folded over, its area, negated."""
    here = vector(sheet.points, a)
    own = (vector(sheet.points, b) - here).cross(vector(sheet.points, c) - here)
    surface = vector(sheet.normals, a) + vector(sheet.normals, b) + vector(sheet.normals, c)
    area = own.dot(surface)
    return ti.select(area < 0, area, area / ti.sqrt(own.norm_sqr() * surface.norm_sqr() + 1e-30))


@ti.func
def may_be_joined(sheet: ti.template(), corner, other):
    """Whether the vertices of two corners have an edge between them, or may beyond the rim."""
    start = ti.select(sheet.on_rim[sheet.faces[corner]] != 0, other, corner)
    sought = sheet.faces[corner + other - start]
    joined, step = True, start
    for _ in range(ti.select(sheet.on_rim[sheet.faces[start]] != 0, 0, MAX_VALENCE)):
        if sheet.faces[onward(step)] == sought:
            break
        step = onward(sheet.twin[step])
        if step == start:
            joined = False
            break
    return joined


@ti.func
def is_better_flipped(sheet: ti.template(), corner, tilted):
    """Whether the other diagonal of an edge's two triangles would right them, or cost less."""
    other = sheet.twin[corner]
    a, d = sheet.faces[corner], sheet.faces[onward(onward(other))]
    b, c = across(sheet, corner)
    better = tilted or cost(sheet, c, d) < 0.99 * cost(sheet, a, b)
    if better:
        before = ti.min(uprightness(sheet, a, b, c), uprightness(sheet, b, a, d), UPRIGHT)
        after = ti.min(uprightness(sheet, a, d, c), uprightness(sheet, b, c, d))
        better = after > before + 1e-6 and c != d
        if better:
            better = not may_be_joined(sheet, onward(onward(corner)), onward(onward(other)))
    return better


@ti.func
def flip(sheet: ti.template(), corner):
    other = sheet.twin[corner]
    second, opposite = onward(corner), onward(other)
    beyond_second, beyond_opposite = sheet.twin[second], sheet.twin[opposite]
    sheet.faces[second] = sheet.faces[onward(opposite)]
    sheet.faces[opposite] = sheet.faces[onward(second)]
    join(sheet, corner, beyond_opposite)
    join(sheet, other, beyond_second)
    join(sheet, second, opposite)
    sheet.state[corner // 3], sheet.state[other // 3] = CHANGED, CHANGED


@ti.func
def try_to_flip(sheet: ti.template(), triangle, tilted):
    """Flip one of a triangle's edges, if that is better. Returns whether it was."""
    flipped = False
    for corner in range(3 * triangle, 3 * triangle + 3):
        if sheet.twin[corner] == NONE:  # A function is called even after an `and` that is false.
            continue
        if is_better_flipped(sheet, corner, tilted):
            flip(sheet, corner)
            flipped = True
            break
    return flipped


@ti.func
def least_upright_round(sheet: ti.template(), first):
    least, corner = ti.f64(UPRIGHT), first
    while True:
        b, c = across(sheet, corner)
        least = ti.min(least, uprightness(sheet, sheet.faces[first], b, c))
        corner = onward(sheet.twin[corner])
        if corner == first:
            break
    return least


@ti.func
def middle_of_ring(sheet: ti.template(), first):
    """The point of the surface at the centre of the triangles round a corner's vertex."""
    here, normal = (
        vector(sheet.points, sheet.faces[first]),
        vector(sheet.normals, sheet.faces[first]),
    )
    total, weight, corner = here * 0.0, ti.f64(1e-30), first
    while True:
        b, c = across(sheet, corner)
        u, v = vector(sheet.points, b) - here, vector(sheet.points, c) - here
        area = u.cross(v).norm()
        total, weight = total + (u + v) * (area / 3), weight + area
        corner = onward(sheet.twin[corner])
        if corner == first:
            break
    return here + (total - normal * normal.dot(total)) / weight


@ti.func
def try_to_centre(sheet: ti.template(), first):
    """Move a corner's vertex to the middle of its neighbours, unless that tilts its triangles."""
    vertex = sheet.faces[first]
    here, before = vector(sheet.points, vertex), least_upright_round(sheet, first)
    store(sheet.points, vertex, middle_of_ring(sheet, first))
    if least_upright_round(sheet, first) >= ti.min(before + 0.05, UPRIGHT - 1e-6):
        sheet.slopes[vertex], corner = MOVED, first
        while True:
            sheet.state[corner // 3] = CHANGED
            corner = onward(sheet.twin[corner])
            if corner == first:
                break
    else:
        store(sheet.points, vertex, here)


@ti.func
def is_tilted(sheet: ti.template(), triangle):
    b, c = across(sheet, 3 * triangle)
    return uprightness(sheet, sheet.faces[3 * triangle], b, c) < TILTED


@ti.func
def improve(sheet: ti.template(), triangle, may_move):
    """Flip an edge of a triangle. Failing that, centre its new vertices, or all if it tilts."""
    tilted = is_tilted(sheet, triangle)
    if not try_to_flip(sheet, triangle, tilted) and may_move:
        for corner in range(3 * triangle, 3 * triangle + 3):
            vertex = sheet.faces[corner]
            if sheet.slopes[vertex] == NEW or (tilted and sheet.on_rim[vertex] == 0):
                sheet.slopes[vertex] = ti.max(sheet.slopes[vertex], MOVED)
                try_to_centre(sheet, corner)


@ti.func
def split_if_straying(sheet: ti.template(), triangle, limit):
    if sheet.state[triangle] == MEASURED and sheet.error[triangle] > limit:
        corner = costliest(sheet, triangle)
        if corner != NONE:
            sheet.state[triangle] = UNMEASURED
            if sheet.state[sheet.twin[corner] // 3] != CHANGED:
                split(sheet, corner)


@ti.kernel
def subdivide(points: Reals, normals: Reals, slopes: Reals, on_rim: Ints, faces: Ints, twin: Ints,
              state: Ints, error: Reals, counts: Ints, probed: Ints, values: Reals,
              limit: ti.f32):  # fmt: skip
    """Split the `probed` triangles that stray beyond the limit, and improve those round them.

    The arrays have room for one more vertex and two more triangles for each that was probed.
    """
    sheet = Sheet(points, normals, slopes, on_rim, faces, twin, state, error, counts)
    for _ in range(1):  # The outermost loop alone is shared among threads.
        for index in range(probed.shape[0]):
            measure(sheet, probed[index], values, PROBES * index)
        for index in range(probed.shape[0]):
            split_if_straying(sheet, probed[index], limit)
        for index in range(probed.shape[0]):
            if state[probed[index]] == MEASURED:
                state[probed[index]] = ti.select(is_tilted(sheet, probed[index]), SUSPECT, MEASURED)
        for sweep in range(MAX_SWEEPS):
            for triangle in range(counts[TRIANGLES]):
                if state[triangle] >= CHANGED:
                    was = state[triangle]
                    state[triangle] = ti.select(was == CHANGED, UNMEASURED, MEASURED)
                    improve(sheet, triangle, sweep > 0 or was == SUSPECT)
