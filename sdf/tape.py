"""The tape: a model as a program for the kernels' one interpreter.

A tape is a table with one row for each instruction. The interpreter keeps an accumulator, a stack
and the current point. A *shape* yields its distance at the point and `JOIN` yields the accumulator
(popping the one before it); the row's *mode* then says how that meets the accumulator. A *filter*
changes the accumulator. A *warp* moves the point until its `LEAVE`. `BODY` ends one body.

No value may overstate the distance to its own surface. Pruning and marching rest on that.
"""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

FAR = 1e15  # stands for infinity, which fast maths mishandles; its square still fits in float32
NOISE_FLOOR = 1e-6  # of a tape's unit: what float32 leaves of an exact zero
PERLIN_SLOPE = 4.7 / 1.5  # the steepest that noise of amplitude 1 on a unit lattice can be
MOST_ROWS = 2_000_000
MOST_FACET_RECORDS = 2**24  # float32 counts exactly up to here


class Op:
    """Opcodes, each with what it finds from `Column.SHAPE` on."""

    BOX = 0  # half sizes x y z, rounding
    CYLINDER = 1  # half width, ring radius, half height, rounding, sides, half a side
    CONE = 2  # bottom radius, top radius, half height, -, sides
    PLANE = 3  # the half-space z < 0
    ELLIPSOID = 4  # radii x y z (the smallest first), whether z counts
    GYROID = 5  # level; the period is 1
    FACETS = 6  # first record, tree depth, facets in a leaf, whether they are triangles
    JOIN = 7  # see Joint
    BODY = 8  # its number
    OFFSET = 9  # by LENGTH
    SHELL = 10  # LENGTH is half the wall
    NOISE = 11  # octaves; LENGTH is the amplitude
    LEAVE = 12
    AFFINE = 13  # gain, as for every warp
    TWIST = 14  # gain, turns a unit of z, z limit, scale x y at z = 0, their change a unit of z
    BEND = 15  # gain, radius, the shape's least distance from the centre
    REVOLVE = 16  # gain, sides
    REPEAT = 17  # gain, period x y z, last index x y z


class Mode:
    """How a value meets the accumulator."""

    PUSH = 0
    MIN = 1
    MAX = 2
    JOINT = 3


class Joint:
    """The joints of `Mode.JOINT`. The last four measure a divided field's slope to undo it."""

    ROUND = 0
    CHAMFER = 1
    CORNER = 2  # the exact meeting of two fields at right angles, as of a profile and a slab
    SPAN = 3  # a - b
    HYPOT = 4
    GROW = 5  # offset a by LENGTH; b is its slope over SHAPE[0], at least SHAPE[1]; SHAPE[2] gain
    HOLLOW = 6  # the same for a shell


class Keep:
    """Operands that pruning must leave alone."""

    NONE = 0
    LEFT = 1
    BOTH = 2
    BOTH_IN_LARGE_CELLS = 3  # those whose radius is more than LENGTH


class Column:
    """Where things are in a row."""

    MATRIX = 0  # 3x4, from the current point to the row's own frame
    SHAPE = 12  # nine numbers; see Op
    SCALE = 21  # multiplies the row's value; negative for a cutter
    LENGTH = 22  # a joint's reach, or a filter's amount
    JOINT = 23
    SIDE = 24  # 1 where the lesser operand wins, -1 where the greater does
    SLACK = 25  # how far beyond the wanted range an operand can still matter
    KEEP = 26
    ID = 27
    MATERIAL = 28  # or UNPAINTED
    OP = 29
    MODE = 30
    FRAMED = 31  # 1 outside every warp
    COUNT = 32


UNPAINTED = -1  # takes the material of the left operand of a joint that keeps it

# An entry of a pruned tape packs a row's number, its opcode and its mode.
ROW_SHIFT, OP_SHIFT, MODE_MASK, OP_MASK = 8, 2, 3, 63


def blank_rows(count: int) -> Floats:
    """Rows with the identity matrix, a scale of 1, and nothing else."""
    rows = np.zeros((count, Column.COUNT))
    rows[:, [0, 5, 10, Column.SCALE, Column.FRAMED]] = 1
    return rows


def scales_a_point(ops: NDArray[np.floating]) -> NDArray[np.bool_]:
    """Which opcodes have a `SCALE` that turns their own units into those around them."""
    return (ops < Op.JOIN) | (ops >= Op.LEAVE)


