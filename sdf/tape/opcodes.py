"""The instruction set: opcodes, modes and joints, and the traits that classify them.

The order of the numbers means nothing. Ask a trait, such as `is_shape(op)`, instead.

A function f has the *Lipschitz bound* L if |f(p) - f(q)| <= L |p - q| everywhere, so that f / L
never overstates a distance. Rows hold the factor 1 / L, which is called `inv_lipschitz`.
"""

from collections.abc import Callable
from functools import reduce
from operator import or_
from typing import Any


class Op:
    """Opcodes. Each comment lists the instruction's parameters, which start at `Column.SHAPE`."""

    BOX = 0  # half sizes x y z, rounding
    CYLINDER = 1  # half width, ring radius, half height, rounding, sides, half a side
    CONE = 2  # bottom radius, top radius, half height, unused, sides
    PLANE = 3  # none: it is the half-space z < 0
    ELLIPSOID = 4  # radii x y z (the smallest first), whether z counts
    GYROID = 5  # level; the period is 1
    FACETS = 6  # first record, tree depth, facets in a leaf, whether they are triangles
    JOIN = 7  # none: it ends a nested operand
    BODY = 8  # the body's number
    OFFSET = 9  # none: LENGTH is the amount
    SHELL = 10  # none: LENGTH is half the wall
    NOISE = 11  # octaves, concavity at amplitude 1 on a unit lattice; LENGTH is the amplitude
    LEAVE = 12  # none: it ends the innermost warp
    AFFINE = 13  # inv_lipschitz
    TWIST = 14  # inv_lipschitz, turns per unit z, z limit, scale x y at z = 0, their rates in z
    BEND = 15  # inv_lipschitz, radius, the shape's least distance from the centre
    REVOLVE = 16  # inv_lipschitz, sides; for a screw, its lead and its core's radius
    REPEAT = 17  # inv_lipschitz, period x y z, last index x y z
    RADIAL = 18  # inv_lipschitz, copies, the fraction of a sector by which the choice is shifted


class Mode:
    """How an operand is combined with the accumulator."""

    PUSH = 0  # the accumulator is saved on the stack, and the operand replaces it
    MIN = 1
    MAX = 2
    JOINT = 3  # by the row's `Joint`


class Joint:
    """The ways in which `Mode.JOINT` combines the accumulator a with the operand b."""

    ROUND = 0
    CHAMFER = 1
    CORNER = 2  # the exact meeting of two SDFs at right angles, as of a profile and a slab


class Keep:
    """Which operands of a joint pruning must never drop."""

    NONE = 0
    LEFT = 1
    BOTH_IN_LARGE_CELLS = 2  # in cells whose radius is more than LENGTH
    LEFT_PAINT = 3  # as LEFT, and the result always has the left operand's id and material


def _trait(family: type, *members: int) -> Callable[[Any], Any]:
    """A test for these members of a family of codes, on a number, an array or a kernel's value.

    Members with consecutive numbers are tested as one range, so a trait costs a kernel no more
    than the comparison that one would write by hand.
    """
    codes = [code for name, code in vars(family).items() if name.isupper()]
    firsts = sorted(code for code in members if code - 1 not in members)
    lasts = sorted(code for code in members if code + 1 not in members)

    def within(code: Any, first: int, last: int) -> Any:
        if first == last:
            return code == first
        if first == min(codes):
            return code <= last
        if last == max(codes):
            return code >= first
        return (code >= first) & (code <= last)

    def test(code: Any) -> Any:
        return reduce(or_, (within(code, *ends) for ends in zip(firsts, lasts, strict=True)))

    return test


_SHAPES = Op.BOX, Op.CYLINDER, Op.CONE, Op.PLANE, Op.ELLIPSOID, Op.GYROID, Op.FACETS
_WARPS = Op.AFFINE, Op.TWIST, Op.BEND, Op.REVOLVE, Op.REPEAT, Op.RADIAL

is_shape = _trait(Op, *_SHAPES)
is_filter = _trait(Op, Op.OFFSET, Op.SHELL, Op.NOISE)
is_warp = _trait(Op, *_WARPS)
# Instructions whose value is combined with the accumulator by their `Mode`.
yields_operand = _trait(Op, *_SHAPES, Op.JOIN)
# Instructions whose `SCALE` converts their own units into those around them.
scales_a_point = _trait(Op, *_SHAPES, *_WARPS, Op.LEAVE)
# Shapes that are turned about the Z axis.
is_turned = _trait(Op, Op.CYLINDER, Op.CONE)
# Convex shapes. A cylinder is convex only while its ring radius is 0.
is_convex = _trait(Op, Op.BOX, Op.CYLINDER, Op.CONE, Op.PLANE, Op.ELLIPSOID)
# Instructions that take about as long as a box. Pruning works harder to drop the others.
is_cheap = _trait(Op, Op.BOX, Op.CYLINDER, Op.CONE, Op.PLANE, Op.JOIN, Op.BODY)

# Joints that add material between two surfaces, and mix their colours.
is_blend = _trait(Joint, Joint.ROUND, Joint.CHAMFER)
