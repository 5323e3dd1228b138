"""Kernels that are kept as assembly. On a processor that taichi knows, other tests run them."""

import subprocess
import sys

import pytest

from sdf.runtime import building, formats, loading
from sdf.runtime.assembly import as_module, suits

IR = 'target triple = "x86_64-unknown-linux-gnu"\ndefine void @entry(i8* %context) {\n}\n'
ASSEMBLY = '\t.text\n\t.globl\tentry\nentry:\n.L1:\n\tretq\n\t.section\t".note.GNU-stack"\n'
ZEN = frozenset({"AVX", "AVX2", "FMA3", "F16C", "LAHF", "BMI", "BMI2", "LZCNT", "MOVBE"})


@pytest.mark.parametrize(
    ("line", "needs"),
    [
        ("vmovaps\t%ymm1, %ymm0", "AVX2"),
        ("vfmadd213ps\t%ymm2, %ymm1, %ymm0", "FMA3"),
        ("shlxl\t%eax, %ecx, %edx", "BMI2"),
        ("vaddps\t%zmm2, %zmm1, %zmm0", "AVX512_SKX"),
        ("vaddps\t%ymm17, %ymm1, %ymm0", "AVX512_SKX"),
        ("vcmpltps\t%ymm2, %ymm1, %k1", "AVX512_SKX"),
    ],
)
def test_assembly_is_not_kept_if_the_processor_lacks_what_it_uses(line, needs):
    listing = f"\tvmovups\t(%rdi), %ymm0\n\t{line}\n"
    assert suits(listing, ZEN | {needs}) and not suits(listing, ZEN - {needs})


@pytest.mark.skipif(
    formats.ASSEMBLY not in formats.CANDIDATES, reason="this system keeps no assembly"
)
def test_a_built_kernel_holds_no_code_that_is_still_to_be_compiled(tmp_path):
    script = "import sys, sdf.runtime.building as b; b.suits = lambda *_: 1; b._save(*sys.argv[1:])"
    command = [sys.executable, "-c", script, loading.SAMPLE, tmp_path, formats.ASSEMBLY]
    subprocess.run(command, check=True)
    module = (tmp_path / f"{loading.SAMPLE}.ll").read_text()
    assert "module asm" in module
    assert "x float>" not in module


def test_assembly_is_kept_only_if_it_has_wide_vectors():
    assert suits("\tvmovups\t(%rdi), %ymm0\n", ZEN) and not suits("\tmovups\t(%rdi), %xmm0\n", ZEN)
    with building.built(loading.SAMPLE) as folder:
        module = (folder / f"{loading.SAMPLE}.ll").read_text()
    assert ("x float>" in module) != ("%ymm" in module or "%zmm" in module)


def test_assembly_that_is_cut_short_or_is_of_another_kernel_is_not_used():
    assert "jmp entry_kept" in as_module(ASSEMBLY, IR)
    assert as_module(ASSEMBLY[:30], IR) == IR
    assert as_module(ASSEMBLY.replace("entry", "other"), IR) == IR


def test_windows_assembly_is_made_to_load_anywhere_in_memory():
    ir = IR.replace("unknown-linux-gnu", "pc-windows-msvc")
    code = "entry:\n.seh_proc entry\n\tcallq\t__chkstk\n\tretq\n"
    constants = '\t.section\t.rdata,"dr"\n.LCPI0_0:\n\t.long\t7\n'
    module = as_module(f"{code}{constants}\t.globl\t_fltused\n", ir)
    assert "$__chkstk, %r11" in module and ".LCPI0_0_kept:" in module
    assert ".rdata" not in module and ".seh_" not in module
    assert as_module(code + constants, ir) == ir
