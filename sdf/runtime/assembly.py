"""Keeping a kernel as assembly, so that loading it takes no optimising and no code generation.

Taichi saves a kernel as LLVM IR, and turns that into machine code at every start. It can also print
the assembly that it arrives at. A module that holds just that text loads many times faster.
"""

import re

# A pattern for the last lines of a listing, by target: a full disk cuts one short without a word.
_ENDINGS = {"x86_64-.*linux": r"\.note\.GNU-stack", "x86_64-.*windows": r"\.globl\t_fltused\n"}
# The listing is given no exported symbols, notes for a linker, or tables for unwinding on Windows,
# which LLVM's loader cannot always place. No exception ever passes through a kernel.
_UNWANTED = re.compile(
    r"^\t\.def\t(?s:.*?)\.endef\n"
    r'|^\t\.section\t\.drectve.*\n(\t\.ascii\t".*\n)*'
    r"|^\t?\.(globl|file|ident|seh_\w+|set @feat)\b.*\n",
    re.MULTILINE,
)
# On Windows, the loader may put another section beyond the reach of the code's 32-bit offsets. So
# constants go with the code, and the system's stack probe is called by its whole address.
_WINDOWS_CONSTANTS = re.compile(r"^\t\.section\t\.rdata\b.*", re.MULTILINE)
_STACK_PROBE = "\tcallq\t__chkstk\n", "\tmovabsq\t$__chkstk, %r11\n\tcallq\t*%r11\n"


# What shows that a listing needs an instruction set. Any at all needs AVX2, FMA3 and F16C.
_SIGNS = {
    "BMI": r"\t(andn[lq]|bextr|blsi|blsmsk|blsr|tzcnt)",
    "BMI2": r"\t(bzhi|mulx|pdep|pext[lq]|rorx|sarx|shlx|shrx)",
    "LZCNT": r"\tlzcnt",
    "MOVBE": r"\tmovbe",
    "AVX512_SKX": r"%zmm|%k[0-7]|mm(1[6-9]|[23]\d)\b|\{1to|\tv(pternlog|rndscale|perm[ti]2|\w+14p)",
    "AVX512_CNL": r"\tvperm([ti]2)?b|\tvpmultishift",
}
# Before 2.3, NumPy does not look for these. Every processor with AVX2 is made with them.
_WITH_AVX2 = {"BMI", "BMI2", "LZCNT", "MOVBE"}


def suits(assembly: str, features: frozenset[str]) -> bool:
    """Whether a listing is worth keeping, and safe to run with these features.

    Taichi prints it for the processor's model name. For one that is newer than its LLVM that means
    SSE2 alone, which runs three times slower. A virtual machine or a Pentium may lack what its name
    implies. IR is loaded with just the features that the processor has, whatever its name.
    """
    if "LAHF" not in features:
        features |= _WITH_AVX2
    needs = {name for name, sign in _SIGNS.items() if re.search(sign, assembly)}
    return "\tvmov" in assembly and {"AVX2", "FMA3", "F16C", *needs} <= features


def as_module(assembly: str, original: str) -> str:
    """LLVM IR with the same entry points as `original`, each of which jumps into the assembly.

    Where the assembly is incomplete, or is for an unknown system, that is `original` itself.
    """
    targets = re.findall(r"^target .*", original, re.MULTILINE)
    endings = (each for triple, each in _ENDINGS.items() if re.search(triple, "".join(targets)))
    if not any(re.search(ending, assembly[-200:]) for ending in endings):
        return original
    entries = re.findall(r"^define void @(\w+)", original, re.MULTILINE)
    if not entries or not set(entries) <= set(re.findall(r"^(\w+):", assembly, re.MULTILINE)):
        return original
    text = _WINDOWS_CONSTANTS.sub("\t.text", _UNWANTED.sub("", assembly)).replace(*_STACK_PROBE)
    # The labels must not clash with those that LLVM makes for the entry points.
    labels = set(re.findall(r"^(\.L[\w.$]+):", text, re.MULTILINE)) | set(entries)
    text = re.sub(r"[\w.][\w.$]*", lambda word: word[0] + "_kept" * (word[0] in labels), text)
    escaped = (text + "\t.text\n").replace("\\", "\\5C").replace('"', "\\22").replace("\n", "\\0A")
    lines = [*targets, f'module asm "{escaped}"']
    for entry in entries:
        lines += [
            f"define void @{entry}(i8* %context) naked noinline nounwind {{",
            f'  call void asm sideeffect "jmp {entry}_kept", ""()',
            "  unreachable\n}",
        ]
    return "\n".join(lines) + "\n"
