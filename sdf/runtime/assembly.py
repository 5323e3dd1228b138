"""Keeping a kernel as assembly, so that loading it takes no optimising and no code generation.

Taichi saves a kernel as LLVM IR, and turns that into machine code at every start. It can also print
the assembly that it arrives at. A module that holds just that text loads many times faster.
"""

import re

_GLOBAL = re.compile(r"^\t\.globl\t(\w+)\n", re.MULTILINE)
_UNWANTED = re.compile(r"^\t\.(file|ident)\t.*\n", re.MULTILINE)


def as_module(assembly: str, original: str) -> str:
    """LLVM IR with the same entry points as `original`, each of which jumps into the assembly."""
    entries = _GLOBAL.findall(assembly)
    is_whole = ".note.GNU-stack" in assembly[-200:]  # a full disk cuts it short without a word
    if not is_whole or set(entries) != set(
        re.findall(r"^define void @(\w+)", original, re.MULTILINE)
    ):
        return original
    # The labels must not clash with those that LLVM makes for the entry points.
    text = _UNWANTED.sub("", _GLOBAL.sub("", assembly)).replace(".L", ".Lkept_")
    text = re.sub(rf"\b({'|'.join(entries)})\b", r"\1_kept", text) + "\t.text\n"
    escaped = text.replace("\\", "\\5C").replace('"', "\\22").replace("\n", "\\0A")
    lines = [*re.findall(r"^target .*", original, re.MULTILINE), f'module asm "{escaped}"']
    for entry in entries:
        lines += [
            f"define void @{entry}(i8* %context) naked noinline nounwind {{",
            f'  call void asm sideeffect "jmp {entry}_kept", ""()',
            "  unreachable\n}",
        ]
    return "\n".join(lines) + "\n"
