"""Mirror images, rings and grids of copies."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import product

import numpy as np

from csg.compiler.booleans import copies
from csg.compiler.bounds import Bounds
from csg.compiler.flatten import flatten
from csg.compiler.sdfs import (
    Combination,
    Filter,
    Folded,
    Placed,
    Sdf,
    Shape,
    Warp,
    centred,
    checked_rows,
    rows_of,
    shift,
)
from csg.compiler.warps import turn
from sdf.tape import Floats, Keep, Trait, ops

# A complex shape prunes better as separate copies, while there are few enough of those.
SIMPLE_ROWS, AFFORDABLE_ROWS = 12, 20_000
MIN_FOLDED_COPIES = 64  # in a ring of fewer, pruning leaves about one copy in each cell


def mirrored(sdf: Sdf, normal: Sequence[float]) -> Sdf:
    unit = np.array(normal) / np.linalg.norm(normal)
    return copies([sdf, sdf.placed(rows_of(np.eye(3, 4) - 2 * np.outer(unit, [*unit, 0])))])


def ring(sdf: Sdf, count: int) -> Sdf:
    checked_rows(count * sdf.rows)
    written = copies([sdf.placed(turn(360 * k / count)) for k in range(count)])
    is_complex = sdf.rows > SIMPLE_ROWS and count * sdf.rows <= AFFORDABLE_ROWS
    # Only a true distance is sure to be least for the nearest copy.
    if count < MIN_FOLDED_COPIES or is_complex or not sdf.exact_outside:
        return written
    fold = _ring_fold(sdf, count)
    return Folded(written, fold) if fold else written


def _ring_fold(sdf: Sdf, count: int) -> Sdf | None:
    """A ring as a fold of space, if each copy keeps to its own sector.

    The nearest copy to a point is then one of the two on either side of it. If a copy is its own
    mirror image across the middle of its sector, it is the one whose sector the point is in.
    """
    x, y, _ = flatten(sdf).box.middle
    bearing = math.degrees(math.atan2(y, x))
    first = sdf.placed(turn(-bearing))
    program = flatten(first)
    (near, right, _), (_, left, _), _ = program.box
    if not max(left, -right) < near * math.tan(math.pi / count):
        return None
    if any(paint and paint.frame for paint in program.paints):
        return None  # a pattern turns with each copy
    centre = _centre(first)
    symmetric = centre is not None and abs(centre[1]) < 1e-9 * near
    parts = [
        Warp(first, program, ops.Radial(1.0, count, phase), program.box, frame=turn(bearing))
        for phase in ((0.5,) if symmetric else (0.0, 1.0))
    ]
    # Each of two parts jumps between its copies, so no cell may drop either.
    return copies(parts, keep=Keep.BOTH_IN_LARGE_CELLS)


def _centre(sdf: Sdf) -> Floats | None:
    """A point about which the SDF is its own mirror image along each axis, if it plainly is."""
    if sdf.rows > SIMPLE_ROWS or any(sorted(map(abs, row[:3]))[1] > 1e-12 for row in sdf.matrix):
        return None
    own = None
    if isinstance(sdf, Shape):
        shape = sdf.instruction
        even = isinstance(shape, ops.Prism) and shape.sides % 2 == 0
        own = np.zeros(3) if even or Trait.SYMMETRIC in shape.traits else None
    elif isinstance(sdf, Placed) or (
        isinstance(sdf, Filter) and not isinstance(sdf.instruction, ops.Noise)
    ):
        own = _centre(sdf.child)
    elif isinstance(sdf, Combination):
        centres = [centre for child in sdf.children if (centre := _centre(child)) is not None]
        if len(centres) == len(sdf.children) and not np.ptp(centres, axis=0).any():
            own = centres[0]
    return None if own is None else np.array(sdf.matrix) @ [*own, 1]


def _folds(sdf: Sdf, count: int, step: float, size: float) -> int:
    """How many copies along one axis must be evaluated to find the distance at a point."""
    convex = isinstance(sdf, Shape) and Trait.CONVEX in sdf.instruction.traits
    if count == 1 or ((convex or size <= step) and _centre(sdf) is not None):
        return 1  # the nearest
    return math.ceil(min(max(size, 0) / step + 1, count))


def grid(sdf: Sdf, count: Sequence[int], spacing: Sequence[float]) -> Sdf:
    """A grid costs as many copies as can overlap at one point, plus one, on each axis.

    Taking every nth copy along an axis gives copies too far apart to meet. The kernel folds space
    onto one of those, and n such folds make up the grid.
    """
    box = flatten(sdf).box
    counts = [n if step > 0 else 1 for n, step in zip(count, spacing, strict=True)]
    starts = [-(n - 1) / 2 * step for n, step in zip(counts, spacing, strict=True)]
    sizes = [high - low for low, high in zip(box.low, box.high, strict=True)]
    folds = [_folds(sdf, *axis) for axis in zip(counts, spacing, sizes, strict=True)]
    total = math.prod(counts)
    if folds == counts or (sdf.rows > SIMPLE_ROWS and total * sdf.rows <= AFFORDABLE_ROWS):
        checked_rows(total * sdf.rows)
        places = np.array(list(product(*map(range, counts)))) * spacing + starts
        return copies([sdf.placed(shift(*place)) for place in places.tolist()])

    checked_rows(math.prod(folds) * (sdf.rows + 3))
    program = flatten(centred(sdf, box.middle))
    periods = [max(n * step, 1e-9) for n, step in zip(folds, spacing, strict=True)]
    parts: list[Sdf] = []
    for first in product(*map(range, folds)):
        last = [(n - 1 - k) // fold for n, k, fold in zip(counts, first, folds, strict=True)]
        origin = np.multiply(first, spacing) + starts + box.middle
        own = Bounds(program.box.low, (program.box.high + np.multiply(last, periods)).tolist())
        parts.append(
            Warp(
                sdf,
                program,
                ops.Repeat(1.0, periods, last),
                own,
                frame=shift(*origin.tolist()),
                exact_outside=sdf.exact_outside,
            )
        )
    # A fold's SDF jumps between its copies, so only a cell that cannot reach two may drop it.
    safe = (
        min(step for step, n in zip(spacing, counts, strict=True) if n > 1) / 5 * sdf.min_gradient
    )
    return copies(parts, keep=Keep.BOTH_IN_LARGE_CELLS, reach=safe)
