"""Opcodes' traits, and that a tape can be made without taichi."""

import subprocess
import sys

import numpy as np

from sdf.tape import Op, is_cheap, is_filter, is_shape, is_warp, scales_a_point

OPS = {name: code for name, code in vars(Op).items() if name.isupper()}


def test_every_opcode_is_of_exactly_one_kind():
    for name, op in OPS.items():
        kinds = is_shape(op), is_filter(op), is_warp(op), name in ("JOIN", "BODY", "LEAVE")
        assert sum(kinds) == 1, name


def test_a_trait_with_gaps_selects_its_members_from_a_column():
    names, column = np.array(list(OPS)), np.array(list(OPS.values()), np.float32)
    assert set(names[is_cheap(column)]) == {"BOX", "CYLINDER", "CONE", "PLANE", "JOIN", "BODY"}
    assert set(names[~scales_a_point(column)]) == {"JOIN", "BODY", "OFFSET", "SHELL", "NOISE"}


def test_importing_the_tape_does_not_import_taichi():
    script = "import sys, sdf.tape; sys.exit('taichi' in sys.modules)"
    subprocess.run([sys.executable, "-c", script], check=True)
