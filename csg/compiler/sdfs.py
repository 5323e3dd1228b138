"""SDFs: the few general kinds that every node type lowers to.

An SDF is immutable, and sits in its parent's frame. Only similarities (rigid motions, mirrors and
uniform scales) stay in it as transforms. Any other matrix is called uneven, and is pushed down to
the primitives, which take it into their own sizes where they can.
"""

from __future__ import annotations

import copy
import struct
from collections import Counter
from collections.abc import Callable, Sequence
from operator import attrgetter, mul
from typing import Any

import numpy as np

from csg.attributes.materials import Material
from csg.base.steps import Steps, run
from csg.base.transforms import IDENTITY, Rows, after
from csg.compiler.bounds import Bounds
from csg.compiler.program import Paint, Program
from sdf.tape import FAR, MAX_ROWS, FacetTree, Floats, Instruction, Joint, Keep, ops

Triple = tuple[float, float, float]
NONE: Triple = (0.0, 0.0, 0.0)
Refit = Callable[[Rows], "Sdf | None"]

# A packed row holds a matrix (from the row's frame outwards), nine numbers, a scale, an opcode,
# `half` and `radii` (see Shape), the minimum gradient, and whether it has paint of its own.
ROW = struct.Struct("31d")
SIMILARITY_TOLERANCE = 1e-5  # matrices printed to six digits still count as rotations


def is_similarity(matrix: Rows) -> bool:
    """Whether a matrix only translates, rotates, mirrors and scales uniformly."""
    (a, b, c, _), (d, e, f, _), (g, h, i, _) = matrix
    x = a * a + d * d + g * g
    unevenness = abs(b * b + e * e + h * h - x) + abs(c * c + f * f + i * i - x)
    shear = abs(a * b + d * e + g * h) + abs(a * c + d * f + g * i) + abs(b * c + e * f + h * i)
    return unevenness + shear <= SIMILARITY_TOLERANCE * x


def shift(x: float = 0.0, y: float = 0.0, z: float = 0.0, scale: Triple = (1.0, 1.0, 1.0)) -> Rows:
    return ((scale[0], 0.0, 0.0, x), (0.0, scale[1], 0.0, y), (0.0, 0.0, scale[2], z))


def rows_of(matrix: Floats) -> Rows:
    first, second, third = map(tuple, matrix.tolist())
    return first, second, third


def pack_row(
    instruction: Instruction, matrix: Rows = IDENTITY, scale: float = 1.0,
    half: Triple = NONE, radii: Triple = NONE, min_gradient: float = 1.0, painted: bool = False,
) -> bytes:  # fmt: skip
    numbers, op = instruction.numbers(), instruction.code
    first, second, third = matrix
    return ROW.pack(
        *first, *second, *third, *numbers, scale, op, *half, *radii, min_gradient, painted
    )


class Sdf:
    """A signed distance, or a bound on one. The base class is the empty SDF.

    An SDF f never overstates the distance d, so its gradient is at most 1. Two numbers say how
    far it may understate it, where b is the distance to the SDF's bounds:

        f >= min_gradient * b
        f  = typical_gradient * d, roughly

    Where `exact_outside` or `exact_inside` holds, f is d itself on that side of the surface.
    """

    count = 0  # the primitives in it, each of which has an id
    rows = 0  # the instructions that it takes
    min_gradient = 1.0
    typical_gradient = 1.0
    exact_outside = exact_inside = False
    per_axis = False  # whether b counts along one axis only, as beyond an intersection's corner
    corner_factor = 1.0  # the diagonal of that corner, once it may have been turned to face any way
    paint: Paint | None = None
    painted = False  # whether anything below its top has paint of its own
    grouped = False  # whether it holds a group
    sectioned = False  # whether it holds a group that is cut
    refit: Refit | None = None  # makes it anew under an uneven matrix, if it can
    matrix: Rows = IDENTITY

    def changed(self, **values: Any) -> Sdf:
        twin = copy.copy(self)
        twin.__dict__.update(values)
        return twin

    def placed(self, matrix: Rows, material: Material | None = None) -> Sdf:
        """This SDF under any affine map, painted where it has no material yet."""
        if self is EMPTY or (matrix is IDENTITY and material is None):
            return self
        paint = self.paint.moved(matrix) if self.paint else None
        if material is not None and paint is None:
            paint = Paint(material, matrix if material.texture or material.bump else None)
        if matrix is IDENTITY or is_similarity(matrix):
            return self._moved(matrix, paint)
        return run(_stretch(self, matrix, paint))

    def _moved(self, matrix: Rows, paint: Paint | None) -> Sdf:
        return Placed(self, matrix, paint)

    def stretched(self, matrix: Rows) -> Steps[Sdf]:
        """This SDF under an uneven matrix. The caller must restore the SDF's own paint."""
        yield from ()
        return (self.refit and self.refit(after(matrix, self.matrix))) or Stretched(self, matrix)

    def gradients(self, scale: float = 1.0) -> dict[str, float]:
        """The SDF's gradient bounds, after scaling its value."""
        return {
            "min_gradient": self.min_gradient * scale,
            "typical_gradient": self.typical_gradient * scale,
        }

    def _inherit(self, child: Sdf, more_rows: int = 0) -> None:
        self.count, self.rows = child.count, checked_rows(child.rows + more_rows)
        self.__dict__.update(child.gradients())
        self.per_axis, self.corner_factor = child.per_axis, child.corner_factor
        self.painted = child.painted or child.paint is not None
        self.grouped, self.sectioned = child.grouped, child.sectioned

    def _fix_box(self) -> None:
        """Turn a per-axis bound into one that holds in every direction.

        Once the box is fixed in the SDF's own frame, a corner's diagonal may come to face any
        way.
        """
        if self.per_axis:
            self.per_axis, self.corner_factor = False, self.corner_factor * 3**0.5

    @property
    def bounds_growth(self) -> float:
        """How far the SDF's box must grow for each unit by which the SDF is offset."""
        return self.corner_factor / self.min_gradient


