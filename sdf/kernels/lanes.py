"""Packets: one number for each of several rays, held in one SIMD register.

On the CPU taichi hands packets to LLVM whole. In that mode it has no negation, `abs`, casts or
transcendental functions for them, so those are built here from arithmetic.
"""

import math
from functools import reduce
from typing import Annotated, Any

from sdf import runtime

ti = runtime.taichi()
LANES = runtime.device().lanes
Lanes = ti.types.vector(LANES, ti.f32)
FloatArray, IntArray = ti.types.ndarray(ti.f32, 1), ti.types.ndarray(ti.i32, 1)
PacketArray = ti.types.ndarray(Lanes, 1)

Expr = Any  # a number, a packet or a mask, inside a kernel
select, sqrt, floor = ti.select, ti.sqrt, ti.floor
Static = Annotated[Any, "fixed when the kernel is compiled, as an array is"]


def func(function: Any) -> Any:
    """`ti.func`, for functions and methods with ordinary annotations, which taichi refuses."""
    function.__annotations__ = {
        name: ti.template() for name, kind in function.__annotations__.items() if kind is Static
    }
    return ti.func(function)


def let(value: Expr) -> Expr:
    """A new variable. Without one, an expression is worked out again wherever it is used."""
    return ti.lang.impl.expr_init(value)


def item(array: Any, index: Expr) -> Expr:
    return ti.lang.impl.subscript(None, array, index)


def assign(variable: Expr, value: Expr) -> None:
    variable._assign(value)


def as_integer(number: Expr) -> Expr:
    return let(ti.cast(number, ti.i32))


def minimum(a: Expr, b: Expr) -> Expr:
    """The lesser in each lane. This is one instruction; `ti.min` takes three, to handle NaNs."""
    a, b = let(a), let(b)
    return let(select(a < b, a, b))


def maximum(a: Expr, b: Expr) -> Expr:
    a, b = let(a), let(b)
    return let(select(a > b, a, b))


def broadcast(number: Expr) -> Expr:
    """A packet with the same number in every lane."""
    return packet([float(number) if isinstance(number, int | float) else let(number)] * LANES)


def packet(numbers: list[Expr]) -> Expr:
    return let(ti.lang.matrix.make_matrix(numbers))


def by_lane(rule: Any) -> Expr:
    """A constant packet, from a function of the lane's number."""
    return packet([float(rule(lane)) for lane in range(LANES)])


def lane_of(lanes: Expr, lane: Expr) -> Expr:
    """One lane of a packet, chosen as the kernel runs.

    This puts the packet on the CPU's stack, and only then does LLVM align the stack for packets.
    Without that, many of the registers that a kernel spills would straddle two cache lines.
    """
    return let(item(let(lanes), lane if LANES > 1 else 0))


def _fold(operation: Any, lanes: Expr, read: Any = lambda number: number) -> Expr:
    held = let(lanes)
    return let(reduce(operation, (read(item(held, lane)) for lane in range(LANES))))


def argmin_lane(rank: Expr) -> Expr:
    """A lane whose rank is the least, to five digits. No rank may be negative.

    Non-negative floats sort as their bits do, so the lane's number can ride in the lowest bits, and
    LLVM finds the least of 16 integers in four steps.
    """
    held = let(rank)
    tagged = (
        ti.bit_cast(item(held, lane), ti.i32) & (0x80000000 - LANES) | lane for lane in range(LANES)
    )
    return let(reduce(ti.min, tagged) & (LANES - 1))


def reduce_max(lanes: Expr) -> Expr:
    return _fold(maximum, lanes)


def reduce_sum(lanes: Expr) -> Expr:
    return _fold(lambda a, b: a + b, lanes)


def any_lane(mask: Expr) -> Expr:
    # A mask's own lanes cannot be indexed: taichi takes them for bytes, and LLVM for bits.
    return _fold(lambda a, b: a | b, select(mask, 1.0, 0.0), lambda number: number > 0.0)


def absolute(x: Expr) -> Expr:
    x = let(x)
    return let(maximum(x, 0.0 - x))


def clamp(x: Expr, low: Expr, high: Expr) -> Expr:
    return let(minimum(maximum(x, low), high))


def mix(a: Expr, b: Expr, share: Expr) -> Expr:
    return let(a + (b - a) * share)


def fract(x: Expr) -> Expr:
    x = let(x)
    return let(x - floor(x))


def hypot(a: Expr, b: Expr) -> Expr:
    a, b = let(a), let(b)
    return let(sqrt(a * a + b * b))


def polynomial(x: Expr, coefficients: tuple[float, ...]) -> Expr:
    """Lowest power first."""
    x, result = let(x), coefficients[-1]
    for coefficient in coefficients[-2::-1]:
        result = x * result + coefficient
    return let(result)


# Chebyshev fits, true to 3e-8: sin(2 pi x) / x to a quarter turn, and atan(x) / x to 1, in x^2.
_SINE = (6.28318528, -41.3416806, 81.6024764, -76.5811726, 39.7598271)
_ARCTANGENT = (
    0.999999982, -0.333330367, 0.19991872, -0.141977978, 0.106183706,
    -0.0745685482, 0.0421376235, -0.015731249, 0.00276628348,
)  # fmt: skip


def cosine(turns: Expr) -> Expr:
    turns = let(turns)
    x = let(0.25 - absolute(turns - floor(turns + 0.5)))
    return let(x * polynomial(x * x, _SINE))


