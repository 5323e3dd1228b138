"""How far a ray runs before it enters a box, a sphere or a cylinder, in closed form.

The answer is exact for those shapes. For a rounded box or a ring it is for a hull round the shape.
"""

from typing import Any

from sdf.kernels.lanes import (
    Expr,
    Record,
    Vec,
    absolute,
    broadcast,
    func,
    let,
    maximum,
    minimum,
    select,
    sqrt,
)
from sdf.kernels.raycast import safe_inverse, turned
from sdf.tape import FAR, Column, Op


def has_hull(row: Record, op: Expr) -> Expr:
    is_round_cylinder = (op == Op.CYLINDER) & (row[Column.SHAPE + 4] == 0)
    return let(((op == Op.BOX) | is_round_cylinder) & (row[Column.SCALE] > 0))


def shrunk(size: Expr, depth: Expr) -> Expr:
    return maximum(size - depth, size * 0.5)


def within_slab(start: Expr, heading: Expr, half: Expr) -> tuple[Expr, Expr]:
    """When each ray enters and leaves the space within `half` of the origin along one axis."""
    inverse = safe_inverse(heading)
    middle, reach = let(0.0 - start * inverse), let(half * absolute(inverse))
    return let(middle - reach), let(middle + reach)


def within_ball(start: Vec, heading: Vec, radius: Expr) -> tuple[Expr, Expr]:
    """The same for a ball. A ray that misses it leaves before it enters."""
    inverse = let(1.0 / maximum(heading.dot(heading), 1e-20))
    middle = let(0.0 - start.dot(heading) * inverse)
    nearest = start + heading * middle
    room = let(radius * radius - nearest.dot(nearest))
    reach = let(select(room > 0.0, sqrt(maximum(room, 0.0) * inverse), -FAR))
    return let(middle - reach), let(middle + reach)


@func
def run_to_hull(row: Any, op: Expr, point: Any, direction: Any, depth: Expr) -> Expr:
    """How far each ray runs before it is `depth` inside the row's hull, or FAR if it never is."""
    start, heading = row.apply(Column.MATRIX, point), turned(row, Column.MATRIX, direction)
    shape = row.at(Column.SHAPE)
    a, b, c, rounding = shape[0], shape[1], shape[2], shape[3]
    inset = depth * (1.0 / row[Column.SCALE])
    enters, leaves = within_slab(start.z, heading.z, shrunk(broadcast(c + rounding), inset))
    radius = a + b + rounding
    if op == Op.BOX:
        x_in, x_out = within_slab(start.x, heading.x, shrunk(broadcast(a + rounding), inset))
        y_in, y_out = within_slab(start.y, heading.y, shrunk(broadcast(b + rounding), inset))
        enters, leaves = (
            maximum(enters, maximum(x_in, y_in)),
            minimum(leaves, minimum(x_out, y_out)),
        )
        radius = sqrt(a * a + b * b + c * c) + rounding
    else:
        start.z, heading.z = broadcast(0), broadcast(0)
    if op != Op.BOX or rounding > 0:
        ball_in, ball_out = within_ball(start, heading, shrunk(broadcast(radius), inset))
        enters, leaves = maximum(enters, ball_in), minimum(leaves, ball_out)
    return select((enters <= leaves) & (leaves > 0.0), maximum(enters, 0.0), FAR)
