"""What a kind of instruction consists of: an opcode, traits and named operands."""

import inspect
from collections.abc import Callable, Iterable, Sequence
from enum import Flag, auto
from functools import reduce
from operator import or_
from typing import Any, ClassVar

Triple = Sequence[float]  # an operand of three numbers
MAX_NUMBERS = 9  # in all of an instruction's operands
KINDS: list[type["Instruction"]] = []  # by opcode


class Trait(Flag):
    """What the compiler and the kernels may assume of an instruction."""

    NONE = 0
    SHAPE = auto()  # it yields its distance at the point
    FILTER = auto()  # it changes the accumulator
    WARP = auto()  # it moves the point
    CHEAP = auto()  # it takes about as long as a box, so pruning works less hard to drop it
    LOCAL = auto()  # it keeps what it found near a point, so it is slow if lanes are far apart
    CONVEX = auto()  # its distance is a convex function
    SYMMETRIC = auto()  # it is its own mirror image along each of its axes
    HULL = auto()  # a ray's chord through some hull round it has a closed form
    OWN_HULL = auto()  # that hull is the shape itself


class Instruction:
    """A dataclass whose fields are operands. Declaring one with `traits` gives it an opcode.

    A subclass without traits only lends its operands to others.
    """

    code: ClassVar[int]
    traits: ClassVar[Trait]
    places: ClassVar[dict[str, range]] = {}  # of each operand, among the row's numbers

    def __init_subclass__(cls, traits: Trait | None = None) -> None:
        cls.places = dict(cls.places)
        end = sum(map(len, cls.places.values()))
        for name, kind in inspect.get_annotations(cls).items():
            cls.places[name] = range(end, end := end + (3 if kind == Triple else 1))
        if end > MAX_NUMBERS:
            raise TypeError(f"{cls.__name__} has more operands than a row can hold")
        if traits is not None:
            cls.code, cls.traits = len(KINDS), traits
            KINDS.append(cls)

    def numbers(self) -> list[float]:
        """The operands as a row holds them."""
        numbers = [0.0] * MAX_NUMBERS
        for name, place in self.places.items():
            if len(place) == 1:
                numbers[place.start] = getattr(self, name)
            else:
                numbers[place.start : place.stop] = getattr(self, name)
        return numbers


def having(trait: Trait) -> list[type[Instruction]]:
    return [kind for kind in KINDS if trait in kind.traits]


def one_of(kinds: Iterable[type[Instruction]]) -> Callable[[Any], Any]:
    """A test for the opcodes of these kinds, on a number, an array or a kernel's value.

    Consecutive opcodes are tested as one range, so a test costs a kernel no more than the
    comparison that one would write by hand.
    """
    codes = {kind.code for kind in kinds}
    firsts = sorted(code for code in codes if code - 1 not in codes)
    lasts = sorted(code for code in codes if code + 1 not in codes)

    def within(code: Any, first: int, last: int) -> Any:
        if first == last:
            return code == first
        if first == 0:
            return code <= last
        return (code >= first) & (code <= last)

    def test(code: Any) -> Any:
        return reduce(or_, (within(code, *ends) for ends in zip(firsts, lasts, strict=True)))

    return test