def sine(turns: Expr) -> Expr:
    return cosine(turns - 0.25)


def polar_angle(x: Expr, y: Expr) -> Expr:
    """The direction of (x, y) in turns from the x axis, from -1/2 to 1/2."""
    across, up = absolute(x), absolute(y)
    slope = let(minimum(across, up) / maximum(maximum(across, up), 1e-30))
    turns = let(slope * polynomial(slope * slope, tuple(c / math.tau for c in _ARCTANGENT)))
    turns = let(select(up > across, 0.25 - turns, turns))
    turns = let(select(x < 0.0, 0.5 - turns, turns))
    return let(select(y < 0.0, 0.0 - turns, turns))


def exp_negative(x: Expr) -> Expr:
    """exp(-x) for x of 0 or more, to 1e-4."""
    result = polynomial(minimum(x, 30.0), (1.0, -1 / 128, 0.5 / 128**2))
    for _ in range(7):
        result = let(result * result)
    return result


class Vec:
    """A packet of points, directions or colours. In arithmetic it goes on the left.

    `b = a` in a kernel makes another name for the same variables; `a.copy()` makes new ones.
    """

    _data_oriented = True  # taichi passes such objects through untouched

    def __init__(self, x: Expr, y: Expr, z: Expr) -> None:
        self.x, self.y, self.z = self.parts = let(x), let(y), let(z)

    @classmethod
    def all(cls, number: float) -> "Vec":
        lanes = broadcast(number)
        return cls(lanes, lanes, lanes)

    def copy(self) -> "Vec":
        return Vec(*self.parts)

    def map(self, function: Any, *others: Any) -> "Vec":
        """Apply a function to each coordinate, with the matching one of every other `Vec`."""
        columns = [other.parts if isinstance(other, Vec) else [let(other)] * 3 for other in others]
        return Vec(*map(function, self.parts, *columns))

    def __add__(self, other: Any) -> "Vec":
        return self.map(lambda a, b: a + b, other)

    def __sub__(self, other: Any) -> "Vec":
        return self.map(lambda a, b: a - b, other)

    def __mul__(self, other: Any) -> "Vec":
        return self.map(lambda a, b: a * b, other)

    def _assign(self, other: "Vec") -> None:
        for mine, theirs in zip(self.parts, other.parts, strict=True):
            assign(mine, theirs)

    def where(self, mask: Expr, otherwise: "Vec") -> "Vec":
        return self.map(lambda a, b, chosen: select(chosen, a, b), otherwise, mask)

    def mixed(self, other: "Vec", share: Expr) -> "Vec":
        return self.map(mix, other, share)

    def dot(self, other: "Vec") -> Expr:
        return let(self.x * other.x + self.y * other.y + self.z * other.z)

    def cross(self, b: "Vec") -> "Vec":
        x, y, z = self.parts
        return Vec(y * b.z - z * b.y, z * b.x - x * b.z, x * b.y - y * b.x)

    def length(self) -> Expr:
        return let(sqrt(self.dot(self)))

    def unit(self) -> "Vec":
        return self * (1.0 / sqrt(self.dot(self) + 1e-30))

    def max_component(self) -> Expr:
        return let(maximum(maximum(self.x, self.y), self.z))

    def min_component(self) -> Expr:
        return let(minimum(minimum(self.x, self.y), self.z))


def bounded_index(index: Expr, lane_bits: int = 30) -> Expr:
    """`index`, masked to tell LLVM that it is small.

    Taichi counts in 32 bits. LLVM folds offsets into addresses only if it can rule out an overflow,
    and folded code is quicker both to compile and to run.
    """
    return index if isinstance(index, int) else let(index & (1 << lane_bits) - 1)


def no_unroll(count: int, positive: Expr) -> Expr:
    """`count`, in a form that keeps LLVM from unrolling a loop. Short code starts sooner."""
    return let(select(positive > 0, count, count + 1))


class Record:
    """Fields at fixed offsets from some place in a flat array."""

    _data_oriented = True

    def __init__(self, array: Any, start: Expr = 0) -> None:
        self.array, self.start = array, bounded_index(start)

    def __getitem__(self, offset: Expr) -> Expr:
        return let(item(self.array, self.start + offset))

    def at(self, offset: Expr) -> "Record":
        return Record(self.array, self.start + offset)

    def integer(self, offset: Expr) -> Expr:
        return as_integer(self[offset])

    def lanes(self, offset: Expr) -> Expr:
        return broadcast(self[offset])

    def vec(self, offset: int) -> Vec:
        return Vec(*(self.lanes(offset + axis) for axis in range(3)))

    def plane(self, offset: int, p: Vec) -> Expr:
        """The value at `p` of the linear function whose four numbers are at `offset`."""
        a, b, c, d = (self.lanes(offset + k) for k in range(4))
        return let(a * p.x + (b * p.y + (c * p.z + d)))

    def apply(self, offset: int, p: Vec) -> Vec:
        """`p` through the 3x4 matrix at `offset`."""
        return Vec(*(self.plane(offset + 4 * axis, p) for axis in range(3)))

    def store(self, *values: Expr) -> None:
        flat = [part for value in values for part in getattr(value, "parts", [value])]
        for offset, value in enumerate(flat):
            assign(item(self.array, self.start + offset), value)

    def load_vec(self, offset: int) -> Vec:
        """Three packets, from an array of packets."""
        return Vec(self[offset], self[offset + 1], self[offset + 2])