@dataclass(frozen=True, eq=False)
class Tape:
    """A model, ready for the kernels: in float32, near the origin, about two units across."""

    rows: NDArray[np.float32]
    centre: Floats  # the tape's origin, in millimetres
    unit: float  # millimetres in one of the tape's units
    bounds: Floats  # [low, high] in tape units; infinite where the model is endless
    focus: Floats  # the finite part of the bounds that is worth looking at
    feature: float  # a typical primitive's size
    facets: NDArray[np.float32] = field(default_factory=lambda: np.zeros((1, 16), np.float32))
    boxes: Floats | None = None  # [row, low and high, xyz]: see `reach_of`

    @classmethod
    def in_millimetres(
        cls,
        rows: Floats,
        bounds: Floats,
        focus: Floats,
        feature: float = np.inf,
        facets: NDArray[np.float32] | None = None,
        boxes: Floats | None = None,
    ) -> "Tape":
        """Recentre and rescale a program, in float64. `rows` is used up."""
        # Both are snapped, so that a small edit leaves the other rows as they were.
        size = float((focus[1] - focus[0]).max())
        unit = float(2 ** np.ceil(np.log2(size / 2)))
        centre = np.round(focus.mean(axis=0) / unit * 4) * unit / 4
        framed = rows[:, Column.FRAMED] > 0
        shrink = np.where(framed, 1 / unit, 1.0)
        matrices = rows[:, : Column.SHAPE].reshape(-1, 3, 4)
        matrices[:, :, 3] += np.einsum("nij,j->ni", matrices[:, :, :3], centre) * framed[:, None]
        matrices[:, :, :3] /= shrink[:, None, None]
        rows[:, : Column.SHAPE] = matrices.reshape(-1, 12)
        rows[:, Column.SCALE] *= np.where(scales_a_point(rows[:, Column.OP]), shrink, 1.0)
        rows[:, Column.LENGTH] *= shrink
        rows[:, Column.SLACK] *= shrink
        return cls(
            rows.astype(np.float32),
            centre,
            unit,
            (bounds - centre) / unit,
            (focus - centre) / unit,
            min(feature, size) / unit,
            np.zeros((1, 16), np.float32) if facets is None else facets,
            None if boxes is None else (boxes - centre) / unit,
        )

    @property
    def tolerance(self) -> float:
        """Millimetres within which the field's value is rounding noise."""
        return 2 * NOISE_FLOOR * self.unit

    @property
    def size(self) -> float:
        """The longest side of the focus, in tape units."""
        return float((self.focus[1] - self.focus[0]).max())

    @property
    def endless(self) -> bool:
        return not np.isfinite(self.bounds).all()

    @cached_property
    def entries(self) -> NDArray[np.int32]:
        """The unpruned program."""
        ops, modes = self.rows[:, Column.OP], self.rows[:, Column.MODE]
        numbers = np.arange(len(ops), dtype=np.int32) << ROW_SHIFT
        numbers |= ops.astype(np.int32) << OP_SHIFT | modes.astype(np.int32)
        return numbers

    @cached_property
    def depth(self) -> int:
        """The most values and warps that are ever on the stack."""
        ops, modes = self.entries >> OP_SHIFT & OP_MASK, self.entries & MODE_MASK
        opens = (ops < Op.JOIN) & (modes == Mode.PUSH) | (ops > Op.LEAVE)
        closes = (ops == Op.JOIN) | (ops == Op.BODY) | (ops == Op.LEAVE)
        return int(np.cumsum(opens.astype(np.int32) - closes).max())

    @cached_property
    def main_materials(self) -> NDArray[np.float32]:
        """The material of each body's first primitive."""
        ops = self.rows[:, Column.OP]
        shapes = np.flatnonzero(ops < Op.JOIN)
        starts = np.r_[0, np.flatnonzero(ops == Op.BODY)[:-1]]
        firsts: NDArray[np.float32] = self.rows[shapes[np.searchsorted(shapes, starts)]]
        return firsts[:, Column.MATERIAL]

    def reach_of(self, rows: NDArray[np.intp]) -> Floats | None:
        """A box beyond which these rows matter only by their distance, if there is one.

        `boxes` holds one for each exact primitive under sharp booleans, and is infinite elsewhere.
        """
        if self.boxes is None:
            return None
        box = np.array([self.boxes[rows, 0].min(axis=0), self.boxes[rows, 1].max(axis=0)])
        return box if np.isfinite(box).all() else None
