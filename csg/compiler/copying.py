"""Mirror images, rings and grids of copies."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import product

import numpy as np

from csg.compiler.booleans import copies
from csg.compiler.bounds import Bounds
from csg.compiler.fields import (
    Combination,
    Field,
    Filter,
    Folded,
    Placed,
    Shape,
    Warp,
    centred,
    checked_rows,
    rows_of,
    shift,
)
from csg.compiler.flatten import flatten
from csg.compiler.warps import turn
from sdf.tape import Floats, Keep, Op

# A complex shape prunes better as separate copies, while there are few enough of those.
SIMPLE_ROWS, AFFORDABLE_ROWS = 12, 20_000
MIN_FOLDED_COPIES = 64  # in a ring of fewer, pruning leaves about one copy in each cell


def mirrored(field: Field, normal: Sequence[float]) -> Field:
    unit = np.array(normal) / np.linalg.norm(normal)
    return copies([field, field.placed(rows_of(np.eye(3, 4) - 2 * np.outer(unit, [*unit, 0])))])


def ring(field: Field, count: int) -> Field:
    checked_rows(count * field.rows)
    written = copies([field.placed(turn(360 * k / count)) for k in range(count)])
    is_complex = field.rows > SIMPLE_ROWS and count * field.rows <= AFFORDABLE_ROWS
    # Only a true distance is sure to be least for the nearest copy.
    if count < MIN_FOLDED_COPIES or is_complex or not field.exact_outside:
        return written
    fold = _ring_fold(field, count)
    return Folded(written, fold) if fold else written


def _ring_fold(field: Field, count: int) -> Field | None:
    """A ring as a fold of space, if each copy keeps to its own sector.

    The nearest copy to a point is then one of the two on either side of it. If a copy is its own
    mirror image across the middle of its sector, it is the one whose sector the point is in.
    """
    x, y, _ = flatten(field).box.middle
    bearing = math.degrees(math.atan2(y, x))
    first = field.placed(turn(-bearing))
    program = flatten(first)
    (near, right, _), (_, left, _), _ = program.box
    if not max(left, -right) < near * math.tan(math.pi / count):
        return None
    if any(paint and paint.frame for paint in program.paints):
        return None  # a pattern turns with each copy
    centre = _centre(first)
    symmetric = centre is not None and abs(centre[1]) < 1e-9 * near
    parts = [
        Warp(first, program, Op.RADIAL, (1.0, count, phase), program.box, frame=turn(bearing))
        for phase in ((0.5,) if symmetric else (0.0, 1.0))
    ]
    # Each of two parts jumps between its copies, so no cell may drop either.
    return copies(parts, keep=Keep.BOTH_IN_LARGE_CELLS)


def _centre(field: Field) -> Floats | None:
    """A point about which the field is its own mirror image along each axis, if it plainly is."""
    if field.rows > SIMPLE_ROWS or any(
        sorted(map(abs, row[:3]))[1] > 1e-12 for row in field.matrix
    ):
        return None
    own = None
    if isinstance(field, Shape):
        even = field.op == Op.CYLINDER and sum(field.numbers[4:5]) % 2 == 0
        own = np.zeros(3) if even or field.op in (Op.BOX, Op.ELLIPSOID) else None
    elif isinstance(field, Placed) or (isinstance(field, Filter) and field.op != Op.NOISE):
        own = _centre(field.child)
    elif isinstance(field, Combination):
        centres = [centre for child in field.children if (centre := _centre(child)) is not None]
        if len(centres) == len(field.children) and not np.ptp(centres, axis=0).any():
            own = centres[0]
    return None if own is None else np.array(field.matrix) @ [*own, 1]


def _folds(field: Field, count: int, step: float, size: float) -> int:
    """How many copies along one axis must be evaluated to find the distance at a point."""
    ring = isinstance(field, Shape) and field.op == Op.CYLINDER and field.numbers[1] > 0
    convex = isinstance(field, Shape) and not ring
    if count == 1 or ((convex or size <= step) and _centre(field) is not None):
        return 1  # the nearest
    return math.ceil(min(max(size, 0) / step + 1, count))


def grid(field: Field, count: Sequence[int], spacing: Sequence[float]) -> Field:
    """A grid costs as many copies as can overlap at one point, plus one, on each axis.

    Taking every nth copy along an axis gives copies too far apart to meet. The kernel folds space
    onto one of those, and n such folds make up the grid.
    """
    box = flatten(field).box
    counts = [n if step > 0 else 1 for n, step in zip(count, spacing, strict=True)]
    starts = [-(n - 1) / 2 * step for n, step in zip(counts, spacing, strict=True)]
    sizes = [high - low for low, high in zip(box.low, box.high, strict=True)]
    folds = [_folds(field, *axis) for axis in zip(counts, spacing, sizes, strict=True)]
    total = math.prod(counts)
    if folds == counts or (field.rows > SIMPLE_ROWS and total * field.rows <= AFFORDABLE_ROWS):
        checked_rows(total * field.rows)
        places = np.array(list(product(*map(range, counts)))) * spacing + starts
        return copies([field.placed(shift(*place)) for place in places.tolist()])

    checked_rows(math.prod(folds) * (field.rows + 3))
    program = flatten(centred(field, box.middle))
    periods = [max(n * step, 1e-9) for n, step in zip(folds, spacing, strict=True)]
    parts: list[Field] = []
    for first in product(*map(range, folds)):
        last = [(n - 1 - k) // fold for n, k, fold in zip(counts, first, folds, strict=True)]
        origin = np.multiply(first, spacing) + starts + box.middle
        own = Bounds(program.box.low, (program.box.high + np.multiply(last, periods)).tolist())
        parts.append(
            Warp(
                field,
                program,
                Op.REPEAT,
                (1.0, *periods, *last),
                own,
                frame=shift(*origin.tolist()),
                exact_outside=field.exact_outside,
            )
        )
    # A fold's field jumps between its copies, so only a cell that cannot reach two may drop it.
    safe = (
        min(step for step, n in zip(spacing, counts, strict=True) if n > 1) / 5 * field.min_gradient
    )
    return copies(parts, keep=Keep.BOTH_IN_LARGE_CELLS, reach=safe)
