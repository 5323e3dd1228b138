"""Opcodes' traits, and that a tape can be made without taichi."""

import subprocess
import sys

import numpy as np
import pytest

from sdf.tape import Column, Tape, Trait, blank_rows, column_of, having, ops

KINDS = having(Trait.NONE)


def test_every_opcode_is_of_exactly_one_kind():
    for kind in KINDS:
        tests = ops.is_shape, ops.is_filter, ops.is_warp
        is_end = kind in (ops.Join, ops.Body, ops.Leave)
        assert sum(test(kind.code) for test in tests) + is_end == 1, kind


def test_a_trait_with_gaps_selects_its_members_from_a_column():
    names = np.array([kind.__name__ for kind in KINDS])
    column = np.array([kind.code for kind in KINDS], np.float32)
    assert set(names[ops.is_own_hull(column)]) == {"Box", "Sphere", "Plane", "Cylinder"}
    assert set(names[~ops.scales_a_point(column)]) == {"Join", "Body", "Offset", "Shell", "Noise"}


def test_operands_are_laid_end_to_end_after_those_that_are_inherited():
    repeat = ops.Repeat(0.5, period=(2, 3, 4), last_index=(5, 6, 7))
    assert repeat.numbers() == [0.5, 2, 3, 4, 5, 6, 7, 0, 0]
    assert column_of(ops.Repeat, "last_index") == Column.OPERANDS + 4


@pytest.mark.parametrize("code", [len(KINDS), 63, -1, 0.5, np.nan])
def test_an_unknown_opcode_is_an_error(code):
    rows, box = blank_rows(2), np.array([[-1.0] * 3, [1.0] * 3])
    rows[:, Column.OP] = code, ops.Body.code
    with pytest.raises(ValueError, match="row 0 has the unknown opcode"):
        Tape.in_millimetres(rows, box, box)


def test_no_kernel_compiles_while_a_shape_has_no_distance():
    script = """
from sdf.tape import Instruction, Trait
class Egg(Instruction, traits=Trait.SHAPE): ...
from sdf.kernels.shapes import DISTANCES
DISTANCES.run(None, None)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert "NotImplementedError: Egg needs one function" in done.stderr


def test_importing_the_tape_does_not_import_taichi():
    script = "import sys, sdf.tape; sys.exit('taichi' in sys.modules)"
    subprocess.run([sys.executable, "-c", script], check=True)
