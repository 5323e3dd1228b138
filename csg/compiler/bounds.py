"""Bounding boxes, worked out as a program is flattened.

Wherever an SDF is at most c, the point is within c / min_gradient of its box.
That is what lets offsets and blends grow it by a known amount.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from csg.base.transforms import Rows
from sdf.tape import Floats, Joint


class Bounds(NamedTuple):
    """An axis-aligned box, any side of which may be infinite.

    `excess` is the growth that blends call for, which `settled` has yet to apply.
    """

    low: Sequence[float]
    high: Sequence[float]
    excess: float = 0.0

    def grown(self, by: float) -> Bounds:
        return Bounds([x - by for x in self.low], [x + by for x in self.high], self.excess)

    def slab(self) -> Bounds:
        """The same heights, and endless in X and Y."""
        return Bounds((-math.inf, -math.inf, self.low[2]), (math.inf, math.inf, self.high[2]))

    def settled(self) -> Bounds:
        return Bounds(*self.grown(self.excess)[:2]) if self.excess else self

    def moved(self, matrix: Rows) -> Bounds:
        low, high = [], []
        for row in matrix:
            tiny = 1e-12 * max(map(abs, row[:3]))
            terms = [
                (k * a, k * b) if k > 0 else (k * b, k * a)
                for k, a, b in zip(row, self.low, self.high, strict=False)
                if abs(k) > tiny
            ]
            low.append(row[3] + sum(term[0] for term in terms))
            high.append(row[3] + sum(term[1] for term in terms))
        return Bounds(low, high)

    @property
    def is_finite(self) -> bool:
        return all(map(math.isfinite, (*self.low, *self.high)))

    @property
    def is_empty(self) -> bool:
        return any(a >= b for a, b in zip(self.low, self.high, strict=True))

    @property
    def middle(self) -> list[float]:
        """The centre of the box, or 0 along an axis where it is unbounded."""
        sums = [a + b for a, b in zip(self.low, self.high, strict=True)]
        return [each / 2 if math.isfinite(each) else 0.0 for each in sums]


def enclosing_box(boxes: Sequence[Bounds]) -> Bounds:
    lows, highs = (zip(*(box[end] for box in boxes), strict=True) for end in (0, 1))
    return Bounds(list(map(min, lows)), list(map(max, highs)))


def intersection_box(boxes: Sequence[Bounds]) -> Bounds:
    settled = [box.settled() for box in boxes]
    lows, highs = (zip(*(box[end] for box in settled), strict=True) for end in (0, 1))
    return Bounds(list(map(max, lows)), list(map(min, highs)))


def union_box(boxes: Sequence[Bounds], joint: int | None, reach: float) -> Bounds:
    """The box of a union. A long chain of blends adds at most one reach, not one for each link."""
    if joint is None:
        excess = max(box.excess for box in boxes)
        level = [box.grown(box.excess - excess) if box.excess < excess else box for box in boxes]
        return enclosing_box(level)._replace(excess=excess)
    excess = boxes[0].excess
    for box in boxes[1:]:
        near = max(reach - abs(excess - box.excess), 0.0)
        fill = near / 2 if joint == Joint.CHAMFER else near * near / (4 * reach)
        excess = max(excess, box.excess) + fill
    return enclosing_box(boxes)._replace(excess=excess)


class Plan:
    """A postfix program over boxes. It runs once the boxes of all the primitives are known."""

    def __init__(self) -> None:
        self.steps: list[tuple[Any, ...]] = []

    def run(self, shapes: Floats) -> tuple[Bounds, Bounds | None]:
        """The whole box, and that of its finite parts. `shapes` is [row, low and high, xyz]."""
        stack: list[Bounds] = []
        finite: list[Bounds] = []
        for kind, *details in self.steps:
            made: list[Bounds]
            if kind == "shapes":
                first, end, merge = details
                part = shapes[first:end]
                if merge and np.isfinite(part).all():
                    part = np.array([[part[:, 0].min(axis=0), part[:, 1].max(axis=0)]])
                made = [Bounds(*each) for each in part.tolist()]
            elif kind == "box":
                made = details
            elif kind == "open":
                stack.append(Bounds((), ()))
                continue
            elif kind == "grow":
                made = [stack.pop().grown(details[0])]
            else:
                operands = []
                while (box := stack.pop()).low:
                    operands.append(box)
                made = [
                    union_box(operands[::-1], *details)
                    if kind == "join"
                    else intersection_box(operands)
                ]
            stack += made
            finite += [box for box in made if box.is_finite]
        whole = stack[0].settled()
        return whole, whole if whole.is_finite else enclosing_box(finite) if finite else None
