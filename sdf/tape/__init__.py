"""The tape: a model as a program for the kernels' one interpreter.

A tape is a table with one row for each instruction. The interpreter keeps an accumulator, a stack
and the current point. A *shape* yields its distance at the point and `Join` yields the accumulator
(popping the one before it); the row's *mode* then says how that meets the accumulator. A *filter*
changes the accumulator. A *warp* moves the point until its `Leave`. `Body` ends one body.

No value may overstate the distance to its own surface. Pruning and marching rest on that.

    instruction  opcodes, traits and operands in general
    ops          each instruction
    joints       the modes, and the ways of blending
    program      the layout of a row, and the `Tape`
    facets       the trees that `ops.Facets` walks

This package needs only NumPy, so that compiling a model never starts taichi.
"""

from sdf.tape import ops
from sdf.tape.facets import FacetTree, mesh_tree, outline_tree
from sdf.tape.instruction import Instruction, Trait, having, one_of
from sdf.tape.joints import Joint, Keep, Mode, is_blend
from sdf.tape.ops import (
    is_cheap,
    is_convex,
    is_filter,
    is_shape,
    is_warp,
    scales_a_point,
    yields_operand,
)
from sdf.tape.program import (
    FAR,
    MAX_FACET_RECORDS,
    MAX_ROWS,
    MODE_MASK,
    NOISE_FLOOR,
    OP_MASK,
    OP_SHIFT,
    PERLIN_CONCAVITY,
    PERLIN_SLOPE,
    ROW_SHIFT,
    UNPAINTED,
    Column,
    Floats,
    Tape,
    blank_rows,
    column_of,
)

__all__ = [
    "FAR",
    "MAX_FACET_RECORDS",
    "MAX_ROWS",
    "MODE_MASK",
    "NOISE_FLOOR",
    "OP_MASK",
    "OP_SHIFT",
    "PERLIN_CONCAVITY",
    "PERLIN_SLOPE",
    "ROW_SHIFT",
    "UNPAINTED",
    "Column",
    "FacetTree",
    "Floats",
    "Instruction",
    "Joint",
    "Keep",
    "Mode",
    "Tape",
    "Trait",
    "blank_rows",
    "column_of",
    "having",
    "is_blend",
    "is_cheap",
    "is_convex",
    "is_filter",
    "is_shape",
    "is_warp",
    "mesh_tree",
    "one_of",
    "ops",
    "outline_tree",
    "scales_a_point",
    "yields_operand",
]
