"""The layout of a tape's rows, and the `Tape` that holds them in the kernels' units."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from sdf.tape.instruction import KINDS, Instruction
from sdf.tape.joints import Mode
from sdf.tape.ops import Body, Join, Leave, is_shape, is_warp, scales_a_point

Floats = NDArray[np.float64]

FAR = 1e15  # stands for infinity, which fast maths mishandles; its square still fits in float32
NOISE_FLOOR = 1e-6  # the rounding error of a float32 distance, in tape units
PERLIN_SLOPE = 4.7 / 1.5  # the Lipschitz bound of noise of amplitude 1 on a unit lattice
PERLIN_CONCAVITY = 17.5 / 1.5  # the bound on that noise's second derivative along any line
MAX_ROWS = 2_000_000
MAX_FACET_RECORDS = 2**24  # float32 counts exactly up to here


class Column:
    """The offsets of the values in a row."""

    MATRIX = 0  # 3x4, from the current point to the row's own frame
    OPERANDS = 12  # nine numbers, which the `Instruction` names
    SCALE = 21  # multiplies the row's value; negative for a cutter
    LENGTH = 22  # a joint's reach, or a filter's amount
    JOINT = 23
    SIDE = 24  # 1 where the lesser operand wins, -1 where the greater does
    BAND_MARGIN = 25  # how far outside the pruning band an operand can still affect the result
    KEEP = 26
    ID = 27
    MATERIAL = 28  # or UNPAINTED
    OP = 29
    MODE = 30
    FRAMED = 31  # 1 outside every warp
    COUNT = 32


# A shape with this material takes that of its joint's left operand, which pruning must keep.
UNPAINTED = -1

# An entry of a pruned tape packs a row's number, its opcode and its mode.
ROW_SHIFT, OP_SHIFT, MODE_MASK, OP_MASK = 8, 2, 3, 63


def column_of(kind: type[Instruction], operand: str) -> int:
    return Column.OPERANDS + kind.places[operand].start


def blank_rows(count: int) -> Floats:
    """Rows with the identity matrix and a scale of 1, outside any warp."""
    rows = np.zeros((count, Column.COUNT))
    rows[:, [0, 5, 10, Column.SCALE, Column.FRAMED]] = 1
    return rows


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
    shade_reach: float | None = None  # in place of the one that `occlusion_reach` would choose

    def __post_init__(self) -> None:
        codes = self.rows[:, Column.OP]
        if (unknown := codes != np.clip(np.floor(codes), 0, len(KINDS) - 1)).any():
            raise ValueError(f"row {unknown.argmax()} has the unknown opcode {codes[unknown][0]:g}")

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
        """Recentre and rescale a program, in float64. `rows` is overwritten."""
        # The unit and centre are rounded, so that a small edit leaves the other rows unchanged.
        size = float((focus[1] - focus[0]).max())
        unit = float(2 ** np.ceil(np.log2(size / 2)))
        centre = np.round(focus.mean(axis=0) / unit * 4) * unit / 4
        framed = rows[:, Column.FRAMED] > 0
        shrink = np.where(framed, 1 / unit, 1.0)
        matrices = rows[:, : Column.OPERANDS].reshape(-1, 3, 4)
        matrices[:, :, 3] += np.einsum("nij,j->ni", matrices[:, :, :3], centre) * framed[:, None]
        matrices[:, :, :3] /= shrink[:, None, None]
        rows[:, : Column.OPERANDS] = matrices.reshape(-1, 12)
        rows[:, Column.SCALE] *= np.where(scales_a_point(rows[:, Column.OP]), shrink, 1.0)
        rows[:, Column.LENGTH] *= shrink
        rows[:, Column.BAND_MARGIN] *= shrink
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
        """Millimetres within which the SDF's value is rounding noise."""
        return 2 * NOISE_FLOOR * self.unit

    @property
    def size(self) -> float:
        """The longest side of the focus, in tape units."""
        return float((self.focus[1] - self.focus[0]).max())

    @property
    def occlusion_reach(self) -> float:
        """How far from a surface ambient occlusion looks. It is less for many small parts."""
        share = max(self.feature / self.size, 1.1 * len(self.rows) ** -0.5)
        return self.shade_reach or min(max(share, 0.012), 0.11) * self.size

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
        opens = is_shape(ops) & (modes == Mode.PUSH) | is_warp(ops)
        closes = (ops == Join.code) | (ops == Body.code) | (ops == Leave.code)
        return int(np.cumsum(opens.astype(np.int32) - closes).max())

    @cached_property
    def main_materials(self) -> NDArray[np.float32]:
        """The material of each body's first primitive."""
        ops = self.rows[:, Column.OP]
        shapes = np.flatnonzero(is_shape(ops))
        starts = np.r_[0, np.flatnonzero(ops == Body.code)[:-1]]
        firsts: NDArray[np.float32] = self.rows[shapes[np.searchsorted(shapes, starts)]]
        return firsts[:, Column.MATERIAL]

    def reach_of(self, rows: NDArray[np.intp]) -> Floats | None:
        """A box outside which a change to these rows cannot move the surface, or None.

        `boxes` is finite only for exact primitives that are combined by sharp booleans alone.
        """
        if self.boxes is None:
            return None
        box = np.array([self.boxes[rows, 0].min(axis=0), self.boxes[rows, 1].max(axis=0)])
        return box if np.isfinite(box).all() else None
