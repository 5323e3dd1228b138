"""Kernels that are kept as assembly. Every other test of the engine runs them."""

import pytest

from sdf.runtime import building, capi, loading
from sdf.runtime.assembly import as_module

IR = 'target triple = "x"\ndefine void @entry(i8* %context) {\n  ret void\n}\n'
ASSEMBLY = '\t.text\n\t.globl\tentry\nentry:\n.L1:\n\tretq\n\t.section\t".note.GNU-stack"\n'


@pytest.mark.skipif(capi.library() is None, reason="kernels are not built ahead here")
def test_a_built_kernel_holds_no_code_that_is_still_to_be_compiled():
    with building.built(loading.SAMPLE) as folder:
        module = (folder / f"{loading.SAMPLE}.ll").read_text()
    assert "module asm" in module
    assert "x float>" not in module


def test_assembly_that_is_cut_short_or_is_of_another_kernel_is_not_used():
    assert "jmp entry_kept" in as_module(ASSEMBLY, IR)
    assert as_module(ASSEMBLY[:30], IR) == IR
    assert as_module(ASSEMBLY.replace("entry", "other"), IR) == IR
