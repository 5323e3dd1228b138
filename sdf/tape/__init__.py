"""The tape: a model as a program for the kernels' one interpreter.

A tape is a table with one row for each instruction. The interpreter keeps an accumulator, a stack
and the current point. A *shape* yields its distance at the point and `JOIN` yields the accumulator
(popping the one before it); the row's *mode* then says how that meets the accumulator. A *filter*
changes the accumulator. A *warp* moves the point until its `LEAVE`. `BODY` ends one body.

No value may overstate the distance to its own surface. Pruning and marching rest on that.

    opcodes  the instructions, and their traits
    program  the layout of a row, and the `Tape`
    facets   the trees that `Op.FACETS` walks

This package needs only NumPy, so that compiling a model never starts taichi.
"""

from sdf.tape.facets import FacetTree, mesh_tree, outline_tree
from sdf.tape.opcodes import (
    Joint,
    Keep,
    Mode,
    Op,
    is_blend,
    is_cheap,
    is_convex,
    is_filter,
    is_shape,
    is_turned,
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
    "Joint",
    "Keep",
    "Mode",
    "Op",
    "Tape",
    "blank_rows",
    "is_blend",
    "is_cheap",
    "is_convex",
    "is_filter",
    "is_shape",
    "is_turned",
    "is_warp",
    "mesh_tree",
    "outline_tree",
    "scales_a_point",
    "yields_operand",
]