EMPTY = Sdf()


def checked_rows(rows: int) -> int:
    if rows > MAX_ROWS:
        raise ValueError(f"this comes to more than {MAX_ROWS:,} instructions, which is the limit")
    return rows


class Shape(Sdf):
    """A primitive. It fits in a box of `half` sizes grown by an ellipsoid of `radii`."""

    count = rows = 1
    exact_outside = exact_inside = True
    tree: FacetTree | None = None
    rings: Callable[[], list[Floats]] | None = None  # a flat shape's outline, if it has one
    _row: bytes | None = None

    def __init__(
        self, instruction: Instruction, half: Triple, radii: Triple = NONE, **more: Any
    ) -> None:
        self.__dict__.update(more, instruction=instruction, half=half, radii=radii)

    instruction: Instruction
    half: Triple
    radii: Triple

    def _moved(self, matrix: Rows, paint: Paint | None) -> Sdf:
        twin = Shape.__new__(Shape)
        twin.__dict__.update(
            self.__dict__, matrix=after(matrix, self.matrix), paint=paint, _row=None
        )
        return twin

    def row(self) -> bytes:
        painted = self.paint is not None
        self._row = pack_row(
            self.instruction,
            self.matrix,
            1.0,
            self.half,
            self.radii,
            self.min_gradient,
            painted,
        )
        return self._row

    def stretched(self, matrix: Rows) -> Steps[Sdf]:
        bare = self._moved(IDENTITY, None) if self.paint else self
        return Sdf.stretched(bare, matrix)


class Placed(Sdf):
    """An SDF under a similarity, with paint, and perhaps a `limit`: a box round the child."""

    def __init__(
        self,
        child: Sdf,
        matrix: Rows = IDENTITY,
        paint: Paint | None = None,
        limit: Bounds | None = None,
        refit: Refit | None = None,
    ) -> None:
        self._inherit(child)
        self.child, self.matrix, self.paint = child, matrix, paint
        self.limit, self.refit = limit, refit
        self.exact_outside, self.exact_inside = child.exact_outside, child.exact_inside
        if limit:
            self._fix_box()

    def _moved(self, matrix: Rows, paint: Paint | None) -> Sdf:
        return self.changed(matrix=after(matrix, self.matrix), paint=paint)

    def stretched(self, matrix: Rows) -> Steps[Sdf]:
        if self.limit:
            return (yield Sdf.stretched(self.changed(paint=None), matrix))  # type: ignore[no-any-return]
        return (yield _stretch(self.child, after(matrix, self.matrix)))  # type: ignore[no-any-return]


def _stretch(sdf: Sdf, matrix: Rows, paint: Paint | None = None) -> Steps[Sdf]:
    """`sdf.placed(matrix)`, as a step. `paint`, already moved, stands in for the SDF's own."""
    paint = paint or (sdf.paint.moved(matrix) if sdf.paint else None)
    if is_similarity(matrix):
        return sdf._moved(matrix, paint)
    result: Sdf = yield sdf.stretched(matrix)
    if paint and not result.paint:
        result = result._moved(IDENTITY, paint)
    if sdf.grouped and not result.grouped and result is not EMPTY:
        result = result.changed(grouped=True)
    return with_count(result, sdf.count)


def with_count(sdf: Sdf, count: int) -> Sdf:
    """The SDF, taking up this many ids."""
    if sdf is EMPTY or sdf.count == count:
        return sdf
    return (Placed(sdf) if isinstance(sdf, Shape) else sdf).changed(count=count)


_TRAITS = attrgetter(
    "rows", "count", "min_gradient", "typical_gradient", "exact_outside", "exact_inside",
    "painted", "grouped", "sectioned", "per_axis", "corner_factor",
)  # fmt: skip


class Combination(Sdf):
    """SDFs combined in order. `side` is 1 to take their minimum and -1 for their maximum."""

    cut = False  # the later children are turned inside out
    trim = False  # the later children take the first one's material, unless they have their own
    paint_reach = 0.0  # if above 0, every face takes its id and paint from the first child
    shared = False  # the children are copies or helpers, and share the first one's ids
    joint: int | None = None  # of sdf.tape.Joint; None is sharp
    reach = 0.0
    keep = Keep.NONE

    def __init__(self, children: Sequence[Sdf], side: int, **more: Any) -> None:
        self.children, self.side = children, side
        self.__dict__.update(more)
        alike = Counter(map(_TRAITS, children))
        *columns, per_axis, corner_factors = zip(*alike, strict=True)
        rows, counts, minimums, typicals, outsides, insides, painted, grouped, cut = columns
        meets = side < 0 and not self.cut and self.joint != Joint.CORNER
        self.per_axis, self.corner_factor = meets or any(per_axis), max(corner_factors)
        self.rows = checked_rows(sum(map(mul, rows, alike.values())) + len(children) - 1)
        self.count = children[0].count if self.shared else sum(map(mul, counts, alike.values()))
        self.min_gradient, self.typical_gradient = min(minimums), max(typicals)
        if self.joint == Joint.CORNER:
            self.exact_outside, self.exact_inside = all(outsides), all(insides)
        elif self.joint is None and self.cut:
            cutters_are_exact = all(child.exact_outside for child in children[1:])
            self.exact_inside = children[0].exact_inside and cutters_are_exact
        elif self.joint is None:
            self.exact_outside = side > 0 and all(outsides)
            self.exact_inside = side < 0 and all(insides)
        self.painted = any(painted) or any(map(attrgetter("paint"), children))
        self.grouped = any(grouped)
        self.sectioned = any(cut) or (self.grouped and side < 0)
        self._options = more

    def stretched(self, matrix: Rows) -> Steps[Sdf]:
        if self.joint is not None or self.keep != Keep.NONE or self.paint_reach:
            return (yield Sdf.stretched(self, matrix))  # type: ignore[no-any-return]
        children = []
        for child in self.children:
            children.append((yield _stretch(child, matrix)))
        return Combination(children, self.side, **self._options)


class Filter(Sdf):
    """An SDF whose value is changed by an offset, a shell or noise, and then scaled."""

    def __init__(
        self, child: Sdf, instruction: Instruction, amount: float, scale: float = 1.0, **more: Any
    ) -> None:
        self._inherit(child, 1)
        self.child, self.instruction, self.amount, self.scale = child, instruction, amount, scale
        self.__dict__.update(child.gradients(scale))
        self.per_axis |= amount < 0
        if isinstance(instruction, ops.Offset) and scale == 1:
            self.exact_outside = child.exact_outside and amount >= 0
            self.exact_inside = child.exact_inside and amount <= 0
        self.lattice: Rows = IDENTITY  # of noise
        self.__dict__.update(more)


class Warp(Sdf):
    """A child's program, evaluated at a deformed point.

    `frame` maps the warp's own coordinates, which `box` is in, to its parent's.
    """

    def __init__(
        self,
        child: Sdf,
        program: Program,
        instruction: ops.Warping,
        box: Bounds,
        **more: Any,
    ) -> None:
        self._inherit(child, 2)
        self._fix_box()
        self.program, self.instruction, self.box = program, instruction, box
        self.frame: Rows = IDENTITY
        self.scale = 1.0  # the frame's least stretch, over its mean
        self.__dict__.update(more)


class Folded(Sdf):
    """Copies, and a `fold` of space that has the same values and evaluates only one or two.

    The copies still give the box, which stays tight however they are turned.
    """

    def __init__(self, copies: Sdf, fold: Sdf) -> None:
        self._inherit(copies)
        self.copies, self.fold = copies, fold
        self.exact_outside, self.exact_inside = copies.exact_outside, copies.exact_inside

    def stretched(self, matrix: Rows) -> Steps[Sdf]:
        return (yield _stretch(self.copies, matrix))  # type: ignore[no-any-return]


class Stretched(Sdf):
    """An SDF under an uneven map that it cannot take into its own sizes.

    Flattening turns it into a `Warp`, since that needs the child's program.
    """

    warp: Warp | None = None

    def __init__(self, child: Sdf, frame: Rows) -> None:
        self._inherit(child, 2)
        self._fix_box()
        self.child, self.frame = child, frame
        largest, middle, smallest = np.linalg.svd(np.array(frame)[:, :3], compute_uv=False).tolist()
        self.scale = smallest / (largest * middle * smallest) ** (1 / 3)
        self.min_gradient *= smallest / largest
        self.typical_gradient *= smallest / middle


def centred(sdf: Sdf, middle: Sequence[float]) -> Sdf:
    """The SDF with `middle` moved to the origin.

    Within a warp the kernel works in the child's own millimetres, so they are kept near zero.
    """
    return sdf.placed(shift(-middle[0], -middle[1], -middle[2]))


ENDLESS = FAR  # a half size
